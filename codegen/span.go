package codegen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecode/sparsecode/internal/gf256"
)

// span is the row space of the tasks added so far, in echelon form: each basis
// row has a pivot block, at which all later basis rows are zero. Basis rows
// never change, so copies share them.
type span interface {
	// add reports whether t lies outside the space, and extends the space if so.
	add(t Task) bool
	rank() int
	pivotBlocks() []int
	// truncate returns to the space as it was at a lower rank.
	truncate(rank int)
	clone() span
}

func newSpan(mn int, f Field) span {
	if f == Real {
		return &realSpan{echelon: echelon[float64]{mn: mn}}
	}
	return &byteSpan{echelon[byte]{mn: mn}}
}

type echelon[E element] struct {
	mn     int
	rows   [][]E
	pivots []int
}

func (e *echelon[E]) rank() int          { return len(e.rows) }
func (e *echelon[E]) pivotBlocks() []int { return e.pivots }

func (e *echelon[E]) truncate(rank int) { e.rows, e.pivots = e.rows[:rank], e.pivots[:rank] }

func (e *echelon[E]) copy() echelon[E] {
	return echelon[E]{e.mn, slices.Clone(e.rows), slices.Clone(e.pivots)}
}

// denseRow returns t's weights at their blocks, in a row of the given length.
func denseRow[E element](t Task, length int) []E {
	row := make([]E, length)
	for i, b := range t.Blocks {
		row[b] = E(t.Weights[i])
	}
	return row
}

type byteSpan struct{ echelon[byte] }

func (s *byteSpan) clone() span { return &byteSpan{s.copy()} }

func (s *byteSpan) add(t Task) bool {
	if s.rank() == s.mn {
		return false
	}
	row := denseRow[byte](t, s.mn)
	for i, p := range s.pivots {
		if row[p] != 0 { // a basis row is zero before its pivot
			gf256.MulAdd(row[p:], byteField{}.cancel(row[p], s.rows[i][p]), s.rows[i][p:])
		}
	}
	p := byteField{}.largest(row)
	if row[p] == 0 {
		return false
	}
	s.rows, s.pivots = append(s.rows, row), append(s.pivots, p)
	return true
}

// realSpan factors the accepted tasks, each scaled to a largest weight of 1, as
// L·U. U is the echelon basis, pivoted on the largest entry of each row.
//
// A fixed tolerance on what remains of a new row would be unsound. If the row is
// Σ cᵢ·taskᵢ, rounding leaves about ε·Σ |cᵢ|·massᵢ of it, where massᵢ bounds the
// numbers that went into basis row i, and c is huge for ill-conditioned tasks.
// So add solves for c, and accepts only a remainder well above that noise.
type realSpan struct {
	echelon[float64]
	lower [][]float64 // L below its unit diagonal, by rows
	mass  []float64
}

// noiseMargin is ε times the factor by which a remainder must exceed the noise.
const noiseMargin = 4 * 0x1p-53

func (s *realSpan) clone() span {
	return &realSpan{s.copy(), slices.Clone(s.lower), slices.Clone(s.mass)}
}

func (s *realSpan) truncate(rank int) {
	s.echelon.truncate(rank)
	s.lower, s.mass = s.lower[:rank], s.mass[:rank]
}

func (s *realSpan) add(t Task) bool {
	if s.rank() == s.mn {
		return false
	}
	row := denseRow[float64](t, s.mn)
	floats.Scale(1/floats.Norm(t.Weights, math.Inf(1)), row)
	l, mass := make([]float64, s.rank()), 1.0
	for i, p := range s.pivots {
		if row[p] != 0 {
			l[i] = row[p] / s.rows[i][p]
			mass += math.Abs(row[p])
			floats.AddScaled(row, -l[i], s.rows[i])
			row[p] = 0
		}
	}
	c, noise := slices.Clone(l), mass
	for i := len(c) - 1; i >= 0; i-- {
		if c[i] != 0 {
			floats.AddScaled(c[:i], -c[i], s.lower[i])
			noise += math.Abs(c[i]) * s.mass[i]
		}
	}
	p := realField{}.largest(row)
	if !(math.Abs(row[p]) > noiseMargin*noise) {
		return false
	}
	s.rows, s.pivots = append(s.rows, row), append(s.pivots, p)
	s.lower, s.mass = append(s.lower, l), append(s.mass, mass)
	return true
}
