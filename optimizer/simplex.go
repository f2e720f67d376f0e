package optimizer

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// row is a linear function of a table: its value at each single degree. Since
// p sums to 1, a constant term is folded into every element.
type row []float64

func (r row) at(p []float64) float64 { return floats.Dot(r, p) }

// plus returns the function r + constant.
func (r row) plus(constant float64) row {
	r = slices.Clone(r)
	floats.AddConst(constant, r)
	return r
}

// degreeRow is the average degree of a table on n degrees.
func degreeRow(n int) row {
	r := make(row, n)
	for i := range r {
		r[i] = float64(i + 1)
	}
	return r
}

// errNoTable says that the rows of a linear program contradict each other.
var errNoTable = errors.New("no table meets the constraints")

// minimax returns the distribution p that minimizes the largest of the costs
// and 0, subject to limit·p ≤ 0 for every limit. It is the only way to the LP
// solver.
//
// The limits may be exceeded at a price. That gives every program an obvious
// first vertex, so gonum's own search for one, which takes barely feasible
// programs for infeasible, is never used.
func minimax(ctx context.Context, costs, limits []row) ([]float64, error) {
	n := len(costs[0])
	if len(limits) == 0 {
		limits = []row{make(row, n).plus(-1)} // gonum refuses a column of zeros
	}
	for _, price := range []float64{1e3, 1e7} {
		var x []float64
		var err error
		// A path that ends in a singular basis or a cycle is left for another.
		for attempt, tolerance := range []float64{1e-11, 1e-10, 1e-9, 1e-7, 1e-5} {
			if x, err = simplex(ctx, costs, limits, price, (attempt+1)%n, tolerance); err == nil {
				break
			}
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
		if err != nil {
			return nil, fmt.Errorf("the LP solver failed; slightly different parameters may help: %w", err)
		}
		if p, excess := x[:n], x[n+1]; excess < 1e-13 {
			for i := range p {
				if p[i] < 1e-15 {
					p[i] = 0
				}
			}
			floats.Scale(1/floats.Sum(p), p)
			return p, nil
		}
	}
	return nil, errNoTable
}

// simplex solves, for x = (p, z, excess, slacks) ≥ 0 and from the vertex where
// p[start] = 1,
//
//	minimize z + price·excess
//	where    cost·p − z + slack = 0,  limit·p − excess + slack = 0,  Σp = 1.
func simplex(ctx context.Context, costs, limits []row, price float64, start int, tolerance float64) (x []float64, err error) {
	n, m := len(costs[0]), len(costs)+len(limits)
	a := mat.NewDense(m+1, n+2+m, nil)
	b, c := make([]float64, m+1), make([]float64, n+2+m)
	b[m], c[n], c[n+1] = 1, 1, price
	floats.AddConst(1, a.RawRowView(m)[:n])

	var basis []int
	for group, rows := range [][]row{costs, limits} {
		worst, most := -1, 0.0
		for _, r := range rows {
			i := len(basis)
			copy(a.RawRowView(i), r)
			a.Set(i, n+group, -1)
			a.Set(i, n+2+i, 1)
			basis = append(basis, n+2+i)
			if r[start] > most {
				worst, most = i, r[start]
			}
		}
		if worst >= 0 {
			basis[worst] = n + group
		}
	}

	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%v", p)
		}
	}()
	const pivotsPerRow = 200
	reads := (m + 1) * (4*len(c) + pivotsPerRow*(m+1))
	_, x, err = lp.Simplex(c, &metered{a, ctx, reads}, b, tolerance, append(basis, start))
	if err == nil && floats.Min(x) < -1e-10 {
		err = errors.New("it left the feasible region")
	}
	return x, err
}

// metered is a matrix that panics once it has been read too often or its
// context has ended. lp.Simplex reads a column at every pivot, and offers no
// other way to stop it.
type metered struct {
	mat.Matrix
	ctx   context.Context
	reads int
}

func (m *metered) At(i, j int) float64 {
	if m.reads--; m.reads < 0 || i == 0 && m.ctx.Err() != nil {
		panic("it did not finish")
	}
	return m.Matrix.At(i, j)
}
