package codegen

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"testing"

	"github.com/sparsecode/sparsecode/matching"
	"github.com/sparsecode/sparsecode/tables"
)

// agrees allows twice the 95% interval, which is four standard errors.
func agrees(t *testing.T, what string, e Estimate, want float64) {
	t.Helper()
	if !(want >= 2*e.Low-e.Value && want <= 2*e.High-e.Value) {
		t.Errorf("%s is %+v, want %v", what, e, want)
	}
}

func TestSimulationAgreesWithTheExactDistribution(t *testing.T) {
	table := paperTable(16)
	exact := must(matching.Exact(t.Context(), table))
	for _, f := range fields {
		e := must(Evaluate(t.Context(), table, EvalOptions{Trials: scaled(10_000), Field: f}))
		agrees(t, "the threshold", e.Threshold, exact.Mean())
		agrees(t, "perfect matching", e.PerfectMatching, exact.Probability(16))
		for _, k := range []int{15, 18, 30} {
			agrees(t, fmt.Sprint("decoding from ", k), e.Probability(k), exact.Probability(k))
		}
		if got, want := e.Quantile(0.6), exact.Quantile(0.6); got != want {
			t.Errorf("60%% takes %d results, want %d", got, want)
		}
	}
}

// With mn = 2 the real weights are 1 to 4, and 32 of the 256 ways to weigh two
// tasks of degree 2 are singular, although they always have a matching.
func TestSimulationUsesTheWeights(t *testing.T) {
	e := must(Evaluate(t.Context(), tables.Table{MN: 2, P: []float64{0, 1}}, EvalOptions{Trials: 4000, Field: Real}))
	agrees(t, "decoding from 2", e.Probability(2), 1-32.0/256)
	agrees(t, "perfect matching", e.PerfectMatching, 1)
	agrees(t, "rooting steps", e.RootingSteps, 1)
}

// Two copies of two blocks decode from two results in two orders out of three.
func TestIntervalsCoverTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates 40,000 trials")
	}
	c := Code{MN: 2, Field: GF256, Tasks: []Task{unit(0), unit(0), unit(1), unit(1)}}
	const runs = 400
	var means, probabilities int
	for seed := range uint64(runs) {
		e := must(EvaluateCode(t.Context(), c, EvalOptions{Trials: 100, Seed: seed}))
		if e.Threshold.Low <= 7.0/3 && 7.0/3 <= e.Threshold.High {
			means++
		}
		if p := e.Probability(2); p.Low <= 2.0/3 && 2.0/3 <= p.High {
			probabilities++
		}
	}
	for _, covered := range []int{means, probabilities} {
		if math.Abs(float64(covered)/runs-0.95) > 0.035 { // three standard errors
			t.Errorf("%d of %d intervals cover the truth, want 95%%", covered, runs)
		}
	}
}

func TestBalancedPlacementNeedsAlmostNoSpareResults(t *testing.T) {
	for seed := range uint64(scaled(30)) {
		c := must(Generate(paperTable(16), Options{Workers: 20, Seed: seed}))
		if e := must(EvaluateCode(t.Context(), c, EvalOptions{Trials: 1000})); e.Threshold.High > 16.3 {
			t.Errorf("seed %d: the threshold is %+v, want at most 16.3", seed, e.Threshold)
		}
	}
}

// Every rule sees the same results, so the comparison has little noise.
func TestDefaultRootingHasTheLeastDecodingWork(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates 28,000 trials")
	}
	for _, table := range []tables.Table{paperTable(16), paperTable(25), must(tables.Wave(64))} {
		for _, f := range fields {
			code := must(Generate(table, Options{Field: f}))
			work := func(rule Rooting) [2]float64 {
				o := EvalOptions{Trials: 20_000 / table.MN, Field: f, Rooting: rule}
				return [2]float64{must(Evaluate(t.Context(), table, o)).DecodeSteps.Value, must(EvaluateCode(t.Context(), code, o)).DecodeSteps.Value}
			}
			least := work(DefaultRooting)
			for _, rule := range rules {
				if rule == DefaultRooting {
					continue
				}
				if other := work(rule); other[0] <= least[0] || other[1] <= least[1] {
					t.Errorf("mn = %d in %s: %s takes %v steps for random and balanced placement, and the default %v", table.MN, f, rule, other, least)
				}
			}
		}
	}
}

func TestSimulationDependsOnTheSeedAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	run := func(cores int, seed uint64) Evaluation {
		runtime.GOMAXPROCS(cores)
		done := 0
		e := must(Evaluate(t.Context(), paperTable(9), EvalOptions{Trials: 333, Rooting: RootRandom, Seed: seed, Progress: func(n, _ int) { done = n }}))
		if done != 333 {
			t.Errorf("progress ended at %d of 333 trials", done)
		}
		return e
	}
	if one := run(1, 7); !reflect.DeepEqual(one, run(4, 7)) || reflect.DeepEqual(one, run(1, 8)) {
		t.Error("the figures must change with the seed, and not with the cores")
	}
}

func TestEvaluateRefusesAndStops(t *testing.T) {
	for want, o := range map[string]EvalOptions{"trials is 1,": {Trials: 1}, "rooting rule": {Rooting: "x"}, "field": {Field: "x"}} {
		_, err := Evaluate(t.Context(), paperTable(6), o)
		wantError(t, err, want)
	}
	_, err := EvaluateCode(t.Context(), Code{MN: 3, Field: Real, Tasks: []Task{unit(0), unit(2), unit(0, 2)}}, EvalOptions{})
	wantError(t, err, "rank 2, and 3 blocks need rank 3; block 1 is")

	ctx, cancel := context.WithCancel(t.Context())
	_, err = Evaluate(ctx, paperTable(6), EvalOptions{Trials: MaxTrials, Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

func BenchmarkEvaluate(b *testing.B) {
	for _, mn := range []int{16, 100, 1024} {
		table := must(tables.Wave(mn))
		b.Run(fmt.Sprint("mn=", mn), func(b *testing.B) {
			for b.Loop() {
				must(Evaluate(b.Context(), table, EvalOptions{Trials: 64}))
			}
		})
	}
}
