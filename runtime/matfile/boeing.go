package matfile

import (
	"bytes"
	"io"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/runtime/matfile/internal/lines"
)

// boeing is a Rutherford-Boeing or Harwell-Boeing file whose values come next.
type boeing struct {
	*file
	boeingHeader
	r        *lines.Reader
	ptr, idx []int // counted from 0
	numbers  section
	entries  entries
}

func (f *file) readBoeing(r *lines.Reader) (*csr.Matrix, error) {
	f.info.Format = formatBoeing
	h, err := f.readBoeingHeader(r)
	if err != nil {
		return nil, err
	}
	f.detail("Rutherford-Boeing or Harwell-Boeing, type %s", h.kind)
	b := &boeing{file: f, boeingHeader: h, r: r}
	b.entries.symmetry, b.entries.Complex = h.symmetry, h.values == 2
	if err := f.checkRoom(max(h.indices, h.cols/2), b.entries.Complex); err != nil {
		return nil, lines.Errorf(h.sizeLine, "the header promises too much: %w", err)
	}
	if err := b.readStructure(); err != nil {
		return nil, err
	}
	cols, read := h.cols, b.readColumns
	if h.elemental {
		cols, read = h.rows, b.readElements
	}
	if err := read(); err != nil {
		return nil, err
	}
	b.ptr, b.idx = nil, nil
	if err := b.reportOddities(); err != nil {
		return nil, err
	}
	m, err := f.finish(&b.entries, h.rows, cols)
	if err == nil && h.elemental && h.values == 0 {
		for p := range m.Val {
			m.Val[p] = 1 // a pattern, however many elements overlap
		}
	}
	return m, err
}

func (b *boeing) readStructure() error {
	pointers := section{r: b.r, format: b.formats[0], what: "pointers", total: b.cols + 1}
	for k, low := 0, 1; k <= b.cols; k++ {
		high := b.indices + 1
		if k == 0 {
			high = 1
		}
		if k == b.cols {
			low, high = b.indices+1, b.indices+1
		}
		p, err := pointers.integer(low, high)
		if err != nil {
			return err
		}
		b.ptr, low = append(b.ptr, p-1), p
	}
	if b.ptr[0] != 0 {
		return lines.Errorf(b.sizeLine, "there are %d entries but no column", b.indices)
	}
	indices := section{r: b.r, format: b.formats[1], what: "row indices", total: b.indices}
	for range b.indices {
		i, err := indices.integer(1, b.rows)
		if err != nil {
			return err
		}
		b.idx = append(b.idx, i-1)
	}
	return nil
}

func (b *boeing) startValues(n int) {
	if b.values > 0 {
		b.numbers = section{r: b.r, format: b.formats[2], what: "values", total: n * b.values}
	}
}

// putNext gives the next value to a position.
func (b *boeing) putNext(row, col int) (err error) {
	part := [2]float64{1, 0}
	for k := range b.values {
		if part[k], err = b.numbers.float(&b.entries); err != nil {
			return err
		}
	}
	return b.put(&b.entries, b.r.Line(), row, col, complex(part[0], part[1]))
}

func (b *boeing) readColumns() error {
	b.startValues(b.indices)
	for j := range b.cols {
		for _, i := range b.idx[b.ptr[j]:b.ptr[j+1]] {
			if err := b.putNext(i, j); err != nil {
				return err
			}
		}
	}
	return nil
}

// readElements sums small dense matrices, each over a list of variables and
// stored by columns: whole, or with a symmetry its lower triangle.
func (b *boeing) readElements() error {
	b.detail("elemental: assembled from %s", count(b.cols, "element", "elements"))
	whole, stored := 0, 0
	for e := range b.cols {
		n := min(b.ptr[e+1]-b.ptr[e], csr.MaxStored)
		whole, stored = whole+n*n, stored+n*(n+1)/2
		if err := b.checkRoom(whole, b.entries.Complex); err != nil {
			return lines.Errorf(b.sizeLine, "the elemental matrix is too large to assemble: %w", err)
		}
	}
	if b.symmetry == general {
		stored = whole
	}
	if b.values > 0 && stored != b.elementValues {
		return lines.Errorf(b.sizeLine, "the header promises %d elemental values but the elements have %d", b.elementValues, stored)
	}
	b.startValues(stored)
	for e := range b.cols {
		variables := b.idx[b.ptr[e]:b.ptr[e+1]]
		for k, j := range variables {
			if b.symmetry == general {
				k = 0
			}
			for _, i := range variables[k:] {
				if err := b.putNext(i, j); err != nil {
					return err
				}
			}
		}
	}
	b.entries.above = false // elements fall in either triangle, and are meant to overlap
	return nil
}

func (b *boeing) reportOddities() error {
	if s := b.numbers.implied; s.count > 0 {
		b.warn(s.line, "the value %s was scaled as its Fortran format says, since it lacks a point or an exponent%s", quote(s.text), s.others())
	}
	if b.kind[0] == 'q' {
		b.warn(b.sizeLine, "the values of type %s are in another file; every entry was read as 1", b.kind)
	}
	if b.rightHandSides {
		b.detail("the right-hand sides are ignored")
		return nil
	}
	for {
		text, err := b.r.Next()
		switch {
		case err == io.EOF:
			return nil
		case err != nil:
			return err
		case len(bytes.Trim(text, " \t\x1a")) > 0:
			b.warn(b.r.Line(), "ignored the text from here on, which follows the matrix")
			return nil
		}
	}
}
