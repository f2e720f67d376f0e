package csr

import (
	"math/bits"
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
	t.Ptr[cols] = nnz
	if cols <= 1<<10 || (cols <= 1<<16 && nnz <= 1<<18) {
		copy(t.Ptr, m.bucket(t, 0, nil, threads))
		return t
	}
	shift := min(bits.Len(uint(cols/min(nnz/4096+1, 256))), 16)
	low := mem.Dirty[uint16](nnz)
	starts := m.bucket(t, shift, low, threads)
	scratch := make([]Matrix, par.Threads(threads))
	par.For(threads, len(starts)-1, func(thread, b int) {
		t.sortBucket(t.Ptr[b<<shift:min((b+1)<<shift, cols)], b<<shift, starts[b], low[starts[b]:starts[b+1]], &scratch[thread])
	})
	return t
}

// bucket moves the entries into t, ordered by column>>shift and then by row,
// with the column's low bits in low. It returns where each bucket starts.
func (m *Matrix) bucket(t *Matrix, shift int, low []uint16, threads int) []int {
	chunks := m.Chunks(threads)
	buckets := (m.StoredCols() + 1<<shift - 1) >> shift
	next := make([][]int, len(chunks)-1)
	par.For(threads, len(next), func(_, c int) {
		count := make([]int, buckets)
		for _, col := range m.Idx[m.Ptr[chunks[c]]:m.Ptr[chunks[c+1]]] {
			count[col>>(shift&31)]++
		}
		next[c] = count
	})
	starts, total := make([]int, buckets+1), 0
	for b := range buckets {
		for _, count := range next {
			count[b], total = total, total+count[b]
		}
		starts[b+1] = total
	}
	par.For(threads, len(next), func(_, c int) {
		if m.Complex {
			scatter(m.Ptr[:chunks[c+1]+1], chunks[c], m.Idx, mem.As[complex128](m.Val), t.Idx, mem.As[complex128](t.Val), low, next[c], shift)
		} else {
			scatter(m.Ptr[:chunks[c+1]+1], chunks[c], m.Idx, m.Val, t.Idx, t.Val, low, next[c], shift)
		}
	})
	return starts
}

// scatter has no branch that depends on a row's length: it marks where rows
// start in a window of entries, and then runs straight through the window.
func scatter[V float64 | complex128](ptr []int, row int, idx []uint32, val []V, toIdx []uint32, toVal []V, low []uint16, next []int, shift int) {
	const window = 2048
	var starts [window]uint32
	for from, last := ptr[row], ptr[len(ptr)-1]; from < last; from += window {
		to := min(from+window, last)
		clear(starts[:])
		for starts[0] = uint32(max(row-1, 0)); ptr[row] < to; row++ {
			starts[(ptr[row]-from)%window] = uint32(row)
		}
		if low == nil {
			scatterColumns(starts[:to-from], idx[from:to], val[from:to], toIdx, toVal, next)
		} else {
			scatterBuckets(starts[:to-from], idx[from:to], val[from:to], toIdx, toVal, low, next, shift)
		}
	}
}

func scatterColumns[V float64 | complex128](starts, idx []uint32, val []V, toIdx []uint32, toVal []V, next []int) {
	starts, val, toVal = starts[:len(idx)], val[:len(idx)], toVal[:len(toIdx)]
	row := uint32(0)
	for p, col := range idx {
		q := next[col]
		next[col], row = q+1, max(row, starts[p])
		toIdx[q], toVal[q] = row, val[p]
	}
}

func scatterBuckets[V float64 | complex128](starts, idx []uint32, val []V, toIdx []uint32, toVal []V, low []uint16, next []int, shift int) {
	starts, val, toVal, low = starts[:len(idx)], val[:len(idx)], toVal[:len(toIdx)], low[:len(toIdx)]
	row := uint32(0)
	for p, col := range idx {
		b := col >> (shift & 31)
		q := next[b]
		next[b], row = q+1, max(row, starts[p])
		toIdx[q], toVal[q], low[q] = row, val[p], uint16(col)
	}
}

// sortBucket orders by low the entries that begin at start, and fills in ptr
// for their rows, which count from first.
func (m *Matrix) sortBucket(ptr []int, first, start int, low []uint16, scratch *Matrix) {
	clear(ptr)
	for p, row := range low {
		row -= uint16(first)
		low[p] = row
		ptr[row]++
	}
	total := start
	for row, count := range ptr {
		ptr[row], total = total, total+count
	}
	next := append(scratch.Ptr[:0], ptr...)
	idx := append(scratch.Idx[:0], m.Idx[start:total]...)
	val := append(scratch.Val[:0], m.Val[start*m.Lanes():total*m.Lanes()]...)
	if m.Complex {
		deal(low, next, idx, mem.As[complex128](val), m.Idx, mem.As[complex128](m.Val))
	} else {
		deal(low, next, idx, val, m.Idx, m.Val)
	}
	scratch.Ptr, scratch.Idx, scratch.Val = next, idx, val
}

func deal[V float64 | complex128](low []uint16, next []int, idx []uint32, val []V, toIdx []uint32, toVal []V) {
	idx, val, toVal = idx[:len(low)], val[:len(low)], toVal[:len(toIdx)]
	for p, row := range low {
		q := next[row]
		next[row] = q + 1
		toIdx[q], toVal[q] = idx[p], val[p]
	}
}
