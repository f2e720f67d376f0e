package matfile

import (
	"fmt"
	"strings"
	"testing"
)

var marketExamples = []example{
	{name: "real", content: text("MM real general / % note / 2 3 2 / 2 3 -1.5 / 1 1 2e1"), want: "2x3 0,0=20 1,2=-1.5"},
	{name: "pattern", content: text("MM pattern general / 2 2 2 / 1 2\r / 2 1"), want: "2x2 0,1=1 1,0=1"},
	{name: "complex", content: text("MM complex general / 1 2 1 / 1 2 0 -2"), want: "1x2 0,1=(0-2i)"},
	{name: "symmetric", content: text("MM integer symmetric / 2 2 2 / 1 1 4 / 2 1 3"), want: "2x2 0,0=4 0,1=3 1,0=3"},
	{name: "upper triangle", content: text("MM real symmetric / 2 2 1 / 1 2 3"), want: "2x2 0,1=3 1,0=3"},
	{name: "skew", content: text("MM real skew-symmetric / 2 2 1 / 2 1 3"), want: "2x2 0,1=-3 1,0=3"},
	{name: "hermitian", content: text("MM complex hermitian / 2 2 1 / 2 1 1 2"), want: "2x2 0,1=(1-2i) 1,0=(1+2i)"},
	{name: "complex symmetric", content: text("MM complex symmetric / 2 2 1 / 2 1 1 2"), want: "2x2 0,1=(1+2i) 1,0=(1+2i)"},
	{name: "array", content: text("MA real general / 2 2 / 1 / 0 / 3 / 4"), want: "2x2 0,0=1 0,1=3 1,1=4"},
	{name: "symmetric array", content: text("MA real symmetric / 2 2 / 1 / 2 / 3"), want: "2x2 0,0=1 0,1=2 1,0=2 1,1=3"},
	{name: "skew array", content: text("MA real skew-symmetric / 3 3 / 1 / 2 / 3"), want: "3x3 0,1=-1 0,2=-2 1,0=1 1,2=-3 2,0=2 2,1=3"},
	{name: "hermitian array", content: text("MA complex hermitian / 2 2 / 1 0 / 2 3 / 0 0"), want: "2x2 0,0=(1+0i) 0,1=(2-3i) 1,0=(2+3i)"},
	{name: "empty array", content: text("MA real general / 0 3"), want: "0x3"},
	{name: "vector", content: text("%%MatrixMarket vector coordinate real general / 3 1 / 2 5"), want: "3x1 1,0=5"},
	{name: "vector array", content: text("%%MatrixMarket vector array real general / 2 / 7 / 8"), want: "2x1 0,0=7 1,0=8"},
	{name: "free form", content: "\n  %%matrixMARKET Matrix COORDINATE Real General\r\n\r\n\t2  2\t2\n% a\n\n 1 1 1 % b\n2 2 2", want: "2x2 0,0=1 1,1=2"},
	{name: "one percent sign", content: text("%MatrixMarket matrix coordinate pattern symmetric / 2 2 1 / 2 1"), want: "2x2 0,1=1 1,0=1"},
	{name: "spellings", content: text("MM real general / 1 4 4 / 1 1 1.5D2 / 1 2 -Inf / 1 3 -nan / 1 4 +.5"), want: "1x4 0,0=150 0,1=-Inf 0,2=NaN 0,3=0.5"},
	{name: "zeros are dropped", content: text("MM real general / 2 2 3 / 1 1 0 / 2 2 5 / 2 2 -5"), want: "2x2"},
	{name: "duplicates in file order", content: text("MM real general / 1 2 6 / 1 1 1e16 / 1 2 1e16 / 1 1 1 / 1 2 -1e16 / 1 1 -1e16 / 1 2 1"), want: "1x2 0,1=1"},
	{name: "huge shape", content: text("MM real general / 9223372036854775807 5000000000 1 / 9223372036854775807 4294967297 2"),
		want: "9223372036854775807x5000000000 9223372036854775806,4294967296=2"},
	{name: "integer past 2^53", content: text("MM integer general / 1 1 1 / 1 1 9007199254740993"), want: "1x1 0,0=9.007199254740992e+15",
		warnings: []string{"f:3: the integer 9007199254740993 does not fit a float64 and was rounded to 9007199254740992"}},
	{name: "large integer that fits", content: text("MM integer general / 1 1 1 / 1 1 9007199254740994"), want: "1x1 0,0=9.007199254740994e+15"},
	{name: "both triangles", content: text("MM real symmetric / 2 2 2 / 1 2 3 / 2 1 3"), want: "2x2 0,1=6 1,0=6",
		warnings: []string{"f: read as symmetric, but it lists both triangles"}},
	{name: "skew diagonal", content: text("MM real skew-symmetric / 1 1 1 / 1 1 3"), want: "1x1 0,0=3",
		warnings: []string{"f:3: the diagonal of a skew-symmetric matrix should be zero"}},
	{name: "table options", content: text("MM real general / 1 1 1 / 1 1 3"), options: Options{OneBased: true, Rows: 2, Cols: 2}, want: "1x1 0,0=3",
		warnings: []string{"f: ignored --one-based and --shape"}},
}

var marketErrors = []example{
	{name: "truncated", content: text("MM real general / 2 2 3 / 1 1 7"), err: "f:3: the header promises 3 entries but the file ends after 1"},
	{name: "truncated array", content: text("MA real general / 2 2 / 7"), err: "f:3: the header promises 4 entries but the file ends after 1"},
	{name: "surplus", content: text("MM real general / 2 2 1 / 1 1 7 / % x / 2 2 1"), err: "f:5: the header promises 1 entry but the file has more"},
	{name: "surplus in array", content: text("MA real general / 1 1 / 7 / 8"), err: "f:4: the header promises 1 entry but the file has more"},
	{name: "row 0", content: text("MM real general / 2 2 1 / 0 1 7"), err: `f:3: the row "0" is not a whole number from 1 to 2`},
	{name: "column past the end", content: text("MM pattern general / 2 2 1 / 1 3"), err: `f:3: the column "3" is not`},
	{name: "index that wraps", content: text("MM real general / 2 2 1 / 18446744073709551617 1 7"), err: `f:3: the row "18446744073709551617" is not`},
	{name: "no value", content: text("MM real general / 2 2 1 / 1 1"), err: "f:3: an entry should be (row, column, value), but"},
	{name: "value in a pattern", content: text("MM pattern general / 2 2 1 / 1 1 7"), err: "f:3: an entry should be (row, column), but"},
	{name: "complex called real", content: text("MM real general / 2 2 1 / 1 1 7 8"), err: "f:3: an entry should be (row, column, value), but"},
	{name: "decimal comma", content: text("MM real general / 2 2 1 / 1 1 7,5"), err: `f:3: the value "7,5" is not a number`},
	{name: "overflow", content: text("MM real general / 2 2 1 / 1 1 1e999"), err: `f:3: the value "1e999" is too large`},
	{name: "escape codes", content: text("MM real general / 2 2 1 / 1 1 \x1b[2J"), err: `f:3: the value "\x1b[2J" is not a number`},
	{name: "short size line", content: text("MM real general / 2 2"), err: "f:2: the size line should give rows, columns, entries"},
	{name: "damaged banner", content: text("%%MatrixMarkte matrix coordinate real general / 2 2 1 / 1 1 7"), err: "f:1: the banner should have the form"},
	{name: "symmetric rectangle", content: text("MM real symmetric / 2 3 0"), err: "f:2: a symmetric matrix must be square"},
}

func TestMarket(t *testing.T)       { runExamples(t, marketExamples) }
func TestMarketErrors(t *testing.T) { runExamples(t, marketErrors) }

// Chunks are parsed side by side, which must not show: the order of a sum, the
// first error and its line are those of reading from the top.
func TestChunksKeepFileOrder(t *testing.T) {
	const n = 60_000
	var body strings.Builder
	var sum float64
	for k := range n {
		v := 1 / float64(k+3)
		fmt.Fprintf(&body, "1 1 %v\n", v)
		sum += v
	}
	header := text(fmt.Sprintf("MM real general / 1 1 %d", n))
	for _, threads := range []int{1, 5} {
		o := Options{Threads: threads}
		runExamples(t, []example{
			{name: "sum", content: header + body.String(), options: o, want: fmt.Sprint("1x1 0,0=", sum)},
			{name: "first error", content: header + body.String() + "1 1 x\n" + body.String() + "1 1 y\n", options: o, err: fmt.Sprintf(`f:%d: the value "x"`, n+3)},
			{name: "surplus", content: header + body.String() + body.String(), options: o, err: fmt.Sprintf("f:%d: the header promises", n+3)},
			{name: "array", content: text("MA real general / 500 500") + strings.Repeat("0\n", 500*500-2) + "4\n0\n", options: o, want: "500x500 498,499=4"},
		})
	}
}
