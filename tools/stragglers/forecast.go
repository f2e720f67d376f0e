//go:build unix

package main

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/sparsecode/sparsecode/runtime/bench"
	"github.com/sparsecode/sparsecode/runtime/matfile"
)

// forecast has bench simulate both scenarios on its default network, in the cut
// that multiply gives eight workers. It adds the outcome to the exact schemes at
// their defaults, and the designed code.
func (s *state) forecast(ctx context.Context, l *lab) error {
	a, _, err := matfile.Read(ctx, l.input, matfile.Options{})
	if err != nil {
		return err
	}
	var steady []bench.Machine
	for _, share := range shares {
		steady = append(steady, bench.Machine{Speed: share * median(s.Yields)})
	}
	failing := slices.Clone(steady)
	failing[killed].Stops, failing[frozen].Stops = halfway(l.oneCore), halfway(l.oneCore)
	study, err := bench.Run(ctx, bench.Options{
		A: a, ByRows: true, Top: top, M: 2, N: 3, Workers: len(shares), Trials: 1, Seed: 1,
		Latency: 100 * time.Microsecond, Silence: 3 * time.Second,
		Scenarios: []bench.Scenario{{Name: scenarios[0], Machines: steady}, {Name: scenarios[1], Machines: failing}},
	})
	if err != nil {
		return err
	}
	text, err := json.Marshal(study)
	if err != nil {
		return err
	}
	var found struct {
		Cases []struct {
			OneCore float64 `json:"one_core_seconds"`
			Schemes []entry
		}
	}
	if err := json.Unmarshal(text, &found); err != nil {
		return err
	}
	for _, e := range found.Cases[0].Schemes {
		if e.Results == nil || e.Name != e.Scheme && e.Generate == nil {
			continue
		}
		c := s.find(scheme{Name: e.Name, Flags: e.Flags, Generate: e.Generate})
		for i, r := range e.Results[len(e.Results)-len(scenarios):] {
			c.Forecasts[i] = append(c.Forecasts[i], r.Mean/ideal(found.Cases[0].OneCore, i))
		}
		if e.Name == "adaptive" {
			s.find(scheme{Name: "adaptive again", Flags: e.Flags, Warm: true})
		}
	}
	s.Forecasts++
	return l.timeOneCore(ctx)
}

// find returns the scheme of c's name, which is c if that is new.
func (s *state) find(c scheme) *scheme {
	if i := slices.IndexFunc(s.Schemes, func(other *scheme) bool { return other.Name == c.Name }); i >= 0 {
		return s.Schemes[i]
	}
	s.Schemes = append(s.Schemes, &c)
	return &c
}

// entry is a scheme in bench's JSON.
type entry struct {
	Name, Scheme string
	Flags        []string
	Generate     []string `json:"generate_flags"`
	Results      []struct {
		Mean float64 `json:"mean_seconds"`
	}
}
