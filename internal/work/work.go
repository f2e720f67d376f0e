// Package work is what a worker does, wherever it runs: it turns a task and the
// input blocks that the task needs into a result.
package work

import (
	"context"
	"slices"

	"github.com/sparsecode/sparsecode/codegen"
	"github.com/sparsecode/sparsecode/internal/kernel"
	"github.com/sparsecode/sparsecode/internal/page"
)

// Job is what all tasks of one multiply share.
type Job struct {
	Field     codegen.Field
	Pages     *page.Pool
	PieceRows int // see kernel.Product
	Shared    int // the length of the shared dimension

	// Left and Right are the m blocks of Aᵀ and the n of B. A worker needs only
	// those that Needs lists; the others may be nil.
	Left  []*kernel.Left
	Right []*kernel.Right

	// MaxResult is the most bytes that a task may produce; 0 is no limit.
	MaxResult int64
}

// Task asks for a weighted sum of blocks of C, block (i,j) being number i·n+j.
type Task struct {
	codegen.Task

	// Left and Right, if set, have the worker encode its inputs and compute the
	// one product (Σ Left[i]·Aᵢ)ᵀ(Σ Right[j]·Bⱼ). That needs real arithmetic.
	Left, Right []float64
}

// Single returns the task that asks for one block as it is.
func Single(block int) Task {
	return Task{Task: codegen.Task{Blocks: []int{block}, Weights: []float64{1}}}
}

// Encoded returns the task that encodes its inputs with these weights.
func Encoded(left, right []float64) Task {
	t := Task{Left: left, Right: right}
	for i, a := range left {
		for j, b := range right {
			if a != 0 && b != 0 {
				t.Blocks, t.Weights = append(t.Blocks, i*len(right)+j), append(t.Weights, a*b)
			}
		}
	}
	if len(t.Blocks) == 1 && t.Weights[0] == 1 {
		return Single(t.Blocks[0])
	}
	return t
}

// Products returns the number of products that the task computes.
func (t Task) Products() int {
	if t.Left != nil {
		return 1
	}
	return len(t.Blocks)
}

// Needs returns the blocks of Aᵀ and of B that the task reads, when B has n.
func (t Task) Needs(n int) (left, right []int) {
	for _, block := range t.Blocks {
		left, right = append(left, block/n), append(right, block%n)
	}
	slices.Sort(left)
	slices.Sort(right)
	return slices.Compact(left), slices.Compact(right)
}

// Result is a worker's answer. Under GF(256) page p is the weighted sum of the
// blocks' pages p. Under the reals the pages hold the weighted sum as a block.
type Result []page.Page

// Bytes returns the size of the result.
func (r Result) Bytes() int64 {
	if len(r) == 0 {
		return 0
	}
	return int64(len(r)) * int64(len(r[0]))
}

// LeftBytes returns the size of block i of Aᵀ in compressed rows.
func (j *Job) LeftBytes(i int) int64 {
	return 4*int64(j.Left[i].Rows()) + int64(j.Left[i].NNZ())*int64(j.Pages.EntrySize())
}

// RightBytes returns the size of block i of B in compressed rows.
func (j *Job) RightBytes(i int) int64 {
	return 4*int64(j.Shared) + int64(len(j.Right[i].Idx))*int64(j.Pages.EntrySize())
}

// Holdings is the input blocks that a worker has. The zero value is none.
type Holdings struct{ has map[int]bool }

// Fetch adds the blocks that t needs, and returns the bytes of the new ones.
func (h *Holdings) Fetch(j *Job, t Task) (bytes int64) {
	if h.has == nil {
		h.has = map[int]bool{}
	}
	fetch := func(key int, size int64) {
		if !h.has[key] {
			h.has[key], bytes = true, bytes+size
		}
	}
	left, right := t.Needs(len(j.Right))
	for _, i := range left {
		fetch(i, j.LeftBytes(i))
	}
	for _, i := range right {
		fetch(^i, j.RightBytes(i))
	}
	return bytes
}

// Meter hears what a worker does for a task. It is safe for concurrent use.
type Meter interface {
	// Started says that the task no longer waits for a core.
	Started()
	// Computed says that so many more block products are finished.
	Computed(products int)
	// Sent says that so many more bytes of input went to the worker.
	Sent(bytes int64)
}

// Worker runs one task of a job at a time.
type Worker interface {
	// Run returns the task's result, in pages from the job's pool, or soon after
	// ctx ends an error. After any other error the worker gets no more tasks.
	Run(ctx context.Context, t Task, m Meter) (Result, error)
}

// Pool is a source of workers other than goroutines.
type Pool interface {
	// Size returns how many workers are present, or says why there are none.
	Size(ctx context.Context) (int, error)
	// Serve offers workers for job until ctx ends: first those present, in one
	// call of join, and then any that come later. It frees what the job holds
	// on them before it returns. An error means that the job cannot go on.
	Serve(ctx context.Context, job *Job, join func(...Worker)) error
}
