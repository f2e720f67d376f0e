package optimizer_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/sparsecode/sparsecode/optimizer"
	"github.com/sparsecode/sparsecode/tables"
)

// peelingExcess returns by how much p breaks the peeling constraint at worst.
// It and greedy are written from the formulas, and share nothing with the solver.
func peelingExcess(pr optimizer.Problem, p []float64) float64 {
	d, worst := float64(pr.MN), math.Inf(-1)
	for i := range pr.Grid {
		x, slope := 0.0, 0.0
		if i > 0 {
			x = max(0, 1-pr.B/d) * float64(i) / float64(pr.Grid-1)
		}
		for k, pk := range p {
			if pk > 0 {
				slope += float64(k+1) * pk * math.Pow(x, float64(k))
			}
		}
		worst = max(worst, math.Pow(max(0, 1-slope/d), d+pr.C)-(1-x-pr.C0*math.Sqrt((1-x)/d)))
	}
	return worst
}

func greedy(d int, p []float64) float64 {
	product := 1.0
	for s := 1; s <= d; s++ {
		miss := 0.0
		for i, pk := range p[:min(len(p), d-s)] {
			k := float64(i + 1)
			miss += pk * math.Exp(combin.LogGeneralizedBinomial(float64(d-s), k)-combin.LogGeneralizedBinomial(float64(d), k))
		}
		product *= 1 - miss
	}
	return product
}

func checkFeasible(t *testing.T, pr optimizer.Problem, table tables.Table, err error) {
	t.Helper()
	if err = errors.Join(err, table.Validate()); err != nil {
		t.Fatalf("%+v: %v", pr, err)
	}
	if len(table.P) > pr.MaxDegree {
		t.Errorf("%+v: uses degree %d", pr, len(table.P))
	}
	if excess := peelingExcess(pr, table.P); excess > 1e-9 {
		t.Errorf("%+v: breaks the peeling constraint by %g", pr, excess)
	}
	if got := greedy(pr.MN, table.P); got < table.Parameters.PM*(1-1e-8) {
		t.Errorf("%+v: greedy matching has probability %g, want %g", pr, got, table.Parameters.PM)
	}
}

func TestTableIV(t *testing.T) {
	for _, row := range []struct {
		mn        int
		pm, c, c0 float64
	}{{6, 0.15, 2, 0.07}, {9, 0.04, 2, 0.105}, {12, 0.023, 1.5638, 0.05156}, {16, 0.005, 1.7924, 0.04566}, {25, 0.0002, 2.2571, 0.11766}} {
		pr := optimizer.NewProblem(row.mn)
		pr.C, pr.C0 = row.c, row.c0
		got, err := pr.ForMatching(t.Context(), row.pm)
		checkFeasible(t, pr, got, err)
		if want, _ := tables.Paper(row.mn); len(got.P) != len(want.P) || !floats.EqualApprox(got.P, want.P, 3e-4) {
			t.Errorf("mn = %d: got %.5f, the paper has %v", row.mn, got.P, want.P)
		}
	}
}

func TestNoTableOnAFineGridIsBetter(t *testing.T) {
	const steps, pm, budget = 200, 0.05, 2.4
	pr := optimizer.Problem{MN: 8, C: 2, C0: 0.1, B: 2, Grid: 12, MaxDegree: 3}
	leastDegree, mostLikely := math.Inf(1), 0.0
	for i := range steps + 1 {
		for j := range steps + 1 - i {
			p := []float64{float64(i) / steps, float64(j) / steps, float64(steps-i-j) / steps}
			if peelingExcess(pr, p) > 0 {
				continue
			}
			degree, probability := p[0]+2*p[1]+3*p[2], greedy(pr.MN, p)
			if probability >= pm {
				leastDegree = min(leastDegree, degree)
			}
			if degree <= budget {
				mostLikely = max(mostLikely, probability)
			}
		}
	}
	got, err := pr.ForMatching(t.Context(), pm)
	checkFeasible(t, pr, got, err)
	if gain := leastDegree - got.AverageDegree(); gain < 0 || gain > 0.01 {
		t.Errorf("average degree %v, but exhaustive search finds %v", got.AverageDegree(), leastDegree)
	}
	got, err = pr.ForDegree(t.Context(), budget)
	checkFeasible(t, pr, got, err)
	if gain := greedy(pr.MN, got.P) / mostLikely; gain < 1 || gain > 1.02 {
		t.Errorf("probability %v, but exhaustive search finds %v", got.Parameters.PM, mostLikely)
	}
}

func TestDefaults(t *testing.T) {
	wantPM := map[int]string{1: "1", 16: "0.00508", 25: "0.000204", 64: "1.58e-10"}
	for _, mn := range []int{1, 2, 3, 16, 25, 64, 65, 300, 777, tables.MaxMN} {
		pr := optimizer.NewProblem(mn)
		got, err := pr.Solve(t.Context())
		checkFeasible(t, pr, got, err)
		if want := max(2, math.Log(float64(mn))+0.25); mn > 2 && math.Abs(got.AverageDegree()-want) > 1e-9 {
			t.Errorf("mn = %d: average degree %v, want %v", mn, got.AverageDegree(), want)
		}
		if want, ok := wantPM[mn]; ok && fmt.Sprintf("%.3g", got.Parameters.PM) != want {
			t.Errorf("mn = %d: pm %v, want %s", mn, got.Parameters.PM, want)
		}
	}
}

func TestDefaultGivesWayToPeeling(t *testing.T) {
	pr := optimizer.NewProblem(6)
	pr.C, pr.B = 0, 0.5
	if _, err := pr.ForDegree(t.Context(), math.Log(6)+0.25); !errors.Is(err, optimizer.ErrInfeasible) {
		t.Fatalf("the default degree should be infeasible here, but got %v", err)
	}
	got, err := pr.Solve(t.Context())
	checkFeasible(t, pr, got, err)
}

// TestEdgeOfFeasible takes each problem to its largest pm, and just past it.
func TestEdgeOfFeasible(t *testing.T) {
	rng, solved, count := rand.New(rand.NewPCG(1, 2)), 0, 120
	if testing.Short() {
		count = 12
	}
	for range count {
		mn := 3 + rng.IntN(40)
		pr := optimizer.Problem{
			MN: mn, C: float64(rng.IntN(mn)), C0: 0.05 * float64(1+rng.IntN(5)), B: 0.5 + 2.5*rng.Float64(),
			Grid: []int{1, 2, 3, 50, 400}[rng.IntN(5)], MaxDegree: 1 + rng.IntN(mn+3),
		}
		_, err := pr.ForMatching(t.Context(), 1)
		if !errors.Is(err, optimizer.ErrInfeasible) || !strings.Contains(err.Error(), "peeling constraint") {
			t.Fatalf("%+v: pm = 1 gave %v", pr, err)
		}
		_, quoted, ok := strings.Cut(err.Error(), "the nearest feasible pm is ")
		if !ok {
			continue
		}
		nearest, err := strconv.ParseFloat(quoted, 64)
		if err != nil {
			t.Fatal(err)
		}
		best, err := pr.ForDegree(t.Context(), math.Inf(1))
		checkFeasible(t, pr, best, err)
		previous := math.Inf(1)
		for _, pm := range []float64{greedy(mn, best.P), nearest, nearest * 0.9, nearest / 100, 0} {
			got, err := pr.ForMatching(t.Context(), pm)
			checkFeasible(t, pr, got, err)
			if got.AverageDegree() > previous+1e-6 {
				t.Errorf("%+v: lowering pm to %v raised the average degree from %v to %v", pr, pm, previous, got.AverageDegree())
			}
			previous = got.AverageDegree()
		}
		if _, err := pr.ForMatching(t.Context(), min(1, nearest*1.0001)); !errors.Is(err, optimizer.ErrInfeasible) {
			t.Errorf("%+v: just above the nearest feasible pm, got %v", pr, err)
		}
		solved++
	}
	if solved < count/2 {
		t.Errorf("only %d of %d problems were feasible", solved, count)
	}
}

func TestRepeatedRows(t *testing.T) {
	// With b = mn every grid point is x = 0, which bounds only p₁.
	pr := optimizer.Problem{MN: 5, C: 2, C0: 0.1, B: 5, Grid: 400, MaxDegree: 5}
	got, err := pr.ForDegree(t.Context(), 5)
	checkFeasible(t, pr, got, err)
	p1 := 5 * (1 - math.Pow(1-0.1/math.Sqrt(5), 1.0/7))
	if want := []float64{p1, 0, 0, 0, 1 - p1}; !floats.EqualApprox(got.P, want, 1e-8) {
		t.Errorf("got %v, want %v", got.P, want)
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		change     func(*optimizer.Problem)
		pm         float64
		want       string
		infeasible bool
	}{
		{func(p *optimizer.Problem) { p.MN = 1025 }, 0, "mn is 1025", false},
		{func(p *optimizer.Problem) { p.C = math.NaN() }, 0, "c is NaN", false},
		{func(p *optimizer.Problem) { p.C0 = -1 }, 0, "c0 is -1", false},
		{func(p *optimizer.Problem) { p.B = 17 }, 0, "b is 17", false},
		{func(p *optimizer.Problem) { p.Grid = 1 << 30 }, 0, "grid", false},
		{func(p *optimizer.Problem) { p.MaxDegree = 0 }, 0, "largest degree is 0", false},
		{func(*optimizer.Problem) {}, math.NaN(), "pm is NaN", false},
		{func(p *optimizer.Problem) { p.B = 0 }, 0, "c0 below √b", true},
		{func(p *optimizer.Problem) { p.MaxDegree = 1 }, 0, "raise the largest degree", true},
		{func(*optimizer.Problem) {}, 0.5, "matching constraint pm = 0.5", true},
	} {
		pr := optimizer.NewProblem(16)
		c.change(&pr)
		_, err := pr.ForMatching(t.Context(), c.pm)
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, optimizer.ErrInfeasible) != c.infeasible {
			t.Errorf("%+v: got %v, want %q", pr, err, c.want)
		}
	}
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	pr := optimizer.NewProblem(16)
	if _, err := pr.Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("Solve: %v", err)
	}
	if _, err := pr.ForConfidence(ctx, 20, 0.9); !errors.Is(err, context.Canceled) {
		t.Errorf("ForConfidence: %v", err)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, mn := range []int{25, 1024} {
		b.Run(strconv.Itoa(mn), func(b *testing.B) {
			for b.Loop() {
				if _, err := optimizer.NewProblem(mn).Solve(b.Context()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
