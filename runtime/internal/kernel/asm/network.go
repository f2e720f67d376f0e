package main

import (
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// network emits a bitonic sort of 32-bit keys in vectors of 8 lanes (AVX2) or
// 16 (AVX-512). Every step pairs lane i with lane i xor x and gives the lower
// of the two the lesser key. Several vectors of AVX2 are left to [network.run].
type network struct {
	lanes    int
	counting reg.VecVirtual         // 0, 1, 2, ...
	reversal map[int]reg.VecVirtual // the permutation i xor x, for x = 7 and 15
	upper    map[int]reg.OpmaskVirtual
}

// upperLanes has the lanes that are the upper of their pair, for each x.
var upperLanes = map[int]uint16{1: 0xAAAA, 2: 0xCCCC, 3: 0xCCCC, 4: 0xF0F0, 7: 0xF0F0, 8: 0xFF00, 15: 0xFF00}

func newNetwork(lanes int) *network {
	n := &network{lanes: lanes, reversal: map[int]reg.VecVirtual{}, upper: map[int]reg.OpmaskVirtual{}}
	n.counting = n.vector()
	b.VMOVUPS(counting, n.counting)
	for x := 7; x < lanes; x += 8 {
		n.reversal[x] = n.broadcast(constant(uint64(x)))
		b.VXORPS(n.counting, n.reversal[x], n.reversal[x])
	}
	if lanes == 16 {
		for x := 1; x < 16; x *= 2 {
			k := b.K()
			b.KMOVW(constant(uint64(upperLanes[x])).As32(), k)
			n.upper[x], n.upper[2*x-1] = k, k
		}
	}
	return n
}

func (n *network) vector() reg.VecVirtual {
	if n.lanes == 16 {
		return b.ZMM()
	}
	return b.YMM()
}

func (n *network) broadcast(r reg.GPVirtual) reg.VecVirtual {
	v := n.vector()
	if n.lanes == 16 {
		b.VPBROADCASTD(r.As32(), v)
	} else {
		b.VMOVD(r.As32(), v.AsX())
		b.VPBROADCASTD(v.AsX(), v)
	}
	return v
}

func (n *network) partner(v reg.VecVirtual, x int) reg.VecVirtual {
	p := n.vector()
	switch {
	case x < 4:
		b.VPSHUFD(op.U8(0xE4^0x55*x), v, p)
	case x%2 == 1:
		b.VPERMD(v, n.reversal[x], p)
	case n.lanes == 8:
		b.VPERM2I128(op.U8(1), v, v, p)
	default:
		b.VSHUFI32X4(op.U8(0xE4^0x55*(x/4)), v, v, p)
	}
	return p
}

// within does one step inside each vector.
func (n *network) within(keys []reg.VecVirtual, x int) {
	for i, v := range keys {
		p, out := n.partner(v, x), n.vector()
		b.VPMINUD(p, v, out)
		if n.lanes == 16 {
			b.VPMAXUD(p, v, n.upper[x], out)
		} else {
			b.VPMAXUD(p, v, p)
			b.VPBLENDD(op.U8(upperLanes[x]&0xFF), p, out, out)
		}
		keys[i] = out
	}
}

// across does the step that pairs the two halves of keys.
func (n *network) across(keys []reg.VecVirtual) {
	half := len(keys) / 2
	for i := range half {
		lesser := n.vector()
		b.VPMINUD(keys[i], keys[half+i], lesser)
		b.VPMAXUD(keys[i], keys[half+i], keys[half+i])
		keys[i] = lesser
	}
}

// sort orders keys, whose length is a power of two.
func (n *network) sort(keys []reg.VecVirtual) {
	if len(keys) == 1 {
		for size := 2; size <= n.lanes; size *= 2 {
			n.within(keys, size-1)
			for x := size / 4; x > 0; x /= 2 {
				n.within(keys, x)
			}
		}
		return
	}
	if n.lanes == 8 {
		n.run(keys, sorting(8*len(keys)), true)
		return
	}
	half := len(keys) / 2
	n.sort(keys[:half])
	n.sort(keys[half:])
	// Reversing the second half makes the whole bitonic.
	for i, v := range append([]reg.VecVirtual{}, keys[half:]...) {
		keys[len(keys)-1-i] = n.partner(v, n.lanes-1)
	}
	n.settle(keys)
}

// settle orders keys that are bitonic.
func (n *network) settle(keys []reg.VecVirtual) {
	if n.lanes == 8 {
		n.run(keys, settling(8*len(keys)), false)
		return
	}
	for size := len(keys); size > 1; size /= 2 {
		for i := 0; i < len(keys); i += size {
			n.across(keys[i : i+size])
		}
	}
	for x := n.lanes / 2; x > 0; x /= 2 {
		n.within(keys, x)
	}
}
