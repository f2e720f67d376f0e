package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/runtime/internal/page"
)

// routines are the inner loops for one instruction set. The functions in this
// file define what each does; an assembly twin gives the same result, but may
// read and write up to slack elements past the end of scratch space.
type routines struct {
	name string

	maxCols         int       // the widest block that sortRows can take
	wider           *routines // for blocks beyond that
	sortUpTo        int       // products in a row for which sorting is fastest
	sortSparseUpTo  int       // the same, when they are far apart
	sortMergingUpTo int       // the same, when many of them share columns
	// The columns spanned per product up to which each method is fastest.
	scanningSpan, marksSpan int
	panelCost               float64 // of a row of a panel, over that of one product

	lookUp func(shared []uint32, r *Right, start []uint32, before []int)
	// expandShort is expand for rows of about one entry.
	expand, expandShort func(start []uint32, before []int, scale []float64, idx []uint32, val []float64, outIdx []uint32, outVal []float64)
	sortRows            func(bounds, idx []uint32, val []float64, limit int, gap []byte) (rows, size int)
	span                func(idx []uint32) (lo, hi int)
	addRows, addMarked  func(start []uint32, before []int, scale []float64, idx []uint32, val []float64, sums []float64, marks []byte, first uint32)
	scanDense           func(sums []float64, first uint32, idx []uint32, val []float64) int
	scanMarks           func(marks []byte, first uint32, idx []uint32) int
	collect             func(sums []float64, idx []uint32, val []float64, first uint32) int
	place               func(parts, counts []byte, at []int, idx []uint32, val []float64, first uint32) (top uint32)
	addPanel            func(next, end []int, idx []uint32, val []float64, panel []float64, first uint32, sums []float64, stride int)
}

var portable = routines{
	name: "go", maxCols: math.MaxInt32,
	sortUpTo: 20, sortSparseUpTo: 20, sortMergingUpTo: 10, scanningSpan: 1, marksSpan: 8,
	lookUp: lookUp, expand: expand, expandShort: expand, sortRows: sortRows, span: span,
	addRows: addRows, addMarked: addMarked,
	scanDense: scanDense, scanMarks: scanMarks, collect: collect, place: placeReal,
	addPanel: addPanel, panelCost: 16,
}

// fastest is the best of the routines that this processor can run.
var fastest = supported()[0]

// InstructionSet names the inner loops in use: "avx512", "avx2" or "go".
func InstructionSet() string { return fastest.name }

func (r *routines) forWidth(cols int) *routines {
	for cols > r.maxCols {
		r = r.wider
	}
	return r
}

// sortLimit returns the products up to which a row of cols columns is sorted.
func (r *routines) sortLimit(cols int) int {
	return max(r.sortUpTo, min(r.sortSparseUpTo, cols/sparseSpan))
}

// sparseSpan is the columns for each product from which a row counts as far apart.
const sparseSpan = 48

func (r *routines) choose(span, products int) method {
	switch {
	case span <= r.scanningSpan*products:
		return byScanning
	case span <= r.marksSpan*products:
		return byMarks
	}
	return byBitmap
}

// lookUp finds where the row of r for each shared index starts, and sets
// before[e+1] to the total length of the rows up to and including e's.
func lookUp(shared []uint32, r *Right, start []uint32, before []int) {
	start, before = start[:len(shared)], before[1:][:len(shared)]
	total, ptr := 0, r.Ptr
	for e, k := range shared {
		start[e] = ptr[k]
		total += int(ptr[k+1] - ptr[k])
		before[e] = total
	}
	touch(start, r.Idx, r.Val)
}

// touch stands in for prefetching. In a loop of their own, the cache misses overlap.
//
//go:noinline
func touch(start, idx []uint32, val []float64) (sum uint64) {
	for _, from := range start {
		if int(from) < len(idx) {
			sum += uint64(idx[from]) + math.Float64bits(val[from])
		}
	}
	return sum
}

// expand lists the looked-up rows one after another, each times its scale.
func expand(start []uint32, before []int, scale []float64, idx []uint32, val []float64, outIdx []uint32, outVal []float64) {
	at := 0
	for e, from := range start {
		to, weight := int(from)+before[e+1]-before[e], scale[e]
		for p := int(from); p < to; p++ {
			outIdx[at], outVal[at] = idx[p], weight*val[p]
			at++
		}
	}
}

// sortRows turns the products of each row within bounds into a part of a page,
// in its gap. It stops before a row that has more than limit products, or whose
// products would not fit. It returns the rows done and their entries' size, and may
// change their values in val.
func sortRows(bounds, idx []uint32, val []float64, limit int, gap []byte) (rows, size int) {
	var keys [32]uint64
	for limit = min(limit, len(keys)); rows+1 < len(bounds); rows++ {
		from, n := bounds[rows], int(bounds[rows+1]-bounds[rows])
		countAt := len(gap) - page.CountSize*(rows+1)
		if n > limit || size+12*n > countAt {
			break
		}
		// An insertion sort by min and max, so that no branch depends on a key.
		for i := range n {
			key := uint64(idx[from+uint32(i)])<<32 | uint64(from+uint32(i))
			for j, other := range keys[:i] {
				keys[j], key = min(key, other), max(key, other)
			}
			keys[i] = key
		}
		kept := 0
		for i := 0; i < n; {
			col, sum := keys[i]>>32, val[uint32(keys[i])]
			for i++; i < n && keys[i]>>32 == col; i++ {
				sum += val[uint32(keys[i])]
			}
			if sum != 0 {
				binary.NativeEndian.PutUint32(gap[size:], uint32(col))
				keys[kept] = math.Float64bits(csr.Canonical(sum))
				kept++
				size += 4
			}
		}
		for _, sum := range keys[:kept] {
			binary.NativeEndian.PutUint64(gap[size:], sum)
			size += 8
		}
		binary.NativeEndian.PutUint16(gap[countAt:], uint16(kept))
	}
	return rows, size
}

// span returns the least of idx, which has at least 8, and one more than the greatest.
func span(idx []uint32) (lo, hi int) {
	least, greatest := idx[0], idx[0]
	for _, c := range idx {
		least, greatest = min(least, c), max(greatest, c)
	}
	return int(least), int(greatest) + 1
}

// addScaled adds weight·val[p] to sums[idx[p]-first]. The conversion rounds the
// product, which forbids a fused multiply-add.
func addScaled(sums []float64, idx []uint32, val []float64, weight float64, first uint32) {
	val = val[:len(idx)]
	for p, c := range idx {
		sums[c-first] += float64(weight * val[p])
	}
}

// addRows adds the looked-up rows, each times its scale, to sums.
func addRows(start []uint32, before []int, scale []float64, idx []uint32, val []float64, sums []float64, _ []byte, first uint32) {
	for e, from := range start {
		to := int(from) + before[e+1] - before[e]
		addScaled(sums, idx[from:to], val[from:to], scale[e], first)
	}
}

// addMarked is addRows that also sets the marks of their columns to 1.
func addMarked(start []uint32, before []int, scale []float64, idx []uint32, val []float64, sums []float64, marks []byte, first uint32) {
	for e, from := range start {
		to, weight := int(from)+before[e+1]-before[e], scale[e]
		for p, c := range idx[from:to] {
			sums[c-first] += float64(weight * val[int(from)+p])
			marks[c-first] = 1
		}
	}
}

// scanDense moves the nonzero sums, whose columns count from first, to idx and
// val, and returns how many there were.
func scanDense(sums []float64, first uint32, idx []uint32, val []float64) int {
	n := 0
	for c, sum := range sums {
		idx[n], val[n] = first+uint32(c), csr.Canonical(sum)
		// A sum is never -0, so this counts the nonzero ones without a branch.
		word := math.Float64bits(sum)
		n += int((word | -word) >> 63)
	}
	clear(sums)
	return n
}

// scanMarks lists and clears the marked columns, which count from first. The
// array goes on, with zeros, for slack bytes after marks.
func scanMarks(marks []byte, first uint32, idx []uint32) int {
	n := 0
	for c := 0; c < len(marks); c += 64 {
		group, word := marks[c:c+64], uint64(0)
		for i := 0; i < 64; i += 8 {
			// The multiplication gathers the low bit of each byte in the top byte.
			word |= binary.LittleEndian.Uint64(group[i:]) * 0x0102040810204080 >> 56 << i
		}
		clear(group)
		for ; word != 0; word &= word - 1 {
			idx[n] = first + uint32(c+bits.TrailingZeros64(word))
			n++
		}
	}
	return n
}

// collect moves the sums at idx-first to val, leaves the zeros out of both, and
// returns how many remain.
func collect(sums []float64, idx []uint32, val []float64, first uint32) int {
	n := 0
	for _, c := range idx {
		if sum := sums[c-first]; sum != 0 {
			idx[n], val[n], sums[c-first] = c, csr.Canonical(sum), 0
			n++
		}
	}
	return n
}
