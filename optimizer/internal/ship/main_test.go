package main

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sparsecode/sparsecode/tables"
)

func TestShippedTablesAreCurrent(t *testing.T) {
	if !slices.Equal(tables.ShippedSizes(), sizes()) {
		t.Fatalf("the shipped sizes are %v; run go generate ./tables", tables.ShippedSizes())
	}
	for _, mn := range sizes() {
		got, _ := tables.Shipped(mn)
		want, err := solve(mn)
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(got.Parameters.PM/want.Parameters.PM-1) < 2e-5 { // its last digit
			want.Parameters.PM = got.Parameters.PM
		}
		if got.Validate() != nil || got.Parameters != want.Parameters || !floats.EqualApprox(got.P, want.P, 1e-6) {
			t.Errorf("shipped %+v, but the optimizer gives %+v; run go generate ./tables", got, want)
		}
	}
}
