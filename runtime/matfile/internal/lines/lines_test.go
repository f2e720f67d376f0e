package lines

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

// drain reads by turns a line, or where pattern has a one bit, a chunk.
func drain(r *Reader, pattern uint8) (string, error) {
	var all strings.Builder
	for turn := 0; ; turn++ {
		var (
			text []byte
			err  error
		)
		if pattern>>(turn%8)&1 == 1 {
			text, err = r.Chunk(nil)
		} else if text, err = r.Next(); err == nil {
			text = append(text[:len(text):len(text)], '\n')
		}
		if err != nil {
			return all.String(), err
		}
		all.Write(text)
	}
}

// FuzzReader checks that nothing is lost or miscounted, however the text is
// encoded and however it is asked for.
func FuzzReader(f *testing.F) {
	f.Add("a\r\nb\n\nc", uint8(0), uint8(1))
	f.Add("1 2 3\n45 6", uint8(0b1010), uint8(250))
	f.Add("\xff\xfe1\x00\r\x002\x00", uint8(255), uint8(200))
	f.Fuzz(func(t *testing.T, piece string, pattern, repeats uint8) {
		content := strings.Repeat(piece[:min(len(piece), 200)], int(repeats))
		decoded := func() io.Reader {
			text, _ := Decode(bufio.NewReader(iotest.HalfReader(strings.NewReader(content))))
			return text
		}
		whole, err := io.ReadAll(decoded())
		if err != nil {
			t.Fatal(err)
		}
		want := string(whole)
		if want != "" && !strings.HasSuffix(want, "\n") {
			want += "\n"
		}
		r := NewReader(decoded())
		got, err := drain(r, pattern)
		if err != io.EOF || strings.ReplaceAll(got, "\r", "") != strings.ReplaceAll(want, "\r", "") || r.Line() != strings.Count(want, "\n") {
			t.Fatalf("read %q in %d lines (%v), want %q", got, r.Line(), err, want)
		}
	})
}

func TestLongestLine(t *testing.T) {
	longest := "a\n" + strings.Repeat("x", MaxLength)
	if got, err := drain(NewReader(strings.NewReader(longest+"\n")), 0); err != io.EOF || got != longest+"\n" {
		t.Errorf("a line at the limit gives %d bytes, %v", len(got), err)
	}
	var at *Error
	if _, err := drain(NewReader(strings.NewReader(longest+"x\n")), 0); !errors.As(err, &at) || at.Line != 2 {
		t.Errorf("a line past the limit gives %v", err)
	}
}

func TestFailureIsNotTheEnd(t *testing.T) {
	got, err := drain(NewReader(io.MultiReader(strings.NewReader("1 2\n3 4"), iotest.ErrReader(io.ErrUnexpectedEOF))), 0)
	if got != "1 2\n" || !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("read %q, %v", got, err)
	}
}
