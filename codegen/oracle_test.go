package codegen

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sparsecode/sparsecode/internal/gf256"
	"github.com/sparsecode/sparsecode/tables"
)

var (
	fields     = []Field{GF256, Real}
	rules      = []Rooting{RootRandom, RootConnected, RootLookahead}
	placements = []Placement{Balanced, Random, Systematic}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

// scaled returns n, or a tenth of it under -short.
func scaled(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

// unit returns a task with weights of 1.
func unit(blocks ...int) Task { return Task{blocks, slices.Repeat([]float64{1}, len(blocks))} }

// roughCode has weights from a small set, so that tasks often cancel by chance.
func roughCode(rng *rand.Rand, mn, workers int) Code {
	c := Code{MN: mn, Field: fields[rng.IntN(2)]}
	maxDegree, maxWeight := 1+rng.IntN(mn), []int{1, 3, 255}[rng.IntN(3)]
	for range workers {
		t := unit(rng.Perm(mn)[:1+rng.IntN(maxDegree)]...)
		for i := range t.Weights {
			if t.Weights[i] += float64(rng.IntN(maxWeight)); c.Field == Real && rng.IntN(2) == 0 {
				t.Weights[i] *= -1
			}
		}
		c.Tasks = append(c.Tasks, t)
	}
	return c
}

func paperTable(mn int) tables.Table { return must(tables.Paper(mn)) }

// trueRank is the rank of tasks with whole weights, by elimination without
// division or rounding.
func trueRank(mn int, f Field, tasks []Task) int {
	rows := make([][]big.Int, len(tasks))
	for i, t := range tasks {
		rows[i] = make([]big.Int, mn)
		for j, b := range t.Blocks {
			rows[i][b].SetInt64(int64(t.Weights[j]))
		}
	}
	rank, previous := 0, big.NewInt(1)
	var x, y big.Int
	for b := range mn {
		i := slices.IndexFunc(rows[rank:], func(row []big.Int) bool { return row[b].Sign() != 0 })
		if i < 0 {
			continue
		}
		rows[rank], rows[rank+i] = rows[rank+i], rows[rank]
		pivot := rows[rank]
		rank++
		for _, row := range rows[rank:] {
			for j := mn - 1; j >= b; j-- {
				if f == Real { // Bareiss
					row[j].Quo(x.Sub(x.Mul(&row[j], &pivot[b]), y.Mul(&row[b], &pivot[j])), previous)
				} else {
					mul := func(a, b *big.Int) byte { return gf256.Mul(byte(a.Int64()), byte(b.Int64())) }
					row[j].SetInt64(int64(mul(&row[j], &pivot[b]) ^ mul(&row[b], &pivot[j])))
				}
			}
		}
		previous = &pivot[b]
	}
	return rank
}

// without returns the tasks of all workers but the lost ones.
func without(c Code, lost []int) (left []Task) {
	for w, t := range c.Tasks {
		if !slices.Contains(lost, w) {
			left = append(left, t)
		}
	}
	return left
}

func decoderOf(mn int, f Field, tasks []Task) *Decoder {
	d := NewDecoder(mn, f)
	for _, t := range tasks {
		d.Add(t)
	}
	return d
}

// mulAdd returns a + w·x in a field.
func mulAdd(f Field, a, w, x float64) float64 {
	if f == Real {
		return a + w*x
	}
	return float64(byte(a) ^ gf256.Mul(byte(w), byte(x)))
}

// replay runs a plan on results of one number each, and returns the blocks.
func replay(f Field, plan Plan, results []float64) (blocks []float64) {
	slots := make([]float64, plan.Slots)
	copy(slots, results)
	for _, s := range plan.Steps {
		before := slots[s.Dst]
		if s.Dst == s.Src {
			before = 0
		}
		slots[s.Dst] = mulAdd(f, before, s.Weight, slots[s.Src])
	}
	for _, slot := range plan.Output {
		blocks = append(blocks, slots[slot])
	}
	return blocks
}

// checkPlan encodes each unit vector and decodes it again. By linearity that
// tests every input.
func checkPlan(t *testing.T, f Field, tasks []Task, plan Plan) {
	t.Helper()
	for b := range plan.Output {
		results := make([]float64, len(tasks))
		for i, task := range tasks {
			if j := slices.Index(task.Blocks, b); j >= 0 {
				results[i] = task.Weights[j]
			}
		}
		blocks := replay(f, plan, results)
		blocks[b]--
		if slices.ContainsFunc(blocks, func(x float64) bool { return !(math.Abs(x) < 1e-6) }) {
			t.Fatalf("%s tasks %v: block %d decodes with the errors %v", f, tasks, b, blocks)
		}
	}
}
