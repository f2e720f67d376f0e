package optimizer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sparsecode/sparsecode/optimizer"
)

// The first row of the paper's Table IV.
func ExampleProblem_ForMatching() {
	pr := optimizer.NewProblem(6)
	pr.C0 = 0.07
	t, err := pr.ForMatching(context.Background(), 0.15)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", t.P)
	// Output: [0.022 0.939 0.039]
}

func ExampleLookup() {
	for _, name := range []string{"optimized", "paper", "wave", "robust", "ideal"} {
		t, err := optimizer.Lookup(context.Background(), name, 16)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %.2f\n", t.Parameters.Family, t.AverageDegree())
	}
	// Output:
	// optimized 3.02
	// paper 2.98
	// wave 4.68
	// robust 4.00
	// ideal 3.38
}
