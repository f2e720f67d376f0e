package matching

import (
	"math/big"
	"sort"
)

// ErrorBound bounds the absolute error of a [Distribution]'s probabilities, and
// the relative error of its mean.
const ErrorBound = 1e-15

// Distribution is the distribution of the number of results needed to decode,
// when tasks are drawn independently from a table and have generic weights.
// Weights from a finite set, as in GF(256), need slightly more. It is made by
// [Exact], and is safe for concurrent use.
type Distribution struct {
	mn     int
	sets   []*big.Int // C(mn,u)
	levels []level    // for u = 1…mn
}

// level holds Q_u and n(u,·), in the notation of [Exact].
type level struct {
	q *big.Float
	n []*big.Float
}

func newDistribution(mn int) *Distribution {
	return &Distribution{mn: mn, sets: binomials(mn, mn)}
}

// float returns a zero that is precise enough for the final sums. The sizes of
// their terms add up to at most mn·3^mn, since |n(u,r)| ≤ 2^u·(1−Q_u)^r.
func (d *Distribution) float() *big.Float {
	return new(big.Float).SetPrec(uint(2*d.mn + 32 + guardBits))
}

func (d *Distribution) addLevel(q *fraction, n []big.Int, bits uint) {
	scaled := func(x *big.Int, bits uint) *big.Float {
		f := d.float().SetInt(x)
		return f.SetMantExp(f, -int(bits))
	}
	l := level{scaled(&q.numerator, q.bits), make([]*big.Float, len(n))}
	for r := range n {
		l.n[r] = scaled(&n[r], bits)
	}
	d.levels = append(d.levels, l)
}

// certain returns a number of results that fail with probability below 1e-18.
// No table does worse than degree 1, which fails with at most mn·e^(−K/mn).
func (d *Distribution) certain() int { return 48 * d.mn }

// Probability returns the probability that the given number of results decode.
// Probability(mn) is the probability of a perfect matching.
func (d *Distribution) Probability(results int) float64 {
	if results < d.mn {
		return 0
	}
	if results >= d.certain() {
		return 1
	}
	choose := make([]*big.Float, d.mn)
	for r, c := range binomials(results, d.mn-1) {
		choose[r] = d.float().SetInt(c)
	}
	total, x, y := d.float().SetInt64(1), d.float(), d.float()
	for i, l := range d.levels {
		sum := d.float()
		for r, n := range l.n {
			sum.Add(x.Mul(sum, l.q), y.Mul(n, choose[r]))
		}
		sum.Mul(sum, d.power(l.q, results-i))
		total.Add(total, sum.Mul(sum, x.SetInt(d.sets[i+1])))
	}
	p, _ := total.Float64()
	return min(1, max(0, p))
}

func (d *Distribution) power(x *big.Float, n int) *big.Float {
	result, square := d.float().SetInt64(1), d.float().Set(x)
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			result.Mul(result, square)
		}
		square.Mul(square, square)
	}
	return result
}

// Mean returns the mean number of results needed: the recovery threshold.
func (d *Distribution) Mean() float64 {
	// The mean is Σ_K (1 − Probability(K)), and Σ_K C(K,r)·Q^(K−r) = (1−Q)^−(r+1).
	total := d.float()
	for i, l := range d.levels {
		sum, hit := d.float(), d.float().Sub(big.NewFloat(1), l.q)
		for r := i; r >= 0; r-- {
			sum.Quo(sum.Add(sum, l.n[r]), hit)
		}
		total.Sub(total, sum.Mul(sum, d.float().SetInt(d.sets[i+1])))
	}
	mean, _ := total.Float64()
	return mean
}

// Quantile returns the least number of results, mn or more, whose
// [Distribution.Probability] is at least p, for p ≤ 1.
func (d *Distribution) Quantile(p float64) int {
	return d.mn + sort.Search(d.certain()-d.mn, func(extra int) bool { return d.Probability(d.mn+extra) >= p })
}
