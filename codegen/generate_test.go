package codegen

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/sparsecode/sparsecode/tables"
)

func spreadOf(lists [][]int) int {
	byLength := func(a, b []int) int { return len(a) - len(b) }
	return len(slices.MaxFunc(lists, byLength)) - len(slices.MinFunc(lists, byLength))
}

func TestGeneratedCodesKeepTheirPromises(t *testing.T) {
	rng := newRand(3, 0)
	for range scaled(1000) {
		mn := 1 + rng.IntN(20)
		table := must([]func(int) (tables.Table, error){tables.Wave, tables.Ideal}[rng.IntN(2)](mn))
		o := Options{Workers: 1 + rng.IntN(3*mn), Field: fields[rng.IntN(2)], Placement: placements[rng.IntN(3)], Seed: rng.Uint64()}
		c := must(Generate(table, o))
		switch {
		case c.Validate() != nil || len(c.Tasks) != o.Workers:
			t.Fatalf("%+v: %d tasks, %v", o, len(c.Tasks), c.Validate())
		case !reflect.DeepEqual(c, must(Generate(table, o))):
			t.Fatalf("%+v: the same seed gave two codes", o)
		case o.Placement == Random:
		case spreadOf(tasksOfBlocks(mn, c.Tasks)) > 1:
			t.Fatalf("%+v: %v covers the blocks unevenly", o, c)
		case o.Workers >= mn && trueRank(mn, o.Field, c.Tasks) < mn:
			t.Fatalf("%+v: %v lacks full rank", o, c)
		case o.Placement == Systematic && o.Workers > mn:
			for b := range mn {
				if !reflect.DeepEqual(c.Tasks[b], unit(b)) || !decoderOf(mn, o.Field, without(c, []int{b})).Full() {
					t.Fatalf("%+v: task %d of %v is not its block, or cannot be lost", o, b, c)
				}
			}
		}
	}
}

func TestDegreesFollowTheTable(t *testing.T) {
	const workers = 10_000
	table := paperTable(25)
	for placement, tolerance := range map[Placement]float64{Balanced: 1, Random: 4 * 50} { // 50 bounds the deviation
		counts := make([]float64, len(table.P))
		c := must(Generate(table, Options{Workers: workers, Placement: placement}))
		for _, task := range c.Tasks {
			counts[len(task.Blocks)-1]++
		}
		for k, p := range table.P {
			if math.Abs(counts[k]-p*workers) > tolerance || p == 0 && counts[k] > 0 {
				t.Errorf("%s: %v tasks have degree %d, want %v", placement, counts[k], k+1, p*workers)
			}
		}
		for b, tasks := range tasksOfBlocks(c.MN, c.Tasks) {
			if want := c.AverageDegree() * workers / 25; math.Abs(float64(len(tasks))-want) > tolerance {
				t.Errorf("%s: block %d is in %d tasks, want %v", placement, b, len(tasks), want)
			}
		}
	}
}

func TestGenerateDefaultsAndRefusals(t *testing.T) {
	if c := must(Generate(paperTable(9), Options{})); len(c.Tasks) != 12 || c.Field != GF256 {
		t.Errorf("the default code has %d workers in %s", len(c.Tasks), c.Field)
	}
	for want, o := range map[string]Options{
		"-1 workers":          {Workers: -1},
		"from 1 to 16384":     {Workers: MaxWorkers + 1},
		`field is "complex"`:  {Field: "complex"},
		`placement is "even"`: {Placement: "even"},
	} {
		_, err := Generate(paperTable(9), o)
		wantError(t, err, want)
	}
	_, err := Generate(tables.Table{MN: 2, P: []float64{0.5}}, Options{})
	wantError(t, err, "sum to 0.5")
}
