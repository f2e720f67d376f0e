package matching

import (
	"fmt"
	"math"
	"testing"

	"github.com/sparsecode/sparsecode/tables"
)

func mustExact(t testing.TB, table tables.Table) *Distribution {
	t.Helper()
	d, err := Exact(t.Context(), table)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func near(t interface {
	Helper()
	Errorf(string, ...any)
}, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.17g, want %.17g within %g", what, got, want, tolerance)
	}
}

func TestTableIV(t *testing.T) {
	for _, want := range []struct {
		mn                    int
		greedy, perfect, mean float64
		q99                   int
	}{
		{6, 0.15, 0.47355625, 7.55662, 16},
		{9, 0.04, 0.33139846, 11.80656, 25},
		{12, 0.023, 0.48743597, 14.19135, 27},
		{16, 0.005, 0.42743555, 19.12902, 36},
		{25, 0.0002, 0.43945672, 28.82905, 52},
	} {
		table, _ := tables.Paper(want.mn)
		d := mustExact(t, table)
		greedy, _ := Greedy(table)
		near(t, "greedy", greedy, want.greedy, want.greedy/100) // the p_m that the row was rounded from
		near(t, "perfect matching", d.Probability(want.mn), want.perfect, 5e-9)
		near(t, "mean", d.Mean(), want.mean, 5e-6)
		if got := d.Quantile(0.99); got != want.q99 {
			t.Errorf("mn = %d reaches 99%% at %d results, want %d", want.mn, got, want.q99)
		}
	}
}

func BenchmarkExact(b *testing.B) {
	for _, mn := range []int{16, 25, 64, 100, MaxExactMN} {
		table, _ := tables.Wave(mn)
		b.Run(fmt.Sprint("mn=", mn), func(b *testing.B) {
			for b.Loop() {
				mustExact(b, table).Probability(mn + 2)
			}
		})
	}
}
