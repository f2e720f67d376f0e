package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/sparsecode/sparsecode/internal/export"
	"github.com/sparsecode/sparsecode/tables"
)

// tableList is one table or more.
type tableList []tables.Table

// MarshalJSON writes a single table as a table file, and several as a list that
// tables.Read can pick from.
func (l tableList) MarshalJSON() ([]byte, error) {
	if len(l) == 1 {
		return json.Marshal(l[0])
	}
	return json.Marshal(struct {
		Format int            `json:"format"`
		Tables []tables.Table `json:"tables"`
	}{1, l})
}

func (l tableList) write(w io.Writer, format string) error {
	switch {
	case format == "json":
		return writeIndented(w, l)
	case format != "text":
		return export.Write(w, format, l.sheet())
	case len(l) == 1:
		printTable(w, l[0])
		return nil
	}
	fmt.Fprintln(w, "  mn  average degree  degree:probability")
	for _, t := range l {
		fmt.Fprintf(w, "%4d  %14.3f ", t.MN, t.AverageDegree())
		for i, p := range t.P {
			if p > 0 {
				fmt.Fprintf(w, " %d:%.4f", i+1, p)
			}
		}
		fmt.Fprintln(w)
	}
	return nil
}

func (l tableList) sheet() export.Sheet {
	s := export.Sheet{
		Name:    "degree_table",
		Comment: "For mn blocks, a task has each degree with this probability.\nDegrees that are not listed have probability 0.",
		Columns: []export.Column{{Name: "mn", Integer: true}, {Name: "degree", Integer: true}, {Name: "probability"}},
	}
	if len(l) == 1 {
		s.Comment += "\n" + describeParameters(l[0].Parameters)
	}
	for _, t := range l {
		for i, p := range t.P {
			if p > 0 {
				s.Rows = append(s.Rows, []float64{float64(t.MN), float64(i + 1), p})
			}
		}
	}
	return s
}

func printTable(w io.Writer, t tables.Table) {
	fmt.Fprintf(w, "Table for mn = %d, average degree %.4f\n\ndegree  probability\n", t.MN, t.AverageDegree())
	for i, p := range t.P {
		if p >= 5e-7 {
			fmt.Fprintf(w, "%6d  %11.6f\n", i+1, p)
		} else if p > 0 {
			fmt.Fprintf(w, "%6d  %11.2e\n", i+1, p)
		}
	}
	if line := describeParameters(t.Parameters); line != "" {
		fmt.Fprintf(w, "\n%s\n", line)
	}
}

// describeParameters returns one line, or "" if nothing is known.
func describeParameters(p tables.Parameters) string {
	var parts []string
	if p.Family != "" {
		parts = append(parts, fmt.Sprintf("family %.40q", p.Family)) // it may come from a file
	}
	for _, v := range []struct {
		name  string
		value float64
	}{
		{"c", p.C}, {"c0", p.C0}, {"b", p.B}, {"grid", float64(p.Grid)}, {"max-degree", float64(p.MaxDegree)},
		{"pm", p.PM}, {"results", float64(p.Results)}, {"confidence", p.Confidence}, {"delta", p.Delta},
	} {
		if v.value != 0 {
			parts = append(parts, fmt.Sprintf("%s %v", v.name, v.value))
		}
	}
	if len(parts) == 0 {
		return ""
	}
	return "Parameters: " + strings.Join(parts, ", ")
}
