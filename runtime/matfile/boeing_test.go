package matfile

import "testing"

func boeingFile(sizes, formats, data string) string {
	return text("A title   KEY / 4 1 1 2 / " + sizes + " / " + formats + " / " + data)
}

var boeingExamples = []example{
	{name: "real", content: boeingFile("rua 2 2 3 0", "(3I2) (3I2) (2E10.2)", " 1 3 4 /  1 2 2 /   1.50E+00 -2.00E+00 /   3.00E-01"), want: "2x2 0,0=1.5 1,0=-2 1,1=0.3"},
	{name: "fields that touch", content: boeingFile("RUA 12 1 2", "(2I1) (2I2) (1P,2D8.1)", "13 / 1012 / -1.5D+00-2.5D+01"), want: "12x1 9,0=-1.5 11,0=-25"},
	{name: "widths ignored", content: boeingFile("rra 1 2 2 0", "(9I8) (9I8) (3E25.16)", "1 2 3 / 1 1 / 1.5 2.5"), want: "1x2 0,0=1.5 0,1=2.5"},
	{name: "odd exponents", content: boeingFile("rra 1 2 2 0", "(3I2) (3I2) (2E9.2)", " 1 2 3 /  1 1 /  0.15E 01 0.25-100"), want: "1x2 0,0=1.5 0,1=2.5e-101"},
	{name: "implied point", content: boeingFile("rua 1 1 1 0", "(2I2) (2I2) (F6.2)", " 1 2 /  1 /    125"), want: "1x1 0,0=1.25",
		warnings: []string{`f:7: the value "125" was scaled`}},
	{name: "scale factor", content: boeingFile("rua 1 1 1 0", "(2I2) (2I2) (1P,F6.2)", " 1 2 /  1 /  12.50"), want: "1x1 0,0=1.25",
		warnings: []string{`f:7: the value "12.50" was scaled`}},
	{name: "pattern symmetric", content: boeingFile("psa 2 2 2 0", "(3I2) (3I2)", " 1 3 3 /  1 2"), want: "2x2 0,0=1 0,1=1 1,0=1"},
	{name: "integer skew", content: boeingFile("iza 2 2 1 0", "(3I2) (3I2) (3I2)", " 1 2 2 /  2 / -7"), want: "2x2 0,1=7 1,0=-7"},
	{name: "hermitian", content: boeingFile("cha 2 2 1 0", "(3I2) (3I2) (2F4.1)", " 1 2 2 /  2 /  1.0 2.0"), want: "2x2 0,1=(1-2i) 1,0=(1+2i)"},
	{name: "right-hand sides", content: text("Title / 4 1 1 1 1 / RUA 1 1 1 0 / (2I2) (2I2) (F4.1) (F4.1) / F 1 0 /  1 2 /  1 /  2.0 /  9.0"), want: "1x1 0,0=2"},
	{name: "symmetric elements", content: boeingFile("rse 3 2 4 6", "(3I2) (4I2) (6F4.1)", " 1 3 5 /  1 2 3 2 /  1.0 2.0 3.0 4.0 5.0 6.0"),
		want: "3x3 0,0=1 0,1=2 1,0=2 1,1=9 1,2=5 2,1=5 2,2=4"},
	{name: "unsymmetric element", content: boeingFile("rue 3 1 2 4", "(2I2) (2I2) (4F4.1)", " 1 3 /  1 3 /  1.0 2.0 3.0 4.0"), want: "3x3 0,0=1 0,2=3 2,0=2 2,2=4"},
	{name: "pattern elements", content: boeingFile("pse 2 2 3 0", "(3I2) (3I2)", " 1 3 4 /  1 2 2"), want: "2x2 0,0=1 0,1=1 1,0=1 1,1=1"},
	{name: "text after", content: boeingFile("pua 1 1 1 0", "(2I2) (2I2)", " 1 2 /  1 / more"), want: "1x1 0,0=1", warnings: []string{"f:7: ignored the text"}},
}

var boeingErrors = []example{
	{name: "type", content: boeingFile("xua 1 1 1 0", "(2I2) (2I2)", "1 2 / 1"), err: `f:3: the type "xua" should be`},
	{name: "format", content: boeingFile("pua 1 1 1 0", "(2A2) (2I2)", "1 2 / 1"), err: `f:4: the Fortran format "(2A2)" is not`},
	{name: "no format for values", content: boeingFile("rua 1 1 1 0", "(2I2) (2I2)", "1 2 / 1"), err: "f:4: type rua needs 3 Fortran formats"},
	{name: "falling pointers", content: boeingFile("pua 2 3 2 0", "(4I2) (2I2)", "1 3 2 3 / 1 2"), err: `f:5: number 3 of the pointers is "2"`},
	{name: "last pointer", content: boeingFile("pua 2 1 2 0", "(2I2) (2I2)", "1 2 / 1 2"), err: `f:5: number 2 of the pointers is "2", but must be 3`},
	{name: "row outside", content: boeingFile("pua 2 1 1 0", "(2I2) (2I2)", "1 2 / 3"), err: `f:6: number 1 of the row indices is "3"`},
	{name: "values cut", content: boeingFile("rua 2 1 2 0", "(2I2) (2I2) (F4.1)", "1 3 / 1 2 / 1.0"), err: "f:7: the header promises 2 values but the file ends after 1"},
	{name: "bad value", content: boeingFile("rua 1 1 1 0", "(2I2) (2I2) (F4.1)", "1 2 / 1 / ****"), err: `f:7: the value "****" is not a number`},
	{name: "rectangular elements", content: boeingFile("rre 2 1 2 1", "(2I2) (2I2) (F4.1)", "1 2 3"), err: "f:3: this is an elemental matrix of type rre"},
	{name: "elemental values", content: boeingFile("rse 2 1 2 9", "(2I2) (2I2) (F4.1)", "1 3 / 1 2"), err: "f:3: the header promises 9 elemental values but the elements have 3"},
}

func TestBoeing(t *testing.T)       { runExamples(t, boeingExamples) }
func TestBoeingErrors(t *testing.T) { runExamples(t, boeingErrors) }
