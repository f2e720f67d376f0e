//go:build unix

package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/sparsecode/sparsecode/internal/mem"
	"github.com/sparsecode/sparsecode/runtime"
)

const (
	top       = 10
	timesFile = "times.csv"
)

var join = []string{"--by-rows", "--top", strconv.Itoa(top)}

// lab is a folder with the command in it.
type lab struct {
	dir, input string
	oneCore    float64       // seconds, when last timed
	lead       time.Duration // from the start of the last command to that of its job
}

func newLab(ctx context.Context, input string) (l *lab, err error) {
	l = new(lab)
	if l.input, err = filepath.Abs(input); err != nil {
		return l, err
	}
	if l.dir, err = os.MkdirTemp("", "stragglers"); err != nil {
		return l, err
	}
	build := exec.CommandContext(ctx, "go", "build", "-o", l.dir, "github.com/sparsecode/sparsecode/cmd/sparsecode")
	build.Stderr = os.Stderr
	if err := build.Run(); err != nil {
		return l, err
	}
	return l, l.timeOneCore(ctx)
}

// command returns one that is killed when ctx ends.
func (l *lab) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(l.dir, "sparsecode"), append(args, "--json")...)
	cmd.Dir, cmd.Stderr = l.dir, os.Stderr
	return cmd
}

func (l *lab) multiply(ctx context.Context, output string, flags ...string) (r runtime.Report, err error) {
	text, err := l.command(ctx, append([]string{"multiply", l.input, "-o", output}, flags...)...).Output()
	return r, cmp.Or(err, json.Unmarshal(text, &r))
}

// timeOneCore runs the job on one thread, and leaves C for comparison.
func (l *lab) timeOneCore(ctx context.Context) error {
	backMemory()
	r, err := l.multiply(ctx, "want.npz", append([]string{"--threads", "1"}, join...)...)
	l.oneCore = r.Seconds.Multiply
	return err
}

// backMemory touches and frees as much memory as a job takes. A virtual machine
// may have given that back to its host, and then clears it 40 times as slowly.
func backMemory() {
	mem.Zeroed[byte](2 << 30)
	debug.FreeOSMemory()
}

// run is one job. Its times are in seconds.
type run struct {
	Seconds float64
	OneCore float64 // the mean of just before and just after
}

func (l *lab) run(ctx context.Context, c *scheme, scenario int) (r run, err error) {
	before := l.oneCore
	if r.Seconds, err = l.throttled(ctx, c, time.Duration(scenario)*(halfway(before)+l.lead)); err != nil {
		return r, err
	}
	err = l.timeOneCore(ctx)
	r.OneCore = (before + l.oneCore) / 2
	return r, err
}

// throttled times a job on a new broker and new workers, and checks its C. If
// faultsAt is positive, two workers fail so long after the command starts.
func (l *lab) throttled(ctx context.Context, c *scheme, faultsAt time.Duration) (seconds float64, err error) {
	if c.Generate != nil {
		if err := l.command(ctx, append([]string{"generate"}, c.Generate...)...).Run(); err != nil {
			return 0, err
		}
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	url, workers, err := l.cluster(ctx, &running)
	if err != nil {
		return 0, err
	}
	flags := append([]string{"--cluster", url, "--task-times", timesFile}, c.Flags...)
	if backMemory(); c.Warm {
		if _, err := l.multiply(ctx, "got.npz", flags...); err != nil {
			return 0, err
		}
	}
	running.Go(func() { throttle(ctx, workers, faultsAt) })
	start := time.Now()
	r, err := l.multiply(ctx, "got.npz", flags...)
	if err != nil {
		return 0, err
	}
	l.lead = time.Since(start) - duration(r.Seconds.Multiply+r.Seconds.Write)
	return r.Seconds.Multiply, l.compare()
}

func (l *lab) compare() error {
	want, noWant := os.ReadFile(filepath.Join(l.dir, "want.npz"))
	got, noGot := os.ReadFile(filepath.Join(l.dir, "got.npz"))
	if err := errors.Join(noWant, noGot); err != nil || bytes.Equal(got, want) {
		return err
	}
	return errors.New("the product differs from that of one core")
}

// server is a broker or a worker, with what it printed when it was ready.
type server struct {
	*os.Process `json:"-"`
	URL, Name   string
}

// cluster starts the broker and the workers, and returns those in the order in
// which a master gives them tasks.
func (l *lab) cluster(ctx context.Context, running *sync.WaitGroup) (url string, workers []server, err error) {
	broker, err := l.serve(ctx, running, "broker", "--listen", "127.0.0.1:0")
	if err != nil {
		return "", nil, err
	}
	workers = make([]server, len(shares))
	for w := range workers {
		if workers[w], err = l.serve(ctx, running, "worker", "--cluster", broker.URL, "--threads", "1"); err != nil {
			return "", nil, err
		}
	}
	slices.SortFunc(workers, func(a, b server) int { return cmp.Compare(a.Name, b.Name) })
	return broker.URL, workers, nil
}

func (l *lab) serve(ctx context.Context, running *sync.WaitGroup, args ...string) (s server, err error) {
	cmd := l.command(ctx, args...)
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return s, err
	}
	if err = json.NewDecoder(out).Decode(&s); err != nil {
		err = fmt.Errorf("the %s did not start: %w", args[0], err)
	}
	running.Go(func() { _ = cmd.Wait() }) // it ends by being killed
	s.Process = cmd.Process
	return s, err
}
