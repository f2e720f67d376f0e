package matfile

import (
	"bytes"
	"fmt"
	"math"
	"regexp"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/runtime/matfile/internal/lines"
	"github.com/sparsecode/sparsecode/runtime/matfile/internal/number"
)

// tableFacts are about the ids seen so far, counted from 0.
type tableFacts struct {
	rows, cols int // the largest ids plus one
	hasFirstID bool
}

func (t *tableFacts) merge(other tableFacts) {
	*t = tableFacts{max(t.rows, other.rows), max(t.cols, other.cols), t.hasFirstID || other.hasFirstID}
}

// readTable reads an edge list, triplets or a dense table, which starts with head.
func (f *file) readTable(r *lines.Reader, head []byte) (*csr.Matrix, error) {
	s := takeSample(head)
	t, err := f.planTable(s, head)
	if err != nil {
		return nil, err
	}
	lastTitle := 0
	if len(s.titles) > 0 {
		lastTitle = s.titles[len(s.titles)-1].line
	}
	for r.Line() < lastTitle {
		if _, err := r.Next(); err != nil {
			return nil, err
		}
	}
	if t.dense {
		return f.readDense(r, t)
	}
	return f.readListed(r, t, s, head)
}

// split returns the fields of a line, of which there may be none.
func (t *table) split(c *chunk, text []byte) ([][]byte, error) {
	c.fields = splitFields(c.fields[:0], text, t.separator)
	n := len(c.fields)
	if n > 0 && (n < t.fewest || n > t.most) {
		hint := ""
		if ids := max(t.roles.row, t.roles.col) + 1; !t.dense && t.roles.imag < 0 && min(n, t.fewest) == ids {
			hint = "; --layout triplets takes 1 where a value is absent, and --layout edges everywhere"
		}
		return nil, fmt.Errorf("expected %s separated by %s, but found %d in %s%s",
			count(min(max(n, t.fewest), t.most), "field", "fields"), separatorNames[t.separator], n, quote(bytes.TrimSpace(text)), hint)
	}
	return c.fields, nil
}

func (t *table) value(c *chunk, line, column int) (float64, error) {
	if len(c.fields[column]) == 0 {
		return 0, fmt.Errorf("field %d is empty; write 0 for a zero", column+1)
	}
	text, err := t.notation.plain(c.fields[column])
	if err != nil {
		return 0, err
	}
	return c.float(line, text)
}

func (f *file) readDense(r *lines.Reader, t *table) (*csr.Matrix, error) {
	f.info.Format = formatDenseTable
	var all entries
	cols := t.most - t.first
	parse := func(c *chunk, line int, text []byte) error {
		fields, err := t.split(c, text)
		for k := t.first; k < len(fields) && err == nil; k++ {
			var v float64
			v, err = t.value(c, line, k)
			c.cells = append(c.cells, cell{line, complex(v, 0)})
		}
		return err
	}
	err := f.parseChunks(r, &all, parse, func(c *chunk) error {
		for _, cell := range c.cells {
			all.put(cell.line, all.listed/cols, all.listed%cols, cell.value)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return f.finish(&all, all.listed/cols, cols)
}

// readListed reads a table with one entry to a line.
func (f *file) readListed(r *lines.Reader, t *table, s sample, head []byte) (*csr.Matrix, error) {
	f.info.Format = formatTriplets
	if t.roles.real < 0 {
		f.info.Format = formatEdgeList
		f.detail("every value is 1")
	}
	var (
		all   entries
		facts tableFacts
	)
	all.Complex = t.roles.imag >= 0
	if f.Symmetric {
		all.symmetry = symmetric
	}
	err := f.parseChunks(r, &all, t.parseEntry, func(c *chunk) error {
		facts.merge(c.table)
		return nil
	})
	if err != nil {
		return nil, err
	}
	f.detail("ids count from %d", t.base)
	if !t.shaped {
		t.rows = max(facts.rows, facts.cols)
		t.cols = t.rows
		f.detail("square by the largest id; --shape says otherwise")
		if !facts.hasFirstID && t.base == 0 {
			f.detail("no id is 0; if they count from 1, say --one-based")
		}
	}
	if len(s.data) > 0 && s.width == 3 && s.separator == blanks && all.listed > 1 {
		size := fmt.Sprintf("%d %d %d", facts.rows-1+t.base, facts.cols-1+t.base, all.listed-1)
		if string(bytes.Join(s.data[0].fields, []byte(" "))) == size {
			f.warn(s.data[0].line, "read as an entry, but it looks like the size line of a Matrix Market file that has lost its banner")
		}
	}
	m, err := f.finish(&all, t.rows, t.cols)
	if err == nil && !f.Symmetric && undirected.Match(head[:min(len(head), 1024)]) && lacksMirror(m) {
		f.warn(0, "the comments call the graph undirected, but it lists edges one way only; --symmetric adds the other")
	}
	return m, err
}

var undirected = regexp.MustCompile(`(?im)^(#\s*undirected\b|%\s*sym\b)`)

// lacksMirror reports whether one of the first entries has no mirror image.
func lacksMirror(m *csr.Matrix) bool {
	seen := 0
	for e := range m.All() {
		if seen++; seen > 1000 || m.Rows != m.Cols {
			break
		}
		if m.At(e.Col, e.Row) == 0 {
			return true
		}
	}
	return false
}

func (t *table) parseEntry(c *chunk, line int, text []byte) error {
	fields, err := t.split(c, text)
	if len(fields) == 0 {
		return err
	}
	row, err := t.id(fields[t.roles.row], "row", t.rows)
	if err != nil {
		return err
	}
	col, err := t.id(fields[t.roles.col], "column", t.cols)
	if err != nil {
		return err
	}
	part := [2]float64{1, 0}
	for k, column := range [2]int{t.roles.real, t.roles.imag} {
		if column >= len(fields) {
			c.valueless.see(line, nil)
		} else if column >= 0 {
			if part[k], err = t.value(c, line, column); err != nil {
				return err
			}
		}
	}
	c.table.merge(tableFacts{row + 1, col + 1, row == 0 || col == 0})
	c.put(line, row, col, complex(part[0], part[1]))
	return nil
}

// id returns an index counted from 0, along a dimension of the given size.
func (t *table) id(field []byte, what string, size int) (int, error) {
	n, ok := number.Digits(field)
	if !ok {
		text, err := t.notation.plain(bytes.Clone(field))
		if err != nil {
			return 0, err
		}
		if n, ok = number.Whole(text); ok && t.plainIDs && t.notation.mayGroup(field) {
			return 0, fmt.Errorf("the %s id %s could be %d or %d; say --decimal point or --decimal comma, and the other mark may group thousands", what, quote(field), n, 1000*n)
		}
	}
	switch {
	case !ok || n < 0 || n == math.MaxInt && t.base == 0:
		hint := ""
		if isNumeric(field) {
			hint = "; if the table is dense, say --layout dense"
		}
		return 0, fmt.Errorf("the %s id %s is not a whole number from %d to 2^63-2%s", what, quote(field), t.base, hint)
	case n < t.base:
		return 0, fmt.Errorf("the %s id is 0, but --one-based says that ids count from 1", what)
	case t.shaped && n-t.base >= size:
		hint := ""
		if n == size && t.base == 0 {
			hint = "; if ids count from 1, say --one-based"
		}
		return 0, fmt.Errorf("the %s id %d is outside the shape %d×%d%s", what, n, t.rows, t.cols, hint)
	}
	return n - t.base, nil
}
