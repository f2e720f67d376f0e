package main

import (
	"errors"
	"testing"

	"github.com/sparsecode/sparsecode/internal/matrix"
	"github.com/sparsecode/sparsecode/internal/workload"
)

// BenchmarkSquare needs no Python. It runs the contestants in turn on the
// paper's square workload, and reports ratios of their medians.
func BenchmarkSquare(b *testing.B) {
	left, right := workload.Square.Matrices(1)
	x, y := matrix.Wrap(left), matrix.Wrap(right)
	csrX, errX := x.ToCSR()
	csrY, errY := y.ToCSR()
	if err := errors.Join(errX, errY); err != nil {
		b.Fatal(err)
	}
	m := samples{}
	for b.Loop() {
		if _, err := (session{ctx: b.Context()}).ours(x, y, m); err != nil {
			b.Fatal(err)
		}
		m.add("peer", bowman(csrX, csrY).Unsorted)
	}
	b.ReportMetric(m.median("uncoded")*1e9, "ns/op")
	b.ReportMetric(m.median("peer")/m.median("uncoded"), "james-bowman-unsorted/uncoded")
	b.ReportMetric(m.median("coded")/m.median("uncoded"), "coded/uncoded")
}
