package codegen

import "slices"

// equation is a task that peeled no block, during elimination on its tail.
type equation struct {
	task   int
	scale  float64 // the size of the numbers that went into its tail
	column int     // its pivot, once it has one
	steps  []Step  // the eliminations applied to it
}

// fillTail computes tail[task], given the tails of the blocks peeled before it.
func (p *planner[E]) fillTail(task int) {
	t, tail := p.tasks[task], make([]E, len(p.rooted))
	for j, b := range t.Blocks {
		switch w, from := E(t.Weights[j]), p.source[b]; {
		case from < 0:
			tail[p.column[b]] = p.f.add(tail[p.column[b]], w)
		case from != task:
			p.f.mulAdd(tail, p.f.cancel(w, p.pivot[b]), p.tail[from])
		}
	}
	p.tail[task] = tail
}

// chooseCore picks one equation for each rooted block, and brings their tails
// to triangular form by elimination with complete pivoting. Among equal pivots
// the task of least degree wins.
func (p *planner[E]) chooseCore() ([]equation, error) {
	for c, b := range p.rooted {
		p.column[b] = c
	}
	for _, b := range p.peeled {
		p.fillTail(p.source[b])
	}
	var rest []equation
	for i, t := range p.tasks {
		if p.tail[i] == nil {
			p.fillTail(i)
			e := equation{task: i}
			for j, b := range t.Blocks {
				e.scale = max(e.scale, p.f.size(E(t.Weights[j]))*p.growth[b])
			}
			rest = append(rest, e)
		}
	}
	slices.SortStableFunc(rest, func(a, b equation) int {
		return len(p.tasks[a.task].Blocks) - len(p.tasks[b.task].Blocks)
	})
	for done := range p.rooted {
		row, column, largest := 0, 0, 0.0
		for i := done; i < len(rest); i++ {
			tail := p.tail[rest[i].task]
			c := p.f.largest(tail)
			if size := p.f.size(tail[c]) / rest[i].scale; size > largest {
				row, column, largest = i, c, size
			}
		}
		if largest == 0 {
			return nil, errPrecision
		}
		pivot := rest[row]
		pivot.column = column
		copy(rest[done+1:row+1], rest[done:row])
		rest[done] = pivot
		for i := done + 1; i < len(rest); i++ {
			if e, tail := &rest[i], p.tail[rest[i].task]; tail[column] != 0 {
				w := p.f.cancel(tail[column], p.tail[pivot.task][column])
				p.f.mulAdd(tail, w, p.tail[pivot.task])
				tail[column] = 0
				e.steps = append(e.steps, Step{e.task, pivot.task, float64(w)})
			}
		}
	}
	return rest[:len(p.rooted)], nil
}

// solve is phase 2: the eliminations of chooseCore, then back substitution.
func (p *planner[E]) solve(core []equation) {
	for _, e := range core {
		p.plan.Steps = append(p.plan.Steps, e.steps...)
	}
	for _, e := range slices.Backward(core) {
		p.removeRooted(e.task, p.tail[e.task], e.column)
		p.divide(e.task, p.tail[e.task][e.column])
		p.plan.Output[p.rooted[e.column]] = e.task
	}
}
