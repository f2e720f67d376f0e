//go:build unix

package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
)

// state is what has been measured so far. A shared machine's speed drifts, so
// every time is compared as a multiple of the ideal of its own moment.
type state struct {
	Speeds    [][]float64 // of each worker, in each calibration
	Forecasts int
	Schemes   []*scheme
}

type scheme struct {
	Name            string
	Flags, Generate []string
	Warm            bool         // the workers have done the job before, and so hold B and its search tables
	Forecasts       [2][]float64 // over the ideal
	Runs            [2][]run
}

func (s *state) load(file string) error {
	text, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return cmp.Or(err, json.Unmarshal(text, s))
}

func (s *state) save(file string) error {
	text, err := json.MarshalIndent(s, "", " ")
	if err != nil || file == "" {
		return err
	}
	return os.WriteFile(file, text, 0o666)
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

func (s *state) print() {
	fmt.Print("| scheme |")
	for _, name := range scenarios {
		fmt.Printf(" %s | ÷ ideal | simulated |", name)
	}
	fmt.Println("\n|---|--:|--:|--:|--:|--:|--:|")
	var oneCore []float64
	for _, c := range s.Schemes {
		fmt.Printf("| %s |", c.Name)
		for i, runs := range c.Runs {
			fmt.Print(c.cells(i))
			for _, r := range runs {
				oneCore = append(oneCore, r.OneCore)
			}
		}
		fmt.Println()
	}
	if len(oneCore) > 0 {
		fmt.Printf("\nOne core takes %.1f s (%.1f to %.1f).\n", median(oneCore), slices.Min(oneCore), slices.Max(oneCore))
	}
	byShare := map[float64][]float64{}
	for _, speeds := range s.Speeds {
		for w, speed := range speeds {
			byShare[shares[w]] = append(byShare[shares[w]], speed)
		}
	}
	for _, share := range slices.Sorted(maps.Keys(byShare)) {
		fmt.Printf("A share of %g gives a speed of %.3f.\n", share, median(byShare[share]))
	}
}

func (c *scheme) cells(scenario int) string {
	var seconds, ratios []float64
	for _, r := range c.Runs[scenario] {
		seconds, ratios = append(seconds, r.Seconds), append(ratios, r.Seconds/ideal(r.OneCore, scenario))
	}
	if len(seconds) == 0 {
		return " – | – | – |"
	}
	simulated := "–"
	if f := c.Forecasts[scenario]; len(f) > 0 {
		simulated = fmt.Sprintf("%.2f (%+.0f%%)", median(f), 100*(median(f)/median(ratios)-1))
	}
	return fmt.Sprintf(" %.1f s | %.2f | %s |", median(seconds), median(ratios), simulated)
}
