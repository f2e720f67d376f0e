// Package export writes a table of numbers as CSV, Markdown, or source code in
// Go, Python or C. Every number reads back to the same bits.
package export

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Formats lists what [Write] takes.
var Formats = []string{"csv", "markdown", "go", "python", "c"}

// Sheet is a table of numbers. In source code it becomes an array of records,
// one for each row.
type Sheet struct {
	// Name is the array's name, in lower case with underscores.
	Name string
	// Comment heads source code. It may hold any text.
	Comment string
	// Constants are defined beside the array, with Name as their prefix. CSV and
	// Markdown leave them out.
	Constants []Constant
	Columns   []Column
	// Rows has at least one row, and each has a finite value for every column.
	Rows [][]float64
}

// Column is a field of the records. Its Name is in lower case with underscores.
type Column struct {
	Name    string
	Integer bool
}

// Constant is a named whole number. Its Name is in lower case with underscores.
type Constant struct {
	Name  string
	Value int
}

// Write writes s in one of [Formats].
func Write(w io.Writer, format string, s Sheet) error {
	write := map[string]func(Sheet, io.Writer){
		"csv": Sheet.csv, "markdown": Sheet.markdown, "go": Sheet.golang, "python": Sheet.python, "c": Sheet.c,
	}[format]
	if write == nil {
		return fmt.Errorf("the format is %q, but must be one of %s", format, strings.Join(Formats, ", "))
	}
	if len(s.Rows) == 0 {
		return fmt.Errorf("there are no rows to write as %s", format)
	}
	for i, row := range s.Rows {
		if len(row) != len(s.Columns) || slices.ContainsFunc(row, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			return fmt.Errorf("row %d is %v, but must be %d finite numbers", i+1, row, len(s.Columns))
		}
	}
	b := bufio.NewWriter(w)
	write(s, b)
	return b.Flush()
}

func (s Sheet) csv(w io.Writer) {
	fmt.Fprintln(w, strings.Join(s.names(), ","))
	s.writeRows(w, "", ",", "")
}

func (s Sheet) markdown(w io.Writer) {
	fmt.Fprintf(w, "| %s |\n|%s\n", strings.Join(s.names(), " | "), strings.Repeat("--:|", len(s.Columns)))
	s.writeRows(w, "| ", " | ", " |")
}

func (s Sheet) names() []string {
	names := make([]string, len(s.Columns))
	for i, c := range s.Columns {
		names[i] = c.Name
	}
	return names
}

func (s Sheet) writeRows(w io.Writer, before, between, after string) {
	cells := make([]string, len(s.Columns))
	for _, row := range s.Rows {
		for i, c := range s.Columns {
			cells[i] = c.text(row[i])
		}
		fmt.Fprintln(w, before+strings.Join(cells, between)+after)
	}
}

// text writes x so that Python and C give it the column's type.
func (c Column) text(x float64) string {
	if c.Integer {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	s := strconv.FormatFloat(x, 'g', -1, 64)
	if !strings.ContainsAny(s, ".e") {
		s += ".0"
	}
	return s
}
