// Command asm generates the kernel's amd64 routines. Each has a pure-Go twin
// in the kernel package, which defines what it does.
package main

import (
	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	nanBits = 0x7FF8000000000000

	// Predicates of VCMPPD.
	unordered        = op.U8(3)
	notEqual         = op.U8(4)
	equalOrUnordered = op.U8(8)
)

// Tables in the data section.
var counting, countingBytes, laneMasks op.Mem

func main() {
	b.ConstraintExpr("!noasm")

	counting = b.GLOBL("counting", attr.RODATA|attr.NOPTR)
	for i := range 16 {
		b.DATA(4*i, op.U32(i))
	}
	countingBytes = b.GLOBL("countingBytes", attr.RODATA|attr.NOPTR)
	for i := 0; i < 64; i += 8 {
		b.DATA(i, op.U64(0x0706050403020100+0x0101010101010101*uint64(i)))
	}
	// 64 bytes of ones, then 64 of zeros: a window on it is an AVX2 lane mask.
	laneMasks = b.GLOBL("laneMasks", attr.RODATA|attr.NOPTR)
	for i := 0; i < 128; i += 8 {
		b.DATA(i, op.U64(-uint64(1-i/64)))
	}
	packingTables()

	lookUp("lookUpPrefetching", true)
	lookUp("lookUpCached", false)
	expand("expandAVX2", false, 8)
	expand("expandShortAVX2", false, 4)
	expand("expandAVX512", true, 8)
	expand("expandShortAVX512", true, 4)
	sortRows("sortRowsAVX2", 8, 1024)
	sortRows("sortWideRowsAVX2", 8, 256)
	sortRows("sortRowsAVX512", 16, 1024)
	sortRows("sortWideRowsAVX512", 16, 256)
	span()
	addRows("addRowsAVX", false)
	addRows("addMarkedAVX", true)
	scanDense()
	scanMarks()
	collect()
	place()
	spanAVX2()
	scanDenseAVX2()
	scanMarksAVX2()
	placeAVX2()
	addPanel()
	b.Generate()
}

func function(name, signature string) {
	b.TEXT(name, 0, signature)
	b.Pragma("noescape")
}

func base(param string) reg.Register   { return b.Load(b.Param(param).Base(), b.GP64()) }
func length(param string) reg.Register { return b.Load(b.Param(param).Len(), b.GP64()) }

// at is the address of element i of an array of size-byte elements.
func at(array, i reg.Register, size uint8) op.Mem { return op.Mem{Base: array, Index: i, Scale: size} }

func ptr(r reg.Register) op.Mem { return op.Mem{Base: r} }

func to(label string) op.LabelRef { return op.LabelRef(label) }

func constant(v uint64) reg.GPVirtual {
	r := b.GP64()
	b.MOVQ(op.U64(v), r)
	return r
}

// loop runs body while i < n, and leaves advancing i to it.
func loop(name string, i, n reg.Register, body func()) {
	b.JMP(to(name + "_test"))
	b.Label(name)
	body()
	b.Label(name + "_test")
	b.CMPQ(i, n)
	b.JLT(to(name))
}

// firstLanes returns a mask of n lanes, for n below 256. ones has every bit set.
func firstLanes(n, ones reg.Register) reg.OpmaskVirtual {
	bits, k := b.GP64(), b.K()
	b.BZHIQ(n, ones, bits)
	b.KMOVW(bits.As32(), k)
	return k
}

// keepSum jumps to skip if sum is zero, and makes a NaN canonical.
func keepSum(sum, zero reg.VecVirtual, name, skip string) {
	b.VUCOMISD(zero, sum)
	b.JNE(to(name + "_keep"))
	b.JPC(to(skip))
	b.VMOVQ(constant(nanBits), sum)
	b.Label(name + "_keep")
}

func finish() {
	b.VZEROUPPER()
	b.RET()
}
