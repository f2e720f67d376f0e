//go:build unix

// Command stragglers runs a similarity join on eight real worker processes, two
// of them slow, under every exact scheme, and prints the table of docs/schemes.md
// with bench's forecasts. It uses only loopback, and needs two idle cores.
//
//	go run ./tools/stragglers [-rounds 3] [-schemes adaptive,uncoded] [-state FILE -for 2m] grams.npz
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

// shares is the part of every period for which each worker runs.
var shares = []float64{0.2, 0.2, 0.04, 0.2, 0.2, 0.04, 0.2, 0.2}

// In the second scenario these two fast workers stop at half of the first one's ideal time.
const killed, frozen = 1, 4

var scenarios = []string{"throttled", "one killed, one frozen"}

// ideal returns the one-core time over the sum of the shares.
func ideal(oneCore float64, scenario int) float64 {
	sum := 0.0
	for _, share := range shares {
		sum += share
	}
	if scenario == 0 {
		return oneCore / sum
	}
	return oneCore/2/sum + oneCore/2/(sum-shares[killed]-shares[frozen])
}

func halfway(oneCore float64) time.Duration { return duration(ideal(oneCore, 0) / 2) }

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }

func main() {
	log.SetFlags(0)
	rounds := flag.Int("rounds", 3, "runs of each job, of which the median counts")
	only := flag.String("schemes", "", "run only these, as bench names them, with commas between")
	file := flag.String("state", "", "keep the figures in this `file`, and go on from it")
	budget := flag.Duration("for", 2*time.Hour, "start no job after this time")
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("name one matrix file; docs/schemes.md says which")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	var s state
	if err := s.load(*file); err != nil {
		log.Fatal(err)
	}
	l, err := newLab(ctx, flag.Arg(0))
	if err == nil {
		err = s.measure(ctx, l, *rounds, *only, time.Now().Add(*budget))
	}
	if err := errors.Join(err, s.save(*file), os.RemoveAll(l.dir)); err != nil {
		log.Fatal(err)
	}
	s.print()
}

// How often the workers' speeds are measured, and how often bench times the blocks.
const calibrations, forecasts = 7, 3

// measure adds what is missing, until the deadline.
func (s *state) measure(ctx context.Context, l *lab, rounds int, only string, deadline time.Time) error {
	for len(s.Speeds) < calibrations {
		speeds, err := l.speeds(ctx)
		if err != nil {
			return err
		}
		s.Speeds = append(s.Speeds, speeds)
	}
	for s.Forecasts < forecasts {
		if err := s.forecast(ctx, l); err != nil {
			return err
		}
	}
	for round := range rounds {
		for _, c := range s.Schemes {
			for i := range scenarios {
				if len(c.Runs[i]) > round || only != "" && !slices.Contains(strings.Split(only, ","), c.Name) || time.Now().After(deadline) {
					continue
				}
				r, err := l.run(ctx, c, i)
				if err != nil {
					return fmt.Errorf("%s, %s: %w", c.Name, scenarios[i], err)
				}
				log.Printf("%s, %s: %.2f s, or %.2f times the ideal", c.Name, scenarios[i], r.Seconds, r.Seconds/ideal(r.OneCore, i))
				c.Runs[i] = append(c.Runs[i], r)
			}
		}
	}
	return nil
}
