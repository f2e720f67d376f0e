//go:build unix

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sparsecode/sparsecode/runtime/bench"
	"github.com/sparsecode/sparsecode/runtime/matfile"
)

// speeds measures what each throttled worker gets done, as a share of one core.
// That is less than its share of the time, since it wakes to a cold cache. Each
// computes one block, of rows from all over A, so that all have the same work.
func (l *lab) speeds(ctx context.Context) (speeds []float64, err error) {
	oneEach := []string{"--scheme", "uncoded", "--no-repair", "-m", strconv.Itoa(len(shares)), "-n", "1"}
	r, err := l.run(ctx, &scheme{Flags: append(oneEach, join...), Warm: true}, 0)
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(filepath.Join(l.dir, timesFile))
	if err != nil {
		return nil, err
	}
	speeds = make([]float64, len(shares))
	for _, line := range strings.Fields(string(text))[1:] {
		var worker int
		var seconds float64
		if _, err := fmt.Sscanf(line, "%d,1,%g,true", &worker, &seconds); err != nil {
			return nil, fmt.Errorf("the task %s did not finish: %w", line, err)
		}
		speeds[worker] = r.OneCore / float64(len(shares)) / seconds
	}
	return speeds, nil
}

// forecast has bench simulate both scenarios at each calibration's speeds, on its
// default network and in the cut that multiply gives eight workers. It adds the
// outcomes to the exact schemes at their defaults, and the designed code.
func (s *state) forecast(ctx context.Context, l *lab) error {
	a, _, err := matfile.Read(ctx, l.input, matfile.Options{})
	if err != nil {
		return err
	}
	var all []bench.Scenario
	for i, speeds := range s.Speeds {
		var steady []bench.Machine
		for _, speed := range speeds {
			steady = append(steady, bench.Machine{Speed: speed})
		}
		failing := slices.Clone(steady)
		failing[killed].Stops, failing[frozen].Stops = halfway(l.oneCore), halfway(l.oneCore)
		all = append(all, bench.Scenario{Name: fmt.Sprint(scenarios[0], i), Machines: steady}, bench.Scenario{Name: fmt.Sprint(scenarios[1], i), Machines: failing})
	}
	study, err := bench.Run(ctx, bench.Options{
		A: a, ByRows: true, Top: top, M: 2, N: 3, Workers: len(shares), Trials: 1, Seed: 1,
		Latency: 100 * time.Microsecond, Silence: 3 * time.Second, Scenarios: all,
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
		for i, r := range e.Results[len(e.Results)-len(all):] {
			i %= len(scenarios)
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
