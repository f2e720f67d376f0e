package optimizer

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

const maxCorners = 8

// improve lowers the shortfall of p without breaking the peeling constraint or
// the budget of average degree.
//
// It is simplicial decomposition. Both constraints are linear, so every mixture
// of tables that meet them meets them too. The LP finds the corner that the
// shortfall's tangent points to, and a nonlinear search finds the best mixture of
// the corners so far: a few unknowns without constraints, in place of one for
// each degree.
func (s *search) improve(ctx context.Context, p []float64, budget float64) ([]float64, error) {
	corners, weights := [][]float64{p}, []float64{1}
	for len(corners) < maxCorners && !s.spent() {
		tangent, err := s.tangent(ctx, p)
		if err != nil {
			return nil, err
		}
		r := relaxation{peeling: s.peeling, costs: newPool(tangent.plus(-floats.Min(tangent))), limits: s.within(budget)}
		corner, err := r.solve(ctx, noCuts)
		if errors.Is(err, errNoTable) || err == nil && tangent.at(corner) > tangent.at(p)-1e-4 {
			break
		}
		if err != nil {
			return nil, err
		}
		corners = append(corners, corner)
		if weights, err = s.bestMixture(ctx, corners, append(weights, 0)); err != nil {
			return nil, err
		}
		if p = mix(corners, weights); weights[len(weights)-1] == 0 {
			break
		}
	}
	return p, nil
}

// probes lists the degrees at which the slope is measured: each one up to 16,
// then in steps of an eighth, and the largest.
func (s *search) probes() []int {
	var degrees []int
	for k := 1; k < s.degrees(); k += max(1, k/8) {
		degrees = append(degrees, k)
	}
	return append(degrees, s.degrees())
}

// tangent returns the shortfall's tangent at p, by finite differences.
func (s *search) tangent(ctx context.Context, p []float64) (row, error) {
	here, err := s.shortfall(ctx, p)
	if err != nil {
		return nil, err
	}
	step := max(1e-6, math.Sqrt(1e-16/(1-s.confidence)))
	tangent, last := make(row, len(p)), 0
	for _, k := range s.probes() {
		moved := floats.ScaleTo(make([]float64, len(p)), 1-step, p)
		moved[k-1] += step
		there, err := s.shortfall(ctx, moved)
		if err != nil {
			return nil, err
		}
		s.effort--
		if tangent[k-1] = here + (there-here)/step; last > 0 {
			floats.Span(tangent[last-1:k], tangent[last-1], tangent[k-1])
		}
		last = k
	}
	return tangent, nil
}

// bestMixture returns weights for the corners that are no worse than the given.
func (s *search) bestMixture(ctx context.Context, corners [][]float64, weights []float64) ([]float64, error) {
	least, err := s.shortfall(ctx, mix(corners, weights))
	if err != nil {
		return nil, err
	}
	// Any point x stands for weights: its positive part, scaled to a sum of 1.
	// So a weight can become exactly 0, and the table keeps to few degrees.
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			w := slices.Clone(x)
			for i := range w {
				w[i] = max(0, w[i])
			}
			if floats.Sum(w) < 1e-6 || err != nil {
				return math.MaxFloat64
			}
			floats.Scale(1/floats.Sum(w), w)
			var miss float64
			s.effort--
			if miss, err = s.shortfall(ctx, mix(corners, w)); err == nil && miss < least {
				least, weights = miss, w
			}
			return miss
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{
		FuncEvaluations: max(1, min(s.effort, 15*len(corners))),
		Converger:       &optimize.FunctionConverge{Absolute: 1e-6, Iterations: 4 * len(corners)},
	}
	_, searchErr := optimize.Minimize(problem, slices.Clone(weights), settings, &optimize.NelderMead{SimplexSize: 0.2})
	if err != nil {
		return nil, err
	}
	return weights, searchErr
}

// mix returns Σ weights[i]·corners[i].
func mix(corners [][]float64, weights []float64) []float64 {
	p := make([]float64, len(corners[0]))
	for i, corner := range corners {
		floats.AddScaled(p, weights[i], corner)
	}
	return p
}
