package tables

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestFamiliesAreDistributions(t *testing.T) {
	robust := func(mn int) (Table, error) { return Robust(mn, RobustC, RobustDelta) }
	for name, family := range map[string]func(int) (Table, error){"ideal": Ideal, "wave": Wave, "robust": robust} {
		for mn := 0; mn <= MaxMN+1; mn++ {
			got, err := family(mn)
			if valid := mn >= 1 && mn <= MaxMN; valid != (err == nil) || valid && got.Validate() != nil {
				t.Fatalf("%s(%d): %v, %v", name, mn, err, got.Validate())
			}
		}
	}
}

func TestSolitonValues(t *testing.T) {
	const tau = 35.0 / 18
	ideal, _ := Ideal(4)
	wave, _ := Wave(4)
	// This c makes R = 2, so the spike is at degree 2.
	robust, _ := Robust(4, 1/math.Log(8), 0.5)
	spike := 2 * math.Log(4) / 4
	sum := 1.5 + spike
	for _, c := range []struct {
		got  Table
		want []float64
	}{
		{ideal, []float64{1.0 / 4, 1.0 / 2, 1.0 / 6, 1.0 / 12}},
		{wave, []float64{tau / 4, tau / 70, tau / 6, tau / 12}},
		{robust, []float64{0.75 / sum, (0.5 + spike) / sum, 1 / (6 * sum), 1 / (12 * sum)}},
	} {
		if !floats.EqualApprox(c.got.P, c.want, 1e-14) {
			t.Errorf("got %+v, want %v", c.got, c.want)
		}
	}
	if _, err := Robust(4, 0.1, 1); err == nil {
		t.Error("delta = 1 was accepted")
	}
}

func TestPaperHasThePrintedAverageDegrees(t *testing.T) {
	for mn, want := range map[int]float64{6: 201, 9: 221, 12: 278, 16: 298, 25: 354} {
		got, err := Paper(mn)
		if err != nil || got.Validate() != nil || math.Floor(100*got.AverageDegree()+1e-9) != want {
			t.Errorf("mn = %d: average degree %v, %v", mn, got.AverageDegree(), err)
		}
	}
	if _, err := Paper(7); err == nil {
		t.Error("the paper has no table for mn = 7")
	}
}

func TestCallersOwnTheirTables(t *testing.T) {
	shipped, _ := Shipped(16)
	paper, _ := Paper(16)
	shipped.P[0], paper.P[0] = 9, 9
	shipped, _ = Shipped(16)
	paper, _ = Paper(16)
	if shipped.P[0] == 9 || paper.P[0] == 9 {
		t.Error("changing a table changed the package's copy")
	}
}
