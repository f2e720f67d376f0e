package matching

import (
	"math/big"

	"github.com/sparsecode/sparsecode/tables"
)

// fraction is numerator/2^bits.
type fraction struct {
	numerator big.Int
	bits      uint
	product   big.Int
}

// times returns q·x rounded down. The result is valid until the next call.
func (q *fraction) times(x *big.Int) *big.Int {
	return q.product.Rsh(q.product.Mul(&q.numerator, x), q.bits)
}

// misses is a table rounded so that each Q_u is a short binary fraction.
//
// Rounding the Q_u themselves would give numbers that belong to no table, and
// the recursion would magnify the damage. Instead the probability of each single
// set of blocks is rounded down, and what is left, under 2^−guardBits, goes to
// the empty task. That is a true distribution, and practically the same one.
type misses struct {
	mn    int
	bits  uint
	ofSet []big.Int // the probability of one set of k blocks, times 2^bits
}

func newMisses(t tables.Table) misses {
	p := t.P[:min(t.MN, len(t.P))]
	sets := binomials(t.MN, len(p))
	exact := make([]big.Rat, len(p))
	var sum big.Rat
	var used big.Int
	for i := range p {
		if p[i] > 0 {
			sum.Add(&sum, exact[i].SetFloat64(p[i]))
			used.Add(&used, sets[i+1])
		}
	}
	m := misses{t.MN, uint(used.BitLen()) + guardBits, make([]big.Int, len(p)+1)}
	rest := m.ofSet[0].Lsh(big.NewInt(1), m.bits)
	var x big.Int
	for i := range p {
		if p[i] > 0 {
			share, w := exact[i].Quo(&exact[i], &sum), &m.ofSet[i+1]
			w.Quo(w.Lsh(share.Num(), m.bits), x.Mul(share.Denom(), sets[i+1]))
			rest.Sub(rest, x.Mul(w, sets[i+1]))
		}
	}
	return m
}

// of returns Q_u, the probability that a task misses u given blocks.
func (m misses) of(u int) *fraction {
	q := &fraction{bits: m.bits}
	for k, c := range binomials(m.mn-u, len(m.ofSet)-1) {
		q.numerator.Add(&q.numerator, q.product.Mul(c, &m.ofSet[k]))
	}
	return q
}

// binomials returns C(n,0), C(n,1), … up to C(n, min(n, last)).
func binomials(n, last int) []*big.Int {
	row := make([]*big.Int, min(n, last)+1)
	row[0] = big.NewInt(1)
	var factor big.Int
	for k := 1; k < len(row); k++ {
		row[k] = new(big.Int).Mul(row[k-1], factor.SetInt64(int64(n-k+1)))
		row[k].Quo(row[k], factor.SetInt64(int64(k)))
	}
	return row
}
