package matfile

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
)

// A sample has at most this many lines, and keeps this many fields of each.
const (
	sampleRows   = 500
	sampleFields = 100
)

// tableRow is a line of the sample.
type tableRow struct {
	line    int
	text    []byte
	width   int
	fields  [][]byte // of a very wide line, only the first
	numeric int      // among fields
}

// sample is the start of a table, cut by one separator.
type sample struct {
	separator byte
	comment   tableRow   // the last one above the data, without its mark
	titles    []tableRow // other lines above the data, header included
	data      []tableRow
	width     int // that most lines of data have
}

// takeSample chooses the separator that yields the most numbers.
func takeSample(head []byte) sample {
	var best sample
	bestScore := -1
	for _, separator := range []byte{';', '\t', '|', ',', blanks} {
		if separator != blanks && bytes.IndexByte(head, separator) < 0 {
			continue
		}
		s := cutSample(head, separator)
		if separator == '\t' && len(s.titles) == 0 && slices.ContainsFunc(s.data, tableRow.hasGap) {
			continue // tabs that line up columns
		}
		if score := s.score(); score > bestScore {
			best, bestScore = s, score
		}
	}
	return best
}

func (r tableRow) hasGap() bool { return bytes.Contains(bytes.TrimSpace(r.text), []byte("\t\t")) }

// score counts the numbers on the lines that the separator cuts, and a header
// that it makes sense of.
func (s sample) score() int {
	numbers := 0
	for _, row := range slices.Concat(s.titles, s.data) {
		if bytes.IndexByte(row.text, s.separator) >= 0 || row.width > 1 {
			numbers += row.numeric
		}
		if findRoles(row.fields).named() {
			numbers++
		}
	}
	return numbers
}

func cutSample(head []byte, separator byte) sample {
	s := sample{separator: separator}
	var (
		rows, comments []tableRow
		scratch        [][]byte
		widths         = map[int]int{}
	)
	line := 0
	for text := range bytes.Lines(head) {
		if line++; len(rows) == sampleRows {
			break
		}
		if scratch = splitFields(scratch[:0], text, separator); len(scratch) == 0 {
			if text = bytes.TrimLeft(text, "#% \t\r\n"); len(text) > 0 && s.width == 0 {
				comments = append(comments[:0], tableRow{line: line, text: text})
			}
			continue
		}
		row := newTableRow(line, text, scratch)
		rows = append(rows, row)
		if 2*row.numeric > row.filled() || row.numeric >= 2 {
			if widths[row.width]++; widths[row.width] > widths[s.width] {
				s.width = row.width
			}
		}
	}
	for _, c := range comments {
		s.comment = newTableRow(c.line, c.text, splitFields(scratch[:0], c.text, separator))
	}
	first := slices.IndexFunc(rows, s.isData)
	switch below := belowHeader(rows); {
	case first < 0:
		first = len(rows)
	case below > first:
		first, s.width = below, rows[below].width
	case first+1 < len(rows) && rows[first].numbersItsColumns() && len(rows[first+1].fields[0]) > 0:
		first++
	}
	s.titles, s.data = rows[:first], rows[first:]
	return s
}

// belowHeader returns the place of the first row that is mostly numbers, if a
// header stands right above it, and otherwise 0. What precedes that header is a
// title, even if it has a number, as "Survey 2024" does.
func belowHeader(rows []tableRow) int {
	const longestTitle = 10
	k := slices.IndexFunc(rows, func(r tableRow) bool { return r.numeric >= 2 && 2*r.numeric > r.filled() })
	if k > 0 && k <= longestTitle+1 && rows[k-1].numeric == 0 && rows[k-1].width == rows[k].width {
		return k
	}
	return 0
}

func newTableRow(line int, text []byte, fields [][]byte) tableRow {
	row := tableRow{line: line, text: text, width: len(fields), fields: slices.Clone(fields[:min(len(fields), sampleFields)])}
	for _, field := range row.fields {
		if isNumeric(field) {
			row.numeric++
		}
	}
	return row
}

func (r tableRow) filled() (n int) {
	for _, field := range r.fields {
		n += min(len(field), 1)
	}
	return n
}

// isData takes a damaged first entry for data too, so that it causes an error
// and is not skipped as a header.
func (s sample) isData(r tableRow) bool {
	return 2*r.numeric > r.filled() || r.numeric > 0 && r.width == s.width
}

// numbersItsColumns recognizes the header ",0,1,2" that pandas writes.
func (r tableRow) numbersItsColumns() bool {
	return len(r.fields[0]) == 0 && countsFromZero(r.fields[1:])
}

func countsFromZero(fields [][]byte) bool {
	for k, field := range fields {
		if string(field) != strconv.Itoa(k) {
			return false
		}
	}
	return true
}

// header returns the line that names the columns, if there is one.
func (s sample) header() tableRow {
	for _, row := range slices.Backward(s.titles) {
		if findRoles(row.fields).named() && (row.width == s.width || s.separator != blanks || len(s.data) == 0) {
			return row
		}
	}
	if n := len(s.titles); n > 0 && s.titles[n-1].width == s.width {
		return s.titles[n-1]
	}
	if s.comment.width == s.width && findRoles(s.comment.fields).named() {
		return s.comment
	}
	return tableRow{}
}

// roles are the columns of an entry's parts, from 0, or -1.
type roles struct{ row, col, real, imag int }

var (
	rowName     = regexp.MustCompile(`^((row|source|src|from)(node)?(id|index|idx|ind)?s?|[iru]|(node|id|vertex)1)$`)
	colName     = regexp.MustCompile(`^((col|column|target|tgt|dst|dest|destination|to)(node)?(id|index|idx|ind)?s?|[jcv]|(node|id|vertex)2)$`)
	valueName   = regexp.MustCompile(`^((value|val|weight)s?|data|entry|real|re|[vwx])$`)
	imagName    = regexp.MustCompile(`^(imag|imaginary|im)$`)
	punctuation = regexp.MustCompile(`[\s_.\-\x{a0}]+`)
)

func findRoles(names [][]byte) roles {
	r := roles{-1, -1, -1, -1}
	for k, name := range names {
		if len(name) == 0 || len(name) > 40 || !isLetter(name[0]) {
			continue
		}
		switch name = punctuation.ReplaceAll(bytes.ToLower(name), nil); {
		case r.row < 0 && rowName.Match(name):
			r.row = k
		case r.col < 0 && colName.Match(name):
			r.col = k
		case r.real < 0 && valueName.Match(name):
			r.real = k
		case r.imag < 0 && imagName.Match(name):
			r.imag = k
		}
	}
	return r
}

func (r roles) named() bool { return r.row >= 0 && r.col >= 0 }

// width returns the number of fields that hold all the roles.
func (r roles) width() int { return max(r.row, r.col, r.real, r.imag) + 1 }
