package codegen

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/stat/combin"
)

// Survival says how many lost workers a code can always do without.
type Survival struct {
	// Stragglers is a proven number: the code decodes whichever that many
	// workers are lost. Unless Exact, it may survive up to len(Defeat)−1.
	Stragglers int
	// Defeat is the smallest set of workers found without which the code does
	// not decode, in ascending order.
	Defeat []int
	// Certified says that the proof is the code's [Code.Points].
	Certified bool
}

// Exact reports whether Defeat is known to be a smallest such set.
func (s Survival) Exact() bool { return len(s.Defeat) == s.Stragglers+1 }

// Survives finds how many stragglers a code always survives, and a set of
// workers that defeats it. It fails for a code that does not decode at all.
//
// This is the minimum distance of a linear code, which is hard in general. A
// valid certificate settles it at once. Otherwise every set of 1, 2, … workers is
// ruled out until one defeats the code or a few seconds' work is spent. That work
// is counted, not timed, so the answer is the same on every machine.
func Survives(ctx context.Context, c Code) (Survival, error) {
	return survives(ctx, c, searchEffort)
}

// searchEffort is the work allowed, in units of roughly a nanosecond.
const searchEffort = 5e9

func survives(ctx context.Context, c Code, effort float64) (Survival, error) {
	if err := c.checkDecodable(ctx); err != nil {
		return Survival{}, err
	}
	s := Survival{Defeat: slices.MinFunc(tasksOfBlocks(c.MN, c.Tasks), func(a, b []int) int { return len(a) - len(b) })}
	if c.certifies() {
		s.Stragglers, s.Certified = len(s.Defeat)-1, true
		return s, nil
	}
	s.offer(firstInts(len(c.Tasks) - c.MN + 1)) // fewer than mn are left
	if err := s.search(c, &budget{ctx, effort}); err != nil && !errors.Is(err, errSpent) {
		return Survival{}, err
	}
	return s, nil
}

func (s *Survival) offer(defeat []int) {
	if len(defeat) < len(s.Defeat) {
		s.Defeat = slices.Sorted(slices.Values(defeat))
		s.Stragglers = min(s.Stragglers, len(defeat)-1) // in the reals, borderline ranks can disagree
	}
}

// search narrows the bounds for as long as the budget lasts.
func (s *Survival) search(c Code, b *budget) error {
	if err := s.countBases(c, b); err != nil || s.Exact() {
		return err
	}
	var checks parityChecks
	if c.Field == GF256 {
		var err error
		if checks, err = s.sampleWords(c, b); err != nil {
			return err
		}
	}
	for !s.Exact() {
		var (
			size   = s.Stragglers + 1
			defeat []int
			err    error
		)
		if checks != nil && checks.cost(size) <= min(b.left, c.addCost()*sets(c.MN+size+1, size+1)) {
			defeat, err = checks.dependent(size, b)
		} else {
			defeat, err = c.hyperplane(size, b)
		}
		switch {
		case err != nil:
			return err
		case defeat != nil:
			s.offer(defeat)
		default:
			s.Stragglers++
		}
	}
	return nil
}

// countBases splits off disjoint sets of tasks that each decode alone. Fewer
// stragglers than there are sets leave one of them whole.
func (s *Survival) countBases(c Code, b *budget) error {
	rest := slices.Clone(c.Tasks)
	for bases := 1; len(rest) >= c.MN && !s.Exact(); bases++ {
		basis := newSpan(c.MN, c.Field)
		for tries := len(rest); tries > 0 && basis.rank() < c.MN; tries-- {
			if err := b.spend(c.addCost()); err != nil {
				return err
			}
			if !basis.add(rest[0]) {
				rest = append(rest, rest[0])
			}
			rest = rest[1:]
		}
		if basis.rank() < c.MN {
			break
		}
		s.Stragglers = bases - 1
	}
	return nil
}

// sets returns C(n,k), roughly.
func sets(n, k int) float64 { return combin.GeneralizedBinomial(float64(n), float64(k)) }

// budget is the work that a search has left.
type budget struct {
	ctx  context.Context
	left float64
}

var errSpent = errors.New("the search has used up its budget")

func (b *budget) spend(work float64) error {
	if b.left -= work; b.left < 0 {
		return errSpent
	}
	return b.ctx.Err()
}
