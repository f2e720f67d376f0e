package csr

import (
	"slices"

	"github.com/sparsecode/sparsecode/internal/mem"
	"github.com/sparsecode/sparsecode/internal/par"
)

// scatter fills Ptr, Idx and Val by a stable counting sort on rows. Each thread
// owns a range of rows, and skips the runs that have none of them.
func (m *Matrix) scatter(runs []run, rows, n, threads int) {
	// Every thread may scan every run, so that many threads gain nothing.
	threads = min(par.Threads(threads), 8)
	spans := make([][2]uint32, len(runs))
	par.For(threads, len(runs), func(_, k int) {
		if r := runs[k].row[:runs[k].n]; len(r) > 0 {
			spans[k] = [2]uint32{slices.Min(r), slices.Max(r)}
		}
	})
	overRuns := func(visit func(r *run, first, count uint32)) {
		par.For(threads, threads, func(_, t int) {
			first, end := uint32(rows*t/threads), uint32(rows*(t+1)/threads)
			for k, span := range spans {
				if span[0] < end && span[1] >= first {
					visit(&runs[k], first, end-first)
				}
			}
		})
	}

	// next[i] counts row i, then points at its start, and ends as Ptr[i+1].
	m.Ptr = mem.Zeroed[int](rows + 1)
	next := m.Ptr[1:]
	overRuns(func(r *run, first, count uint32) {
		for _, i := range r.row[:r.n] {
			if i-first < count {
				next[i]++
			}
		}
	})
	start := 0
	for i, count := range next {
		next[i] = start
		start += count
	}
	if start != n {
		panic("csr: an entry lies outside the matrix")
	}
	idx, val := mem.Dirty[uint32](n), mem.Dirty[float64](n*m.Lanes())
	overRuns(func(r *run, first, count uint32) {
		for p, i := range r.row[:r.n] {
			if i-first >= count {
				continue
			}
			q := next[i]
			next[i]++
			idx[q] = r.col[p]
			switch {
			case !m.Complex:
				val[q] = r.re[p]
			case r.im == nil:
				val[2*q], val[2*q+1] = r.re[p], 0
			default:
				val[2*q], val[2*q+1] = r.re[p], r.im[p]
			}
		}
	})
	m.Idx, m.Val = idx, val
}
