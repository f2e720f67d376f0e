package cluster_test

import (
	"flag"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/sparsecode/sparsecode/runtime"
	"github.com/sparsecode/sparsecode/runtime/cluster"
	"github.com/sparsecode/sparsecode/runtime/cluster/internal/link"
)

var soak = flag.Bool("soak", false, "run TestSoak, which takes a minute or two")

// TestSoak kills workers at random moments of 200 jobs. The master, the broker
// and one worker live through all of them, and must not grow.
func TestSoak(t *testing.T) {
	if !*soak {
		t.Skip("needs -soak")
	}
	const jobs, warmUp, mortals, cache = 200, 30, 4, 2e6
	rng := rand.New(rand.NewPCG(1, 2))
	b := startBroker(t)
	worker := role{URL: b.name, Limits: cluster.Limits{Cache: cache}}
	survivor, victims := start(t, worker), make([]*process, mortals)
	pool := connect(t, cluster.Options{URL: b.name}, 1)
	replace := func() {
		for i := range victims {
			if victims[i] == nil {
				victims[i] = start(t, worker)
			}
		}
	}
	measure := func() map[string]usage {
		replace()
		awaitWorkers(t, pool, 1+mortals)
		time.Sleep(2 * link.Silence) // for the worker to free its reserve, which would hide a leak
		return map[string]usage{"master": ownUsage(), "broker": b.usage(t), "worker": survivor.usage(t)}
	}

	var early map[string]usage
	kills, disturbed, fastest := 0, 0, patience
	for job := range jobs {
		if replace(); job == warmUp {
			early = measure()
		}
		p := randomProduct(5000, 30_000, uint64(job)) // a new one, to fill the caches
		wait := p.background(t.Context(), t, runtime.Options{Pool: pool, M: 2 + rng.IntN(2), N: 2 + rng.IntN(2), Seed: uint64(job)})
		for _, i := range rng.Perm(mortals)[:min(job, rng.IntN(mortals+1))] {
			time.Sleep(time.Duration(rng.Int64N(int64(fastest / 2))))
			victims[i].kill()
			victims[i] = nil
			kills++
		}
		report, err := wait()
		check(t, err)
		fastest = min(fastest, time.Duration(report.Seconds.Multiply*float64(time.Second)))
		if report.WorkersLost > 0 {
			disturbed++
		}
	}
	if t.Logf("%d jobs, %d kills, %d jobs lost a worker", jobs, kills, disturbed); disturbed < jobs/4 {
		t.Error("too few kills hit a job")
	}
	for name, late := range measure() {
		t.Logf("%s: heap %d then %d bytes, %d then %d goroutines", name, early[name].heap, late.heap, early[name].goroutines, late.goroutines)
		// One result is 250 kB or more, so keeping one in every twenty jobs would show.
		if late.heap > early[name].heap+2e6 || late.goroutines > early[name].goroutines {
			t.Errorf("the %s grew", name)
		}
	}
}
