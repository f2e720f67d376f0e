package optimizer

import (
	"context"
	"errors"
	"slices"
)

const (
	maxRounds = 3000
	// A row that has been slack for this many rounds is dropped. A pivot of
	// gonum's simplex costs the cube of the number of rows.
	maxIdleRounds = 6
)

// relaxation is a linear program that is given only the rows that turn out to
// matter: grid points of the peeling constraint, and tangents of a convex
// function (Kelley's cutting planes). Its optimum is never above the true one.
type relaxation struct {
	peeling       *peeling
	costs, limits pool
}

// solve returns the relaxation's optimum once that meets the peeling constraint
// and cut, which may add rows, reports that it had no need to.
func (r *relaxation) solve(ctx context.Context, cut func(p []float64) (added bool)) ([]float64, error) {
	for round := range maxRounds {
		p, err := minimax(ctx, r.costs.rows, r.limits.rows)
		if err != nil {
			return nil, err
		}
		// Dropping rows can cycle; patience that grows cannot.
		patience := maxIdleRounds + round/20
		r.costs.age(p, r.costs.largest(p), patience)
		r.limits.age(p, 0, patience)
		violated := r.peeling.violated(p)
		r.limits.add(violated...)
		if added := cut(p); !added && len(violated) == 0 {
			return p, nil
		}
	}
	return nil, errors.New("the cutting planes did not converge; slightly different parameters may help")
}

// noCuts is the cut function of a program that is linear already.
func noCuts([]float64) bool { return false }

// pool is a set of rows. The first fixed of them are never dropped.
type pool struct {
	rows  []row
	idle  []int
	fixed int
}

func newPool(fixed ...row) pool { return pool{fixed, make([]int, len(fixed)), len(fixed)} }

func (s *pool) add(rows ...row) {
	s.rows = append(s.rows, rows...)
	s.idle = append(s.idle, make([]int, len(rows))...)
}

func (s *pool) largest(p []float64) float64 {
	most := s.rows[0].at(p)
	for _, r := range s.rows[1:] {
		most = max(most, r.at(p))
	}
	return most
}

// age counts a round against each row that lies below level at p.
func (s *pool) age(p []float64, level float64, patience int) {
	for i := len(s.rows) - 1; i >= s.fixed; i-- {
		if s.idle[i]++; s.rows[i].at(p) > level-1e-11 {
			s.idle[i] = 0
		}
		if s.idle[i] > patience {
			s.rows, s.idle = slices.Delete(s.rows, i, i+1), slices.Delete(s.idle, i, i+1)
		}
	}
}
