package codegen

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sparsecode/sparsecode/internal/export"
)

// Formats lists what [Code.Export] takes.
func Formats() []string { return slices.Concat([]string{"json", "mtx"}, export.Formats) }

// Export writes the code in one of [Formats], with weights that read back to the
// same bits:
//
//   - json is the code file that [Read] takes;
//   - mtx is the workers×mn coefficient matrix in Matrix Market form;
//   - csv and markdown have a row of worker, block and weight for each nonzero
//     coefficient, and go, python and c define the same rows as an array.
func (c Code) Export(w io.Writer, format string) error {
	if err := c.Validate(); err != nil {
		return err
	}
	switch {
	case format == "json":
		return c.writeJSON(w)
	case format == "mtx":
		return c.writeMarket(w)
	case !slices.Contains(export.Formats, format):
		return fmt.Errorf("the format is %q, but must be one of %s", format, strings.Join(Formats(), ", "))
	}
	sheet := export.Sheet{
		Name:      "sparse_code",
		Comment:   "A worker returns the sum of weight times block over its rows.\nBlock (i, j) of an m by n cut has the number i*n+j, from 0.\n" + c.Field.description(),
		Constants: []export.Constant{{Name: "mn", Value: c.MN}, {Name: "workers", Value: len(c.Tasks)}},
		Columns:   []export.Column{{Name: "worker", Integer: true}, {Name: "block", Integer: true}, {Name: "weight", Integer: c.Field == GF256}},
	}
	for worker, t := range c.Tasks {
		for i, b := range t.Blocks {
			sheet.Rows = append(sheet.Rows, []float64{float64(worker), float64(b), t.Weights[i]})
		}
	}
	return export.Write(w, format, sheet)
}

func (f Field) description() string {
	if f == GF256 {
		return "The weights are elements of GF(256) with the polynomial 0x11D, not integers."
	}
	return "The weights are real numbers."
}

// writeJSON puts each task on a line of its own, so that people can edit it.
func (c Code) writeJSON(w io.Writer) error {
	text, err := c.MarshalJSON()
	if err != nil {
		return err
	}
	text = bytes.ReplaceAll(text, []byte(`{"blocks"`), []byte("\n  {\"blocks\""))
	_, err = w.Write(append(bytes.TrimSuffix(text, []byte("]}")), "\n]}\n"...))
	return err
}

func (c Code) writeMarket(w io.Writer) error {
	kind := "real"
	if c.Field == GF256 {
		kind = "integer"
	}
	b := bufio.NewWriter(w)
	fmt.Fprintf(b, "%%%%MatrixMarket matrix coordinate %s general\n", kind)
	fmt.Fprintf(b, "%% A sparse code: a row for each worker and a column for each block.\n%% %s\n", c.Field.description())
	fmt.Fprintln(b, len(c.Tasks), c.MN, c.blockProducts())
	for worker, t := range c.Tasks {
		for i, block := range t.Blocks {
			fmt.Fprintln(b, worker+1, block+1, t.Weights[i])
		}
	}
	return b.Flush()
}
