package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/sparsecode/sparsecode/internal/atomicfile"
	"github.com/sparsecode/sparsecode/internal/bench"
	"github.com/sparsecode/sparsecode/internal/bench/report"
	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/internal/matrix"
)

func init() {
	register(&cli.Command{
		Name:      "bench",
		Usage:     "compare all schemes on a product, and recommend one",
		ArgsUsage: "[A [B]]",
		Description: `It times every real task alone, and replays those costs on a simulated cluster:
with no stragglers, 2 or 3 slow workers, 2 or 3 dead ones, and heavy-tailed
delays. Without files it uses the paper's workloads.

Examples:
  sparsecode bench --quick -o report.html
  sparsecode bench A.mtx B.mtx --bandwidth 1Gbit --latency 500us
  sparsecode bench A.mtx -m 6 -n 6 --workers 48 --inputs-cached --format csv`,
		Flags:  slices.Concat(benchFlags(), formFlags(), inputFlags()),
		Action: runBench,
	})
}

func runBench(c *cli.Context) error {
	o, err := benchOptions(c)
	if err != nil {
		return err
	}
	format, err := flagChoice(c, "format", "text", "csv", "markdown")
	if err != nil {
		return err
	}
	save, err := benchWriter(c)
	if err != nil {
		return err
	}
	if c.NArg() > 0 {
		if o.Workloads, err = workloadOfFiles(c); err != nil {
			return err
		}
	}

	bar := newProgress("comparing schemes")
	o.Progress = bar.update
	defer debug.SetGCPercent(debug.SetGCPercent(gcPercent))
	study, err := bench.Run(c.Context, o)
	bar.close()
	if err != nil {
		return err
	}
	if !study.Check.Passed {
		warn(c, fmt.Sprintf("the model was %.0f%% off a wall-clock run; if the machine is busy, run again when it is quiet", 100*study.Check.Worst))
	}
	path := c.String("output")
	if save != nil {
		if err := atomicfile.Write(c.Context, path, func(w io.Writer) error { return save(w, study) }); err != nil {
			return err
		}
	}
	if format == "csv" {
		return report.CSV(c.App.Writer, study)
	}
	return show(c, study, func(w io.Writer) {
		if format == "markdown" {
			report.Markdown(w, study)
			return
		}
		report.Text(w, study, c.Bool("full"))
		if save == nil {
			fmt.Fprintln(w, "Add -o report.html for charts.")
		} else {
			fmt.Fprintf(w, "Written to %s\n", path)
		}
	})
}

// benchWriter returns what writes the file of -o, or nil without that flag.
func benchWriter(c *cli.Context) (func(io.Writer, *bench.Study) error, error) {
	if !c.IsSet("output") {
		return nil, nil
	}
	path := c.String("output")
	write := map[string]func(io.Writer, *bench.Study) error{
		".html": report.Page, ".htm": report.Page, ".csv": report.CSV,
	}[strings.ToLower(filepath.Ext(path))]
	if write == nil {
		return nil, usagef("cannot tell what to write to %q: the name must end in .html or .csv", path)
	}
	for _, input := range c.Args().Slice() {
		in, inErr := os.Stat(input)
		if out, err := os.Stat(path); inErr == nil && err == nil && os.SameFile(in, out) {
			return nil, usagef("-o %s would overwrite the matrix %s", path, input)
		}
	}
	return write, tryWriting(c.Context, path)
}

// tryWriting finds out before the work whether path can be written, and leaves it as it is.
func tryWriting(ctx context.Context, path string) error {
	if old, err := os.Stat(path); err == nil && old.Mode()&os.ModeNamedPipe != 0 {
		return nil // opening it would end its reader's input
	}
	enough := errors.New("only a trial")
	if err := atomicfile.Write(ctx, path, func(io.Writer) error { return enough }); !errors.Is(err, enough) {
		return err
	}
	return nil
}

func workloadOfFiles(c *cli.Context) ([]bench.Workload, error) {
	a, b, err := readFactors(c)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, path := range c.Args().Slice() {
		if path == "-" {
			path = "standard input"
		}
		names = append(names, filepath.Base(path))
	}
	return []bench.Workload{{
		Name:     strings.Join(names, " and "),
		Matrices: func() (_, _ *csr.Matrix) { return matrix.Unwrap(a), matrix.Unwrap(b) },
	}}, nil
}
