package optimizer_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sparsecode/sparsecode/matching"
	"github.com/sparsecode/sparsecode/optimizer"
	"github.com/sparsecode/sparsecode/tables"
)

// confidenceCases have the average degree of a table that ignores peeling.
var confidenceCases = []struct {
	mn, results         int
	confidence, average float64
}{{16, 18, 0.99, 5.385}, {16, 20, 0.9, 3.594}, {12, 15, 0.95, 3.684}}

func loosenAndSolve(ctx context.Context, mn, results int, confidence float64) (optimizer.Problem, tables.Table, error) {
	pr, err := optimizer.NewProblem(mn).Loosen(ctx, results, confidence)
	if err != nil {
		return pr, tables.Table{}, err
	}
	t, err := pr.ForConfidence(ctx, results, confidence)
	return pr, t, err
}

func decodes(t *testing.T, table tables.Table, results int) float64 {
	t.Helper()
	exact, err := matching.Exact(t.Context(), table)
	if err != nil {
		t.Fatal(err)
	}
	return exact.Probability(results)
}

func TestConfidence(t *testing.T) {
	for _, c := range confidenceCases {
		pr, got, err := loosenAndSolve(t.Context(), c.mn, c.results, c.confidence)
		checkFeasible(t, pr, got, err)
		if ratio := got.AverageDegree() / c.average; ratio < 1 || ratio > 1.05 {
			t.Errorf("%+v: average degree %v", c, got.AverageDegree())
		}
		if p := decodes(t, got, c.results); p < c.confidence || p > c.confidence+1e-5 {
			t.Errorf("%+v: decodes with probability %v", c, p)
		}
	}
}

func TestConfidenceAtTheExtremes(t *testing.T) {
	for _, c := range []struct {
		mn, results int
		confidence  float64
	}{{1, 1, 0.5}, {2, 2, 0.9}, {3, 3, 0.999999999}, {8, 8, 1e-9}, {8, 9, 0.999999}, {8, math.MaxInt, 0.99}} {
		pr, got, err := loosenAndSolve(t.Context(), c.mn, c.results, c.confidence)
		checkFeasible(t, pr, got, err)
		if p := decodes(t, got, c.results); p < c.confidence {
			t.Errorf("%+v: decodes with probability %v", c, p)
		}
	}
}

func TestConfidenceAgainstExhaustiveSearch(t *testing.T) {
	const steps, results, confidence = 40, 5, 0.99
	pr, least := optimizer.NewProblem(4), math.Inf(1)
	pr.Grid = 10
	for i := range steps + 1 {
		for j := range steps + 1 - i {
			for k := range steps + 1 - i - j {
				u := tables.Table{MN: 4, P: []float64{float64(i) / steps, float64(j) / steps, float64(k) / steps, float64(steps-i-j-k) / steps}}
				if u.AverageDegree() < least && peelingExcess(pr, u.P) <= 0 && decodes(t, u, results) >= confidence {
					least = u.AverageDegree()
				}
			}
		}
	}
	got, err := pr.ForConfidence(t.Context(), results, confidence)
	checkFeasible(t, pr, got, err)
	if gain := least - got.AverageDegree(); gain < 0 || gain > 0.05 {
		t.Errorf("average degree %v, but exhaustive search finds %v", got.AverageDegree(), least)
	}
}

func TestSearchImprovesOnTheLinearProgram(t *testing.T) {
	pr := optimizer.NewProblem(16)
	pr.C = 256
	got, err := pr.ForConfidence(t.Context(), 16, 0.99)
	checkFeasible(t, pr, got, err)
	linear, err := pr.ForDegree(t.Context(), got.AverageDegree()*1.01)
	checkFeasible(t, pr, linear, err)
	if p := decodes(t, linear, 16); p >= 0.99 {
		t.Errorf("with 1%% more degree the linear program does as well: %v", p)
	}
}

func TestImpossibleConfidenceSaysWhatIsPossible(t *testing.T) {
	pr := optimizer.NewProblem(16)
	_, err := pr.ForConfidence(t.Context(), 18, 0.99)
	if !errors.Is(err, optimizer.ErrInfeasible) {
		t.Fatalf("got %v", err)
	}
	var probability float64
	var results int
	_, advice, _ := strings.Cut(err.Error(), "with probability ")
	if _, scanErr := fmt.Sscanf(advice, "%f, not 0.99, and reaches that from %d", &probability, &results); scanErr != nil {
		t.Fatalf("%v: %v", err, scanErr)
	}
	got, err := pr.ForConfidence(t.Context(), 18, probability)
	checkFeasible(t, pr, got, err)
	got, err = pr.ForConfidence(t.Context(), results, 0.99)
	checkFeasible(t, pr, got, err)
}

func TestConfidenceErrors(t *testing.T) {
	for _, c := range []struct {
		mn, maxDegree, results int
		confidence             float64
		want                   string
	}{
		{16, 16, 15, 0.9, "at least 16 are needed"},
		{16, 16, 18, 1, "certified code"},
		{16, 16, 18, math.NaN(), "the confidence is NaN"},
		{16, 3, 18, 0.99, "raise the largest degree"},
		{257, 16, 300, 0.9, "up to mn = 256"},
	} {
		pr := optimizer.NewProblem(c.mn)
		pr.MaxDegree = c.maxDegree
		_, errSolve := pr.ForConfidence(t.Context(), c.results, c.confidence)
		_, errLoosen := pr.Loosen(t.Context(), c.results, c.confidence)
		for _, err := range []error{errSolve, errLoosen} {
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%+v: got %v", c, err)
			}
		}
	}
}

func BenchmarkConfidence(b *testing.B) {
	for _, c := range confidenceCases {
		b.Run(fmt.Sprint(c.mn, "_", c.results), func(b *testing.B) {
			for b.Loop() {
				if _, _, err := loosenAndSolve(b.Context(), c.mn, c.results, c.confidence); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
