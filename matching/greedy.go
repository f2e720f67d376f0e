package matching

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecode/sparsecode/tables"
)

// Greedy returns the probability that mn tasks drawn from t can be matched
// greedily: each in turn takes any of its blocks that is still free. The paper
// gives this as the probability of a perfect matching, but it is only a lower
// bound on that; see [Exact]. It is tiny for large mn, where [LogGreedy] is safer.
func Greedy(t tables.Table) (float64, error) {
	value, _, err := LogGreedy(t)
	if err != nil {
		return 0, err
	}
	return math.Exp(value), nil
}

// LogGreedy returns the logarithm of [Greedy], which is always finite, and its
// gradient, with one entry for each of t.P. The logarithm is concave, so every
// table u with the same mn and no higher degrees lies below the tangent:
//
//	log Greedy(u) ≤ value + Σ gradient[k]·(u.P[k] − t.P[k])
//
// It takes time in proportion to mn·len(t.P).
func LogGreedy(t tables.Table) (value float64, gradient []float64, err error) {
	if err := t.Validate(); err != nil {
		return 0, nil, err
	}
	hits := hitProbabilities(t)
	for _, h := range hits {
		value += math.Log(h)
	}
	// A task of degree k misses s given blocks with probability C(mn−s,k)/C(mn,k),
	// so each factor is linear in P.
	gradient = make([]float64, len(t.P))
	for i, h := range hits {
		miss := 1.0
		for k := range gradient {
			if miss > 0 {
				miss *= float64(t.MN-(i+1)-k) / float64(t.MN-k)
			}
			gradient[k] += (1 - miss) / h
		}
	}
	return value, gradient, nil
}

// hitProbabilities returns, at index s−1, the probability that a task has one
// of s given blocks.
//
// It is the paper's degree evolution. p[k] is the probability that a task has
// k+1 of the s blocks, and dropping one block lowers that degree with
// probability (k+1)/s.
func hitProbabilities(t tables.Table) []float64 {
	hits, p := make([]float64, t.MN), slices.Clone(t.P)
	for s := t.MN; s > 0; s-- {
		p = p[:min(s, len(p))]
		hits[s-1] = floats.Sum(p)
		for k := range p {
			p[k] *= float64(s-k-1) / float64(s)
			if k+1 < len(p) {
				p[k] += p[k+1] * float64(k+2) / float64(s)
			}
		}
	}
	return hits
}
