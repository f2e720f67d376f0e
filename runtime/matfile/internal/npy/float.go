package npy

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"
)

func (a *Array) float(b []byte) float64 {
	switch len(b) {
	case 8:
		return math.Float64frombits(a.word(b))
	case 4:
		return float64(math.Float32frombits(uint32(a.word(b))))
	case 2:
		return half(a.word(b))
	}
	return a.longDouble(b)
}

// half decodes IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
func half(w uint64) float64 {
	sign, exponent, fraction := 1-2*float64(w>>15), int(w>>10&31), float64(w&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// A long double has a sign and 15 bits of exponent. On x86 they sit above a
// 64-bit significand whose leading one is stored, and the rest is padding of
// any content; elsewhere they top a 112-bit fraction.
const (
	longBias        = 16383
	longMaxExponent = 0x7fff
)

func halves(b []byte, bigEndian bool) (low, high uint64) {
	var little [16]byte
	copy(little[:], b)
	if bigEndian {
		slices.Reverse(little[:len(b)])
	}
	return binary.LittleEndian.Uint64(little[:]), binary.LittleEndian.Uint64(little[8:])
}

// plausibleX87 tells the two kinds of 16-byte float apart, which share a dtype,
// by which of them makes more of the sample a number in float64's range.
func plausibleX87(sample []byte, bigEndian bool) bool {
	inRange := func(exponent uint64) bool {
		return exponent == longMaxExponent || exponent >= longBias-1075 && exponent <= longBias+1024
	}
	lead := 0
	for ; len(sample) >= 16; sample = sample[16:] {
		low, high := halves(sample[:16], bigEndian)
		if low>>63 == 1 && inRange(high&longMaxExponent) {
			lead++
		}
		if inRange(high >> 48 & longMaxExponent) {
			lead--
		}
	}
	return lead >= 0
}

func (a *Array) longDouble(b []byte) float64 {
	low, high := halves(b, a.bigEndian)
	top, point := high&0xffff, 63
	significand, zeroFraction := new(big.Int).SetUint64(low), low<<1 == 0
	if a.quad {
		top, point, zeroFraction = high>>48, 112, low|high<<16 == 0
		upper := new(big.Int).SetUint64(high<<16>>16 | min(top&longMaxExponent, 1)<<48)
		significand.Or(significand, upper.Lsh(upper, 64))
	}
	exponent, negative := int(top&longMaxExponent), top>>15 == 1
	x := new(big.Float)
	switch {
	case exponent < longMaxExponent:
		x.SetMantExp(x.SetInt(significand), max(exponent, 1)-longBias-point)
	case zeroFraction:
		x.SetInf(false)
	default:
		return math.NaN()
	}
	if negative {
		x.Neg(x)
	}
	v, accuracy := x.Float64()
	if accuracy != big.Exact {
		if a.Rounded++; a.Rounded == 1 {
			a.FirstRounded = x.Text('g', 21)
		}
	}
	return v
}
