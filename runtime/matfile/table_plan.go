package matfile

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/sparsecode/sparsecode/runtime/matfile/internal/lines"
	"github.com/sparsecode/sparsecode/runtime/matfile/internal/number"
)

// table is the plan for reading an edge list, triplets or a dense table.
type table struct {
	separator byte
	notation  notation
	first     int // the columns before this one are empty or label the rows
	dense     bool
	roles     roles
	// A line has from fewest to most fields.
	fewest, most int

	base       int  // the first id
	plainIDs   bool // the sample has ids without decimals, so 3.000 is not just a format
	shaped     bool // by an option or a comment, not by the largest id
	rows, cols int
}

// planTable decides, from the options and the sample, what the columns mean.
func (f *file) planTable(s sample, head []byte) (*table, error) {
	t := &table{separator: s.separator, notation: guessNotation(s.data, s.separator), fewest: s.width, most: s.width}
	if f.Decimal != 0 {
		t.notation = notation{mark: byte(f.Decimal), grouped: true}
	}
	header := s.header()
	t.roles = findRoles(header.fields)
	ours, err := f.planShape(t, head)
	if err != nil {
		return nil, err
	}
	if len(s.data) == 0 {
		if t.shaped && (t.roles.named() && len(s.titles) == 1 || len(s.titles) == 0) {
			if !t.roles.named() {
				t.roles = roles{0, 1, 2, -1}
			}
			t.fewest = t.roles.width()
			t.most = t.fewest
			return t, nil
		}
		return nil, noData(s, t.roles.named())
	}
	t.first = labelColumns(s, header)
	switch {
	case f.Layout == Dense && !ours:
		t.dense = true
	case t.roles.named():
		err = f.planNamed(t, header, s.data)
	case f.Layout != "":
		t.roles = roles{t.first, t.first + 1, -1, -1}
		if f.Layout == Triplets {
			t.roles.real = t.first + 2
		}
		t.fewest, t.most = t.roles.width(), math.MaxInt
	default:
		err = f.planUnnamed(t, s)
	}
	if err != nil {
		return nil, err
	}
	if t.dense {
		f.warnNumberedColumns(s.data[0])
	} else {
		t.planIDs(s.data, f.Layout)
	}
	f.describeTable(t, s, header)
	return t, nil
}

func (t *table) planIDs(data []tableRow, layout Layout) {
	last := max(t.roles.row, t.roles.col)
	if layout == Triplets && t.roles.imag < 0 {
		t.fewest = last + 1
	}
	t.plainIDs = slices.ContainsFunc(data, func(r tableRow) bool {
		return last < len(r.fields) && !(bytes.ContainsAny(r.fields[t.roles.row], ".,") && bytes.ContainsAny(r.fields[t.roles.col], ".,"))
	})
}

func (f *file) warnNumberedColumns(first tableRow) {
	if first.width > 2 && countsFromZero(first.fields) {
		f.warn(first.line, "read as a row of the matrix, but it looks like the column numbers that pandas writes; if so, delete it or start it with #")
	}
}

func noData(s sample, named bool) error {
	switch {
	case len(s.titles) == 0:
		return errors.New("the file has no entries, only comments or blank lines")
	case named && len(s.titles) == 1:
		return lines.Errorf(s.titles[0].line, "the table has a header but no entries; for a matrix of zeros, give --shape")
	}
	row := s.titles[min(1, len(s.titles)-1)]
	return lines.Errorf(row.line, "this is not a matrix file: it has no Matrix Market banner or Rutherford-Boeing header, and no lines of numbers, but text such as %s; the ids of an edge list must be whole numbers",
		quote(bytes.TrimSpace(row.text)))
}

// shapeComment is the first line of the tables that this package writes.
var shapeComment = regexp.MustCompile(`(?im)^[ \t",;]*#\s*shape\s+(\d+)x(\d+)\s+with\s+ids\s+from\s+0\b`)

// planShape sets the shape and the first id, and reports whether the file does.
func (f *file) planShape(t *table, head []byte) (stated bool, err error) {
	if f.OneBased {
		t.base = 1
	}
	if size := shapeComment.FindSubmatch(head[:min(len(head), 1024)]); size != nil {
		var rowsErr, colsErr error
		t.rows, rowsErr = strconv.Atoi(string(size[1]))
		t.cols, colsErr = strconv.Atoi(string(size[2]))
		if rowsErr != nil || colsErr != nil {
			return false, errors.New("the shape in the opening comment is past the limit of 2^63-1")
		}
		if f.OneBased {
			f.warn(0, "ignored --one-based, since the file says that its ids count from 0")
		}
		t.base, t.shaped, stated = 0, true, true
	}
	if f.hasShape() {
		t.rows, t.cols, t.shaped = f.Rows, f.Cols, true
	}
	if f.Symmetric && t.rows != t.cols {
		return false, notSquare(symmetric, t.rows, t.cols)
	}
	return stated, nil
}

// labelColumns counts the empty columns at the left, and after them one that
// the header leaves unnamed, which is where pandas and R label the rows.
func labelColumns(s sample, header tableRow) int {
	n := s.width - 1
	for _, row := range s.data {
		if k := slices.IndexFunc(row.fields, func(field []byte) bool { return len(field) > 0 }); k >= 0 {
			n = min(n, k)
		}
	}
	if n+1 < min(len(header.fields), s.width) && len(header.fields[n]) == 0 {
		n++
	}
	return n
}

// planNamed goes by a header that names the row and the column.
func (f *file) planNamed(t *table, header tableRow, data []tableRow) error {
	r := &t.roles
	var spare []int
	for k := t.first; k < len(header.fields); k++ {
		if !slices.Contains([]int{r.row, r.col, r.real, r.imag}, k) {
			spare = append(spare, k)
		}
	}
	numeric := slices.DeleteFunc(slices.Clone(spare), func(k int) bool {
		return !slices.ContainsFunc(data, func(row tableRow) bool { return k < len(row.fields) && isNumeric(row.fields[k]) })
	})
	switch {
	case f.Layout == Edges:
		r.real, r.imag, spare = -1, -1, nil
	case r.real >= 0:
	case len(numeric) == 1 || len(numeric) > 1 && f.Layout == Triplets:
		r.real = numeric[0]
		spare = slices.DeleteFunc(spare, func(k int) bool { return k == r.real })
		if f.Layout == "" {
			f.warn(header.line, "read the column %s as the values; --layout edges makes every value 1", quote(header.fields[r.real]))
		}
	case len(numeric) > 1:
		return lines.Errorf(header.line, `no column is named "value" or "weight"; --layout triplets takes %s, and --layout edges makes every value 1`, quote(header.fields[numeric[0]]))
	case f.Layout == Triplets:
		return lines.Errorf(header.line, "--layout triplets needs a column of values, but the header has none")
	}
	if len(spare) > 0 {
		f.warn(header.line, "ignored the column %s%s", quote(header.fields[spare[0]]), sighting{count: len(spare)}.others())
	}
	t.fewest, t.most = r.width(), header.width
	return nil
}

// planUnnamed guesses from the number of columns, and from whether the first
// two could be ids. It says what it guessed, or refuses to.
func (f *file) planUnnamed(t *table, s sample) error {
	width, line, withIDs := s.width-t.first, s.data[0].line, 0
	isID := func(field []byte) bool {
		field, err := t.notation.plain(slices.Clone(field))
		n, ok := number.Whole(field)
		return err != nil || ok && n >= 0
	}
	for _, row := range s.data {
		if len(row.fields) >= t.first+2 && isID(row.fields[t.first]) && isID(row.fields[t.first+1]) {
			withIDs++
		}
	}
	listsEntries := f.OneBased || f.Symmetric || t.shaped
	switch mostlyIDs := 2*withIDs >= len(s.data) || len(s.data) == 1 || listsEntries; {
	case width >= 4 && (withIDs == len(s.data) && (width == 4 || len(s.data) > 2*width) || listsEntries):
		return lines.Errorf(line, "a table of %d columns, none of them named \"row\" and \"col\", is ambiguous; say --layout dense, --layout triplets (row, column, value) or --layout edges (row, column)", width)
	case width >= 4 || width < 2 || !mostlyIDs:
		t.dense = true
		f.warn(line, "read as a dense table of %s, one matrix row to a line; --layout dense confirms that", count(width, "column", "columns"))
		return nil
	}
	t.roles = roles{t.first, t.first + 1, -1, -1}
	guess := "an edge list (row, column)"
	if width == 3 {
		t.roles.real, guess = t.first+2, "triplets (row, column, value)"
	}
	if !listsEntries {
		f.warn(line, "read as %s with ids from 0; if it is a dense table of %d columns, say --layout dense", guess, width)
	}
	return nil
}

func (f *file) describeTable(t *table, s sample, header tableRow) {
	f.detail("fields separated by %s", separatorNames[t.separator])
	if t.notation.mark == ',' {
		f.detail("decimal comma")
	}
	skipped := slices.DeleteFunc(slices.Clone(s.titles), func(r tableRow) bool { return r.line == header.line })
	if len(skipped) > 0 {
		f.detail("skipped %s above the table, from %s", count(len(skipped), "line", "lines"), quote(bytes.TrimSpace(skipped[0].text)))
	}
	likeData := func(r tableRow) bool { return r.width == s.width && s.separator != blanks || isNumeric(r.fields[0]) }
	if k := slices.IndexFunc(skipped, likeData); k >= 0 {
		f.warn(skipped[k].line, "skipped this line as a title")
	}
	if header.line > 0 {
		f.detail("line %d is a header: %s", header.line, quote(bytes.TrimSpace(header.text)))
	}
	if t.first > 0 {
		f.detail("ignored %s at the left, empty or labelling the rows", count(t.first, "column", "columns"))
	}
}
