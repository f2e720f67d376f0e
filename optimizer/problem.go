package optimizer

import (
	"errors"
	"fmt"
	"math"

	"github.com/sparsecode/sparsecode/tables"
)

const (
	maxGrid = 100_000
	maxC    = 1_000_000
)

// ErrInfeasible is wrapped by the error for constraints that no table meets.
// That error names the constraint and says what is possible.
var ErrInfeasible = errors.New("infeasible")

func infeasiblef(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInfeasible, fmt.Sprintf(format, args...))
}

// Problem is the set of tables to choose from. Start from [NewProblem].
//
// With d = MN and Ω'(x) = Σ k·p_k·x^(k−1), a table must meet the peeling
// constraint
//
//	(1 − Ω'(x)/d)^(d+C) ≤ 1 − x − C0·√((1−x)/d)
//
// at Grid evenly spaced x from 0 to 1 − B/d. It says that d+C+1 results let
// peeling recover all but B blocks, with a safety margin that grows with C0.
type Problem struct {
	MN       int
	C, C0, B float64
	Grid     int
	// MaxDegree is the largest degree that may be used. Past MN it has no effect.
	MaxDegree int
}

// NewProblem returns the defaults for mn blocks: C = max(2, mn/8), C0 = 0.1,
// B = 2, 400 grid points and degrees up to 64.
func NewProblem(mn int) Problem {
	return Problem{MN: mn, C: max(2, float64(mn)/8), C0: 0.1, B: 2, Grid: 400, MaxDegree: min(mn, 64)}
}

// Validate returns an error if a field is out of range. A valid problem may
// still be infeasible.
func (pr Problem) Validate() error {
	if err := tables.CheckMN(pr.MN); err != nil {
		return err
	}
	switch mostB := max(2, pr.MN); {
	case !(pr.C >= 0 && pr.C <= maxC):
		return fmt.Errorf("c is %v, but must be from 0 to %d", pr.C, maxC)
	case !(pr.C0 >= 0) || math.IsInf(pr.C0, 1):
		return fmt.Errorf("c0 is %v, but must be finite and not negative", pr.C0)
	case !(pr.B >= 0 && pr.B <= float64(mostB)):
		return fmt.Errorf("b is %v, but must be from 0 to %d", pr.B, mostB)
	case pr.Grid < 1 || pr.Grid > maxGrid:
		return fmt.Errorf("the grid has %d points, but must have from 1 to %d", pr.Grid, maxGrid)
	case pr.MaxDegree < 1:
		return fmt.Errorf("the largest degree is %d, but must be at least 1", pr.MaxDegree)
	}
	return nil
}

// degrees returns the number of unknowns.
func (pr Problem) degrees() int { return min(pr.MN, pr.MaxDegree) }
