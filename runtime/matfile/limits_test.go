package matfile

import (
	"bytes"
	"context"
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"
)

// pipe hides the size of the content, and the means to go back in it.
func pipe(content string) io.Reader { return struct{ io.Reader }{strings.NewReader(content)} }

// endless repeats a piece of text for ever.
type endless struct{ piece, rest []byte }

func (e *endless) Read(p []byte) (int, error) {
	if len(e.rest) == 0 {
		e.rest = e.piece
	}
	n := copy(p, e.rest)
	e.rest = e.rest[n:]
	return n, nil
}

func forever(start, piece string) io.Reader {
	return io.MultiReader(strings.NewReader(start), &endless{piece: bytes.Repeat([]byte(piece), 1+4096/len(piece))})
}

// refuses checks that reading fails for the given reason, having allocated no
// more than the given number of megabytes in all.
func refuses(t *testing.T, r io.Reader, limit int64, megabytes uint64, reason string) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err := ReadFrom(t.Context(), r, "f", Options{MaxMemory: limit, Threads: 2})
	runtime.ReadMemStats(&after)
	if err == nil || !strings.Contains(err.Error(), reason) {
		t.Errorf("error %v, want %s", err, reason)
	}
	if used := (after.TotalAlloc - before.TotalAlloc) / 1e6; used > megabytes {
		t.Errorf("allocated %d MB before: %v", used, err)
	}
}

func TestHeadersThatLie(t *testing.T) {
	const (
		modest    = 1 << 30
		boundless = 1 << 60
	)
	claims := func(dtype string) string { return npyFile[int64](dtype, "4000000000,", 0) }
	for _, c := range []struct {
		content string
		limit   int64
		reason  string
	}{
		{text("MM real general / 9 9 1000000000000 / 1 1 1"), modest, "f:2: the header promises too much: 1000000000000 entries need 28 TB"},
		{text("MM real general / 9 9 4000000000 / 1 1 1"), boundless, "promises 4000000000 entries but the file ends after 1"},
		{text("MA real general / 1000000 1000000 / 1"), modest, "promises 1000000000000 entries but the file ends after 1"},
		{text("MA real general / 4294967296 4294967296 / 1"), modest, "no file can list all"},
		{boeingFile("pua 9 9 1000000000000", "(I1) (I1)", "1"), modest, "f:3: the header promises too much"},
		{boeingFile("pua 9 4000000000 4000000000", "(I1) (I1)", "1"), boundless, "promises 4000000001 pointers but the file ends after 1"},
		{boeingFile("pue 9 1 10000 0", "(2I9) (9999I1)", "1 10001 / "+strings.Repeat("1", 9999)+" / 1"), modest, "too large to assemble"},
		{npzFile("coo", 9, 9, "row", claims("<i8"), "col", claims("<i8"), "data", claims("<f8")), modest, "(--max-memory)"},
		{npzFile("coo", 9, 9, "row", claims("<i8"), "col", claims("<i8"), "data", claims("<f8")), boundless, "cut short"},
		{npzFile("csr", 1e12, 9, "indptr", ints(0), "indices", ints(), "data", floats()), modest, "the other arrays call for 1000000000001"},
		{npyFile[float64]("<f8", "1000000,1000000", 1), boundless, "cut short"},
		{"\x93NUMPY\x02\x00\xff\xff\xff\x7f{", modest, "the header claims 2147483647 bytes"},
	} {
		refuses(t, strings.NewReader(c.content), c.limit, 2, c.reason)
	}
}

func TestEndlessInput(t *testing.T) {
	const tooLong, most = "the line is longer than the limit of 4 MiB", 80
	refuses(t, forever("", "1"), 0, most, "f:1: "+tooLong)
	refuses(t, forever("0 1\n", "1 "), 0, most, "f:2: "+tooLong)
	refuses(t, forever(text("MM real general / 1 1 1")+"%", "x"), 0, most, "f:3: "+tooLong)
	refuses(t, forever("", "\x00"), 0, most, "binary data")
	refuses(t, forever("", "# a comment that goes on and on\n"), 0, most, "nothing but comments")
	refuses(t, forever(text("MM real general / 1 1 1"), "1 1 1\n"), 0, most, "f:4: the header promises 1 entry but the file has more")
	refuses(t, forever("", "1 2\n"), 5e6, most, "past the limit of 5.0 MB (--max-memory)")
}

func TestBombs(t *testing.T) {
	if testing.Short() {
		t.Skip("expands over 100 MB")
	}
	header := text("MM real general / 1 1 1")
	megabyte := strings.Repeat("%"+strings.Repeat(" ", 998)+"\n", 1000)
	body := "1 1 1\n" + megabyte + megabyte

	// These are far past the limit, and known to be so after 16 MB.
	for _, pack := range []func(string) string{gzipped, zstded} {
		bomb := pack(header+"1 1 1\n") + strings.Repeat(pack(megabyte), 4000)
		refuses(t, strings.NewReader(bomb), 1e9, 40, "at that rate expands past the limit of 1.0 GB (--max-memory)")
		refuses(t, pipe(bomb), 1e9, 40, "at that rate expands past the limit of 1.0 GB (--max-memory)")
		refuses(t, strings.NewReader(gzipped(bomb)), 1e9, 40, "expands past the limit of 1.0 GB (--max-memory)")
	}
	// This text would fit, but not its entries.
	refuses(t, strings.NewReader(strings.Repeat(gzipped(strings.Repeat("1000 2000\n", 100_000)), 500)), 1e9, 80, "at that rate")

	for _, bomb := range []string{
		gzipped(header + body), gzipped(tarred("m.mtx", header+body)), zipped("m.mtx", header+body),
		npzFile("coo", 1, 1, "row", ints(), "col", ints(), "data", floats()+body),
	} {
		refuses(t, strings.NewReader(bomb), 1e6, 10, "past the limit of 1.0 MB (--max-memory)")
	}
	refuses(t, pipe(zipped("m.mtx", header+body)), 1e6, 10, "must fit in 500 kB")
}

// What looks like a bomb but stays under the limit is read, every byte of it.
func TestHighRatioUnderTheLimit(t *testing.T) {
	line := "0 0 1" + strings.Repeat(" ", 994) + "\n"
	content := strings.Repeat(gzipped(strings.Repeat(line, 1000)), 20)
	m, _, err := ReadFrom(t.Context(), pipe(content), "f", Options{MaxMemory: 30e6})
	check(t, err)
	if m.At(0, 0) != 20_000 {
		t.Errorf("read %v lines", m.At(0, 0))
	}
}

func TestCancelWhileReading(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o := Options{Progress: func(done, _ int64) {
		if done > 1<<18 {
			cancel()
		}
	}}
	if m, _, err := ReadFrom(ctx, forever("", "1 2 0\n"), "f", o); m != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", m, err)
	}
}
