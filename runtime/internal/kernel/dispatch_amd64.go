//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

//go:generate go run -C asm . -out ../routines_amd64.s -stubs ../routines_amd64.go -pkg kernel

// cachedEntries is the size of B below which prefetching costs more than it saves.
const cachedEntries = 1 << 18

// supported lists the routines that this processor can run, fastest first.
// GODEBUG=cpu.avx512f=off or cpu.avx2=off shortens the list.
func supported() []*routines {
	all := []*routines{&portable}
	has := &cpu.X86
	if !has.HasAVX2 || !has.HasBMI2 || !has.HasPOPCNT {
		return all
	}
	avx2 := portable
	avx2.name = "avx2"
	avx2.maxCols, avx2.wider = 1<<24-1, &portable // a sort key is a column above an 8-bit position
	avx2.lookUp = func(shared []uint32, r *Right, start []uint32, before []int) {
		if len(r.Idx) < cachedEntries {
			lookUpCached(shared, r.Ptr, r.Idx, r.Val, start, before)
		} else {
			lookUpPrefetching(shared, r.Ptr, r.Idx, r.Val, start, before)
		}
	}
	avx2.addRows, avx2.addMarked, avx2.collect = addRowsAVX, addMarkedAVX, collectAVX
	avx2.addPanel, avx2.panelCost = addPanelAVX, 3
	avx512 := avx2

	avx2.sortUpTo, avx2.sortSparseUpTo, avx2.sortMergingUpTo = 64, 256, 16
	avx2.expand, avx2.expandShort, avx2.sortRows = expandAVX2, expandShortAVX2, sortWideRowsAVX2
	avx2.scanningSpan, avx2.marksSpan = 2, 128
	avx2.span, avx2.scanDense, avx2.scanMarks, avx2.place = spanAVX2, scanDenseAVX2, scanMarksAVX2, placeAVX2
	all = append([]*routines{narrowed(avx2, sortRowsAVX2)}, all...)
	if !has.HasAVX512F || !has.HasAVX512DQ || !has.HasAVX512BW || !has.HasAVX512VL || !has.HasAVX512VBMI2 {
		return all
	}
	avx512.name = "avx512"
	avx512.sortUpTo, avx512.sortSparseUpTo, avx512.sortMergingUpTo = 256, 256, 16
	avx512.scanningSpan, avx512.marksSpan = 3, 256
	avx512.expand, avx512.expandShort = expandAVX512, expandShortAVX512
	avx512.sortRows, avx512.span = sortWideRowsAVX512, spanAVX512
	avx512.scanDense, avx512.scanMarks, avx512.place = scanDenseAVX512, scanMarksAVX512, placeAVX512
	return append([]*routines{narrowed(avx512, sortRowsAVX512)}, all...)
}

// narrowed returns wide with a sort whose keys have 10 bits for the position.
func narrowed(wide routines, sortRows func(bounds, idx []uint32, val []float64, limit int, gap []byte) (rows, size int)) *routines {
	r := wide
	r.maxCols, r.wider, r.sortSparseUpTo, r.sortRows = 1<<22-1, &wide, maxSorted, sortRows
	return &r
}
