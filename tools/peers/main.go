// Command peers measures sparsecode against SciPy, SuiteSparse:GraphBLAS and
// github.com/james-bowman/sparse, and prints the tables of docs/performance.md.
//
//	go run ./tools/peers [-parts products,shapes,...] [-rounds 7] [MATRIX...]
//
// Each named matrix file adds its AᵀA to the generated products.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"regexp"
	goruntime "runtime"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/klauspost/cpuid/v2"

	"github.com/sparsecode/sparsecode/runtime"
)

// session is what the parts share.
type session struct {
	ctx                    context.Context
	dir                    string // for scratch files
	rounds                 int
	peers                  []string
	interpreter, graphblas string
	only                   *regexp.Regexp
}

const (
	allParts = "products,shapes,coding,command,files,scale"
	allPeers = "SciPy,GraphBLAS,james-bowman"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	s := session{ctx: context.Background()}
	flag.IntVar(&s.rounds, "rounds", 7, "runs of each contestant, of which the median counts")
	parts := flag.String("parts", allParts, "what to measure")
	peers := flag.String("peers", allPeers, "whom to time in the parts products and shapes; "+avx2Name+" is ourselves without AVX-512")
	only := flag.String("only", "", "time only the products whose name matches this `pattern`")
	flag.StringVar(&s.interpreter, "python", "/usr/bin/python3", "a Python that has SciPy")
	flag.StringVar(&s.graphblas, "graphblas", "", "the `path` of a libgraphblas.so to use instead of the system's")
	serve := flag.Bool("serve", false, "be the peer "+avx2Name+" of another run")
	if flag.Parse(); *serve {
		return s.serve()
	}
	if s.only, err = regexp.Compile(*only); err != nil {
		return err
	}
	if s.rounds < 1 {
		return fmt.Errorf("-rounds is %d, but must be positive", s.rounds)
	}
	if s.peers, err = choose("peer", *peers, allPeers+","+avx2Name); err != nil {
		return err
	}
	chosen, err := choose("part", *parts, allParts)
	if err != nil {
		return err
	}
	if s.dir, err = os.MkdirTemp("", "peers"); err != nil {
		return err
	}
	defer os.RemoveAll(s.dir)
	fmt.Printf("%s, %d cores, %s kernel, %s; medians of %d rounds\n", cpuid.CPU.BrandName,
		goruntime.GOMAXPROCS(0), runtime.Kernel(), goruntime.Version(), s.rounds)

	measure := map[string]func() error{
		"products": func() error { return s.products(s.matching(inputs(flag.Args()))) },
		"shapes":   func() error { return s.products(s.matching(shapes())) },
		"coding":   func() error { return s.coding(s.matching(inputs(flag.Args()))) },
		"command":  s.command, "files": s.files, "scale": s.scale,
	}
	for _, part := range chosen {
		fmt.Println()
		if err := measure[part](); err != nil {
			return err
		}
	}
	return nil
}

// choose splits a list of names, each of which must be among all.
func choose(kind, list, all string) ([]string, error) {
	names := strings.Split(list, ",")
	for _, name := range names {
		if !slices.Contains(strings.Split(all, ","), name) {
			return nil, fmt.Errorf("there is no %s %q; choose from %s", kind, name, all)
		}
	}
	return names, nil
}

func (s session) matching(all []input) []input {
	return slices.DeleteFunc(all, func(in input) bool { return !s.only.MatchString(in.name) })
}

// timed returns the seconds that f takes. Like the peers, it may reuse whatever
// memory its allocator has kept from earlier runs, and frees outside its time:
// the collector is paused, as the multiply command pauses it for a short job.
func timed(f func()) float64 {
	goruntime.GC()
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	start := time.Now()
	f()
	return time.Since(start).Seconds()
}

// cold is timed for a process that has to get all its memory from the system.
func cold(f func()) float64 {
	debug.FreeOSMemory()
	return timed(f)
}

// samples holds each figure's value in every round.
type samples map[string][]float64

func (s samples) add(figure string, v float64) { s[figure] = append(s[figure], v) }

func (s samples) median(figure string) float64 {
	return slices.Sorted(slices.Values(s[figure]))[len(s[figure])/2]
}

func printHeader(columns ...string) {
	fmt.Printf("\n| %s |\n|---%s|\n", strings.Join(columns, " | "), strings.Repeat("|--:", len(columns)-1))
}

func printRow(cells ...string) { fmt.Printf("| %s |\n", strings.Join(cells, " | ")) }
