package gf256

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// longMul multiplies polynomials bit by bit, then divides by 0x11D.
func longMul(a, b byte) byte {
	product := 0
	for i := range 8 {
		product ^= int(b>>i&1) * int(a) << i
	}
	for i := 14; i >= 8; i-- {
		product ^= (product >> i & 1) * 0x11D << (i - 8)
	}
	return byte(product)
}

func TestEveryProductAndInverse(t *testing.T) {
	for i := range 1 << 16 {
		if a, b := byte(i), byte(i>>8); Mul(a, b) != longMul(a, b) {
			t.Fatalf("%d·%d = %d, want %d", a, b, Mul(a, b), longMul(a, b))
		}
	}
	for a := byte(1); a != 0; a++ {
		if longMul(a, Inv(a)) != 1 {
			t.Fatalf("1/%d is not %d", a, Inv(a))
		}
	}
}

// The lengths reach each vector loop and its remainder.
func TestVectorLoops(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for _, n := range []int{0, 1, 15, 16, 17, 31, 32, 63, 64, 65, 127, 128, 129, 1000} {
		for w := range 256 {
			src, dst := make([]byte, n), make([]byte, n+8)
			random.Read(src)
			random.Read(dst)
			sum, scaled := slices.Clone(dst), make([]byte, n)
			for i, x := range src {
				scaled[i] = longMul(byte(w), x)
				sum[i] ^= scaled[i]
			}
			if MulAdd(dst, byte(w), src); !bytes.Equal(dst, sum) {
				t.Fatalf("MulAdd is wrong for %d bytes and weight %d", n, w)
			}
			if Scale(src, byte(w), src); !bytes.Equal(src, scaled) {
				t.Fatalf("Scale is wrong for %d bytes and weight %d", n, w)
			}
		}
	}
}
