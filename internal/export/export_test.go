package export

import (
	"bytes"
	"go/format"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var sample = Sheet{
	Name:      "my_rows",
	Comment:   "coding: nonsense\n+build ignore\n*/ \"\"\" é\x00\rexit(1)\nends in a trigraph ??/\nends in a backslash \\",
	Constants: []Constant{{"mn", 16}},
	Columns:   []Column{{"row_id", true}, {"value", false}},
	Rows:      [][]float64{{1, 1.0 / 3}, {2, 1}, {-3, 5e-324}, {1000000, -1e300}, {5, 0.1 + 0.7}},
}

func render(t *testing.T, format string) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := Write(&b, format, sample); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

// numbers returns the words of text that are numbers.
func numbers(text []byte) []float64 {
	var found []float64
	for _, word := range strings.FieldsFunc(string(text), func(r rune) bool { return strings.ContainsRune(" ,|\r\n", r) }) {
		if x, err := strconv.ParseFloat(word, 64); err == nil {
			found = append(found, x)
		}
	}
	return found
}

func TestDataKeepsEveryBit(t *testing.T) {
	for format, header := range map[string]string{"csv": "row_id,value\n", "markdown": "| row_id | value |\n|--:|--:|\n"} {
		text := render(t, format)
		if !bytes.HasPrefix(text, []byte(header)) || !slices.Equal(numbers(text), slices.Concat(sample.Rows...)) {
			t.Errorf("%s:\n%s", format, text)
		}
	}
}

func TestSourceRunsAndKeepsEveryBit(t *testing.T) {
	for _, c := range []struct {
		format, file, mainFile, main string
		commands                     [][]string
	}{
		{"go", "rows.go", "main.go",
			"package main\nimport \"fmt\"\nfunc main() { fmt.Println(MyRowsMN); for _, r := range MyRows { fmt.Println(r.RowId, r.Value) } }",
			[][]string{{"go", "run", "main.go", "rows.go"}}},
		{"python", "rows.py", "main.py",
			"from rows import *\nprint(MY_ROWS_MN)\nfor i, x in MY_ROWS: print(format(i, 'd'), float.hex(x))",
			[][]string{{"python3", "main.py"}}},
		{"c", "rows.h", "main.c",
			"#include <stdio.h>\n#include \"rows.h\"\n#include \"rows.h\"\nint main(void) { printf(\"%d\\n\", MY_ROWS_MN);\n" +
				"for (int i = 0; i < MY_ROWS_LEN; i++) printf(\"%d %a\\n\", my_rows[i].row_id, my_rows[i].value); }\n",
			[][]string{{"cc", "-std=c99", "-Wall", "-Werror", "-o", "main", "main.c"}, {"./main"}}},
	} {
		t.Run(c.format, func(t *testing.T) {
			if _, err := exec.LookPath(c.commands[0][0]); err != nil {
				t.Skipf("%s is not installed", c.commands[0][0])
			}
			dir := t.TempDir()
			for name, text := range map[string][]byte{c.file: render(t, c.format), c.mainFile: []byte(c.main)} {
				if err := os.WriteFile(filepath.Join(dir, name), text, 0o666); err != nil {
					t.Fatal(err)
				}
			}
			var out []byte
			for _, args := range c.commands {
				cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
				cmd.Dir = dir
				var err error
				if out, err = cmd.CombinedOutput(); err != nil {
					t.Fatalf("%v: %v\n%s", args, err, out)
				}
			}
			if want := append([]float64{16}, slices.Concat(sample.Rows...)...); !slices.Equal(numbers(out), want) {
				t.Errorf("printed\n%s\nwant %v", out, want)
			}
		})
	}
}

func TestGoIsFormatted(t *testing.T) {
	source := render(t, "go")
	if formatted, err := format.Source(source); err != nil || !bytes.Equal(formatted, source) {
		t.Errorf("gofmt changes it (%v):\n%s", err, source)
	}
}

func TestRefusals(t *testing.T) {
	if Write(io.Discard, "cobol", sample) == nil {
		t.Error("an unknown format was accepted")
	}
	for _, rows := range [][][]float64{nil, {{1}}, {{1, math.NaN()}}, {{1, math.Inf(1)}}} {
		if Write(io.Discard, "c", Sheet{Name: "x", Columns: sample.Columns, Rows: rows}) == nil {
			t.Errorf("the rows %v were accepted", rows)
		}
	}
}
