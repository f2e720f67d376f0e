package codegen_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sparsecode/sparsecode/codegen"
)

// Three sums of two blocks each leave nothing to peel, so one block is rooted.
func ExampleDecoder() {
	d := codegen.NewDecoder(3, codegen.Real)
	for _, blocks := range [][]int{{0, 1}, {1, 2}, {0, 2}} {
		d.Add(codegen.Task{Blocks: blocks, Weights: []float64{1, 1}})
	}
	plan, err := d.Plan(codegen.DefaultRooting, 0)
	if err != nil {
		log.Fatal(err)
	}
	slots := make([]float64, plan.Slots)
	copy(slots, []float64{3, 6, 5})
	for _, s := range plan.Steps {
		if s.Dst == s.Src {
			slots[s.Dst] *= s.Weight
		} else {
			slots[s.Dst] += s.Weight * slots[s.Src]
		}
	}
	for block, slot := range plan.Output {
		fmt.Println("block", block, "is", slots[slot])
	}
	// Output:
	// block 0 is 1
	// block 1 is 2
	// block 2 is 4
}

func ExampleCertified() {
	code, err := codegen.Certified(16, 18, 2, 1)
	if err != nil {
		log.Fatal(err)
	}
	s, err := codegen.Survives(context.Background(), code)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("average degree %.3f, survives any %d, but not %v\n", code.AverageDegree(), s.Stragglers, s.Defeat)
	// Output: average degree 2.667, survives any 2, but not [0 1 2]
}
