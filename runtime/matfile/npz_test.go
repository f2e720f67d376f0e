package matfile

import (
	"strings"
	"testing"
)

func inFortranOrder(array string) string { return strings.Replace(array, "False", " True", 1) }

var npzExamples = []example{
	{name: "csr, unsorted with duplicates", content: npzFile("csr", 2, 3, "indptr", ints(0, 3, 4), "indices", ints(2, 0, 2, 1), "data", floats(1, 2, 3, 0)), want: "2x3 0,0=2 0,2=4"},
	{name: "csc", content: npzFile("csc", 3, 2, "indptr", ints(0, 1, 2), "indices", ints(2, 0), "data", floats(5, 6)), want: "3x2 0,1=6 2,0=5"},
	{name: "coo", content: npzFile("coo", 1<<40, 2, "row", npyFile[int64]("<i8", "1,", 1<<39), "col", ints(1), "data", floats(5)), want: "1099511627776x2 549755813888,1=5"},
	{name: "int8 sums in float64", content: npzFile("coo", 1, 1, "row", ints(0, 0), "col", ints(0, 0), "data", npyFile[byte]("|i1", "2,", 100, 100)), want: "1x1 0,0=200"},
	{name: "bsr", content: npzFile("bsr", 2, 4, "indptr", ints(0, 1), "indices", ints(1), "data", npyFile[float64]("<f8", "1,2,2", 1, 2, 3, 0)), want: "2x4 0,2=1 0,3=2 1,2=3"},
	{name: "bsr in Fortran order", content: npzFile("bsr", 2, 4, "indptr", ints(0, 1), "indices", ints(1), "data", inFortranOrder(npyFile[float64]("<f8", "1,2,2", 1, 2, 3, 0))),
		want: "2x4 0,2=1 0,3=3 1,2=2"},
	{name: "dia with padding", content: npzFile("dia", 2, 3, "offsets", ints(1, -1), "data", npyFile[float64]("<f8", "2,3", 9, 1, 2, 3, 9, 9)), want: "2x3 0,1=1 1,0=3 1,2=2"},
	{name: "rounded", content: npzFile("coo", 1, 1, "row", ints(0), "col", ints(0), "data", npyFile[int64]("<i8", "1,", -(1<<53+1))), want: "1x1 0,0=-9.007199254740992e+15",
		warnings: []string{"f: the value -9007199254740993 does not fit a float64"}},
}

var npzErrors = []example{
	{name: "layout", content: npzFile("lil", 1, 1), err: `f: array "format": "lil" is not csr`},
	{name: "negative shape", content: npzFile("csr", -1, 1), err: `f: array "shape": the size -1 is negative`},
	{name: "missing array", content: npzFile("csr", 1, 1, "data", floats(1)), err: `f: the archive has no array "indices"`},
	{name: "no format", content: zipped("data.npy", floats(1), "shape.npy", ints(1, 1)), err: `f: the archive has no "format" array`},
	{name: "index outside", content: npzFile("csr", 1, 2, "indptr", ints(0, 1), "indices", ints(2), "data", floats(1)), err: `f: array "indices": the index 2 is not from 0 to 1`},
	{name: "negative index", content: npzFile("coo", 1, 2, "row", ints(-1), "col", ints(0), "data", floats(1)), err: `f: array "row": the index -1 is not`},
	{name: "float index", content: npzFile("coo", 1, 2, "row", floats(0), "col", ints(0), "data", floats(1)), err: `f: array "row": the dtype "<f8" is not an integer`},
	{name: "falling pointers", content: npzFile("csr", 2, 2, "indptr", ints(0, 1, 0), "indices", ints(0), "data", floats(1)), err: `f: array "indptr": item 2 falls from 1 to 0`},
	{name: "lengths differ", content: npzFile("coo", 2, 2, "row", ints(0, 1), "col", ints(0), "data", floats(1, 2)), err: `f: array "col": it has 1 item, but the other arrays call for 2`},
	{name: "blocks do not tile", content: npzFile("bsr", 3, 2, "data", npyFile[float64]("<f8", "1,2,1", 1, 2)), err: `f: array "data": blocks of 2×1 do not tile`},
	{name: "pickle", content: npzFile("coo", 1, 1, "data", npyFile[byte]("|O", "1,", 0x80)), err: `f: array "data": the dtype "|O" is not a number`},
	{name: "checksum", content: strings.Replace(npzExamples[1].content, floats(5, 6), floats(5, 7), 1), err: `f: array "data": the zip data is damaged`},
}

// The bytes of each dtype are written out from the definitions of the formats.
var npyExamples = []example{
	{name: "rows first", content: npyFile[float64]("<f8", "2,2", 1, 2, 0, 4), want: "2x2 0,0=1 0,1=2 1,1=4"},
	{name: "columns first", content: inFortranOrder(npyFile[float64]("<f8", "2,2", 1, 2, 0, 4)), want: "2x2 0,0=1 1,0=2 1,1=4"},
	{name: "bool", content: npyFile[byte]("|b1", "2,", 0, 1), want: "2x1 1,0=1"},
	{name: "uint8", content: npyFile[byte]("|u1", "1,", 0xfe), want: "1x1 0,0=254"},
	{name: "int16", content: npyFile[byte]("<i2", "1,", 0xfe, 0xff), want: "1x1 0,0=-2"},
	{name: "big-endian int32", content: npyFile[byte](">i4", "1,", 0xff, 0xff, 0xfe, 0), want: "1x1 0,0=-512"},
	{name: "uint64", content: npyFile[uint64]("<u8", "1,", 1<<63), want: "1x1 0,0=9.223372036854776e+18"},
	{name: "float16", content: npyFile[byte](">f2", "4,", 0xc1, 0, 0, 1, 0x7c, 0, 0x7e, 0), want: "4x1 0,0=-2.5 1,0=5.960464477539063e-08 2,0=+Inf 3,0=NaN"},
	{name: "float32", content: npyFile[byte]("<f4", "1,", 0xcd, 0xcc, 0xcc, 0x3d), want: "1x1 0,0=0.10000000149011612"},
	{name: "complex64", content: npyFile[byte](">c8", "1,", 0x3f, 0x80, 0, 0, 0xc0, 0, 0, 0), want: "1x1 0,0=(1-2i)"},
	{name: "x87 long double", content: npyFile[uint64]("<f16", "2,", 0xa<<60, 0xc000, 1<<63|1, 0x3fff), want: "2x1 0,0=-2.5 1,0=1",
		warnings: []string{"f: the value 1.00000000000000000011 does not fit"}},
	{name: "binary128", content: npyFile[uint64]("<f16", "1,", 0, 0xc0004<<44), want: "1x1 0,0=-2.5"},
	{name: "three dimensions", content: npyFile[float64]("<f8", "1,1,1", 1), err: "f: the array has 3 dimensions"},
	{name: "cut short", content: npyFile[float64]("<f8", "2,", 1), err: "f: the array is cut short"},
}

func TestNPZ(t *testing.T)       { runExamples(t, npzExamples) }
func TestNPZErrors(t *testing.T) { runExamples(t, npzErrors) }
func TestNPY(t *testing.T)       { runExamples(t, npyExamples) }
