// Package mem allocates large arrays cheaply and knows how much memory there is.
package mem

import (
	"strings"
	"unsafe"
)

// Number is an element type without pointers.
type Number interface {
	~uint8 | ~uint16 | ~int32 | ~uint32 | ~int | ~int64 | ~uint64 | ~float64 | ~complex128
}

// Dirty returns n elements with arbitrary contents, on the garbage-collected
// heap. It skips the zeroing that make does, and asks for huge pages, which
// together halve the cost of an array that is about to be overwritten.
func Dirty[T Number](n int) []T {
	size := n * int(unsafe.Sizeof(T(0)))
	if size < 64<<10 {
		return make([]T, n)
	}
	// A Builder's buffer is the standard library's one source of unzeroed
	// memory. The Builder is dropped here, so nothing else sees it as a string.
	var b strings.Builder
	b.Grow(size)
	b.WriteByte(0)
	start := unsafe.StringData(b.String())
	adviseHuge(unsafe.Slice(start, size))
	return unsafe.Slice((*T)(unsafe.Pointer(start)), n)
}

// Zeroed is make([]T, n) on huge pages.
func Zeroed[T Number](n int) []T {
	s := Dirty[T](n)
	clear(s)
	return s
}

// As views the memory of s as elements of another type, in the machine's byte order.
func As[To, From Number](s []From) []To {
	n := len(s) * int(unsafe.Sizeof(From(0))) / int(unsafe.Sizeof(To(0)))
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), n)
}
