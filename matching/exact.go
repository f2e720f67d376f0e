package matching

import (
	"context"
	"fmt"
	"math"
	"math/big"

	"github.com/sparsecode/sparsecode/tables"
)

// MaxExactMN is the largest mn that [Exact] takes.
const MaxExactMN = 256

// Exact returns the distribution of the number of tasks that must be drawn from
// t until they have a matching that covers every block. It takes about mn³
// operations on long integers.
//
// Write d for mn, Q_u for the probability that a task misses u given blocks,
// and G_u(K) for the probability that K tasks can match u given blocks. Then
//
//	G_u(K) = Σ_{v≤u} C(u,v)·T_v(K),    T_v(K) = Σ_{r<v} n(v,r)·C(K,r)·Q_v^(K−r),
//
// with T_0 = 1. T_v is the mean of the Möbius transform of "can be matched" at a
// set of v blocks. That transform is zero if the set touches v tasks or more,
// and otherwise depends only on the r tasks that do touch it. As G_u(K) = 0 for
// K < u, the numbers n(u,·) follow from those before. docs/method.md has the
// whole derivation.
func Exact(ctx context.Context, t tables.Table) (*Distribution, error) {
	if err := t.Validate(); err != nil {
		return nil, err
	}
	if t.MN > MaxExactMN {
		return nil, fmt.Errorf("mn is %d, but exact probabilities are computed only up to mn = %d; simulate larger tables", t.MN, MaxExactMN)
	}
	return exact(ctx, t, fractionBits(t.MN))
}

// guardBits is the accuracy, as a power of ½, of everything before the final
// rounding to float64.
const guardBits = 80

// fractionBits returns the fixed-point precision that keeps the error in any
// probability, and in the mean, below 2^−guardBits. It is a bound, not a guess.
//
// Q is exact, so only products round, each by one unit. Within a level u,
// tabulating, summing and differencing magnify that by at most 2^d each. Measure
// the error in n(u,r) against (1−Q_u)^r, which is at least (u/d)^u > 2^(−0.54d).
// On that scale level u inherits at most Σ C(u,v) times the error of level v, so
// all levels together magnify by less than 2·d!/(ln 2)^(d+1) < 3·d!·2^(0.53d).
// The mean magnifies by d more.
func fractionBits(d int) uint {
	logFactorial, _ := math.Lgamma(float64(d + 1))
	return uint(logFactorial/math.Ln2+4.1*float64(d)) + 16 + guardBits
}

func exact(ctx context.Context, t tables.Table, bits uint) (*Distribution, error) {
	d := t.MN
	misses := newMisses(t)
	dist := newDistribution(d)
	values := make([][]big.Int, d) // values[v][K] = T_v(K), for K < d
	values[0] = make([]big.Int, d)
	for k := range values[0] {
		values[0][k].Lsh(big.NewInt(1), bits)
	}
	var product big.Int
	for u := 1; u <= d; u++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		n := make([]big.Int, u)
		for v, c := range binomials(u, u-1) {
			for k := range n {
				n[k].Sub(&n[k], product.Mul(c, &values[v][k]))
			}
		}
		q := misses.of(u)
		q.difference(n)
		dist.addLevel(q, n, bits)
		if u < d {
			values[u] = q.tabulate(n, d)
		}
	}
	return dist, nil
}

// difference turns T(0), T(1), … into the n for which
// T(K) = Σ n[r]·C(K,r)·q^(K−r). It is Newton's interpolation, with T(K+1) − q·T(K)
// as the difference.
func (q *fraction) difference(t []big.Int) {
	for r := 1; r < len(t); r++ {
		for k := len(t) - 1; k >= r; k-- {
			t[k].Sub(&t[k], q.times(&t[k-1]))
		}
	}
}

// tabulate undoes difference, and goes on to count values. It overwrites n.
func (q *fraction) tabulate(n []big.Int, count int) []big.Int {
	t := make([]big.Int, count)
	for k := range t {
		t[k].Set(&n[0])
		for r := range min(len(n), count-1-k) {
			if r+1 < len(n) {
				n[r].Add(q.times(&n[r]), &n[r+1])
			} else {
				n[r].Set(q.times(&n[r]))
			}
		}
	}
	return t
}
