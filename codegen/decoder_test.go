package codegen

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecode/sparsecode/tables"
)

// The paper's example, over the blocks 11, 12, 21 and 22.
func TestPapersExample(t *testing.T) {
	task := []Task{1: unit(0, 1), 2: unit(1, 2), 3: unit(0), 4: unit(1, 3), 5: unit(2, 3), 6: unit(0, 2)}
	peels, stalls := []Task{task[1], task[3], task[4], task[5]}, []Task{task[1], task[2], task[5], task[6]}
	for _, rule := range rules {
		for rootingSteps, tasks := range [][]Task{peels, stalls} {
			plan := must(decoderOf(4, Real, tasks).Plan(rule, 1))
			checkPlan(t, Real, tasks, plan)
			if plan.RootingSteps != rootingSteps {
				t.Errorf("%s: %v takes %d rooting steps, want %d", rule, tasks, plan.RootingSteps, rootingSteps)
			}
		}
	}
	plan := must(decoderOf(4, Real, stalls).Plan(DefaultRooting, 0))
	for i, want := range []float64{0.5, 0.5, 0, -0.5} { // block 12 = ½r₁ + ½r₂ − ½r₆
		results := make([]float64, 4)
		results[i] = 1
		if got := replay(Real, plan, results)[1]; got != want {
			t.Errorf("block 12 has %v of result %d, want %v", got, i, want)
		}
	}
	if !decoderOf(4, GF256, peels).Full() || decoderOf(4, GF256, stalls).Rank() != 3 {
		t.Error("in GF(256) the first set must decode, and the odd cycle of the second must be singular")
	}
}

func TestEnoughResultsButNothingToPeel(t *testing.T) {
	d := decoderOf(3, Real, []Task{unit(0, 1), unit(1, 2)})
	plan, err := d.Plan(DefaultRooting, 0)
	wantError(t, err, "2 results have rank 2, and 3 blocks need rank 3")
	if plan.Output != nil {
		t.Errorf("two results gave a partial plan: %v", plan)
	}
	d.Add(unit(0, 2))
	for _, rule := range rules {
		if got := replay(Real, must(d.Plan(rule, 0)), []float64{3, 6, 5}); !slices.Equal(got, []float64{1, 2, 4}) {
			t.Errorf("%s: decoded %v, want 1, 2, 4", rule, got)
		}
	}
}

func TestRankAndMissingAgainstExactElimination(t *testing.T) {
	rng := newRand(1, 0)
	for range scaled(1000) {
		c := roughCode(rng, 1+rng.IntN(10), 1+rng.IntN(12))
		d := NewDecoder(c.MN, c.Field)
		for i, task := range c.Tasks {
			before := d.Rank()
			if rose, want := d.Add(task), trueRank(c.MN, c.Field, c.Tasks[:i+1]); d.Rank() != want || rose != (want > before) {
				t.Fatalf("%v: the rank is %d after task %d, want %d", c, d.Rank(), i, want)
			}
		}
		rank, repaired := d.Rank(), d.Clone()
		for _, b := range d.Missing() {
			if !repaired.Add(unit(b)) {
				t.Fatalf("%v: missing block %d does not raise the rank", c, b)
			}
		}
		if !repaired.Full() || d.Rank() != rank {
			t.Fatalf("%v: the repaired copy has rank %d, and the original went from %d to %d", c, repaired.Rank(), rank, d.Rank())
		}
	}
}

// peelsAlone is peeling by its definition.
func peelsAlone(mn int, tasks []Task) bool {
	var known []int
	for range mn {
		for _, t := range tasks {
			if left := slices.DeleteFunc(slices.Clone(t.Blocks), func(b int) bool { return slices.Contains(known, b) }); len(left) == 1 {
				known = append(known, left[0])
			}
		}
	}
	return len(known) == mn
}

func TestEveryPlanDecodes(t *testing.T) {
	rng, copies := newRand(2, 0), 0
	for range scaled(1500) {
		mn := 1 + rng.IntN(24)
		c := roughCode(rng, mn, mn+rng.IntN(2*mn))
		d := decoderOf(mn, c.Field, c.Tasks)
		if !d.Full() {
			continue
		}
		for _, rule := range rules {
			plan := must(d.Plan(rule, rng.Uint64()))
			checkPlan(t, c.Field, c.Tasks, plan)
			checkNoStepIsWasted(t, plan)
			copies += plan.Slots - len(c.Tasks)
			if c.Field == GF256 && (plan.RootingSteps == 0) != peelsAlone(mn, c.Tasks) {
				t.Fatalf("%v: %d rooting steps disagree with plain peeling", c, plan.RootingSteps)
			}
		}
	}
	if copies == 0 {
		t.Error("no plan used an extra slot, so that path went untested")
	}
}

func checkNoStepIsWasted(t *testing.T, plan Plan) {
	t.Helper()
	live := make([]bool, plan.Slots)
	for _, slot := range plan.Output {
		if live[slot] {
			t.Fatalf("two blocks end in slot %d", slot)
		}
		live[slot] = true
	}
	for _, s := range slices.Backward(plan.Steps) {
		if !live[s.Dst] {
			t.Fatalf("step %v of %v leads to no block", s, plan)
		}
		live[s.Src] = true
	}
}

func TestLargePlansDecode(t *testing.T) {
	const mn = 256
	for _, f := range fields {
		c := must(Generate(must(tables.Wave(mn)), Options{Field: f}))
		tasks := c.Tasks[:mn+8]
		checkPlan(t, f, tasks, must(decoderOf(mn, f, tasks).Plan(DefaultRooting, 0)))
	}
}

// Peeling along this chain would magnify rounding by 100 at each link.
func TestRealPeelingDoesNotMagnifyRounding(t *testing.T) {
	const mn = 12
	tasks := []Task{unit(0), unit(mn-2, mn-1)}
	for b := 1; b < mn; b++ {
		tasks = append(tasks, Task{[]int{b - 1, b}, []float64{100, 1}})
	}
	want, results := make([]float64, mn), make([]float64, len(tasks))
	for b := range want {
		want[b] = math.Sqrt(float64(b + 2))
	}
	for i, task := range tasks {
		for j, b := range task.Blocks {
			results[i] += task.Weights[j] * want[b]
		}
	}
	if got := replay(Real, must(decoderOf(mn, Real, tasks).Plan(DefaultRooting, 0)), results); !floats.EqualApprox(got, want, 1e-10) {
		t.Errorf("decoded %v, want %v", got, want)
	}
}

func TestRealRankIgnoresScaleAndRounding(t *testing.T) {
	pair := func(a, b float64) Task { return Task{[]int{0, 1}, []float64{a, b}} }
	if d := decoderOf(2, Real, []Task{pair(0.1, 0.7), pair(0.3, 2.1)}); d.Rank() != 1 {
		t.Error("rounding passed for independence")
	}
	if d := decoderOf(2, Real, []Task{pair(1e-200, 2e-200), pair(1e200, 1e200)}); !d.Full() {
		t.Error("a tiny task passed for zero")
	}
}

func TestDecoderRefuses(t *testing.T) {
	for want, d := range map[string]*Decoder{
		"mn is 0":                     decoderOf(0, GF256, []Task{unit(0)}),
		`the field is "gf2"`:          decoderOf(1, "gf2", []Task{unit(0)}),
		"task 1: there is no block 1": decoderOf(1, Real, []Task{unit(0), unit(1)}),
		"too badly scaled":            decoderOf(2, Real, []Task{{[]int{0, 1}, []float64{1e-300, 2e-300}}, {[]int{0, 1}, []float64{1e300, 1e300}}}),
	} {
		_, err := d.Plan(DefaultRooting, 0)
		wantError(t, err, want)
	}
	_, err := decoderOf(1, Real, []Task{unit(0)}).Plan("best", 0)
	wantError(t, err, `rooting rule is "best"`)
}
