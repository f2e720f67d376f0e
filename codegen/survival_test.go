package codegen

import (
	"context"
	"errors"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
)

// smallestDefeat tries every set of workers.
func smallestDefeat(c Code) int {
	for size := 0; ; size++ {
		for _, lost := range combin.Combinations(len(c.Tasks), size) {
			if defeats(c, lost) {
				return size
			}
		}
	}
}

func defeats(c Code, lost []int) bool { return trueRank(c.MN, c.Field, without(c, lost)) < c.MN }

// Each search is also run alone, since the bounds often leave it nothing to do.
func TestSurvivalAgainstEverySubset(t *testing.T) {
	rng, open := newRand(5, 0), 0
	for range scaled(600) {
		mn := 1 + rng.IntN(6)
		c := roughCode(rng, mn, mn+rng.IntN(7))
		want := smallestDefeat(c)
		if want == 0 {
			_, err := Survives(t.Context(), c)
			wantError(t, err, "cannot be decoded even from all")
			continue
		}
		for _, effort := range []float64{0, 3e3, 3e4, 1e7} {
			s := must(survives(t.Context(), c, effort))
			if s.Stragglers >= want || !defeats(c, s.Defeat) || !slices.IsSorted(s.Defeat) || effort == 1e7 && !s.Exact() {
				t.Fatalf("%v with effort %v: %+v, but the smallest defeat takes %d", c, effort, s, want)
			}
			if !s.Exact() {
				open++
			}
		}
		searches := []func(int, *budget) ([]int, error){c.hyperplane}
		if c.Field == GF256 {
			searches = append(searches, must(new(Survival).sampleWords(c, &budget{t.Context(), 1e5})).dependent)
		}
		for i, search := range searches {
			for size := 1; size <= want; size++ {
				lost := must(search(size, &budget{t.Context(), searchEffort}))
				if size < want && lost != nil || size == want && (len(lost) != want || !defeats(c, lost)) {
					t.Fatalf("%v: search %d for %d workers gave %v, but the smallest defeat takes %d", c, i, size, lost, want)
				}
			}
		}
	}
	if open == 0 {
		t.Error("no search ran out of effort, so the bounds went untested")
	}
}

func TestSearchAgreesWithTheCertificate(t *testing.T) {
	for _, size := range [][3]int{{16, 18, 2}, {25, 32, 5}, {64, 80, 3}, {3, 40, 30}} {
		c := must(Certified(size[0], size[1], size[2], 1))
		c.Points = nil
		if s := must(Survives(t.Context(), c)); s.Certified || !s.Exact() || s.Stragglers != size[2] {
			t.Errorf("%v: %+v", size, s)
		}
	}
}

func TestForgedCertificatesAreNotBelieved(t *testing.T) {
	for name, forge := range map[string]func(c *Code){
		"a changed weight":   func(c *Code) { c.Tasks[3].Weights[0] = float64(int(c.Tasks[3].Weights[0])%255 + 1) },
		"a repeated task":    func(c *Code) { c.Tasks[1] = c.Tasks[2] },
		"a repeated point":   func(c *Code) { c.Points[0] = c.Points[1] },
		"a point past 255":   func(c *Code) { c.Points[0] += 256 },
		"a missing point":    func(c *Code) { c.Points = c.Points[1:] },
		"a different field":  func(c *Code) { c.Field = Real },
		"an exchanged point": func(c *Code) { c.Points[0], c.Points[4] = c.Points[4], c.Points[0] },
	} {
		c := must(Certified(6, 9, 3, 1))
		forge(&c)
		if s := must(Survives(t.Context(), c)); s.Certified || s.Stragglers != smallestDefeat(c)-1 {
			t.Errorf("with %s: %+v", name, s)
		}
	}
}

// countdown is cancelled once it has been asked often enough.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestSurvivesStopsWhenCancelled(t *testing.T) {
	for _, f := range fields {
		c := must(Generate(paperTable(25), Options{Workers: 80, Field: f}))
		for _, calls := range []int{0, 100, 300, 5000} {
			if _, err := Survives(&countdown{t.Context(), calls}, c); !errors.Is(err, context.Canceled) {
				t.Errorf("%s, cancelled after %d checks: %v", f, calls, err)
			}
		}
	}
}
