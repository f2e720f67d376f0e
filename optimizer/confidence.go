package optimizer

import (
	"context"
	"fmt"
	"math"

	"github.com/sparsecode/sparsecode/matching"
	"github.com/sparsecode/sparsecode/tables"
)

const (
	// Nearer to 0 or 1, a float64 probability is too coarse to search on.
	minConfidence, maxConfidence = 1e-9, 0.999999999

	maxPasses = 6
)

// ForConfidence returns a table of low average degree from which the given
// number of results decode with a probability of at least confidence. That is
// the exact probability of [matching.Exact], for tasks drawn at random with
// generic weights, so mn is limited to [matching.MaxExactMN].
//
// The search starts from the cheapest table of [Problem.ForDegree] that is good
// enough. It then alternates between making the table likelier to decode at the
// same average degree, and trading that surplus for a lower degree. The exact
// probability is not known to be log-concave, so the optimum is a local one.
//
// If the peeling constraint is in the way, see [Problem.Loosen].
func (pr Problem) ForConfidence(ctx context.Context, results int, confidence float64) (tables.Table, error) {
	s, err := newSearch(ctx, pr, results, confidence)
	if err != nil {
		return tables.Table{}, err
	}
	p, err := s.start(ctx)
	if err != nil {
		return tables.Table{}, err
	}
	for range maxPasses {
		before := s.degree.at(p)
		if before <= s.degree.at(s.sparsest) || s.spent() {
			break
		}
		better, err := s.improve(ctx, p, before)
		if err != nil {
			return tables.Table{}, err
		}
		p, err = s.crossing(ctx, func(t float64) ([]float64, error) {
			return mix([][]float64{s.sparsest, better}, []float64{1 - t, t}), nil
		})
		if err != nil {
			return tables.Table{}, err
		}
		if s.degree.at(p) > before*(1-1e-4) {
			break
		}
	}
	t, err := s.table(p, tables.Parameters{Family: "confidence", Results: results, Confidence: confidence})
	if err != nil {
		return tables.Table{}, err
	}
	exact, err := matching.Exact(ctx, t)
	if err != nil {
		return tables.Table{}, err
	}
	if got := exact.Probability(results); got < confidence {
		return tables.Table{}, fmt.Errorf("the search's answer decodes with probability %v, below the confidence %v", got, confidence)
	}
	return t, nil
}

// search is the state of [Problem.ForConfidence].
type search struct {
	*solver
	results    int
	confidence float64
	// effort is the number of exact evaluations left for improving on the start.
	// Counting them, not seconds, keeps the answer the same on a slow machine.
	effort int
}

func newSearch(ctx context.Context, pr Problem, results int, confidence float64) (*search, error) {
	if err := pr.Validate(); err != nil {
		return nil, err
	}
	switch {
	case pr.MN > matching.MaxExactMN:
		return nil, fmt.Errorf("mn is %d, but a confidence needs the exact probability, which is computed up to mn = %d", pr.MN, matching.MaxExactMN)
	case confidence == 1:
		return nil, infeasiblef("tasks drawn at random are never certain to decode; ask for a confidence of at most %v, or use a certified code (generate --survive)", maxConfidence)
	case !(confidence >= minConfidence && confidence <= maxConfidence):
		return nil, fmt.Errorf("the confidence is %v, but must be a probability from %v to %v, such as 0.99", confidence, minConfidence, maxConfidence)
	case results < pr.MN:
		return nil, infeasiblef("%d results cannot give mn = %d blocks; at least %[2]d are needed", results, pr.MN)
	}
	// No table does better than the one that always has the largest degree.
	densest, err := matching.Exact(ctx, tables.Table{MN: pr.MN, P: adjacent(pr.degrees(), 1)})
	if err != nil {
		return nil, err
	}
	if got := densest.Probability(results); got < confidence {
		return nil, infeasiblef("with degrees up to %d, %d results decode with probability at most %v, not %v; raise the largest degree, or use %d results or more",
			pr.degrees(), results, roundDown(got), confidence, densest.Quantile(confidence))
	}
	s, err := newSolver(ctx, pr)
	if err != nil {
		return nil, err
	}
	// An evaluation takes time in proportion to about mn^3.5.
	effort := min(5000, 250*math.Pow(100/float64(pr.MN), 3.5))
	return &search{s, results, confidence, int(effort)}, nil
}

// spent reports whether there is too little effort left for another tangent.
func (s *search) spent() bool { return s.effort <= 2*len(s.probes()) }

// start returns a table that meets the confidence, from the linear program if
// that has one.
func (s *search) start(ctx context.Context) ([]float64, error) {
	densest, err := s.likeliest(ctx, math.Inf(1))
	if err != nil {
		return nil, err
	}
	miss, err := s.shortfall(ctx, densest)
	if err != nil {
		return nil, err
	}
	if miss <= 0 {
		low, high := s.degree.at(s.sparsest), s.degree.at(densest)
		return s.crossing(ctx, func(t float64) ([]float64, error) {
			if t == 1 {
				return densest, nil
			}
			return s.likeliest(ctx, low+t*(high-low))
		})
	}
	best, err := s.improve(ctx, densest, math.Inf(1))
	if err != nil {
		return nil, err
	}
	exact, err := matching.Exact(ctx, tables.Table{MN: s.MN, P: best})
	if err != nil {
		return nil, err
	}
	if got := exact.Probability(s.results); got < s.confidence {
		return nil, infeasiblef("under the peeling constraint, the best table found decodes from %d results with probability %v, not %v, and reaches that from %d results; a larger c loosens the constraint",
			s.results, roundDown(got), s.confidence, exact.Quantile(s.confidence))
	}
	return best, nil
}

// shortfall is positive if p does not meet the confidence. It compares
// ln(−ln probability), which is nearly linear in p: decoding fails mostly because
// a block is in no task, and the number of such blocks is close to Poisson.
func (s *search) shortfall(ctx context.Context, p []float64) (float64, error) {
	exact, err := matching.Exact(ctx, tables.Table{MN: s.MN, P: p})
	if err != nil {
		return 0, err
	}
	got := exact.Probability(s.results)
	scale := func(probability float64) float64 { return math.Log(min(max(-math.Log(probability), 1e-17), 100)) }
	miss := scale(got) - scale(s.confidence)
	if got < s.confidence {
		miss = max(miss, math.SmallestNonzeroFloat64) // not lost to rounding
	}
	return miss, nil
}

// crossing returns the first table on a path, from t = 0 to 1, that meets the
// confidence. The one at t = 1 must. It is the Illinois method.
func (s *search) crossing(ctx context.Context, path func(t float64) ([]float64, error)) ([]float64, error) {
	type point struct {
		t, miss float64
		p       []float64
	}
	visit := func(t float64) (point, error) {
		p, err := path(t)
		if err != nil {
			return point{}, err
		}
		miss, err := s.shortfall(ctx, p)
		return point{t, miss, p}, err
	}
	bad, err := visit(0)
	if err != nil || bad.miss <= 0 {
		return bad.p, err
	}
	good, err := visit(1)
	if err != nil {
		return nil, err
	}
	const aim = -1e-6 // a little inside, so that the answer survives rounding
	var moved *point
	for surplus, steps := good.miss, 0; surplus < 2*aim && steps < 40; steps++ {
		next, err := visit(bad.t + (good.t-bad.t)*(bad.miss-aim)/(bad.miss-good.miss))
		if err != nil {
			return nil, err
		}
		moves, stays := &bad, &good
		if next.miss <= 0 {
			moves, stays, surplus = &good, &bad, next.miss
		}
		if moves == moved {
			stays.miss = aim + (stays.miss-aim)/2
		}
		*moves, moved = next, moves
	}
	return good.p, nil
}
