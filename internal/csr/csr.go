// Package csr is the project's sparse matrix: compressed rows with 32-bit
// column indices, whose memory follows its nonzeros and not its shape.
package csr

import (
	"iter"
	"math"
	"slices"

	"github.com/sparsecode/sparsecode/internal/mem"
)

// MaxStored is the most rows, and the most columns, that a matrix stores. Its
// shape may be far larger, as long as the rest are empty.
const MaxStored = math.MaxInt32

// NaNBits is the one bit pattern of every NaN in a Matrix.
const NaNBits = 0x7FF8000000000000

// Matrix is an immutable sparse matrix. Stored row i holds the entries
// Ptr[i] ≤ p < Ptr[i+1], in strictly ascending order of Idx[p]. No entry is zero.
type Matrix struct {
	Rows, Cols int

	// RowID and ColID, when not nil, give the true index of each stored row
	// and column, ascending. They let a huge shape skip its empty lines.
	RowID, ColID []int

	Ptr []int
	Idx []uint32
	// Val has one value for each entry, or if Complex two: real, imaginary.
	Val     []float64
	Complex bool
}

// NNZ returns the number of entries.
func (m *Matrix) NNZ() int { return len(m.Idx) }

// StoredRows returns the number of rows that Ptr describes.
func (m *Matrix) StoredRows() int { return len(m.Ptr) - 1 }

// StoredCols returns the bound on the values in Idx.
func (m *Matrix) StoredCols() int {
	if m.ColID != nil {
		return len(m.ColID)
	}
	return m.Cols
}

// Row returns the true index of stored row i.
func (m *Matrix) Row(i int) int {
	if m.RowID != nil {
		return m.RowID[i]
	}
	return i
}

// Col returns the true column of entry p.
func (m *Matrix) Col(p int) int {
	if m.ColID != nil {
		return m.ColID[m.Idx[p]]
	}
	return int(m.Idx[p])
}

// Value returns entry p, of a real matrix too.
func (m *Matrix) Value(p int) complex128 {
	if m.Complex {
		return complex(m.Val[2*p], m.Val[2*p+1])
	}
	return complex(m.Val[p], 0)
}

// Bytes returns the memory that the matrix holds.
func (m *Matrix) Bytes() int64 {
	return 8*int64(len(m.RowID)+len(m.ColID)+len(m.Ptr)+len(m.Val)) + 4*int64(len(m.Idx))
}

// At returns the value at true row i and column j.
func (m *Matrix) At(i, j int) complex128 {
	i, haveRow := stored(m.RowID, i)
	j, haveCol := stored(m.ColID, j)
	if !haveRow || !haveCol {
		return 0
	}
	if p, ok := slices.BinarySearch(m.Idx[m.Ptr[i]:m.Ptr[i+1]], uint32(j)); ok {
		return m.Value(m.Ptr[i] + p)
	}
	return 0
}

func stored(ids []int, i int) (int, bool) {
	if ids == nil {
		return i, true
	}
	return slices.BinarySearch(ids, i)
}

// Entry is a nonzero at its true position.
type Entry struct {
	Row, Col int
	Value    complex128
}

// All yields the entries in row-major order.
func (m *Matrix) All() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for i := range m.StoredRows() {
			for p := m.Ptr[i]; p < m.Ptr[i+1]; p++ {
				if !yield(Entry{m.Row(i), m.Col(p), m.Value(p)}) {
					return
				}
			}
		}
	}
}

// Identical reports whether o has the same shape and entries, bit for bit.
func (m *Matrix) Identical(o *Matrix) bool {
	if m.Rows != o.Rows || m.Cols != o.Cols || m.Complex != o.Complex || !slices.Equal(mem.As[uint64](m.Val), mem.As[uint64](o.Val)) {
		return false
	}
	row := 0
	for i := range m.StoredRows() {
		for p := m.Ptr[i]; p < m.Ptr[i+1]; p++ {
			for o.Ptr[row+1] <= p {
				row++
			}
			if m.Row(i) != o.Row(row) || m.Col(p) != o.Col(p) {
				return false
			}
		}
	}
	return true
}

// Canonical returns v, with any NaN replaced by the NaN of NaNBits.
func Canonical(v float64) float64 {
	if v != v {
		return math.Float64frombits(NaNBits)
	}
	return v
}
