package kernel

import (
	"encoding/binary"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sparsecode/sparsecode/internal/csr"
	"github.com/sparsecode/sparsecode/internal/fixture"
	"github.com/sparsecode/sparsecode/internal/mem"
)

// The vector routines take columns in groups and stretches, so spans end on and
// around the edges of those.
func TestDrainingListsTheNonzeroSumsAndLeavesNothing(t *testing.T) {
	const first = 1000
	rng := rand.New(rand.NewPCG(1, 2))
	for _, span := range []int{1, 3, 4, 7, 8, 9, 63, 64, 65, 255, 257, 8191, 8192, 8193, 20_000} {
		for _, oneIn := range []int{1, 2, 50} {
			sums, marks := make([]float64, span+slack), make([]byte, span+slack)
			var want csr.Matrix
			for c := range span {
				if rng.IntN(oneIn) > 0 && c < span-1 {
					continue
				}
				marks[c], sums[c] = 1, oneOf(rng, 0, 1+rng.Float64(), -5e-324, math.Inf(-1), -math.NaN())
				if sums[c] != 0 {
					want.Idx, want.Val = append(want.Idx, uint32(first+c)), append(want.Val, csr.Canonical(sums[c]))
				}
			}
			for _, ops := range supported() {
				for _, m := range []method{byMarks, byScanning} {
					a := Accumulator{method: m, first: first, span: span, sums: slices.Clone(sums), marks: slices.Clone(marks), idx: make([]uint32, span+slack), val: make([]float64, span+slack)}
					idx, val := a.drain(ops)
					if !slices.Equal(idx, want.Idx) || !slices.Equal(mem.As[uint64](val), mem.As[uint64](want.Val)) {
						t.Fatalf("%s, method %d, span %d, one column in %d: wrong entries", ops.name, m, span, oneIn)
					}
					if nonzeros(a.sums) > 0 || m == byMarks && slices.Max(a.marks) > 0 {
						t.Fatalf("%s, method %d, span %d, one column in %d: sums or marks remain", ops.name, m, span, oneIn)
					}
				}
			}
		}
	}
}

func TestSortingAddsAColumnsProductsInOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, narrowest := range supported() {
		for ops := narrowest; ops != nil; ops = ops.wider {
			for n := 1; n <= ops.sortSparseUpTo; n++ {
				cols, value := oneOf(rng, 1, n/3+1, n, 20*n), oneOf[fixture.Values](rng, fixture.Wide, fixture.Wide, fixture.Signs, fixture.Extreme)
				idx, val, sums := make([]uint32, maxSorted+slack), make([]float64, maxSorted+slack), map[uint32]float64{}
				for p := range n {
					idx[p], val[p] = uint32(ops.maxCols-1-rng.IntN(cols)), value(rng)
					sums[idx[p]] += val[p]
				}
				maps.DeleteFunc(sums, func(_ uint32, sum float64) bool { return sum == 0 })
				kept := slices.Sorted(maps.Keys(sums))
				var want []byte
				for _, c := range kept {
					want = binary.NativeEndian.AppendUint32(want, c)
				}
				for _, c := range kept {
					want = binary.NativeEndian.AppendUint64(want, math.Float64bits(csr.Canonical(sums[c])))
				}
				gap := make([]byte, 12*n+oneOf(rng, 2, 200))
				if rows, size := ops.sortRows([]uint32{0, uint32(n)}, idx, val, n, gap); rows != 1 || !slices.Equal(gap[:size], want) {
					t.Fatalf("%s up to %d columns: a wrong row of %d products in %d columns", ops.name, ops.maxCols, n, cols)
				}
			}
		}
	}
}
