// Package page is the canonical byte form of a block of C: a sequence of
// equal-sized pages. Every worker that computes a block produces the same
// bytes, so results can be combined, and decoded, as bytes in GF(256).
//
// A page is small enough to stay in cache while it is filled, checksummed and
// combined, and page p of every block decodes independently of the others.
//
//	header    checksum, block, first row, number of parts (4 bytes each)
//	parts     for each: its column indices (4 bytes each), then its values
//	zeros
//	counts    the entries of each part (2 bytes each), from the end backwards
//
// A part is a row, or as much of one as fits; then its count has the Continues
// bit. Numbers are in the machine's byte order. A page of zeros is padding.
package page

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
)

// Sizes of a page and its fields, in bytes.
const (
	MinSize    = 256
	MaxSize    = 32 << 10
	HeaderSize = 16
	CountSize  = 2
)

// Continues marks the count of a part whose row goes on in the next page.
const Continues = 1 << 15

// Format is what all pages of a job have in common.
type Format struct {
	Size  int // bytes in a page
	Lanes int // float64s in a value: 1, or 2 if complex
}

// EntrySize returns the bytes that one entry takes.
func (f Format) EntrySize() int { return 4 + 8*f.Lanes }

// Page is one page of a block, or a combination of such pages.
type Page []byte

var (
	order      = binary.NativeEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// Block returns the number of the block that the page belongs to.
func (p Page) Block() int { return int(order.Uint32(p[4:])) }

// FirstRow returns the row of the first part.
func (p Page) FirstRow() int { return int(order.Uint32(p[8:])) }

// Parts returns the number of parts; 0 in padding.
func (p Page) Parts() int { return int(order.Uint32(p[12:])) }

// Count returns the entries in a part, and 1 if it ends its row or else 0.
func (p Page) Count(part int) (entries, ends int) {
	c := int(order.Uint16(p[len(p)-CountSize*(part+1):]))
	return c &^ Continues, 1 - c/Continues
}

func (p Page) seal(block, firstRow, parts int) {
	order.PutUint32(p[4:], uint32(block))
	order.PutUint32(p[8:], uint32(firstRow))
	order.PutUint32(p[12:], uint32(parts))
	order.PutUint32(p, crc32.Checksum(p[4:], castagnoli))
}

// Verify checks the page's checksum, and that its parts lie inside it.
func (p Page) Verify(f Format) error {
	if order.Uint32(p) != crc32.Checksum(p[4:], castagnoli) {
		return fmt.Errorf("wrong checksum")
	}
	used := HeaderSize + CountSize*p.Parts()
	if used > len(p) {
		return fmt.Errorf("%d rows cannot fit in a page", p.Parts())
	}
	entries := 0
	for part := range p.Parts() {
		n, _ := p.Count(part)
		entries += n
	}
	if used+entries*f.EntrySize() > len(p) {
		return fmt.Errorf("%d entries cannot fit in a page", entries)
	}
	return nil
}
