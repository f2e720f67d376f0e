package optimizer

import (
	"context"
	"errors"
	"math"
)

// peelingPrice is the share of average degree that [Problem.Loosen] pays for
// the peeling constraint.
const peelingPrice = 0.03

// Loosen returns pr with a C that suits [Problem.ForConfidence].
//
// Peeling wants about half of all tasks to have degree 2, and those are often
// dependent. So a high confidence from few results can be costly or out of reach
// at the default C. Loosen doubles C until the constraint adds at most 3% to the
// average degree of a table on two adjacent degrees that ignores it. The table
// then takes more rooting steps to decode.
func (pr Problem) Loosen(ctx context.Context, results int, confidence float64) (Problem, error) {
	free := pr
	free.C = maxC
	s, err := newSearch(ctx, free, results, confidence)
	if err != nil {
		return Problem{}, err
	}
	p, err := s.crossing(ctx, func(t float64) ([]float64, error) { return adjacent(pr.degrees(), t), nil })
	if err != nil {
		return Problem{}, err
	}
	budget := s.degree.at(p) * (1 + peelingPrice)
	for ; pr.C < maxC; pr.C = min(maxC, max(1, 2*pr.C)) {
		t, err := pr.ForDegree(ctx, budget)
		if errors.Is(err, ErrInfeasible) {
			continue
		}
		if err != nil {
			return Problem{}, err
		}
		if miss, err := s.shortfall(ctx, t.P); err != nil || miss <= 0 {
			return pr, err
		}
	}
	return pr, nil
}

// adjacent returns the table on two adjacent degrees whose average lies the
// fraction t of the way from 1 to the largest degree.
func adjacent(degrees int, t float64) []float64 {
	p := make([]float64, degrees)
	low, share := math.Modf(t * float64(degrees-1))
	p[int(low)] = 1 - share
	if share > 0 {
		p[int(low)+1] = share
	}
	return p
}
