package codegen

import (
	"math"
	"slices"
)

// peeling is the order in which a set of results gives up its blocks.
type peeling struct {
	peeled []int // blocks found by peeling, in order
	rooted []int // blocks chosen when peeling stalled, in order
	source []int // for each block, the task that it is peeled from, or -1
	// growth[b] estimates how much peeling has magnified rounding errors by the
	// time it reaches b. It is 1 for a rooted block, and in GF(256).
	growth []float64
}

// maxGrowth is the magnification of rounding errors past which a block is not
// peeled. It is then left to rooting, which pivots.
const maxGrowth = 1e4

// peeler is the task–block graph while blocks are being removed from it.
type peeler struct {
	peeling
	field   Field
	tasks   []Task
	tasksOf [][]int // the tasks that contain each block
	known   []bool
	unknown []int // for each task, the number of its blocks not yet known
	last    []int // for each task, the XOR of those blocks: the block, once one is left
	ripple  []candidate
}

// candidate is a task with one unknown block.
type candidate struct {
	task   int
	growth float64
}

// peel finds the order of decoding for tasks of full rank.
func peel(mn int, f Field, tasks []Task, rule Rooting, seed uint64) peeling {
	p := &peeler{
		peeling: peeling{peeled: make([]int, 0, mn), source: make([]int, mn), growth: make([]float64, mn)},
		field:   f, tasks: tasks, tasksOf: tasksOfBlocks(mn, tasks),
		known: make([]bool, mn), unknown: make([]int, len(tasks)), last: make([]int, len(tasks)),
	}
	for i, t := range tasks {
		p.unknown[i] = len(t.Blocks)
		for _, b := range t.Blocks {
			p.last[i] ^= b
		}
		p.offer(i)
	}
	root := rule.chooser(p, seed)
	for range mn {
		if c, ok := p.bestCandidate(); ok {
			b := p.last[c.task]
			p.peeled = append(p.peeled, b)
			p.learn(b, c)
		} else {
			b := root()
			p.rooted = append(p.rooted, b)
			p.learn(b, candidate{task: -1, growth: 1})
		}
	}
	return p.peeling
}

// tasksOfBlocks lists, for each block, the tasks that contain it.
func tasksOfBlocks(mn int, tasks []Task) [][]int {
	count, total := make([]int, mn), 0
	for _, t := range tasks {
		total += len(t.Blocks)
		for _, b := range t.Blocks {
			count[b]++
		}
	}
	lists, store := make([][]int, mn), make([]int, total)
	for b, n := range count {
		lists[b], store = store[:0:n], store[n:]
	}
	for i, t := range tasks {
		for _, b := range t.Blocks {
			lists[b] = append(lists[b], i)
		}
	}
	return lists
}

func (p *peeler) learn(b int, from candidate) {
	p.known[b], p.source[b], p.growth[b] = true, from.task, from.growth
	for _, i := range p.tasksOf[b] {
		p.unknown[i]--
		p.last[i] ^= b
		p.offer(i)
	}
}

// offer puts task i in the ripple if its last block can be peeled safely.
// Independent errors add in squares, and the pivot divides them.
func (p *peeler) offer(i int) {
	if p.unknown[i] != 1 {
		return
	}
	growth := 1.0
	if t := p.tasks[i]; p.field == Real {
		pivot, squares := t.weightOf(p.last[i]), 1.0
		for j, b := range t.Blocks {
			if p.known[b] {
				e := t.Weights[j] / pivot * p.growth[b]
				squares += float64(e * e)
			}
		}
		growth = math.Sqrt(squares)
	}
	if growth <= maxGrowth {
		p.ripple = append(p.ripple, candidate{i, growth})
	}
}

func (t Task) weightOf(block int) float64 { return t.Weights[slices.Index(t.Blocks, block)] }

// bestCandidate returns the most accurate task of the ripple, and among equals
// the one of least degree, which costs the fewest steps.
func (p *peeler) bestCandidate() (best candidate, ok bool) {
	p.ripple = slices.DeleteFunc(p.ripple, func(c candidate) bool { return p.unknown[c.task] == 0 })
	for _, c := range p.ripple {
		if !ok || c.growth < best.growth ||
			c.growth == best.growth && len(p.tasks[c.task].Blocks) < len(p.tasks[best.task].Blocks) {
			best, ok = c, true
		}
	}
	return best, ok
}
