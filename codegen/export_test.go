package codegen

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// numbersIn returns every number in text, except in Matrix Market comments.
func numbersIn(text []byte) (numbers []float64) {
	for line := range strings.Lines(string(text)) {
		for _, word := range strings.Fields(strings.ReplaceAll(line, ",", " ")) {
			if x, err := strconv.ParseFloat(word, 64); err == nil && line[0] != '%' {
				numbers = append(numbers, x)
			}
		}
	}
	return numbers
}

// triplets lists worker, block and weight for each coefficient.
func triplets(c Code, first int) (numbers []float64) {
	for w, t := range c.Tasks {
		for i, b := range t.Blocks {
			numbers = append(numbers, float64(w+first), float64(b+first), t.Weights[i])
		}
	}
	return numbers
}

func TestDataExportsKeepEveryBit(t *testing.T) {
	for kind, c := range map[string]Code{"real": awkward, "integer": must(Read(format1))} {
		size := []float64{float64(len(c.Tasks)), float64(c.MN), float64(len(triplets(c, 0)) / 3)}
		for format, want := range map[string]struct {
			header  string
			numbers []float64
		}{
			"csv":      {"worker,block,weight\n", triplets(c, 0)},
			"markdown": {"| worker | block | weight |\n", triplets(c, 0)},
			"mtx":      {"%%MatrixMarket matrix coordinate " + kind + " general\n", append(size, triplets(c, 1)...)},
		} {
			if text := exported(c, format); !strings.HasPrefix(string(text), want.header) || !slices.Equal(numbersIn(text), want.numbers) {
				t.Errorf("%s of %v:\n%s", format, c, text)
			}
		}
	}
	wantError(t, awkward.Export(io.Discard, "xml"), "json, mtx, csv, markdown, go, python, c")
	wantError(t, Code{MN: 1, Field: Real, Tasks: []Task{{Blocks: []int{0}}}}.Export(io.Discard, "mtx"), "0 weights")
}

// programs print mn, the number of workers and the rows of an exported code.
var programs = map[string]struct{ exported, name, text, run string }{
	"go": {"code.go", "main.go", `package main
import "fmt"
func main() {
	fmt.Println(SparseCodeMN, SparseCodeWorkers)
	for _, r := range SparseCode { fmt.Println(r.Worker, r.Block, r.Weight) }
}`, "go run main.go code.go"},
	"python": {"my_code.py", "main.py", `from my_code import *
print(SPARSE_CODE_MN, SPARSE_CODE_WORKERS)
for row in SPARSE_CODE: print(*row)`, "python3 main.py"},
	"c": {"code.h", "main.c", `#include <stdio.h>
#include "code.h"
int main(void) {
	printf("%d %d\n", SPARSE_CODE_MN, SPARSE_CODE_WORKERS);
	for (const struct sparse_code_row *r = sparse_code; r < sparse_code + SPARSE_CODE_LEN; r++)
		printf("%d %d %a\n", r->worker, r->block, (double)r->weight);
}
`, "cc -std=c99 -Wall -Werror -o main main.c; ./main"},
}

func TestSourceExportsRun(t *testing.T) {
	for format, p := range programs {
		for _, c := range []Code{awkward, must(Read(format1))} {
			t.Run(fmt.Sprint(format, "/", c.Field), func(t *testing.T) {
				if _, err := exec.LookPath(strings.Fields(p.run)[0]); err != nil {
					t.Skipf("cannot run the export: %v", err)
				}
				t.Chdir(t.TempDir())
				for name, text := range map[string][]byte{p.exported: exported(c, format), p.name: []byte(p.text)} {
					must(0, os.WriteFile(name, text, 0o666))
				}
				var output []byte
				for command := range strings.SplitSeq(p.run, ";") {
					args := strings.Fields(command)
					var err error
					if output, err = exec.CommandContext(t.Context(), filepath.FromSlash(args[0]), args[1:]...).CombinedOutput(); err != nil {
						t.Fatalf("%s: %v\n%s", command, err, output)
					}
				}
				if want := append([]float64{float64(c.MN), float64(len(c.Tasks))}, triplets(c, 0)...); !slices.Equal(numbersIn(output), want) {
					t.Errorf("the program printed\n%swant %v", output, want)
				}
			})
		}
	}
}
