// Package matrix is the public face of a csr.Matrix. The runtime package
// exports the type; Wrap and Unwrap stay inside the module.
package matrix

import (
	"fmt"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/internal/mem"
)

// Matrix is an immutable sparse matrix, real or complex. It is a mat.Matrix.
type Matrix struct{ m *csr.Matrix }

// Wrap returns the public form of m.
func Wrap(m *csr.Matrix) *Matrix { return &Matrix{m} }

// Unwrap returns the storage of m.
func Unwrap(m *Matrix) *csr.Matrix { return m.m }

// Dims returns the shape.
func (m *Matrix) Dims() (rows, cols int) { return m.m.Rows, m.m.Cols }

// NNZ returns the number of nonzero entries.
func (m *Matrix) NNZ() int { return m.m.NNZ() }

// IsComplex reports whether the entries are complex.
func (m *Matrix) IsComplex() bool { return m.m.Complex }

// At returns the entry at row i and column j, or its real part if it is complex.
func (m *Matrix) At(i, j int) float64 { return real(m.AtComplex(i, j)) }

// AtComplex returns the entry at row i and column j. Like every gonum matrix,
// it panics outside the shape.
func (m *Matrix) AtComplex(i, j int) complex128 {
	if i < 0 || i >= m.m.Rows || j < 0 || j >= m.m.Cols {
		panic(mat.ErrIndexOutOfRange)
	}
	return m.m.At(i, j)
}

// T returns the transpose, without copying.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// DoNonZero calls fn for each entry (its real part, if complex) in row-major order.
func (m *Matrix) DoNonZero(fn func(i, j int, v float64)) {
	m.DoNonZeroComplex(func(i, j int, v complex128) { fn(i, j, real(v)) })
}

// DoNonZeroComplex calls fn for each entry in row-major order.
func (m *Matrix) DoNonZeroComplex(fn func(i, j int, v complex128)) {
	for e := range m.m.All() {
		fn(e.Row, e.Col, e.Value)
	}
}

// ToCSR returns a copy with sorted rows. It fails for a complex matrix, and
// when a pointer for every row would not fit in memory.
func (m *Matrix) ToCSR() (*sparse.CSR, error) {
	s := m.m
	if s.Complex {
		return nil, fmt.Errorf("a sparse.CSR cannot hold complex entries; use DoNonZeroComplex")
	}
	if int64(s.Rows) > mem.Limit(0)/16 {
		return nil, fmt.Errorf("a sparse.CSR of %d rows does not fit in memory; use DoNonZero", s.Rows)
	}
	ptr, idx := make([]int, s.Rows+1), make([]int, s.NNZ())
	for i := range s.StoredRows() {
		ptr[s.Row(i)+1] = s.Ptr[i+1] - s.Ptr[i]
	}
	for i := range s.Rows {
		ptr[i+1] += ptr[i]
	}
	for p := range idx {
		idx[p] = s.Col(p)
	}
	return sparse.NewCSR(s.Rows, s.Cols, ptr, idx, append([]float64{}, s.Val...)), nil
}
