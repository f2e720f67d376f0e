package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// runVectors is how many vectors of keys a long row is sorted in at first.
const runVectors = 8

// sortLong sorts a longer row on the stack: its runs of runVectors first,
// and then ever longer runs by bitonic merges. Every step puts the lesser key
// first, so keys past the last run can count as the greatest, and be left out.
func (s sorter) sortLong() {
	width := 4 * s.lanes // bytes, like all positions here
	run := runVectors * width
	end := constant(0)
	position, last := s.vector(), b.GP64()
	b.LEAQ(ptr(s.n).Offset(-1), last)
	b.VMOVAPS(s.counting, position)
	b.Label("run")
	keys, lastLane, step := make([]reg.VecVirtual, runVectors), s.broadcast(last), s.broadcast(constant(uint64(s.lanes)))
	for i := range keys {
		unused := s.vector()
		keys[i] = s.vector()
		b.VMOVUPS(at(s.idx, end, 1).Offset(width*i), keys[i])
		b.VPSLLD(s.positionBits, keys[i], keys[i])
		b.VPSUBD(position, lastLane, unused)
		b.VPSRAD(op.U8(31), unused, unused)
		b.VORPS(position, unused, unused)
		b.VORPS(unused, keys[i], keys[i])
		b.VPADDD(step, position, position)
	}
	s.sort(keys)
	s.store(keys, end)
	b.ADDQ(op.U32(run), end)
	size := b.GP64()
	b.IMUL3Q(op.U8(4), s.n, size)
	b.CMPQ(end, size)
	b.JLT(to("run"))
	b.VMOVUPS(s.ones, s.keys.Idx(end, 1))

	// exchange orders each vector that has the bit with its partner: the one
	// whose position differs by that bit, or if mirrored by all up to it.
	exchange := func(name string, bit reg.Register, mirrored bool) {
		upper := b.GP64()
		b.MOVQ(bit, upper)
		loop(name, upper, end, func() {
			lower := b.GP64()
			b.MOVQ(bit, lower)
			if mirrored {
				b.LEAQ(at(bit, bit, 1).Offset(-run), lower)
			}
			b.XORQ(upper, lower)
			for i := 0; i < run; i += width {
				x, y, greater, other := s.vector(), s.vector(), s.vector(), s.keys.Idx(lower, 1).Offset(i)
				b.VMOVUPS(s.keys.Idx(upper, 1).Offset(i), y)
				if mirrored {
					other, y = s.keys.Idx(lower, 1).Offset(run-width-i), s.partner(y, s.lanes-1)
				}
				b.VMOVUPS(other, x)
				b.VPMAXUD(x, y, greater)
				b.VPMINUD(x, y, x)
				if mirrored {
					greater = s.partner(greater, s.lanes-1)
				}
				b.VMOVUPS(x, other)
				b.VMOVUPS(greater, s.keys.Idx(upper, 1).Offset(i))
			}
			b.ADDQ(op.U32(run), upper)
			b.ORQ(bit, upper)
		})
	}
	half := constant(uint64(run))
	loop("double", half, end, func() {
		exchange("mirror", half, true)
		bit := b.GP64()
		b.MOVQ(half, bit)
		b.Label("halve")
		b.SHRQ(op.U8(1), bit)
		b.CMPQ(bit, op.U32(run))
		b.JLT(to("halved"))
		exchange("apart", bit, false)
		b.JMP(to("halve"))
		b.Label("halved")
		from := constant(0)
		loop("settle", from, end, func() {
			for i := range keys {
				keys[i] = s.vector()
				b.VMOVUPS(s.keys.Idx(from, 1).Offset(width*i), keys[i])
			}
			s.settle(keys)
			s.store(keys, from)
			b.ADDQ(op.U32(run), from)
		})
		b.ADDQ(half, half)
	})
}

func (s sorter) store(keys []reg.VecVirtual, from reg.Register) {
	for i, v := range keys {
		b.VMOVUPS(v, s.keys.Idx(from, 1).Offset(4*s.lanes*i))
	}
}
