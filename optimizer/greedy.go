package optimizer

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// greedy is the loss f(p) = −ln(greedy matching probability)/d. Its row s−1 is
// the chance that a task touches one of s given blocks, 1 − C(d−s,k)/C(d,k), and
// the probability is the product of these d linear functions. So f is convex.
type greedy []row

func newGreedy(d, degrees int) greedy {
	g := make(greedy, d)
	for s := 1; s <= d; s++ {
		g[s-1] = make(row, degrees)
		miss := 1.0
		for k := range degrees {
			miss *= float64(max(0, d-s-k)) / float64(d-k)
			g[s-1][k] = 1 - miss
		}
	}
	return g
}

// tangent returns f(p), and the linear function that touches f there:
//
//	q ↦ f(p) + 1 − Σ_s (g_s·q)/(g_s·p)/d.
func (g greedy) tangent(p []float64) (float64, row) {
	d, loss, slope := float64(len(g)), 0.0, make(row, len(p))
	for _, r := range g {
		factor := r.at(p) // at least 1/d
		loss -= math.Log(factor) / d
		floats.AddScaled(slope, -1/(factor*d), r)
	}
	return loss, slope.plus(loss + 1)
}
