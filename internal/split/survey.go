package split

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/sparsecode/sparsecode/internal/par"
)

// Survey describes a product that has not been computed.
type Survey struct {
	Work int64 // scalar multiplications, exactly
	NNZ  int64 // entries of C, estimated

	// sample holds the places in C of evenly spaced multiplications, by row.
	sample []place
}

type place struct{ row, col uint32 }

const (
	// samplesPerBlock measures a block's work to about 4%.
	samplesPerBlock = 512
	// group is how many entries of Left share one running total of the work.
	group = 16
)

// Survey counts the work, and samples it finely enough to cut it into blocks.
// The outcome does not depend on threads.
func (o Operands) Survey(blocks, threads int) Survey {
	idx, ptr := o.Left.Idx, o.Right.Ptr
	groups := (len(idx) + group - 1) / group
	before := make([]int64, groups+1)
	inRanges(threads, groups, 1024, func(from, to int) {
		for g := from; g < to; g++ {
			work := 0
			for _, k := range idx[g*group : min((g+1)*group, len(idx))] {
				work += ptr[k+1] - ptr[k]
			}
			before[g+1] = int64(work)
		}
	})
	for g := range groups {
		before[g+1] += before[g]
	}
	s := Survey{Work: before[groups]}
	s.sample = make([]place, min(s.Work, int64(samplesPerBlock*max(blocks, 4))))
	inRanges(threads, len(s.sample), 1024, func(from, to int) { o.fill(s, before, from, to) })
	s.NNZ = o.estimate(s)
	return s
}

func inRanges(threads, n, size int, f func(from, to int)) {
	par.For(threads, (n+size-1)/size, func(_, i int) { f(i*size, min((i+1)*size, n)) })
}

// fill takes samples from ≤ i < to. Sample i is a pseudo-random one of the i-th
// equal share of all multiplications, so a regular matrix cannot fool it.
func (o Operands) fill(s Survey, before []int64, from, to int) {
	l, r := o.Left, o.Right
	share := func(i int) int64 {
		hi, lo := bits.Mul64(uint64(i), uint64(s.Work))
		q, _ := bits.Div64(hi, lo, uint64(len(s.sample)))
		return int64(q)
	}
	start := share(from)
	g := sort.Search(len(before), func(g int) bool { return before[g] > start }) - 1
	row := sort.SearchInts(l.Ptr, g*group+1) - 1
	for i := from; i < to; i++ {
		end := share(i + 1)
		offset, _ := bits.Mul64(scramble(uint64(i)), uint64(end-start))
		target := start + int64(offset)
		start = end
		for before[g+1] <= target {
			g++
		}
		p, rest := g*group, int(target-before[g])
		for ; rest >= r.Ptr[l.Idx[p]+1]-r.Ptr[l.Idx[p]]; p++ {
			rest -= r.Ptr[l.Idx[p]+1] - r.Ptr[l.Idx[p]]
		}
		for l.Ptr[row+1] <= p {
			row++
		}
		s.sample[i] = place{uint32(row), r.Idx[r.Ptr[l.Idx[p]]+rest]}
	}
}

func scramble(x uint64) uint64 {
	x = (x + 1) * 0x9E3779B97F4A7C15
	return (x ^ x>>31) * 0xBF58476D1CE4E5B9
}

// estimate uses that an entry of C which sums t products is sampled t times as
// often, so the mean of 1/t over the sample is the entries per multiplication.
// It stops at a small share of the product's own cost.
func (o Operands) estimate(s Survey) int64 {
	if s.Work == 0 {
		return 0
	}
	const stride = 1_000_003 // a prime above any sample's size, so it visits all of it
	l, r := o.Left, o.Right
	sum, n := 0.0, 0
	for budget := min(s.Work/1024, 4<<20); n < len(s.sample) && (budget > 0 || n < 16); n++ {
		at := s.sample[int64(n)*stride%int64(len(s.sample))]
		shared, terms := l.Idx[l.Ptr[at.row]:l.Ptr[at.row+1]], 0
		for _, k := range shared {
			if _, ok := slices.BinarySearch(r.Idx[r.Ptr[k]:r.Ptr[k+1]], at.col); ok {
				terms++
			}
		}
		sum += 1 / float64(terms)
		budget -= int64(len(shared))
	}
	return int64(float64(s.Work) * (sum / float64(n)))
}
