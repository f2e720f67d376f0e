package main

import (
	"fmt"
	"math/bits"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sorter holds the registers of sortRows. A key is a product's column above its
// position in the row, so sorting keys is a stable sort by column. Unused lanes
// have every bit set.
type sorter struct {
	*network
	positionBits op.U8
	idx, val     reg.GPVirtual // the row's products
	n            reg.GPVirtual // how many; in the end, the entries written
	out          reg.Register
	keys, sums   op.Mem // on the stack
	ones, zero   reg.VecVirtual
}

func sortRows(name string, lanes, most int) {
	function(name, "func(bounds, idx []uint32, val []float64, limit int, gap []byte) (rows, size int)")
	s := sorter{network: newNetwork(lanes), positionBits: op.U8(bits.Len(uint(most - 1))), idx: b.GP64(), val: b.GP64(), n: b.GP64(), out: base("gap")}
	s.keys, s.sums = b.AllocLocal(4*most+64), b.AllocLocal(8*most)
	s.ones, s.zero = s.broadcast(constant(1<<32-1)), s.broadcast(constant(0))
	bounds, rows, row, countAt := base("bounds"), length("bounds"), constant(0), length("gap")
	b.DECQ(rows)
	b.ADDQ(s.out, countAt)

	loop("row", row, rows, func() {
		from, end := b.GP64(), b.GP64()
		b.MOVL(at(bounds, row, 4), from.As32())
		b.MOVL(at(bounds, row, 4).Offset(4), s.n.As32())
		b.SUBQ(from, s.n)
		b.CMPQ(s.n, b.Load(b.Param("limit"), b.GP64()))
		b.JGT(to("done"))
		b.SUBQ(op.U8(2), countAt)
		b.LEAQ(at(s.n, s.n, 2), end)
		b.LEAQ(at(s.out, end, 4), end)
		b.CMPQ(end, countAt)
		b.JHI(to("done"))
		b.LEAQ(at(base("idx"), from, 4), s.idx)
		b.LEAQ(at(base("val"), from, 8), s.val)

		for size := lanes; size <= lanes*lanes; size *= 2 { // as many as fit in registers
			s.sortUpTo(size, size == most)
		}
		if most > lanes*lanes {
			s.sortLong()
		}
		b.Label("sorted")
		if lanes == 16 {
			s.combine()
			s.gather()
		} else {
			s.pick(countAt)
		}
		b.Label("merge")
		s.merge()

		b.Label("written")
		b.MOVW(s.n.As16(), ptr(countAt))
		b.LEAQ(at(s.n, s.n, 2), s.n)
		b.LEAQ(at(s.out, s.n, 4), s.out)
		b.INCQ(row)
	})
	b.Label("done")
	b.SUBQ(base("gap"), s.out)
	b.Store(row, b.Return("rows"))
	b.Store(s.out, b.Return("size"))
	finish()
}

// sortUpTo handles a row of at most size products, and otherwise falls through.
func (s sorter) sortUpTo(size int, largest bool) {
	longer := fmt.Sprint("over", size)
	if !largest {
		b.CMPQ(s.n, op.U32(size))
		b.JGT(to(longer))
	}
	keys := s.load(size)
	s.sort(keys)
	if size == 16 && s.lanes == 16 {
		s.permute(keys[0])
	}
	for i, v := range append(keys, s.ones) {
		b.VMOVUPS(v, s.keys.Offset(4*s.lanes*i))
	}
	b.JMP(to("sorted"))
	if !largest {
		b.Label(longer)
	}
}

func (s sorter) load(size int) []reg.VecVirtual {
	var keys []reg.VecVirtual
	last := b.GP64()
	b.LEAQ(ptr(s.n).Offset(-1), last)
	lastLane, position := s.broadcast(last), s.counting
	for i := 0; i < size; i += s.lanes {
		if i > 0 {
			position = s.broadcast(constant(uint64(i)))
			b.VPADDD(s.counting, position, position)
		}
		key := s.vector()
		b.VMOVUPS(ptr(s.idx).Offset(4*i), key)
		b.VPSLLD(s.positionBits, key, key)
		b.VORPS(position, key, key)
		if size == s.lanes || i >= size/2 { // a smaller network takes shorter rows
			unused := s.vector()
			b.VPSUBD(position, lastLane, unused)
			b.VPSRAD(op.U8(31), unused, unused)
			b.VORPS(unused, key, key)
		}
		keys = append(keys, key)
	}
	return keys
}

// position loads the position of a key.
func (s sorter) position(key op.Mem, r reg.GPVirtual) {
	if s.positionBits == 8 {
		b.MOVBLZX(key, r.As32())
		return
	}
	b.MOVL(key, r.As32())
	b.ANDL(op.U32(1<<s.positionBits-1), r.As32())
}

// permute writes a row of at most 16 products from registers. It falls through
// if two share a column, or one is zero or NaN.
func (s sorter) permute(key reg.VecVirtual) {
	low, high := firstLanes(s.n, constant(1<<16-1)), b.K()
	b.KSHIFTRW(op.U8(8), low, high)
	cols, previous, v0, v1, p0, p1 := b.ZMM(), b.ZMM(), b.ZMM(), b.ZMM(), b.ZMM(), b.ZMM()
	b.VPSRLD(s.positionBits, key, cols)
	b.VMOVUPD(ptr(s.val), v0)
	b.VMOVUPD(ptr(s.val).Offset(64), v1)
	b.VPMOVZXDQ(key.AsY(), p0)
	b.VEXTRACTI64X4(op.U8(1), key, p1.AsY())
	b.VPMOVZXDQ(p1.AsY(), p1)
	b.VPERMI2PD(v1, v0, p0)
	b.VPERMI2PD(v1, v0, p1)
	b.VMOVDQU32(cols, low, ptr(s.out))
	b.VMOVUPD(p0, low, at(s.out, s.n, 4))
	b.VMOVUPD(p1, high, at(s.out, s.n, 4).Offset(64))

	bad := b.K()
	b.VCMPPD(equalOrUnordered, s.zero, v1, high, high)
	b.VCMPPD(equalOrUnordered, s.zero, v0, low, bad)
	b.KORW(high, bad, bad)
	b.VALIGND(op.U8(15), s.ones, cols, previous)
	b.VPCMPEQD(previous, cols, low, low)
	b.KORTESTW(low, bad)
	b.JEQ(to("written"))
}

// combine leaves one key for each column, and adds the products of the others to
// its own. A row of AᵀA always has some to add, on the diagonal.
func (s sorter) combine() {
	i, kept := constant(0), constant(0)
	loop("combine", i, s.n, func() {
		key, cols, next, used, same, set := b.ZMM(), b.ZMM(), b.ZMM(), b.K(), b.K(), b.GP64()
		b.VMOVDQU32(s.keys.Idx(i, 4), key)
		b.VALIGND(op.U8(1), key, s.following(i), next)
		b.VPCMPD(notEqual, s.ones, key, used)
		b.VPSRLD(s.positionBits, key, cols)
		b.VPSRLD(s.positionBits, next, next)
		b.VPCMPEQD(cols, next, used, same)
		b.KMOVW(same, set.As32())
		b.TESTL(set.As32(), set.As32())
		b.JEQ(to("combined"))

		b.Label("pair")
		lane, from, into, sum := b.GP64(), b.GP64(), b.GP64(), b.XMM()
		b.TZCNTL(set.As32(), lane.As32())
		b.ADDQ(i, lane)
		s.position(s.keys.Idx(lane, 4), from)
		s.position(s.keys.Idx(lane, 4).Offset(4), into)
		b.VMOVSD(at(s.val, from, 8), sum)
		b.VADDSD(at(s.val, into, 8), sum, sum)
		b.VMOVSD(sum, at(s.val, into, 8))
		b.BLSRL(set.As32(), set.As32())
		b.JNE(to("pair"))

		b.Label("combined")
		b.KANDNW(used, same, used)
		b.VPCOMPRESSD_Z(key, used, key)
		b.VMOVDQU32(key, s.keys.Idx(kept, 4))
		b.KMOVW(used, set.As32())
		b.POPCNTL(set.As32(), set.As32())
		b.ADDQ(set, kept)
		b.ADDQ(op.U8(16), i)
	})
	b.MOVQ(kept, s.n)
	b.MOVL(op.I32(-1), s.keys.Idx(kept, 4))
}

// following loads the vector of keys after the one at i.
func (s sorter) following(i reg.Register) reg.VecVirtual {
	v := b.ZMM()
	b.VMOVDQU32(s.keys.Idx(i, 4).Offset(64), v)
	return v
}

// gather writes a row from its combined keys, unless a value is zero or NaN.
func (s sorter) gather() {
	i, vals, positions := constant(0), b.GP64(), s.broadcast(constant(1<<s.positionBits-1))
	b.LEAQ(at(s.out, s.n, 4), vals)
	loop("gather", i, s.n, func() {
		left := b.GP64()
		b.MOVQ(s.n, left)
		b.SUBQ(i, left)
		most := constant(8)
		b.CMPQ(left, most)
		b.CMOVQGT(most, left)
		used, pending := firstLanes(left, constant(0xFF)), b.K()
		key, cols, v := b.YMM(), b.YMM(), b.ZMM()
		b.VMOVDQU32(s.keys.Idx(i, 4), key)
		b.VPSRLD(s.positionBits, key, cols)
		b.VPANDD(positions.AsY(), key, key)
		b.KMOVW(used, pending)
		b.VMOVAPD(s.zero, v)
		b.VGATHERDPD(at(s.val, key, 8), pending, v)
		b.VMOVDQU32(cols, used, at(s.out, i, 4))
		b.VMOVUPD(v, used, at(vals, i, 8))
		b.VCMPPD(equalOrUnordered, s.zero, v, used, pending)
		b.KORTESTW(pending, pending)
		b.JNE(to("merge"))
		b.ADDQ(op.U8(8), i)
	})
	b.JMP(to("written"))
}

// pick is gather for AVX2, whose masked stores and gathers are slow. It writes
// up to 7 entries too many, so it needs room for them before end. It also looks
// at the values after the row's own, which can only send it to merge in vain.
func (s sorter) pick(end reg.Register) {
	vals, i := b.GP64(), constant(0)
	b.LEAQ(at(s.out, s.n, 4), vals)
	last := b.GP64()
	b.LEAQ(at(vals, s.n, 8).Offset(7*8), last)
	b.CMPQ(last, end)
	b.JHI(to("merge"))

	// Neighbours share a column if their keys differ, but only in the position.
	least, previous, rotation, bad := b.YMM(), b.YMM(), b.YMM(), zeros()
	b.VMOVDQA(s.ones, least)
	b.VMOVDQA(s.ones, previous)
	b.VPADDD(s.ones, s.counting, rotation)
	loop("pick_columns", i, s.n, func() {
		key, rotated, test := b.YMM(), b.YMM(), b.YMM()
		b.VMOVDQU(s.keys.Idx(i, 4), key)
		b.VPERMD(key, rotation, rotated)
		b.VPBLENDD(op.U8(1), previous, rotated, test)
		b.VMOVDQA(rotated, previous)
		b.VPXOR(key, test, test)
		b.VPADDD(s.ones, test, test)
		b.VPMINUD(test, least, least)
		b.VPSRLD(s.positionBits, key, key)
		b.VMOVDQU(key, at(s.out, i, 4))
		for offset := 0; offset < 64; offset += 32 {
			b.VCMPPD(equalOrUnordered, at(s.val, i, 8).Offset(offset), s.zero, test)
			b.VPOR(test, bad, bad)
		}
		b.ADDQ(op.U8(8), i)
	})
	b.VPSRLD(s.positionBits, least, least)
	b.VPCMPEQD(s.zero, least, least)
	b.VPOR(least, bad, bad)
	b.VPTEST(bad, bad)
	b.JNE(to("merge"))

	b.XORL(i.As32(), i.As32())
	loop("pick_values", i, s.n, func() {
		for lane := range 8 {
			v := b.GP64()
			s.position(s.keys.Idx(i, 4).Offset(4*lane), v)
			b.MOVQ(at(s.val, v, 8), v)
			b.MOVQ(v, at(vals, i, 8).Offset(8*lane))
		}
		b.ADDQ(op.U8(8), i)
	})
	b.JMP(to("written"))
}

// merge writes any row from its keys on the stack, one product at a time.
func (s sorter) merge() {
	i, kept, zero := constant(0), constant(0), b.XMM()
	b.VXORPD(zero, zero, zero)
	loop("column", i, s.n, func() {
		col, other, sum := b.GP64(), b.GP64(), b.XMM()
		b.MOVL(s.keys.Idx(i, 4), col.As32())
		b.SHRL(s.positionBits, col.As32())
		b.VXORPD(sum, sum, sum)
		b.Label("product")
		s.position(s.keys.Idx(i, 4), other)
		b.VADDSD(at(s.val, other, 8), sum, sum)
		b.INCQ(i)
		b.MOVL(s.keys.Idx(i, 4), other.As32())
		b.SHRL(s.positionBits, other.As32())
		b.CMPL(other.As32(), col.As32())
		b.JEQ(to("product"))
		keepSum(sum, zero, "column", "column_test")
		b.MOVL(col.As32(), at(s.out, kept, 4))
		b.VMOVSD(sum, s.sums.Idx(kept, 8))
		b.INCQ(kept)
	})
	b.MOVQ(kept, s.n)
	p, vals := constant(0), b.GP64()
	b.LEAQ(at(s.out, s.n, 4), vals)
	loop("value", p, s.n, func() {
		v := b.GP64()
		b.MOVQ(s.sums.Idx(p, 8), v)
		b.MOVQ(v, at(vals, p, 8))
		b.INCQ(p)
	})
}
