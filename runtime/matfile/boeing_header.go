package matfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/sparsecode/sparsecode/runtime/matfile/internal/lines"
	"github.com/sparsecode/sparsecode/runtime/matfile/internal/number"
)

// boeingHeader is the head of a Rutherford-Boeing or Harwell-Boeing file: a
// title; counts of lines; the type and sizes; formats; and in Harwell-Boeing
// files with right-hand sides, a line about those.
type boeingHeader struct {
	kind      string // three letters: values, symmetry, assembled or elemental
	symmetry  symmetry
	values    int // numbers in a value: 0 for pattern, 2 for complex
	elemental bool

	// In an elemental file, cols counts the elements and indices their variables.
	rows, cols, indices, elementValues int

	sizeLine, formatLine int
	rightHandSides       bool
	formats              []fortranFormat // of pointers, indices and values
}

var (
	boeingStart   = regexp.MustCompile(`^(?:.*\n)+?(?:[ \t]*\d+){3,5}\s*\n[ \t]*[A-Za-z]{3}(?:[ \t]+-?\d+){3,4}\s*\n[ \t]*\(`)
	boeingFormats = regexp.MustCompile(`\((?:[^()]|\([^()]*\))*\)`)
)

func isBoeing(head []byte) bool { return boeingStart.Match(head[:min(len(head), 1024)]) }

func (f *file) readBoeingHeader(r *lines.Reader) (h boeingHeader, err error) {
	var counts, sizes, formats []byte
	for !bytes.HasPrefix(formats, []byte("(")) || r.Line() < 4 || len(sizes) < 3 || !isLetter(sizes[0]) {
		text, err := r.Next()
		if err == io.EOF {
			return h, lines.Errorf(r.Line(), "the Rutherford-Boeing header is incomplete")
		} else if err != nil {
			return h, err
		}
		if text = bytes.TrimSpace(text); len(text) > 0 {
			h.sizeLine, counts, sizes, formats = h.formatLine, sizes, formats, bytes.Clone(text)
			h.formatLine = r.Line()
		}
	}
	if err := h.parseSizes(bytes.Fields(sizes)); err != nil {
		return h, &lines.Error{Line: h.sizeLine, Err: err}
	}
	needed := 2 + min(h.values, 1)
	for _, text := range boeingFormats.FindAll(formats, needed) {
		format, err := parseFortranFormat(string(text))
		if err != nil {
			return h, &lines.Error{Line: r.Line(), Err: err}
		}
		h.formats = append(h.formats, format)
	}
	if len(h.formats) < needed {
		return h, lines.Errorf(r.Line(), "type %s needs %d Fortran formats, but the line has %d", h.kind, needed, len(h.formats))
	}
	if word := bytes.Fields(counts); len(word) == 5 && len(bytes.Trim(word[4], "0")) > 0 {
		h.rightHandSides = true
		if _, err := r.Next(); err != nil && err != io.EOF {
			return h, err
		}
	}
	return h, nil
}

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }

func (h *boeingHeader) parseSizes(word [][]byte) error {
	if len(word) < 4 || len(word) > 5 || len(word[0]) != 3 {
		return errors.New("the line should give a type of three letters, rows, columns and entries")
	}
	h.kind = strings.ToLower(string(word[0]))
	var knownValues, knownSymmetry bool
	h.values, knownValues = map[byte]int{'p': 0, 'q': 0, 'r': 1, 'i': 1, 'c': 2}[h.kind[0]]
	h.symmetry, knownSymmetry = map[byte]symmetry{'u': general, 'r': general, 's': symmetric, 'z': skewSymmetric, 'h': hermitian}[h.kind[1]]
	h.elemental = h.kind[2] == 'e'
	if !knownValues || !knownSymmetry || !h.elemental && h.kind[2] != 'a' {
		return fmt.Errorf("the type %s should be one of r, c, i, p or q, then one of u, r, s, z or h, then a or e", quote(word[0]))
	}
	into := []*int{&h.rows, &h.cols, &h.indices, &h.elementValues}
	for k, text := range word[1:] {
		n, ok := number.Digits(text)
		if !ok {
			return fmt.Errorf("the size %s is not a whole number from 0 to 10^18", quote(text))
		}
		*into[k] = n
	}
	switch {
	case h.elemental && (h.kind[1] == 'r' || h.kind[1] == 'z'):
		return fmt.Errorf("this is an elemental matrix of type %s; only square elements that are not skew-symmetric can be assembled", h.kind)
	case !h.elemental && h.symmetry != general && h.rows != h.cols:
		return notSquare(h.symmetry, h.rows, h.cols)
	}
	return nil
}
