package runtime_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/sparsecode/sparsecode/runtime"
)

func TestEveryKindOfInputAgreesWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	dense, dok := mat.NewDense(9, 7, nil), sparse.NewDOK(9, 7)
	for range 25 {
		i, j, v := rng.IntN(9), rng.IntN(7), float64(1+rng.IntN(9))
		dense.Set(i, j, v)
		dok.Set(i, j, v)
	}
	unsorted := sparse.NewCSR(2, 3, []int{0, 3, 4}, []int{2, 0, 1, 1}, []float64{1, 2, 0, 4})
	for _, a := range []mat.Matrix{
		dense, dense.T(), dense.ColView(2), dok, dok.ToCSR(), dok.ToCSC(), dok.ToCOO(), dok.ToCSR().T(), unsorted,
		sparse.NewDIA(2, 2, []float64{2, 3}), mat.NewDiagDense(3, []float64{1, 0, 3}),
		mat.NewSymDense(2, []float64{1, 2, 2, 3}), mat.NewTriDense(2, mat.Upper, []float64{1, 2, 0, 3}).T(),
	} {
		var want mat.Dense
		before := mat.DenseCopyOf(a)
		want.Mul(before.T(), before)
		c, _, err := runtime.Multiply(t.Context(), a, a, runtime.Options{Dead: 2})
		if err != nil {
			t.Fatalf("%T: %v", a, err)
		}
		converted, err := c.ToCSR()
		if err != nil || !mat.Equal(c, &want) || !mat.Equal(converted, &want) || !mat.Equal(a, before) {
			t.Errorf("%T: got %v, %v", a, mat.Formatted(c), err)
		}
	}
}

func TestDuplicatesOfARowsFirstEntryAreSummed(t *testing.T) {
	coo := sparse.NewCOO(2, 2, []int{0, 0, 1}, []int{0, 0, 1}, []float64{5, -2, 4})
	for _, a := range []mat.Matrix{coo, sparse.NewCSR(2, 2, []int{0, 2, 3}, []int{0, 0, 1}, []float64{5, -2, 4})} {
		c, _, err := runtime.Multiply(t.Context(), a, a, runtime.Options{})
		if err != nil || !mat.Equal(c, mat.NewDiagDense(2, []float64{9, 16})) {
			t.Errorf("%T: got %v, %v", a, c, err)
		}
	}
}

func TestAHugeShapeIsNeverMadeDense(t *testing.T) {
	const size = 1 << 40
	a := sparse.NewCOO(size, size, []int{size - 1}, []int{5}, []float64{3})
	c, _, err := runtime.Multiply(t.Context(), a, a, runtime.Options{})
	if err != nil || c.NNZ() != 1 || c.At(5, 5) != 9 {
		t.Fatalf("got %v, %v", c, err)
	}
	if _, err := c.ToCSR(); err == nil {
		t.Error("ToCSR claims to hold 2^40 row pointers")
	}
}

func TestMalformedInputs(t *testing.T) {
	for want, a := range map[string]mat.Matrix{
		"do not fit together":     sparse.NewCSR(2, 2, []int{0, 1}, []int{0}, []float64{1}),
		"row pointers fall":       sparse.NewCSR(2, 2, []int{0, 5, 1}, []int{0}, []float64{1}),
		"(0, 2), counting from 0": sparse.NewCSR(2, 2, []int{0, 1, 1}, []int{2}, []float64{1}),
		"(1, -1)":                 sparse.NewCSC(2, 2, []int{0, 0, 1}, []int{-1}, []float64{1}),
		"(7, 0)":                  sparse.NewCOO(2, 2, []int{7}, []int{0}, []float64{1}),
		"nil or malformed":        sparse.NewCOO(2, 2, []int{0}, []int{0}, []float64{1, 2}),
	} {
		if _, _, err := runtime.Multiply(t.Context(), a, a, runtime.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNewComplex(t *testing.T) {
	a, err := runtime.NewComplex(1, 2, []int{0, 0, 0}, []int{1, 0, 1}, []complex128{1i, 2, 3})
	if err != nil {
		t.Fatal(err)
	}
	c, _, err := runtime.Multiply(t.Context(), a, a, runtime.Options{Conjugate: true})
	if err != nil {
		t.Fatal(err)
	}
	var got []complex128
	c.DoNonZeroComplex(func(_, _ int, v complex128) { got = append(got, v) })
	if !slices.Equal(got, []complex128{4, 6 + 2i, 6 - 2i, 10}) {
		t.Errorf("got %v", got)
	}
	if _, err := runtime.NewComplex(1, 1, []int{0}, nil, []complex128{1}); err == nil {
		t.Error("a missing index was accepted")
	}
}
