// Package gf256 is arithmetic in the field of 256 elements: polynomials over
// GF(2) modulo x⁸+x⁴+x³+x²+1 (0x11D). Addition and subtraction are both XOR.
package gf256

import "github.com/klauspost/reedsolomon"

// exp[i] is xⁱ, long enough to take a sum of two logarithms; log inverts it.
var exp, log = powers()

func powers() (exp [510]byte, log [256]uint8) {
	a := 1
	for i := range 255 {
		exp[i], exp[i+255], log[a] = byte(a), byte(a), uint8(i)
		if a <<= 1; a > 255 {
			a ^= 0x11D
		}
	}
	return exp, log
}

// Mul returns a·b.
func Mul(a, b byte) byte {
	if a == 0 || b == 0 {
		return 0
	}
	return exp[int(log[a])+int(log[b])]
}

// Inv returns 1/a, for a nonzero a.
func Inv(a byte) byte { return exp[255-int(log[a])] }

var vector reedsolomon.LowLevel

// MulAdd adds w·src to dst, which must be at least as long as src.
func MulAdd(dst []byte, w byte, src []byte) { vector.GalMulSliceXor(w, src, dst) }

// Scale sets dst to w·src. They may be the same slice.
func Scale(dst []byte, w byte, src []byte) { vector.GalMulSlice(w, src, dst) }
