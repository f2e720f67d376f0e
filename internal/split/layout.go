package split

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/sparsecode/sparsecode/internal/kernel"
)

// Layout says which stored rows and columns of C each block has. Block (i,j)
// has the rows of Stripes[i] and the columns Cuts[j] ≤ c < Cuts[j+1].
type Layout struct {
	Stripes [][]kernel.Stripe
	Cuts    []int
}

// Even is the paper's layout: m ranges of rows and n of columns, of equal length.
func (o Operands) Even(m, n int) Layout {
	l := Layout{Stripes: make([][]kernel.Stripe, m), Cuts: evenCuts(o.Right.StoredCols(), n)}
	l.deal(evenCuts(o.Left.StoredRows(), m), func(stripe int) int { return stripe })
	return l
}

func evenCuts(length, parts int) []int {
	cuts := make([]int, parts+1)
	for i := range cuts {
		cuts[i] = int(int64(length) * int64(i) / int64(parts))
	}
	return cuts
}

// deal gives each stripe between bounds to its owner.
func (l *Layout) deal(bounds []int, owner func(stripe int) int) {
	for s := range len(bounds) - 1 {
		if bounds[s] < bounds[s+1] {
			l.Stripes[owner(s)] = append(l.Stripes[owner(s)], kernel.Stripe{From: bounds[s], To: bounds[s+1]})
		}
	}
}

// Balanced returns a layout whose blocks have about equal work. Columns are cut
// into ranges, so that a row of C is its blocks' rows end to end. Rows are dealt
// out in thin stripes, so that each block gets its share of a band or of hubs.
//
// Equal stripes dealt in turn are tried first. They do not depend on B, so a
// worker that has A's blocks from an earlier job can use them again.
func (o Operands) Balanced(s Survey, m, n int) Layout {
	if len(s.sample) == 0 {
		return o.Even(m, n)
	}
	l := Layout{Stripes: make([][]kernel.Stripe, m), Cuts: s.columnCuts(o.Right.StoredCols(), n)}
	rows, stripes := o.Left.StoredRows(), 16*m*n
	if m == 1 {
		stripes = 1
	}
	bounds := evenCuts(rows, min(stripes, rows))
	inTurn := func(stripe int) int { return stripe % m }
	if imbalance(s.loads(bounds, l.Cuts), m, inTurn) <= 1.15 {
		l.deal(bounds, inTurn)
		return l
	}
	bounds = append(bounds[:0], 0)
	for i := 1; i < stripes; i++ {
		bounds = append(bounds, int(s.sample[int64(len(s.sample))*int64(i)/int64(stripes)].row))
	}
	bounds = slices.Compact(append(bounds, rows))
	owners := pack(s.loads(bounds, l.Cuts), m)
	l.deal(bounds, func(stripe int) int { return owners[stripe] })
	return l
}

// columnCuts returns the n-quantiles of the sampled columns.
func (s Survey) columnCuts(cols, n int) []int {
	shift := max(bits.Len(uint(cols))-10, 0)
	next := make([]int, cols>>shift+2)
	for _, at := range s.sample {
		next[at.col>>shift+1]++
	}
	for b := range len(next) - 1 {
		next[b+1] += next[b]
	}
	starts, byBucket := slices.Clone(next), make([]uint32, len(s.sample))
	for _, at := range s.sample {
		byBucket[next[at.col>>shift]] = at.col
		next[at.col>>shift]++
	}
	cuts := make([]int, n+1)
	for j := 1; j < n; j++ {
		rank := len(s.sample) * j / n
		b := byBucket[rank] >> shift
		slices.Sort(byBucket[starts[b]:starts[b+1]])
		cuts[j] = int(byBucket[rank])
	}
	cuts[n] = cols
	return cuts
}

// loads counts the samples of each stripe in each range of columns.
func (s Survey) loads(bounds, cuts []int) [][]int {
	n, parts := len(cuts)-1, newPartition(cuts)
	loads := slices.Collect(slices.Chunk(make([]int, (len(bounds)-1)*n), n))
	stripe := 0
	for _, at := range s.sample {
		for bounds[stripe+1] <= int(at.row) {
			stripe++
		}
		loads[stripe][parts.of(at.col)]++
	}
	return loads
}

// imbalance returns the largest block's load over the mean.
func imbalance(loads [][]int, m int, owner func(stripe int) int) float64 {
	n, total := len(loads[0]), 0
	blocks := make([]int, m*n)
	for stripe, load := range loads {
		for j, w := range load {
			blocks[owner(stripe)*n+j] += w
			total += w
		}
	}
	return float64(slices.Max(blocks)) * float64(m*n) / float64(total)
}

// pack gives each stripe, heaviest first, to the owner whose blocks' sum of
// squared loads it raises least.
func pack(loads [][]int, m int) (owners []int) {
	order, weight := make([]int, len(loads)), make([]int, len(loads))
	for stripe, load := range loads {
		order[stripe], weight[stripe] = stripe, slices.Max(load)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(weight[b], weight[a]) })
	n := len(loads[0])
	owners, blocks := make([]int, len(loads)), make([]int, m*n)
	for _, stripe := range order {
		least := 0
		for i := range m {
			rise := 0
			for j, w := range loads[stripe] {
				rise += w * blocks[i*n+j]
			}
			if i == 0 || rise < least {
				owners[stripe], least = i, rise
			}
		}
		for j, w := range loads[stripe] {
			blocks[owners[stripe]*n+j] += w
		}
	}
	return owners
}

// partition finds the range that a column is in.
type partition struct {
	cuts  []int
	shift int
	first []uint16 // the range of column b<<shift
}

func newPartition(cuts []int) *partition {
	cols := cuts[len(cuts)-1]
	p := &partition{cuts: cuts, shift: max(bits.Len(uint(cols))-12, 0)}
	for col, j := 0, 0; col < cols; col += 1 << p.shift {
		for col >= cuts[j+1] {
			j++
		}
		p.first = append(p.first, uint16(j))
	}
	return p
}

func (p *partition) of(col uint32) int {
	j := int(p.first[col>>(p.shift&31)])
	for int(col) >= p.cuts[j+1] {
		j++
	}
	return j
}

// Imbalance returns the largest block's multiplications over the mean, exactly.
func (o Operands) Imbalance(l Layout) float64 {
	n, parts := len(l.Cuts)-1, newPartition(l.Cuts)
	loads := slices.Collect(slices.Chunk(make([]int, len(l.Stripes)*n), n))
	uses := make([]int, o.Left.StoredCols()) // of each row of Right, by one block of Left
	for i, stripes := range l.Stripes {
		clear(uses)
		for _, s := range stripes {
			for _, k := range o.Left.Idx[o.Left.Ptr[s.From]:o.Left.Ptr[s.To]] {
				uses[k]++
			}
		}
		for k, times := range uses {
			for _, col := range o.Right.Idx[o.Right.Ptr[k]:o.Right.Ptr[k+1]] {
				loads[i][parts.of(col)] += times
			}
		}
	}
	return imbalance(loads, len(loads), func(i int) int { return i })
}
