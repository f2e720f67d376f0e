package matching_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sparsecode/sparsecode/matching"
	"github.com/sparsecode/sparsecode/tables"
)

// Three tasks of two blocks out of three fail only if they are all the same.
// Greedy matching also fails when it chooses badly.
func Example() {
	table := tables.Table{MN: 3, P: []float64{0, 1}}
	greedy, err := matching.Greedy(table)
	if err != nil {
		log.Fatal(err)
	}
	exact, err := matching.Exact(context.Background(), table)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("greedy %.4f, exact %.4f\n", greedy, exact.Probability(3))
	fmt.Printf("%.4f results on average, %d for 99%%\n", exact.Mean(), exact.Quantile(0.99))
	// Output:
	// greedy 0.6667, exact 0.8889
	// 3.1667 results on average, 6 for 99%
}
