package number

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

// agree fails if Short takes the text and differs from strconv.
func agree(t *testing.T, text string) (taken bool) {
	got, ok := Short([]byte(text))
	if want, err := strconv.ParseFloat(text, 64); ok && (err != nil || math.Float64bits(got) != math.Float64bits(want)) {
		t.Fatalf("Short(%q) = %v, but strconv gives %v, %v", text, got, want, err)
	}
	return ok
}

func TestShortAgreesWithStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 100_000 {
		v := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(12)-2))
		if text := strconv.FormatFloat(v, 'g', -1, 64); !agree(t, text) {
			t.Fatalf("Short refuses %s", text)
		}
		agree(t, strconv.FormatFloat(v, "ef"[rng.IntN(2)], rng.IntN(24), 64))
		agree(t, fmt.Sprintf("%de%d", rng.Uint64()>>rng.IntN(64), rng.IntN(60)-30))

		// An odd 54-bit number lies halfway between two floats, also times or over a
		// power of two. Its neighbours must fall to either side.
		k := rng.IntN(4)
		halfway := (rng.Uint64()>>10 | 1<<53 | 1) * powersOfFive[k]
		for _, w := range []uint64{halfway - 1, halfway, halfway + 1} {
			if text := fmt.Sprintf("%de-%d", w, k); !agree(t, text) {
				t.Fatalf("Short refuses %s", text)
			}
		}
	}
}

func TestFloat(t *testing.T) {
	for text, want := range map[string]float64{
		"-.125": -0.125, "5.": 5, "+3": 3, "1.5D2": 150, "1.5d-1": 0.15, "1Q1": 10, "0.25-100": 0.25e-100, "−2": -2,
		"INF": math.Inf(1), "-Infinity": math.Inf(-1), "-1.#INF00": math.Inf(-1), "1e-999": 0, "4.9e-324": 5e-324,
		"0.00000000000000000000000000001": 1e-29, "18446744073709551616": 1 << 64,
	} {
		if got, err := Float([]byte(text)); got != want || err != nil {
			t.Errorf("Float(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"nan", "-NaN", "-nan(ind)", "1.#QNAN", "-1.#IND00"} {
		if got, err := Float([]byte(text)); got == got || err != nil {
			t.Errorf("Float(%q) = %v, %v; want NaN", text, got, err)
		}
	}
	for _, text := range []string{"", "-", ".", "e5", "1e", "1e+", "1-2", "1.2.3", "1_000", "0x_1p0", "1,5", "--1", "d", "2024-01-02"} {
		if got, err := Float([]byte(text)); err != ErrSyntax {
			t.Errorf("Float(%q) = %v, %v; want a syntax error", text, got, err)
		}
	}
	if _, err := Float([]byte("1D999")); err != ErrRange {
		t.Errorf("1D999 gives %v", err)
	}
}

func TestWhole(t *testing.T) {
	for text, want := range map[string]int{"007": 7, "+7": 7, "-7": -7, "7.000e+00": 7, "9223372036854775807": math.MaxInt} {
		if got, ok := Whole([]byte(text)); got != want || !ok {
			t.Errorf("Whole(%q) = %d, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "7.5", "nan", "inf", "9007199254740993.0", "9223372036854775808"} {
		if got, ok := Whole([]byte(text)); ok {
			t.Errorf("Whole(%q) = %d", text, got)
		}
	}
}

func FuzzFloat(f *testing.F) {
	for _, seed := range []string{"-0.00012345678901234567", "9007199254740993", "1.2345678901234567e-05", "00.000000000000000000001E+9", "1.5D2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		agree(t, text)
		if n, ok := Whole([]byte(text)); ok {
			if v, err := Float([]byte(text)); err != nil || v != float64(n) {
				t.Fatalf("%q is the integer %d, but the float %v, %v", text, n, v, err)
			}
		}
	})
}
