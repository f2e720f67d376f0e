package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/internal/synth"
	"github.com/sparsecode/sparsecode/runtime"
	"github.com/sparsecode/sparsecode/runtime/matfile"
)

// files times Matrix Market text with values of full precision.
func (s session) files() error {
	scipy, err := s.start("SciPy")
	if err != nil {
		return err
	}
	defer scipy.close()
	a := csr.Wrap[runtime.Matrix](synth.Random(200_000, 200_000, 2_000_000, 1))
	ours, theirs, m := filepath.Join(s.dir, "ours.mtx"), filepath.Join(s.dir, "theirs.mtx"), samples{}
	for range s.rounds {
		var errs [4]error
		var read, write float64
		m.add("write", cold(func() { errs[0] = matfile.Write(s.ctx, ours, a) }))
		m.add("read", cold(func() { _, _, errs[1] = matfile.Read(s.ctx, ours, matfile.Options{}) }))
		read, errs[2] = ask[float64](scipy, "read", ours)
		write, errs[3] = ask[float64](scipy, "write", theirs)
		if err := errors.Join(errors.Join(errs[:]...), os.Remove(theirs)); err != nil {
			return err
		}
		m.add("SciPy read", read)
		m.add("SciPy write", write)
	}
	file, err := os.Stat(ours)
	if err != nil {
		return err
	}
	megabytes := float64(file.Size()) / 1e6
	printHeader(fmt.Sprintf("%.0f MB of Matrix Market", megabytes), "ours, MB/s", "SciPy, MB/s", "ratio")
	for _, way := range []string{"read", "write"} {
		fmt.Printf("| %s | %.0f | %.0f | %.1f |\n", way, megabytes/m.median(way), megabytes/m.median("SciPy "+way), m.median("SciPy "+way)/m.median(way))
	}
	return nil
}
