package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func lookUp(name string, prefetch bool) {
	function(name, "func(shared, ptr, idx []uint32, val []float64, start []uint32, before []int)")
	shared, n, rows := base("shared"), length("shared"), base("ptr")
	idx, val, start, before := base("idx"), base("val"), base("start"), base("before")
	e, total := constant(0), constant(0)
	loop("entry", e, n, func() {
		k, from := b.GP64(), b.GP64()
		b.MOVL(at(shared, e, 4), k.As32())
		b.MOVL(at(rows, k, 4), from.As32())
		b.MOVL(at(rows, k, 4).Offset(4), k.As32())
		b.SUBQ(from, k)
		b.LEAQ(at(total, k, 1), total)
		if prefetch {
			b.CMOVQEQ(k, from) // an empty row fetches nothing new
			b.PREFETCHT1(at(idx, from, 4))
			b.PREFETCHT1(at(val, from, 8))
			b.ADDQ(from, k) // a short row often ends in the next cache line
			b.PREFETCHT1(at(idx, k, 4))
			b.PREFETCHT1(at(val, k, 8))
		}
		b.MOVL(from.As32(), at(start, e, 4))
		b.INCQ(e)
		b.MOVQ(total, at(before, e, 8))
	})
	b.RET()
}

// expand copies width entries at a time. The last loads of a row are masked;
// its last stores overrun, and the next row overwrites them.
func expand(name string, avx512 bool, width int) {
	function(name, "func(start []uint32, before []int, scale []float64, idx []uint32, val []float64, outIdx []uint32, outVal []float64)")
	start, n, before, scale := base("start"), length("start"), base("before"), base("scale")
	idx, val, outIdx, outVal := base("idx"), base("val"), base("outIdx"), base("outVal")
	e, out, masks := constant(0), constant(0), b.GP64()
	vector, indices, perVector, step := b.YMM, b.YMM, 4, op.U8(width)
	if width == 4 {
		indices = b.XMM
	} else if avx512 {
		vector, perVector = b.ZMM, 8
	}
	if avx512 {
		b.MOVQ(op.I32(-1), masks)
	} else {
		b.LEAQ(laneMasks.Offset(64), masks)
	}
	loop("entry", e, n, func() {
		from, left, weight := b.GP64(), b.GP64(), vector()
		cols, products := indices(), vector()
		if !avx512 {
			fetchAhead(start, e, idx, val, width)
		}
		b.MOVL(at(start, e, 4), from.As32())
		b.MOVQ(at(before, e, 8).Offset(8), left)
		b.SUBQ(at(before, e, 8), left)
		b.VBROADCASTSD(at(scale, e, 8), weight)
		b.CMPQ(left, step)
		b.JLE(to("last"))

		b.Label("whole")
		b.VMOVDQU(at(idx, from, 4), cols)
		b.VMOVDQU(cols, at(outIdx, out, 4))
		for i := 0; i < width; i += perVector {
			b.VMULPD(at(val, from, 8).Offset(8*i), weight, products)
			b.VMOVUPD(products, at(outVal, out, 8).Offset(8*i))
		}
		b.ADDQ(step, from)
		b.ADDQ(step, out)
		b.SUBQ(step, left)
		b.CMPQ(left, step)
		b.JGT(to("whole"))

		b.Label("last")
		if avx512 {
			k := firstLanes(left, masks)
			b.VMOVDQU32_Z(at(idx, from, 4), k, cols)
			b.VMULPD_Z(at(val, from, 8), weight, k, products)
			b.VMOVUPD(products, at(outVal, out, 8))
		} else {
			back, mask := b.GP64(), b.YMM()
			b.MOVQ(left, back)
			b.NEGQ(back)
			lanes := indices()
			b.VMOVDQU(at(masks, back, 4), lanes)
			b.VPMASKMOVD(at(idx, from, 4), lanes, cols)
			for offset := 0; offset < 8*width; offset += 32 {
				b.VMOVDQU(at(masks, back, 8).Offset(offset), mask)
				b.VMASKMOVPD(at(val, from, 8).Offset(offset), mask, products)
				b.VMULPD(products, weight, products)
				b.VMOVUPD(products, at(outVal, out, 8).Offset(offset))
			}
		}
		b.VMOVDQU(cols, at(outIdx, out, 4))
		b.ADDQ(left, out)
		b.INCQ(e)
	})
	finish()
}

// fetchAhead prefetches all that the first loads of a later row will touch,
// which includes their masked lanes.
func fetchAhead(start, e, idx, val reg.Register, width int) {
	later := b.GP64()
	b.LEAQ(ptr(e).Offset(16), later)
	b.CMPQ(later, b.Load(b.Param("start").Cap(), b.GP64()))
	b.CMOVQGE(e, later)
	b.MOVL(at(start, later, 4), later.As32())
	b.PREFETCHT0(at(idx, later, 4))
	b.PREFETCHT0(at(idx, later, 4).Offset(4*width - 1))
	b.PREFETCHT0(at(val, later, 8))
	b.PREFETCHT0(at(val, later, 8).Offset(8*width - 1))
}
