package matfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/sparsecode/sparsecode/internal/fixture"
)

// Files that other readers have got wrong, judged by the product AᵀB.
func TestProductsOfAwkwardFiles(t *testing.T) {
	const (
		identity   = "MM real general / 2 2 2 / 1 1 1 / 2 2 1"
		duplicates = "MM real general / 2 2 3 / 1 1 5 / 1 1 -2 / 2 2 4"
		onePercent = "%MatrixMarket matrix coordinate pattern symmetric / 2 2 1 / 2 1"
		huge       = "MM real general / 200000000 200000000 2 / 1 1 2 / 200000000 200000000 3"
	)
	for _, c := range [][3]string{
		{duplicates, duplicates, "2x2 0,0=9 1,1=16"},
		{"MM real skew-symmetric / 2 2 1 / 2 1 3", identity, "2x2 0,1=3 1,0=-3"},
		{onePercent, onePercent, "2x2 0,0=1 1,1=1"},
		{huge, huge, "200000000x200000000 0,0=4 199999999,199999999=9"},
	} {
		a, _, err := parse(text(c[0]), Options{})
		check(t, err)
		b, _, err := parse(text(c[1]), Options{})
		check(t, err)
		if got := listing(fixture.Naive(a, b)); got != c[2] || a.Bytes() > 1<<10 {
			t.Errorf("%s takes %d bytes and gives %s, want %s", c[0], a.Bytes(), got, c[2])
		}
	}
}

func TestSavingAnotherWayChangesNothing(t *testing.T) {
	samples := []string{
		text("MM real general / % café / 2 2 2 / 1 2 2.5 / 2 1 -3"),
		boeingFile("rua 2 2 2 0", "(3I1) (2I1) (2F4.1)", "123 / 21 / -3.0 2.5"),
		text("# café / 0 1 2.5 / 1 0 -3"),
		text("Café flows / row,col,value / 0,1,2.5 / 1,0,-3"),
		text("row\tcol\tvalue / 0\t1\t2.5 / 1\t0\t-3"),
		text(`"row";"col";"value" / 0;1;"2,5" / 1;0;-3`),
		text("0|1|2.5 / 1|0|-3"),
	}
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	}
	for _, sample := range samples {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n", " \n\n"} {
			for _, e := range encodings {
				whole := strings.ReplaceAll(sample, "\n", end)
				for _, variant := range []string{whole, strings.TrimSuffix(whole, end)} {
					content, err := e.NewEncoder().String(variant)
					check(t, err)
					if m, _, err := parse(content, Options{}); err != nil {
						t.Errorf("%q in %v: %v", variant, e, err)
					} else if got := listing(m); got != "2x2 0,1=2.5 1,0=-3" {
						t.Errorf("%q in %v gives %s", variant, e, got)
					}
				}
			}
		}
	}
}
