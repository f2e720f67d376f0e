package csr

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/sparsecode/sparsecode/internal/mem"
	"github.com/sparsecode/sparsecode/internal/par"
)

// Lanes returns the float64s in a value: 1, or 2 if the matrix is complex.
func (m *Matrix) Lanes() int {
	if m.Complex {
		return 2
	}
	return 1
}

// Chunks cuts the stored rows into at most threads ranges with about as many
// entries each, fewer if they are small. Range c is chunks[c] ≤ i < chunks[c+1].
func (m *Matrix) Chunks(threads int) []int {
	n := min(par.Threads(threads), m.NNZ()>>16+1)
	chunks := make([]int, n+1)
	for c := range n {
		chunks[c] = sort.SearchInts(m.Ptr, m.NNZ()/n*c)
	}
	chunks[n] = m.StoredRows()
	return chunks
}

// Transpose returns mᵀ. It is a stable counting sort by column. A large matrix
// is sorted in two passes, first into buckets of columns and then within each,
// so that neither pass writes to more places than the cache can hold.
func (m *Matrix) Transpose(threads int) *Matrix {
	cols, nnz := m.StoredCols(), m.NNZ()
	t := &Matrix{
		Rows: m.Cols, Cols: m.Rows, RowID: m.ColID, ColID: m.RowID, Complex: m.Complex,
		Ptr: mem.Dirty[int](cols + 1), Idx: mem.Dirty[uint32](nnz), Val: mem.Dirty[float64](len(m.Val)),
	}
	if cols <= fewColumns || cols <= 16*fewColumns && nnz <= 1<<21 || m.narrow() {
		// Each further thread needs a counter for every column.
		m.bucket(t, t.Ptr, 0, nil, min(par.Threads(threads), 1+(nnz/4+1<<17)/(cols+1)))
		return t
	}
	shift := min(bits.Len(uint(cols/min(nnz/4096+1, 256))), 16)
	low, starts := mem.Dirty[uint16](nnz), make([]int, (cols-1)>>shift+2)
	m.bucket(t, starts, shift, low, threads)
	scratch := make([]Matrix, par.Threads(threads))
	t.Ptr[0] = 0
	par.For(threads, len(starts)-1, func(thread, b int) {
		t.sortBucket(t.Ptr[1:][b<<shift:min((b+1)<<shift, cols)], starts[b], low[starts[b]:starts[b+1]], &scratch[thread])
	})
	return t
}

// fewColumns is how many can be filled side by side within the cache.
const fewColumns = 1 << 12

// narrow reports whether neighbouring entries lie within few columns, as those
// of a banded matrix do. It looks at some stretches only.
func (m *Matrix) narrow() bool {
	for i := range 16 {
		stretch := m.Idx[m.NNZ()/16*i:]
		if stretch = stretch[:min(Window, len(stretch))]; len(stretch) == 0 || slices.Max(stretch)-slices.Min(stretch) > fewColumns {
			return false
		}
	}
	return true
}

// bucket moves the entries into t, ordered by column>>shift and then by row,
// with the column's low bits in low. It sets where each bucket starts, and the last ends.
func (m *Matrix) bucket(t *Matrix, starts []int, shift int, low []uint16, threads int) {
	chunks := m.Chunks(threads)
	next := make([][]int, len(chunks)-1)
	par.For(threads, len(next), func(_, c int) {
		// The last chunk's counters come to rest at the ends of the buckets.
		count := starts[1:]
		if c < len(next)-1 {
			count = mem.Dirty[int](len(count) + 16)[:len(count)] // padded, to share no cache line
		}
		tally(count, m.Idx[m.Ptr[chunks[c]]:m.Ptr[chunks[c+1]]], shift)
		next[c] = count
	})
	starts[0] = 0
	for b, total := 0, 0; b < len(starts)-1; b++ {
		for _, count := range next {
			count[b], total = total, total+count[b]
		}
	}
	par.For(threads, len(next), func(_, c int) { m.deal(t, chunks[c], chunks[c+1], next[c], shift, low) })
}

// deal moves the rows from ≤ i < to. It finds the places of a whole window first:
// in one loop, each load of a counter would wait for the moves before it.
func (m *Matrix) deal(t *Matrix, from, to int, next []int, shift int, low []uint16) {
	var places [Window]int
	for first, rows := range m.Windows(from, to) {
		at := places[:len(rows)]
		findPlaces(at, m.Idx[first:], next, shift)
		t.put(at, rows, m.Val[first*m.Lanes():])
		if low != nil {
			moveLow(at, m.Idx[first:], low, 1<<shift-1)
		}
	}
}

// sortBucket orders by low the entries that begin at start, and sets where each
// of their rows ends.
func (m *Matrix) sortBucket(ends []int, start int, low []uint16, scratch *Matrix) {
	scratch.Idx = append(scratch.Idx[:0], m.Idx[start:][:len(low)]...)
	scratch.Val = append(scratch.Val[:0], m.Val[start*m.Lanes():][:len(low)*m.Lanes()]...)
	tally(ends, low, 0)
	for row, count := range ends {
		ends[row], start = start, start+count
	}
	var places [Window]int
	for from := 0; from < len(low); from += Window {
		at := places[:min(Window, len(low)-from)]
		findPlaces(at, low[from:], ends, 0)
		m.put(at, scratch.Idx[from:], scratch.Val[from*m.Lanes():])
	}
}

// put writes entries at their places.
func (m *Matrix) put(at []int, idx []uint32, val []float64) {
	if m.Complex {
		move(at, idx, m.Idx, mem.As[complex128](val), mem.As[complex128](m.Val))
	} else {
		move(at, idx, m.Idx, val, m.Val)
	}
}

// The loops below are not inlined, so that all their variables stay in registers.

//go:noinline
func tally[K uint16 | uint32](count []int, keys []K, shift int) {
	clear(count)
	for _, key := range keys {
		count[uint32(key)>>(shift&31)]++
	}
}

//go:noinline
func findPlaces[K uint16 | uint32](at []int, keys []K, next []int, shift int) {
	for p, key := range keys[:len(at)] {
		b := uint32(key) >> (shift & 31)
		q := next[b]
		at[p], next[b] = q, q+1
	}
}

//go:noinline
func move[V float64 | complex128](at []int, idx, toIdx []uint32, val, toVal []V) {
	idx, val, toVal = idx[:len(at)], val[:len(at)], toVal[:len(toIdx)]
	for p, q := range at {
		toIdx[q], toVal[q] = idx[p], val[p]
	}
}

//go:noinline
func moveLow(at []int, cols []uint32, to []uint16, mask uint32) {
	for p, col := range cols[:len(at)] {
		to[at[p]] = uint16(col & mask)
	}
}
