package matching

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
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

func near(t testing.TB, what string, got, want, tolerance float64) {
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

// randomTable has a few degrees, so that gaps and a missing degree 1 both occur.
func randomTable(rng *rand.Rand, mn int) tables.Table {
	t := tables.Table{MN: mn, P: make([]float64, 1+rng.IntN(mn))}
	left := 1.0
	for range rng.IntN(4) {
		p := left * rng.Float64()
		t.P[rng.IntN(len(t.P))] += p
		left -= p
	}
	t.P[len(t.P)-1] += left
	return t
}

func TestAgainstEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		table := randomTable(rng, 1+rng.IntN(4))
		d := mustExact(t, table)
		for k, want := range enumerate(table, 8) {
			near(t, fmt.Sprintf("%v from %d results", table, k), d.Probability(k), want, 1e-13)
		}
	}
}

func TestAgainstDulmageMendelsohn(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 20 {
		table := randomTable(rng, 5+rng.IntN(12))
		d, k := mustExact(t, table), table.MN+rng.IntN(8)
		near(t, fmt.Sprintf("%v from %d results", table, k), d.Probability(k), dulmageMendelsohn(table, k), 1e-10)
	}
}

// largeMN is past the size at which float64 loses every digit.
func largeMN() int {
	if testing.Short() {
		return 70
	}
	return 100
}

func TestDegreeOneIsTheCouponCollector(t *testing.T) {
	mn := largeMN()
	d := mustExact(t, tables.Table{MN: mn, P: []float64{1}})
	seen, mean := make([]float64, mn+1), 0.0 // the distribution of the number of blocks seen
	seen[0] = 1
	for k := 1; k <= 50*mn; k++ {
		for s := mn; s > 0; s-- {
			seen[s] = (seen[s]*float64(s) + seen[s-1]*float64(mn-s+1)) / float64(mn)
		}
		if seen[0] = 0; k%mn == 0 {
			near(t, fmt.Sprint("probability from ", k), d.Probability(k), seen[mn], 1e-12)
		}
		if k <= mn {
			mean += float64(mn) / float64(k)
		}
	}
	near(t, "mean", d.Mean(), mean, 1e-11)
}

func TestDegreeTwoIsAGraphWithoutTrees(t *testing.T) {
	// mn edges can be matched to their mn ends if every component has one cycle.
	// ways[n] is the probability that n tasks do that for n given blocks, divided
	// by n!². Its exponential formula has only positive terms.
	mn := largeMN()
	edge := 2 / float64(mn*(mn-1)) * float64(mn) // scaled by mn to stay in range
	ways := []float64{1}
	for n := 1; n <= mn; n++ {
		sum := 0.0
		for size := 2; size <= n; size++ {
			component := 0.0 // ½·Σ size^(size−c−1)/(size−c)! over cycle lengths c ≥ 2
			for j, term := 0, 1/float64(size); j <= size-2; j++ {
				component += term / 2
				term *= float64(size) / float64(j+1)
			}
			sum += float64(size) * component * math.Pow(edge, float64(size)) * ways[n-size]
		}
		ways = append(ways, sum/float64(n))
	}
	want := ways[mn]
	for i := 1; i <= mn; i++ {
		want *= float64(i*i) / float64(mn)
	}
	got := mustExact(t, tables.Table{MN: mn, P: []float64{0, 1}}).Probability(mn)
	near(t, "perfect matching", got, want, want*1e-11)
}

func TestAgainstSimulation(t *testing.T) {
	const trials = 3000
	table := tables.Table{MN: largeMN(), P: []float64{0.02, 0.38, 0, 0.2, 0, 0, 0, 0, 0.4}}
	rng, k, hits := rand.New(rand.NewPCG(3, 3)), table.MN+5, 0.0
	for range trials {
		tasks := make([][]int, k)
		for i := range tasks {
			degree := 0
			for u := rng.Float64(); u >= 0 && degree < len(table.P); degree++ {
				u -= table.P[degree]
			}
			tasks[i] = rng.Perm(table.MN)[:degree]
		}
		if taskOf, _ := Maximum(table.MN, tasks); !slices.Contains(taskOf, -1) {
			hits++
		}
	}
	p := mustExact(t, table).Probability(k)
	near(t, "simulated probability", hits/trials, p, 4*math.Sqrt(p*(1-p)/trials))
}

func TestPrecisionIsEnoughAndNeeded(t *testing.T) {
	table, _ := tables.Wave(largeMN())
	d := mustExact(t, table)
	finer, _ := exact(t.Context(), table, 2*fractionBits(table.MN))
	for _, k := range []int{table.MN, table.MN + 1, 2 * table.MN} {
		near(t, fmt.Sprint("probability from ", k), d.Probability(k), finer.Probability(k), ErrorBound)
	}
	near(t, "mean", d.Mean(), finer.Mean(), ErrorBound*d.Mean())
	if coarse, _ := exact(t.Context(), table, 53); math.Abs(coarse.Mean()-d.Mean()) < 1e-3 {
		t.Error("53 bits give the same mean, so this table does not test the precision")
	}
}

func TestMeanAndQuantilesFollowFromTheProbabilities(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 20 {
		table := randomTable(rng, 1+rng.IntN(10))
		d, mean, p := mustExact(t, table), 0.0, rng.Float64()
		for k := 0; d.Probability(k) < 1; k++ {
			mean += 1 - d.Probability(k)
		}
		near(t, fmt.Sprint("mean of ", table), d.Mean(), mean, 1e-12)
		if k := d.Quantile(p); d.Probability(k) < p || d.Probability(k-1) >= p {
			t.Errorf("%v: %d is not the quantile for %v", table, k, p)
		}
		near(t, "probability from very many", d.Probability(math.MaxInt), 1, 0)
	}
}

func TestExactRefuses(t *testing.T) {
	for want, table := range map[string]tables.Table{
		"sum to 0.5":     {MN: 4, P: []float64{0.5}},
		"up to mn = 256": {MN: 257, P: []float64{1}},
	} {
		if _, err := Exact(t.Context(), table); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Exact(ctx, tables.Table{MN: MaxExactMN, P: []float64{1}}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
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
