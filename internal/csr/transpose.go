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
	n := min(par.Threads(threads), m.NNZ()/8192+1)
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
	shift := min(bits.Len(uint(cols/min(nnz/2048+1, 256))), 16)
	low := mem.Dirty[uint16](nnz)
	starts := m.bucket(t, shift, low, threads)
	scratch := make([]Matrix, par.Threads(threads))
	par.For(threads, len(starts)-1, func(thread, b int) {
		t.sortBucket(t.Ptr[b<<shift:min((b+1)<<shift, cols)], starts[b], low[starts[b]:starts[b+1]], &scratch[thread])
	})
	return t
}

// bucket moves the entries into t, ordered by column>>shift and then by row,
// with the column's remaining bits in low. It returns where each bucket starts.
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

func scatter[V float64 | complex128](ptr []int, row int, idx []uint32, val []V, toIdx []uint32, toVal []V, low []uint16, next []int, shift int) {
	shift &= 31
	toVal = toVal[:len(toIdx)]
	for ; row+1 < len(ptr); row++ {
		vals := val[ptr[row]:ptr[row+1]]
		for p, col := range idx[ptr[row]:ptr[row+1]] {
			q := next[col>>shift]
			next[col>>shift] = q + 1
			toIdx[q], toVal[q] = uint32(row), vals[p]
			if low != nil {
				low[q] = uint16(col & (1<<shift - 1))
			}
		}
	}
}

// sortBucket orders by low the entries that begin at start, and fills in ptr
// for their rows.
func (m *Matrix) sortBucket(ptr []int, start int, low []uint16, scratch *Matrix) {
	clear(ptr)
	for _, row := range low {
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
