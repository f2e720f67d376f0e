package codegen

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// The sample is a file that users may hold. Never write it anew.
const format1 = "testdata/format1.json"

func exported(c Code, format string) []byte {
	var b bytes.Buffer
	return must(&b, c.Export(&b, format)).Bytes()
}

func TestFormat1StaysReadable(t *testing.T) {
	c := must(Read(format1))
	if s := must(Survives(t.Context(), c)); c.MN != 4 || len(c.Tasks) != 6 || !s.Certified || s.Stragglers != 2 {
		t.Errorf("read %v, which survives %+v", c, s)
	}
	if !reflect.DeepEqual(c, must(Certified(4, 6, 2, 1))) {
		t.Error("the same seed no longer gives the same code")
	}
}

// awkward has weights that are easily rounded or mistyped.
var awkward = Code{MN: 3, Field: Real, Tasks: []Task{
	{[]int{2, 0}, []float64{1.0 / 3, -1e300}},
	{[]int{1}, []float64{math.Nextafter(1e-300, 1)}},
	{[]int{0, 1, 2}, []float64{1e21, -7, 123456789}},
}}

func TestJSONReadsBackTheSame(t *testing.T) {
	for _, c := range []Code{awkward, must(Read(format1)), must(Generate(paperTable(25), Options{}))} {
		var viaPackage Code
		if err := json.Unmarshal(must(json.MarshalIndent(c, "", "\t")), &viaPackage); err != nil || !reflect.DeepEqual(viaPackage, c) {
			t.Errorf("%v came back as %v, %v", c, viaPackage, err)
		}
		if got := must(read("x", bytes.NewReader(exported(c, "json")))); !reflect.DeepEqual(got, c) {
			t.Errorf("%v came back as %v", c, got)
		}
	}
	_, err := json.Marshal(Code{MN: 1, Field: Real})
	wantError(t, err, "0 tasks")
}

func TestReadTakesFilesAsPeopleSaveThem(t *testing.T) {
	text, want := string(must(os.ReadFile(format1))), must(Read(format1))
	for name, variant := range map[string]string{
		"byte-order mark": "\ufeff" + text,
		"CRLF":            strings.ReplaceAll(text, "\n", "\r\n"),
		"UTF-16LE":        must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)),
		"UTF-16BE":        must(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(text)),
		"blank start":     strings.Repeat("\n", 1000) + text,
		"no format":       strings.Replace(text, `"format":1,`, "", 1),
		"other keys":      strings.ReplaceAll(text, `{"`, `{"note":[{"mn":9}],"`),
		"whole floats":    strings.ReplaceAll(text, "],", ".0],"),
	} {
		if got, err := read(name, strings.NewReader(variant)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: read %v, %v", name, got, err)
		}
	}
}

func withTask(field, task string) string {
	return `{"mn": 2, "field": "` + field + `", "tasks": [` + "\n" + `{"blocks": [0], "weights": [1]},` + "\n" + task + "\n]}"
}

var badFiles = map[string]string{
	"":                                 "x:1: the file is empty",
	"%%MatrixMarket matrix":            `x:1: the file starts with "%%MatrixMarket m", but a code file is`,
	`{"mn": 2, "p": [0.5, 0.5]}`:       `x:1: the code needs the key "tasks"`,
	"{\n\"format\": 2}":                "x:2: the file has format 2, but this version of sparsecode reads format 1",
	`{"mn": 1e12}`:                     "far out of range",
	`{"mn": 2000}`:                     "from 1 to 1024",
	`{"mn": "4"}`:                      `mn must be a number, but is the string "4"`,
	`{"mn": 2, "mn": 3}`:               `the key "mn" appears twice`,
	`{"field": "GF2"}`:                 `the field is "GF2"`,
	`{"tasks": []}`:                    "the list of tasks is empty",
	`{"tasks": {}}`:                    "tasks must be a list, but is an object",
	"{\"mn\": 2,\n\"tasks\": [\n":      "x:2: the file ends in the middle",
	"{\"mn\": 2\n\"field\": \"real\"}": "x:2: this is not valid JSON",

	withTask("real", `{"blocks": [2], "weights": [1]}`):       "x:3: task 1: there is no block 2",
	withTask("real", `{"blocks": [1, 1], "weights": [1, 2]}`): "x:3: task 1: block 1 is listed twice",
	withTask("real", `{"blocks": [null], "weights": [1]}`):    "x:3: task 1: a block must be a number, but is null",
	withTask("real", `{"blocks": [0.5], "weights": [1]}`):     "x:3: task 1: a block must be a whole number",
	withTask("real", `{"blocks": [0, 1], "weights": [1]}`):    "x:3: task 1: it has 2 blocks but 1 weights",
	withTask("real", `{"blocks": [], "weights": []}`):         "x:3: task 1: it has no blocks",
	withTask("real", `{"blocks": [1]}`):                       `x:3: task 1: a task needs the key "weights"`,
	withTask("real", `{"blocks": [1], "weights": [0]}`):       "x:3: task 1: block 1 has weight 0",
	withTask("real", `{"blocks": [1], "weights": [1e999]}`):   "x:3: task 1: a weight is too large",
	withTask("gf256", `{"blocks": [1], "weights": [256]}`):    "a whole number from 1 to 255",
	withTask("real", `{"blocks": [1], "weights": [1]}`) + "}": "x:4: there is more text after the code",
}

func TestReadNamesTheFaultAndItsLine(t *testing.T) {
	for text, want := range badFiles {
		_, err := read("x", strings.NewReader(text))
		wantError(t, err, want)
	}
}

type endless struct{ read int }

func (e *endless) Read(p []byte) (int, error) {
	e.read += len(p)
	clear(p)
	return len(p), nil
}

func TestReadStopsAtItsLimits(t *testing.T) {
	_, err := read("x", strings.NewReader(`{"tasks": [`+strings.Repeat(`{"blocks":[0],"weights":[1]},`, MaxWorkers+1)))
	wantError(t, err, "more than 16384 tasks")
	_, err = read("x", strings.NewReader(`{"tasks": [{"blocks": [`+strings.Repeat("0,", 2000)))
	wantError(t, err, "more than 1024 blocks")

	var zeros endless
	_, err = read("x", &zeros)
	if wantError(t, err, "but a code file is"); zeros.read > 1<<16 {
		t.Errorf("read %d bytes of a file that is plainly no code", zeros.read)
	}

	f := must(os.Create(filepath.Join(t.TempDir(), "huge.json")))
	defer f.Close()
	if err := f.Truncate(maxFileBytes + 1); err != nil {
		t.Fatal(err)
	}
	_, err = Read(f.Name())
	wantError(t, err, "huge.json: a code file has at most 256 MiB")
}

// Whatever is accepted must be valid JSON and a valid code,
// read back the same, and be safe to decode and analyse.
func FuzzRead(f *testing.F) {
	f.Add(must(os.ReadFile(format1)))
	f.Add(exported(awkward, "json"))
	for text := range badFiles {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := read("x", bytes.NewReader(data))
		if err != nil {
			if !strings.HasPrefix(err.Error(), "x:") {
				t.Fatalf("the error %q names no place", err)
			}
			return
		}
		if plain := bytes.HasPrefix(data, []byte("{\"")); plain && !json.Valid(data) {
			t.Fatal("invalid JSON was accepted")
		}
		if again := must(read("x", bytes.NewReader(exported(c, "json")))); !reflect.DeepEqual(again, c) {
			t.Fatalf("%v came back as %v", c, again)
		}
		d := decoderOf(c.MN, c.Field, c.Tasks)
		plan, err := d.Plan(DefaultRooting, 0)
		s, _ := survives(t.Context(), c, 1e5)
		if c.Field == GF256 && d.Full() {
			checkPlan(t, GF256, c.Tasks, must(plan, err))
			if !defeats(c, s.Defeat) || s.Stragglers >= len(s.Defeat) {
				t.Fatalf("%+v is wrong", s)
			}
		}
	})
}
