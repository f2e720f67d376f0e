package optimizer

import (
	"strings"
	"testing"

	"github.com/sparsecode/sparsecode/tables"
)

func TestWrongAnswersAreCaught(t *testing.T) {
	s, err := newSolver(t.Context(), NewProblem(4))
	if err != nil {
		t.Fatal(err)
	}
	for want, p := range map[string][]float64{
		"peeling constraint":  {0, 1, 0, 0},
		"matching constraint": {1, 0, 0, 0},
		"must be from 0 to 1": {0.5, 0.5, -3e-17, 0},
	} {
		if _, err := s.table(p, tables.Parameters{PM: 0.3}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", p, err, want)
		}
	}
}
