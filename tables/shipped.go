package tables

import (
	"maps"
	"slices"
)

//go:generate go run ../optimizer/internal/ship shipped_gen.go

// ShippedSizes lists the values of mn that have a shipped table, ascending.
func ShippedSizes() []int { return slices.Sorted(maps.Keys(shipped)) }

// Shipped returns the optimizer's default table for mn blocks, if it is one of
// those computed ahead of time.
func Shipped(mn int) (t Table, ok bool) {
	t, ok = shipped[mn]
	t.P = slices.Clone(t.P)
	return t, ok
}
