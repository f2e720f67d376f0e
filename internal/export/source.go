package export

import (
	"fmt"
	"io"
	"strings"
)

func (s Sheet) golang(w io.Writer) {
	s.comment(w, "//")
	fmt.Fprint(w, "\npackage main\n\n")
	for _, c := range s.Constants {
		fmt.Fprintf(w, "const %s = %d\n\n", camel(s.Name+"_"+c.Name), c.Value)
	}
	fmt.Fprintf(w, "var %s = []struct {\n", camel(s.Name))
	width := 0
	for _, c := range s.Columns {
		width = max(width, len(camel(c.Name)))
	}
	for _, c := range s.Columns {
		fmt.Fprintf(w, "\t%-*s %s\n", width, camel(c.Name), c.typeName("float64"))
	}
	fmt.Fprintln(w, "}{")
	s.writeRows(w, "\t{", ", ", "},")
	fmt.Fprintln(w, "}")
}

func (s Sheet) python(w io.Writer) {
	name := strings.ToUpper(s.Name)
	s.comment(w, "#")
	fmt.Fprintln(w)
	for _, c := range s.Constants {
		fmt.Fprintf(w, "%s_%s = %d\n", name, strings.ToUpper(c.Name), c.Value)
	}
	fmt.Fprintf(w, "%s = [\n    # (%s)\n", name, strings.Join(s.names(), ", "))
	if len(s.Columns) == 1 {
		s.writeRows(w, "    (", "", ",),")
	} else {
		s.writeRows(w, "    (", ", ", "),")
	}
	fmt.Fprintln(w, "]")
}

func (s Sheet) c(w io.Writer) {
	name := strings.ToUpper(s.Name)
	s.comment(w, "//")
	fmt.Fprintf(w, "\n#ifndef %s_H\n#define %[1]s_H\n\n", name)
	for _, c := range append([]Constant{{"len", len(s.Rows)}}, s.Constants...) {
		fmt.Fprintf(w, "#define %s_%s %d\n", name, strings.ToUpper(c.Name), c.Value)
	}
	fmt.Fprintf(w, "\nstatic const struct %s_row {\n", s.Name)
	for _, c := range s.Columns {
		fmt.Fprintf(w, "    %s %s;\n", c.typeName("double"), c.Name)
	}
	fmt.Fprintf(w, "} %s[%s_LEN] = {\n", s.Name, name)
	s.writeRows(w, "    {", ", ", "},")
	fmt.Fprint(w, "};\n\n#endif\n")
}

// comment writes s.Comment so that nothing in it can act as code. C joins lines
// at a backslash or its trigraph ??/, Python obeys "coding:" in its first two
// lines, and Go obeys "+build".
func (s Sheet) comment(w io.Writer, mark string) {
	fmt.Fprintf(w, "%s Written by sparsecode.\n%[1]s\n", mark)
	for line := range strings.Lines(s.Comment) {
		line = strings.Map(func(r rune) rune {
			if r < ' ' || r > '~' || r == '\\' || r == '?' {
				return '_'
			}
			return r
		}, strings.TrimSpace(line))
		fmt.Fprintln(w, strings.TrimSpace(mark+" "+strings.ReplaceAll(line, "+build", "_build")))
	}
}

func (c Column) typeName(float string) string {
	if c.Integer {
		return "int"
	}
	return float
}

// camel turns degree_table into DegreeTable, and mn into MN.
func camel(name string) string {
	words := strings.Split(name, "_")
	for i, word := range words {
		upper := min(1, len(word))
		if word == "mn" {
			upper = 2
		}
		words[i] = strings.ToUpper(word[:upper]) + word[upper:]
	}
	return strings.Join(words, "")
}
