package csr

import (
	"math/bits"
	"slices"

	"github.com/sparsecode/sparsecode/internal/mem"
	"github.com/sparsecode/sparsecode/internal/par"
)

// renumber returns the distinct indices along one axis, ascending, and
// replaces the low half of each index by its place among them.
func renumber(runs []run, length, n, threads int, axis func(*run) (low, high []uint32)) []int {
	if length <= min(64*n, MaxStored) {
		return renumberByBitmap(runs, length, threads, axis)
	}
	index := func(low, high []uint32, p int) int {
		if high == nil {
			return int(low[p])
		}
		return int(uint64(high[p])<<32 | uint64(low[p]))
	}
	all := make([]int, 0, n)
	for k := range runs {
		low, high := axis(&runs[k])
		for p := range runs[k].n {
			if i := index(low, high, p); p == 0 || i != all[len(all)-1] {
				all = append(all, i)
			}
		}
	}
	slices.Sort(all)
	ids := append([]int{}, slices.Compact(all)...)
	par.For(threads, len(runs), func(_, k int) {
		low, high := axis(&runs[k])
		place := 0
		for p := range runs[k].n {
			if i := index(low, high, p); i != ids[place] {
				place, _ = slices.BinarySearch(ids, i)
			}
			low[p] = uint32(place)
		}
	})
	return ids
}

// renumberByBitmap is renumber without sorting, for an axis that is short enough
// to give each of its lines a bit.
func renumberByBitmap(runs []run, length, threads int, axis func(*run) (low, high []uint32)) []int {
	used, before := mem.Zeroed[uint64](length/64+1), mem.Dirty[uint32](length/64+1)
	for k := range runs {
		low, _ := axis(&runs[k])
		for _, i := range low[:runs[k].n] {
			used[i/64] |= 1 << (i % 64)
		}
	}
	distinct := 0
	for w, word := range used {
		before[w] = uint32(distinct)
		distinct += bits.OnesCount64(word)
	}
	ids := mem.Dirty[int](distinct)[:0]
	for w, word := range used {
		for ; word != 0; word &= word - 1 {
			ids = append(ids, 64*w+bits.TrailingZeros64(word))
		}
	}
	par.For(threads, len(runs), func(_, k int) {
		low, _ := axis(&runs[k])
		for p, i := range low[:runs[k].n] {
			low[p] = before[i/64] + uint32(bits.OnesCount64(used[i/64]&(1<<(i%64)-1)))
		}
	})
	return ids
}
