package number

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// powersOfFive are all that fit in 63 bits.
var powersOfFive = func() (p [28]uint64) {
	p[0] = 1
	for k := 1; k < len(p); k++ {
		p[k] = 5 * p[k-1]
	}
	return p
}()

// Short reads the common numbers, those of up to 19 digits and a moderate
// exponent, faster than strconv and to the same bits. It refuses the others.
func Short(text []byte) (v float64, ok bool) {
	if len(text) == 0 {
		return 0, false
	}
	var negative int // an integer, since a branch on random signs would be mispredicted
	if text[0] == '-' {
		negative = 1
	}
	p, w := negative, uint64(0)
	for ; p < len(text) && text[p]-'0' <= 9; p++ {
		w = 10*w + uint64(text[p]-'0')
	}
	digits, exponent := p-negative, 0
	significant := digits
	if p < len(text) && text[p] == '.' {
		p++
		point, first := p, p-digits
		if w == 0 && digits <= 1 {
			for first = p; len(text)-point > 19 && first < len(text) && text[first] == '0'; first++ {
			}
		}
		w, p = appendDigits(w, text, p)
		digits, significant, exponent = digits+p-point, p-first, point-p
	}
	if digits == 0 || significant > 19 {
		return 0, false
	}
	if p < len(text) {
		if text[p]|0x20 != 'e' || len(text)-p > 5 || len(text)-p < 2 {
			return 0, false
		}
		rest, sign := text[p+1:], 1
		if rest[0] == '-' || rest[0] == '+' {
			rest, sign = rest[1:], ','-int(rest[0]) // the comma lies between the signs in ASCII
		}
		n, ok := Digits(rest)
		if !ok {
			return 0, false
		}
		exponent += sign * n
	}
	if exponent <= -len(powersOfFive) || exponent >= len(powersOfFive) {
		return 0, false
	}
	return math.Float64frombits(scaled(w, exponent) | uint64(negative)<<63), true
}

// appendDigits continues w with the digits from text[p], eight at a time while
// it can, and returns the position after them. w may overflow.
func appendDigits(w uint64, text []byte, p int) (uint64, int) {
	const each = 0x0101010101010101
	for ; p+8 <= len(text); p += 8 {
		x := binary.LittleEndian.Uint64(text[p:]) ^ '0'*each
		if (x|(x+6*each))&(0xf0*each) != 0 {
			break
		}
		x = (10*x + x>>8) & 0x00ff00ff00ff00ff
		x = (100*x + x>>16) & 0x0000ffff0000ffff
		w = 1e8*w + (10000*x+x>>32)&0xffffffff
	}
	for ; p < len(text) && text[p]-'0' <= 9; p++ {
		w = 10*w + uint64(text[p]-'0')
	}
	return w, p
}

// scaled returns the bits of the float64 nearest to w·10^e = w·5^e·2^e.
//
// With both w and 5^|e| shifted to fill their words, one exact multiplication or
// division gives at least the first 62 bits of the result. Setting the last of
// them when anything is left over makes the conversion to 53 bits round as the
// exact value would. The power of two then only moves the exponent.
func scaled(w uint64, e int) uint64 {
	if w == 0 || e == 0 && w < 1<<53 {
		return math.Float64bits(float64(int64(w)))
	}
	five := powersOfFive[max(e, -e)]
	shiftW, shiftFive := bits.LeadingZeros64(w), bits.LeadingZeros64(five)
	w, five = w<<shiftW, five<<shiftFive
	var top, rest uint64
	if e < 0 {
		top, rest = bits.Div64(w>>2, w<<62, five)
		e += shiftFive - shiftW - 62
	} else {
		top, rest = bits.Mul64(w, five>>1) // five's lowest bit is a shifted-in zero
		e += 65 - shiftFive - shiftW
	}
	return math.Float64bits(float64(int64(top|min(rest, 1)))) + uint64(e)<<52
}
