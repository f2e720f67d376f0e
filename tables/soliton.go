package tables

import (
	"fmt"
	"math"
)

// The Robust Soliton parameters behind the table name "robust".
const (
	RobustC     = 0.1
	RobustDelta = 0.5
)

// Ideal returns the ideal Soliton: p₁ = 1/mn and p_k = 1/(k(k−1)).
func Ideal(mn int) (Table, error) {
	if err := CheckMN(mn); err != nil {
		return Table{}, err
	}
	p := make([]float64, mn)
	p[0] = 1 / float64(mn)
	for k := 2; k <= mn; k++ {
		p[k-1] = 1 / float64(k*(k-1))
	}
	return Table{mn, p, Parameters{Family: "ideal"}}, nil
}

// Wave returns the paper's Wave Soliton: the ideal one times τ = 35/18, except
// that p₂ = τ/70.
func Wave(mn int) (Table, error) {
	t, err := Ideal(mn)
	if err != nil {
		return Table{}, err
	}
	if mn > 1 {
		t.P[1] = 1.0 / 70
	}
	normalize(t.P) // the sum was 1/τ
	t.Parameters.Family = "wave"
	return t, nil
}

// Robust returns Luby's Robust Soliton. With R = c·ln(mn/δ)·√mn, it gives the
// ideal one R/(k·mn) more at each degree k below mn/R, and a spike of
// R·ln(R/δ)/mn at mn/R rounded, before scaling to a sum of 1. A spike that would
// be negative or lie past mn is left out.
func Robust(mn int, c, delta float64) (Table, error) {
	t, err := Ideal(mn)
	if err != nil {
		return Table{}, err
	}
	if !(c > 0 && c <= 1000 && delta >= 1e-300 && delta < 1) {
		return Table{}, fmt.Errorf("the Robust Soliton needs 0 < c ≤ 1000 and 0 < delta < 1, but got c = %v and delta = %v", c, delta)
	}
	d := float64(mn)
	r := c * math.Log(d/delta) * math.Sqrt(d)
	spike := max(1, math.Round(d/r))
	for i := range t.P {
		switch k := float64(i + 1); {
		case k < spike:
			t.P[i] += r / (k * d)
		case k == spike:
			t.P[i] += max(0, r*math.Log(r/delta)/d)
		}
	}
	normalize(t.P)
	t.Parameters = Parameters{Family: "robust", C: c, Delta: delta}
	return t, nil
}
