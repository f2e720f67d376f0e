package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"strconv"
	"strings"
)

// next returns the bytes of the next item.
func (a *Array) next() ([]byte, error) {
	if len(a.ready) == 0 {
		if a.left == 0 {
			return nil, errors.New("the array has too few items")
		}
		n := min(a.left, a.src.Size()/a.size)
		block, err := a.src.Peek(n * a.size)
		if err != nil {
			return nil, cutShort(err)
		}
		_, _ = a.src.Discard(len(block)) // buffered, and valid until the next read
		a.ready, a.left = block, a.left-n
	}
	item := a.ready[:a.size]
	a.ready = a.ready[a.size:]
	return item, nil
}

// word returns 1, 2, 4 or 8 bytes as an unsigned number.
func (a *Array) word(b []byte) (w uint64) {
	switch len(b) {
	case 8:
		w = binary.LittleEndian.Uint64(b)
	case 4:
		w = uint64(binary.LittleEndian.Uint32(b))
	case 2:
		w = uint64(binary.LittleEndian.Uint16(b))
	default:
		w = uint64(b[0])
	}
	if a.bigEndian {
		w = bits.ReverseBytes64(w) >> (64 - 8*len(b))
	}
	return w
}

func (a *Array) signed(b []byte) int64 {
	unused := 64 - 8*len(b)
	return int64(a.word(b)<<unused) >> unused
}

// Int returns the next item of an array of integers.
func (a *Array) Int() (int, error) {
	b, err := a.next()
	switch {
	case err != nil:
		return 0, err
	case a.kind == 'i':
		return int(a.signed(b)), nil
	case a.kind != 'u':
		return 0, fmt.Errorf("the dtype %q is not an integer", a.Dtype)
	case a.word(b) > math.MaxInt:
		return 0, fmt.Errorf("the index %d is too large", a.word(b))
	}
	return int(a.word(b)), nil
}

// Value returns the next item of an array of numbers, rounded to nearest.
func (a *Array) Value() (complex128, error) {
	b, err := a.next()
	if err != nil {
		return 0, err
	}
	switch a.kind {
	case 'f':
		return complex(a.float(b), 0), nil
	case 'c':
		return complex(a.float(b[:a.size/2]), a.float(b[a.size/2:])), nil
	case 'b':
		return complex(float64(min(b[0], 1)), 0), nil
	case 'u':
		return complex(a.integer("", a.word(b)), 0), nil
	case 'i':
		n := a.signed(b)
		if n < 0 {
			return complex(-a.integer("-", -uint64(n)), 0), nil
		}
		return complex(a.integer("", uint64(n)), 0), nil
	}
	return 0, fmt.Errorf("the dtype %q is not a number", a.Dtype)
}

func (a *Array) integer(sign string, magnitude uint64) float64 {
	if bits.Len64(magnitude)-bits.TrailingZeros64(magnitude) > 53 {
		if a.Rounded++; a.Rounded == 1 {
			a.FirstRounded = sign + strconv.FormatUint(magnitude, 10)
		}
	}
	return float64(magnitude)
}

// Text returns the next item of an array of ASCII strings.
func (a *Array) Text() (string, error) {
	if !a.isText() {
		return "", fmt.Errorf("the dtype %q is not text", a.Dtype)
	}
	b, err := a.next()
	return strings.ReplaceAll(string(b), "\x00", ""), err
}

// Each calls visit with the index and value of every item, of an array that has
// at most three dimensions.
func (a *Array) Each(visit func(index [3]int, v complex128) error) error {
	var index [3]int
	for range a.Len {
		v, err := a.Value()
		if err == nil {
			err = visit(index, v)
		}
		if err != nil {
			return err
		}
		for k := range a.Shape {
			if !a.Fortran {
				k = len(a.Shape) - 1 - k
			}
			if index[k]++; index[k] < a.Shape[k] {
				break
			}
			index[k] = 0
		}
	}
	return nil
}

// Drain reads to the end of the source, where an archive checks its checksum,
// and returns how many bytes follow the array.
func (a *Array) Drain() (extra int64, err error) {
	n, err := io.Copy(io.Discard, a.src)
	if extra = n - int64(a.left)*int64(a.size); err == nil && extra < 0 {
		err = cutShort(io.EOF)
	}
	return extra, err
}
