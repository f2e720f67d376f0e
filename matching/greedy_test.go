package matching

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sparsecode/sparsecode/tables"
)

func TestGreedyIsTheClosedFormAndALowerBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 100 {
		table, want := randomTable(rng, 1+rng.IntN(20)), 1.0
		for s := 1; s <= table.MN; s++ {
			want *= 1 - within(table, table.MN-s)
		}
		got, _ := Greedy(table)
		near(t, fmt.Sprint("greedy for ", table), got, want, want*1e-12)
		if exact := mustExact(t, table).Probability(table.MN); got > exact*(1+1e-12) {
			t.Errorf("%v: greedy %v exceeds exact %v", table, got, exact)
		}
	}
}

func TestTangentTouchesAndLiesAbove(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for range 200 {
		mn := 1 + rng.IntN(60)
		a, b := randomTable(rng, mn), randomTable(rng, mn)
		a.P, b.P = slices.Concat(a.P, make([]float64, mn))[:mn], slices.Concat(b.P, make([]float64, mn))[:mn]
		value, gradient, _ := LogGreedy(a)
		gap := func(step float64) float64 {
			u, tangent := tables.Table{MN: mn, P: make([]float64, mn)}, value
			for k := range u.P {
				u.P[k] = a.P[k] + step*(b.P[k]-a.P[k])
				tangent += gradient[k] * (u.P[k] - a.P[k])
			}
			at, _, _ := LogGreedy(u)
			return tangent - at
		}
		if far, near := gap(1), gap(1e-7); far < -1e-11 || math.Abs(near) > 1e-10 {
			t.Fatalf("from %v to %v the tangent is above by %v, and close by %v", a, b, far, near)
		}
	}
}

func TestLogGreedyDoesNotUnderflow(t *testing.T) {
	const mn = tables.MaxMN
	got, _, _ := LogGreedy(tables.Table{MN: mn, P: []float64{1}})
	logFactorial, _ := math.Lgamma(mn + 1)
	near(t, "log(mn!/mn^mn)", got, logFactorial-mn*math.Log(mn), 1e-9)
	if _, err := Greedy(tables.Table{MN: 2, P: []float64{math.NaN()}}); err == nil {
		t.Error("an invalid table was accepted")
	}
}
