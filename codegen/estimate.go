package codegen

import "math"

// Estimate is a simulated figure with its 95% confidence interval.
type Estimate struct {
	Value, Low, High float64
}

// z95 is the 97.5% point of the standard normal distribution.
const z95 = 1.959963984540054

// moments sums whole numbers, so the order of the trials cannot matter.
type moments struct{ n, sum, squares int64 }

func (m *moments) add(x int) {
	m.n++
	m.sum += int64(x)
	m.squares += int64(x) * int64(x)
}

// mean uses the normal approximation. Among n equal values a rare other one may
// just have failed to appear, so the interval is never narrower than the ±3/n
// that the rule of three gives.
func (m moments) mean() Estimate {
	n := float64(m.n)
	mean := float64(m.sum) / n
	variance := max(0, float64(m.squares)-float64(float64(m.sum)*mean)) / (n - 1)
	margin := max(z95*math.Sqrt(variance/n), 3/n)
	return Estimate{mean, max(0, mean-margin), mean + margin}
}

// proportion gives Wilson's interval, which stays sound near 0 and 1.
func proportion(hits, trials int) Estimate {
	k, n := float64(hits), float64(trials)
	middle := (k + z95*z95/2) / (n + z95*z95)
	margin := z95 * math.Sqrt(k*(n-k)/n+z95*z95/4) / (n + z95*z95)
	return Estimate{k / n, min(k/n, max(0, middle-margin)), max(k/n, min(1, middle+margin))}
}
