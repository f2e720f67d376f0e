package csr

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// summed is what a Builder should make of entries, by a map.
func summed(entries []Entry) []Entry {
	sums := map[[2]int]Entry{}
	for _, e := range entries {
		at := [2]int{e.Row, e.Col}
		e.Value += sums[at].Value
		sums[at] = e
	}
	maps.DeleteFunc(sums, func(_ [2]int, e Entry) bool { return e.Value == 0 })
	return slices.SortedFunc(maps.Values(sums), func(a, b Entry) int { return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Col, b.Col)) })
}

func TestBuilderAgreesWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	sizes := []int{1, 2, 40, 3000, 1 << 20, MaxStored + 1, 1<<32 + 7, math.MaxInt}
	// Sums of these cancel, and depend on their order.
	values := []float64{0, 1, -1, 0.1, 1e16, -1e16}
	for trial := range 300 {
		rows, cols, n := sizes[rng.IntN(len(sizes))], sizes[rng.IntN(len(sizes))], rng.IntN(1<<rng.IntN(10))
		if trial < 4 { // enough for threads, and for several bands of rows
			rows, cols, n = []int{500, 1 << 40}[trial/2], 200, 140_000
		}
		b := Builder{Complex: trial%2 == 1, Threads: 3}
		entries := make([]Entry, n)
		var side Builder
		for p := range entries {
			e := Entry{rng.IntN(rows), rng.IntN(cols), complex(values[rng.IntN(len(values))], 0)}
			if p > 0 && rng.IntN(3) == 0 {
				earlier := entries[rng.IntN(p)]
				e.Row, e.Col = earlier.Row, earlier.Col
			}
			if b.Complex && rng.IntN(20) == 0 {
				e.Value += complex(0, values[rng.IntN(len(values))])
			}
			entries[p] = e
			if side.Add(e.Row, e.Col, e.Value); rng.IntN(50) == 0 {
				b.Take(&side)
			}
		}
		b.Take(&side)
		if want := len(slices.DeleteFunc(slices.Clone(entries), func(e Entry) bool { return e.Value == 0 })); b.Len() != want || side.Len() != 0 {
			t.Fatalf("trial %d: lengths %d and %d, want %d and 0", trial, b.Len(), side.Len(), want)
		}
		m := b.Matrix(rows, cols)
		if m.Rows != rows || m.Cols != cols || !slices.Equal(slices.Collect(m.All()), summed(entries)) {
			t.Fatalf("trial %d: %d entries in %d×%d give another matrix", trial, n, rows, cols)
		}
		if m.Bytes() > int64(100*n+10_000) {
			t.Errorf("trial %d: %d entries in %d×%d take %d bytes", trial, n, rows, cols, m.Bytes())
		}
		if again := b.Matrix(rows, cols); again.NNZ() != 0 {
			t.Errorf("trial %d: the builder kept %d entries", trial, again.NNZ())
		}
	}
}

func TestBuilderMakesNaNsCanonical(t *testing.T) {
	b := Builder{Complex: true}
	b.Add(0, 0, complex(math.Float64frombits(0xfff8000000000123), 1))
	b.Add(0, 1, complex(1, math.Inf(1)))
	b.Add(0, 1, complex(1, math.Inf(-1)))
	var got []uint64
	for _, v := range b.Matrix(1, 2).Val {
		got = append(got, math.Float64bits(v))
	}
	if want := []uint64{NaNBits, math.Float64bits(1), math.Float64bits(2), NaNBits}; !slices.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}
