package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/gonum/stat"

	"github.com/sparsecode/sparsecode/runtime"
	"github.com/sparsecode/sparsecode/runtime/matfile"
)

// timing is a peer's seconds for one product, with and without sorting its rows.
type timing struct {
	Sorted, Unsorted float64
	NNZ              int
}

// products times the adaptive scheme on goroutines against the peers.
func (s session) products(all []input) error {
	var processes []*process
	for _, name := range s.peers {
		if name != bowmanName {
			p, err := s.start(name)
			if err != nil {
				return err
			}
			defer p.close()
			processes = append(processes, p)
		}
	}
	printHeader(slices.Concat([]string{"input", "entries of C", "ours, cold (warm)"}, s.peers, []string{"fastest peer ÷ ours, cold (warm)", "unsorted ÷ ours, cold (warm)"})...)
	leads := samples{}
	for _, in := range all {
		m, err := s.product(in, processes)
		if err != nil {
			return fmt.Errorf("%s: %w", in.name, err)
		}
		cells := []string{in.name, humanize.Comma(int64(m.median("nnz"))), fmt.Sprintf("%.1f (%.1f)", 1000*m.median("cold"), 1000*m.median("warm"))}
		for _, peer := range s.peers {
			cells = append(cells, fmt.Sprintf("%.1f (%.1f)", 1000*m.median(peer+" sorted"), 1000*m.median(peer+" unsorted")))
		}
		for _, order := range orders {
			fastest := math.Inf(1)
			for _, peer := range s.peers {
				fastest = min(fastest, m.median(peer+" "+order))
			}
			leads.add(order+" cold", fastest/m.median("cold"))
			leads.add(order+" warm", fastest/m.median("warm"))
			cells = append(cells, fmt.Sprintf("%.1f (%.1f)", fastest/m.median("cold"), fastest/m.median("warm")))
		}
		printRow(cells...)
	}
	cells := append([]string{"geometric mean"}, make([]string, 2+len(s.peers))...)
	for _, order := range orders {
		cells = append(cells, fmt.Sprintf("%.2f (%.2f)", stat.GeometricMean(leads[order+" cold"], nil), stat.GeometricMean(leads[order+" warm"], nil)))
	}
	printRow(cells...)
	return nil
}

var orders = []string{"sorted", "unsorted"}

// settling lets one contestant's threads fall asleep before the next starts.
// Those of GraphBLAS spin on their cores for 8 ms after it has returned.
const settling = 20 * time.Millisecond

// product runs every contestant on one input, in turn, for each round.
func (s session) product(in input, processes []*process) (samples, error) {
	a, b, err := in.matrices()
	if err != nil {
		return nil, err
	}
	pathA, pathB := filepath.Join(s.dir, "a.npz"), filepath.Join(s.dir, "b.npz")
	csrA, errA := a.ToCSR()
	csrB, errB := b.ToCSR()
	if err := errors.Join(errA, errB, matfile.Write(s.ctx, pathA, a)); err != nil {
		return nil, err
	}
	if a == b {
		pathB = pathA
	} else if err := matfile.Write(s.ctx, pathB, b); err != nil {
		return nil, err
	}
	for _, p := range processes {
		if _, err := ask[string](p, "load", pathA, pathB); err != nil {
			return nil, err
		}
	}
	m := samples{}
	for range s.rounds {
		time.Sleep(settling)
		nnz, err := s.ours(a, b, m)
		if err != nil {
			return nil, err
		}
		times := map[string]timing{}
		if slices.Contains(s.peers, bowmanName) {
			times[bowmanName] = bowman(csrA, csrB)
		}
		for _, p := range processes {
			time.Sleep(settling)
			if times[p.name], err = ask[timing](p, "multiply"); err != nil {
				return nil, err
			}
		}
		for peer, t := range times {
			if t.NNZ < nnz || peer == "SciPy" && t.NNZ != nnz { // the others keep sums that cancel
				return nil, fmt.Errorf("%s got %d entries, and we got %d", peer, t.NNZ, nnz)
			}
			m.add(peer+" sorted", t.Sorted)
			m.add(peer+" unsorted", t.Unsorted)
		}
	}
	return m, nil
}

// ours times one multiply cold, and one warm.
func (s session) ours(a, b *runtime.Matrix, m samples) (nnz int, err error) {
	multiply := func() {
		_, r, failure := runtime.Multiply(s.ctx, a, b, runtime.Options{Scheme: "adaptive"})
		nnz, err = r.NNZ, cmp.Or(err, failure)
	}
	m.add("cold", cold(multiply))
	m.add("warm", timed(multiply))
	m.add("nnz", float64(nnz))
	return nnz, err
}
