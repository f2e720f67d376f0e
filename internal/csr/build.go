package csr

import (
	"cmp"
	"slices"
)

// Builder collects entries in any order. Matrix sums duplicates in the order
// that they were added and drops zeros.
type Builder struct {
	Complex bool
	entries []Entry
}

// Add appends an entry, which must lie inside the shape later given to Matrix.
func (b *Builder) Add(row, col int, v complex128) {
	b.entries = append(b.entries, Entry{row, col, v})
}

// Matrix returns the rows×cols matrix of the entries and empties the builder.
func (b *Builder) Matrix(rows, cols int) *Matrix {
	es := b.entries
	b.entries = nil
	slices.SortStableFunc(es, func(x, y Entry) int { return cmp.Or(x.Row-y.Row, x.Col-y.Col) })
	m := &Matrix{Rows: rows, Cols: cols, Complex: b.Complex}
	ids := func(n int, of func(Entry) int) []int {
		if !Hypersparse(n, len(es)) {
			return nil
		}
		ids := make([]int, len(es))
		for p, e := range es {
			ids[p] = of(e)
		}
		slices.Sort(ids)
		return slices.Compact(ids)
	}
	m.RowID = ids(rows, func(e Entry) int { return e.Row })
	m.ColID = ids(cols, func(e Entry) int { return e.Col })
	if m.RowID != nil {
		rows = len(m.RowID)
	}
	m.Ptr = make([]int, rows+1)
	for p := 0; p < len(es); {
		e := es[p]
		for p++; p < len(es) && es[p].Row == e.Row && es[p].Col == e.Col; p++ {
			e.Value += es[p].Value
		}
		if e.Value == 0 {
			continue
		}
		i, _ := stored(m.RowID, e.Row)
		j, _ := stored(m.ColID, e.Col)
		m.Ptr[i+1]++
		m.Idx = append(m.Idx, uint32(j))
		m.Val = append(m.Val, Canonical(real(e.Value)))
		if m.Complex {
			m.Val = append(m.Val, Canonical(imag(e.Value)))
		}
	}
	for i := range rows {
		m.Ptr[i+1] += m.Ptr[i]
	}
	return m
}

// Hypersparse reports whether a dimension of n lines is too long to store
// whole for nnz entries, so that it needs RowID or ColID.
func Hypersparse(n, nnz int) bool { return n > min(8*nnz+1024, MaxStored) }
