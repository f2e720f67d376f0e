package kernel

import (
	"encoding/binary"
	"math"

	"github.com/sparsecode/sparsecode/internal/page"
)

// Place copies consecutive parts of a verified page into the arrays of C.
// parts starts with their entries and counts holds their counts, last first.
// Their r-th row goes to position at[r], which is advanced past it; the caller
// guarantees that it fits. Place adds first to each column, and returns the
// greatest column that it met before doing so.
func Place(lanes int, parts, counts []byte, at []int, idx []uint32, val []float64, first uint32) (top uint32) {
	if lanes == 1 {
		return fastest.place(parts, counts, at, idx, val, first)
	}
	return place(lanes, parts, counts, at, idx, val, first)
}

func placeReal(parts, counts []byte, at []int, idx []uint32, val []float64, first uint32) uint32 {
	return place(1, parts, counts, at, idx, val, first)
}

func place(lanes int, parts, counts []byte, at []int, idx []uint32, val []float64, first uint32) (top uint32) {
	row := 0
	for part := range len(counts) / page.CountSize {
		n, ends := page.Page(counts).Count(part)
		toIdx, toVal := idx[at[row]:][:n], val[lanes*at[row]:][:lanes*n]
		for p := range toIdx {
			c := binary.NativeEndian.Uint32(parts[4*p:])
			toIdx[p], top = first+c, max(top, c)
		}
		parts = parts[4*n:]
		for p := range toVal {
			toVal[p] = math.Float64frombits(binary.NativeEndian.Uint64(parts[8*p:]))
		}
		parts = parts[8*len(toVal):]
		at[row] += n
		row += ends
	}
	return top
}
