package codegen

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/sparsecode/sparsecode/internal/gf256"
)

// element is a member of GF(256) or a real.
type element interface{ byte | float64 }

// arithmetic is what the planner needs of a field.
type arithmetic[E element] interface {
	add(a, b E) E
	inverse(a E) E
	// cancel returns the w for which a + w·pivot = 0.
	cancel(a, pivot E) E
	mulAdd(dst []E, w E, src []E)
	// size ranks pivots: the larger the better, and 0 only for 0.
	size(a E) float64
	// largest returns the index of the first entry of greatest size.
	largest(row []E) int
}

type byteField struct{}

func (byteField) add(a, b byte) byte                    { return a ^ b }
func (byteField) inverse(a byte) byte                   { return gf256.Inv(a) }
func (byteField) cancel(a, pivot byte) byte             { return gf256.Mul(a, gf256.Inv(pivot)) }
func (byteField) mulAdd(dst []byte, w byte, src []byte) { gf256.MulAdd(dst, w, src) }
func (byteField) size(a byte) float64                   { return float64(min(a, 1)) }

func (byteField) largest(row []byte) int {
	return max(0, slices.IndexFunc(row, func(a byte) bool { return a != 0 }))
}

type realField struct{}

func (realField) add(a, b float64) float64                       { return a + b }
func (realField) inverse(a float64) float64                      { return 1 / a }
func (realField) cancel(a, pivot float64) float64                { return -a / pivot }
func (realField) mulAdd(dst []float64, w float64, src []float64) { floats.AddScaled(dst, w, src) }
func (realField) size(a float64) float64                         { return max(a, -a) }

func (realField) largest(row []float64) int {
	return blas64.Iamax(blas64.Vector{N: len(row), Inc: 1, Data: row})
}
