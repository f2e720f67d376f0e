package page

import "github.com/klauspost/reedsolomon"

var field reedsolomon.LowLevel

// Scale sets dst to weight·src in GF(256). They may be the same page.
func Scale(dst, src Page, weight byte) { field.GalMulSlice(weight, src, dst) }

// AddScaled adds weight·src to dst in GF(256).
func AddScaled(dst, src Page, weight byte) { field.GalMulSliceXor(weight, src, dst) }
