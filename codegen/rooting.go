package codegen

import (
	"fmt"
	"slices"
)

// Rooting is a rule for choosing the block to solve for when peeling stalls.
type Rooting string

const (
	// RootRandom takes any unknown block, as the paper's text does.
	RootRandom Rooting = "random"
	// RootConnected takes the unknown block that is in the most results. It
	// reproduces the rooting steps of the paper's Table IV.
	RootConnected Rooting = "connected"
	// RootLookahead takes the block that lets peeling run furthest.
	RootLookahead Rooting = "lookahead"

	// DefaultRooting is the rule whose plans have the fewest steps on average,
	// from about 9 blocks up. Below that RootConnected is as good.
	DefaultRooting = RootLookahead
)

func (r Rooting) validate() error {
	if r != RootRandom && r != RootConnected && r != RootLookahead {
		return fmt.Errorf("the rooting rule is %q, but must be %s, %s or %s", r, RootRandom, RootConnected, RootLookahead)
	}
	return nil
}

// chooser returns a function that applies the rule to p's state at each call.
func (r Rooting) chooser(p *peeler, seed uint64) func() int {
	if r == RootRandom {
		rng := newRand(seed, 0)
		return func() int {
			blocks := p.unknownBlocks()
			return blocks[rng.IntN(len(blocks))]
		}
	}
	return func() int {
		blocks := p.unknownBlocks()
		slices.SortStableFunc(blocks, func(a, b int) int { return len(p.tasksOf[b]) - len(p.tasksOf[a]) })
		if r == RootLookahead && slices.Contains(p.unknown, 2) {
			return p.furthest(blocks)
		}
		return blocks[0]
	}
}

func (p *peeler) unknownBlocks() []int {
	blocks := make([]int, 0, len(p.known))
	for b, known := range p.known {
		if !known {
			blocks = append(blocks, b)
		}
	}
	return blocks
}

// furthest returns the first of blocks from which peeling reaches the most
// others. A block that was reached from an earlier one cannot do better than
// that one, so it is not tried.
func (p *peeler) furthest(blocks []int) int {
	var (
		best, most  int
		reachedFrom = make([]int, len(p.known)) // 1 + the latest start that reached a block
		reached     = make([]int, 0, len(blocks))
	)
	for _, start := range blocks {
		if reachedFrom[start] != 0 {
			continue
		}
		reached, reachedFrom[start] = append(reached[:0], start), start+1
		for next := 0; next < len(reached); next++ {
			for _, i := range p.tasksOf[reached[next]] {
				p.unknown[i]--
				p.last[i] ^= reached[next]
				if b := p.last[i]; p.unknown[i] == 1 && reachedFrom[b] != start+1 {
					reached, reachedFrom[b] = append(reached, b), start+1
				}
			}
		}
		for _, b := range reached {
			for _, i := range p.tasksOf[b] {
				p.unknown[i]++
				p.last[i] ^= b
			}
		}
		if len(reached) > most {
			best, most = start, len(reached)
		}
	}
	return best
}
