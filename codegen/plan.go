package codegen

import (
	"errors"
	"math"
	"slices"
)

// Step is one operation on whole results, in the decoder's field:
//
//	Dst ≠ Src:  slot[Dst] += Weight·slot[Src]
//	Dst = Src:  slot[Dst] *= Weight
type Step struct {
	Dst, Src int
	Weight   float64
}

// Plan decodes results in place. Slot i starts as the result of the decoder's
// task i; slots past the tasks start as zero. Every step contributes to a block.
type Plan struct {
	Slots int
	Steps []Step
	// Output[b] is the slot in which block b ends. All are distinct.
	Output []int
	// RootingSteps is the number of times that peeling stalled.
	RootingSteps int
}

// planner writes the steps for a peeling order.
//
// Solving for each rooted block at the moment peeling stalls would cost a pass
// over all remaining results each time. Instead the R rooted blocks are carried
// as unknowns (inactivation decoding), in three phases:
//
//  1. Peel. Each peeled block becomes a slot plus a combination of rooted blocks.
//  2. The tasks that peeled nothing are now equations in the rooted blocks
//     alone. Solve R of them by Gaussian elimination.
//  3. Put the rooted blocks back into the peeled ones.
//
// That is about two passes over the tasks' blocks, and R² steps.
type planner[E element] struct {
	peeling
	f      arithmetic[E]
	tasks  []Task
	column []int // for a rooted block, its index in rooted
	pivot  []E   // for a peeled block, its weight in its source
	// tail[i] holds the weights of the rooted blocks in task i, once all peeled
	// blocks but its own have been removed from it.
	tail [][]E
	plan Plan
}

func buildPlan[E element](f arithmetic[E], tasks []Task, order peeling) (Plan, error) {
	mn := len(order.source)
	p := &planner[E]{
		peeling: order, f: f, tasks: tasks,
		column: make([]int, mn), pivot: make([]E, mn), tail: make([][]E, len(tasks)),
		plan: Plan{Slots: len(tasks), Steps: make([]Step, 0, 4*mn), Output: slices.Clone(order.source), RootingSteps: len(order.rooted)},
	}
	for _, b := range p.peeled {
		p.pivot[b] = E(tasks[p.source[b]].weightOf(b))
	}
	inPlace := make([]bool, mn)
	if len(p.rooted) > 0 {
		core, err := p.chooseCore()
		if err != nil {
			return Plan{}, err
		}
		p.reduce(core, inPlace)
		p.solve(core)
	}
	p.substitute(inPlace)
	for _, s := range p.plan.Steps {
		if w := math.Abs(s.Weight); !(w > 0 && w <= math.MaxFloat64) {
			return Plan{}, errPrecision
		}
	}
	return p.plan, nil
}

var errPrecision = errors.New("cannot decode: the weights are too badly scaled for float64")

func (p *planner[E]) mulAdd(dst int, w E, src int) {
	p.plan.Steps = append(p.plan.Steps, Step{dst, src, float64(w)})
}

func (p *planner[E]) divide(slot int, by E) {
	if w := p.f.inverse(by); w != 1 {
		p.mulAdd(slot, w, slot)
	}
}

// reduce is phase 1, for just the peeled blocks that the core depends on. Such
// a block is reduced in place, and marked so, if its tail is short. Otherwise it
// is cheaper to reduce a copy, and to peel the original afresh in phase 3.
func (p *planner[E]) reduce(core []equation, inPlace []bool) {
	needed := make([]bool, len(p.source))
	need := func(task int) {
		for _, b := range p.tasks[task].Blocks {
			needed[b] = true
		}
	}
	for _, e := range core {
		need(e.task)
	}
	for _, b := range slices.Backward(p.peeled) {
		if needed[b] {
			need(p.source[b])
		}
	}
	reduced := slices.Clone(p.source) // the slot of each peeled block's reduced task
	removePeeled := func(slot, task int) {
		t := p.tasks[task]
		for j, b := range t.Blocks {
			if p.source[b] >= 0 && p.source[b] != task {
				p.mulAdd(slot, p.f.cancel(E(t.Weights[j]), p.pivot[b]), reduced[b])
			}
		}
	}
	for _, b := range p.peeled {
		if !needed[b] {
			continue
		}
		task := p.source[b]
		switch t := p.tasks[task]; {
		case nonzeros(p.tail[task]) <= len(t.Blocks):
			inPlace[b] = true
		case slices.ContainsFunc(t.Blocks, func(a int) bool { return a != b && p.source[a] >= 0 }):
			reduced[b] = p.plan.Slots
			p.plan.Slots++
			p.mulAdd(reduced[b], 1, task)
		}
		removePeeled(reduced[b], task)
	}
	for _, e := range core {
		removePeeled(e.task, e.task)
	}
}

// substitute is phase 3. With nothing rooted it is plain peeling.
func (p *planner[E]) substitute(inPlace []bool) {
	for _, b := range p.peeled {
		task := p.source[b]
		if inPlace[b] {
			p.removeRooted(task, p.tail[task], -1)
		} else {
			for j, a := range p.tasks[task].Blocks {
				if a != b {
					p.mulAdd(task, p.f.cancel(E(p.tasks[task].Weights[j]), 1), p.plan.Output[a])
				}
			}
		}
		p.divide(task, p.pivot[b])
	}
}

// removeRooted subtracts the solved rooted blocks from a slot that holds them
// with the given weights, except for one column.
func (p *planner[E]) removeRooted(slot int, weights []E, except int) {
	for c, w := range weights {
		if w != 0 && c != except {
			p.mulAdd(slot, p.f.cancel(w, 1), p.plan.Output[p.rooted[c]])
		}
	}
}

func nonzeros[E element](row []E) int {
	n := 0
	for _, a := range row {
		if a != 0 {
			n++
		}
	}
	return n
}
