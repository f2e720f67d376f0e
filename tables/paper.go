package tables

import (
	"fmt"
	"maps"
	"slices"
)

var tableIV = map[int][]float64{
	6:  {.0217, .9390, .0393},
	9:  {.0291, .7243, .2466},
	12: {.0598, .1639, .7056, .0707},
	16: {.0264, .3724, .1960, .4052},
	25: {.0221, .4725, .1501, 0, 0, .3553},
}

// PaperSizes lists the values of mn in the paper's Table IV, ascending.
func PaperSizes() []int { return slices.Sorted(maps.Keys(tableIV)) }

// Paper returns a row of the paper's Table IV, as printed.
func Paper(mn int) (Table, error) {
	p, ok := tableIV[mn]
	if !ok {
		return Table{}, fmt.Errorf("the paper has no table for mn = %d, only for %v; the optimized table exists for every mn", mn, PaperSizes())
	}
	return Table{mn, slices.Clone(p), Parameters{Family: "paper"}}, nil
}
