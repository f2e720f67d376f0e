package scheme

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sparsecode/sparsecode/codegen"
	"github.com/sparsecode/sparsecode/tables"
)

// ripples are the values of the Robust Soliton's c that lt tries in turn. The
// usual one leaves a few dozen tasks too few of low degree to finish peeling.
var ripples = []float64{0.5, 0.3, tables.RobustC}

// lt is Luby's code: Robust Soliton degrees, unit weights, and peeling only.
// With random placement it is one draw, as in the paper. Otherwise it is the
// draw of lowest threshold among several.
func lt(r Request) (best Design, err error) {
	if r.Placement == codegen.Random {
		return drawLT(r, tables.RobustC)
	}
	const finalists, orders = 12, 32
	draws := len(ripples) * max(512/max(r.mn(), r.Workers/4, 16), 1)
	rng, lowest := rand.New(rand.NewPCG(r.Seed, 4)), math.Inf(1)
	for draw, peeled := 0, 0; draw < draws && peeled < finalists; draw++ {
		d, failure := drawLT(r, ripples[draw%len(ripples)])
		if r.Seed += 1 << 32; failure != nil {
			err = failure
			continue
		}
		threshold := d.Threshold(rng, 1)
		if threshold <= float64(r.Workers) {
			threshold = d.Threshold(rng, orders)
			peeled++
		}
		if threshold < lowest {
			best, lowest = d, threshold
		}
	}
	if best.Lanes == nil {
		return best, err
	}
	return best, nil
}

func drawLT(r Request, c float64) (Design, error) {
	table, err := tables.Robust(r.mn(), c, tables.RobustDelta)
	if err != nil {
		return Design{}, err
	}
	code, err := codegen.Generate(table, r.drawOptions())
	for i, t := range code.Tasks {
		code.Tasks[i].Weights = slices.Repeat([]float64{1}, len(t.Blocks))
	}
	d := onePerWorker(code)
	d.PeelOnly = true
	return d, err
}
