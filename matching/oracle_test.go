package matching

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sparsecode/sparsecode/tables"
)

func choose(n, k int) float64 {
	if k > n {
		return 0
	}
	return float64(combin.Binomial(n, k))
}

// within returns the probability that a task lies within j given blocks.
func within(t tables.Table, j int) float64 {
	q := 0.0
	for i, p := range t.P {
		q += p * choose(j, i+1) / choose(t.MN, i+1)
	}
	return q
}

// extend takes the sets of up to 6 blocks that can be matched, one bit for each,
// and returns those that can be with one more task.
func extend(matchable uint64, task, mn int) uint64 {
	next := matchable
	for set := range 1 << mn {
		for b := range mn {
			if matchable>>set&1 == 1 && task>>b&1 == 1 {
				next |= 1 << (set | 1<<b)
			}
		}
	}
	return next
}

// enumerate follows every sequence of tasks, and returns the probability of
// matching all blocks from 0, 1, … most results.
func enumerate(t tables.Table, most int) []float64 {
	states, covered := map[uint64]float64{1: 1}, make([]float64, most+1)
	for k := 1; k <= most; k++ {
		next := map[uint64]float64{}
		for state, p := range states {
			for task := 1; task < 1<<t.MN; task++ {
				if degree := bits.OnesCount(uint(task)); degree <= len(t.P) {
					next[extend(state, task, t.MN)] += p * t.P[degree-1] / choose(t.MN, degree)
				}
			}
		}
		states = next
		for state, p := range states {
			covered[k] += p * float64(state>>(1<<t.MN-1))
		}
	}
	return covered
}

// dulmageMendelsohn finds the probability of decoding by another route: it splits
// a graph at its over-full part. w(a,b,f) is the probability that a tasks lie
// within b active and f free blocks, and that either the tasks can all be matched
// to active blocks (a ≤ b) or every set of those has tasks to spare (a > b).
func dulmageMendelsohn(t tables.Table, results int) float64 {
	known := map[[3]int]float64{}
	var w func(a, b, f int) float64
	w = func(a, b, f int) float64 {
		p, ok := known[[3]int{a, b, f}]
		if ok {
			return p
		}
		p = math.Pow(within(t, b+f), float64(a))
		for j := 0; j <= b; j++ {
			for i := max(j+1, a-b+j); i <= a; i++ {
				if i != a || j != b {
					p -= choose(a, i) * choose(b, j) * w(i, j, f) * w(a-i, b-j, f+j)
				}
			}
		}
		known[[3]int{a, b, f}] = p
		return p
	}
	d, sum := t.MN, 0.0
	if results == d {
		return w(d, d, 0)
	}
	for j := 0; j <= d; j++ {
		sum += choose(results, j+results-d) * choose(d, j) * w(j+results-d, j, 0) * w(d-j, d-j, j)
	}
	return sum
}
