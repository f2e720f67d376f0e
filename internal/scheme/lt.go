package scheme

import (
	"slices"

	"github.com/sparsecode/sparsecode/codegen"
	"github.com/sparsecode/sparsecode/tables"
)

// lt is Luby's code: Robust Soliton degrees, unit weights, and peeling only.
// With so few spare workers most draws never finish peeling, so unless the
// placement is random it is the first of several draws that does.
func lt(r Request) (d Design, err error) {
	const draws = 256
	table, err := tables.Robust(r.mn(), tables.RobustC, tables.RobustDelta)
	if err != nil {
		return d, err
	}
	o, fewest := r.drawOptions(), r.mn()+1
	for draw := 0; draw < max(draws*16/max(r.mn(), 16), 1) && fewest > 0; draw++ {
		code, err := codegen.Generate(table, o)
		if err != nil {
			return d, err
		}
		peeled := newPeeling(r.mn())
		for i, t := range code.Tasks {
			code.Tasks[i].Weights = slices.Repeat([]float64{1}, len(t.Blocks))
			peeled.Add(t)
		}
		if missing := len(peeled.Missing()); missing < fewest {
			d, fewest = onePerWorker(code), missing
		}
		if r.Placement == codegen.Random {
			break
		}
		o.Seed += 1 << 32
	}
	d.PeelOnly = true
	return d, nil
}
