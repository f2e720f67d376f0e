package lines

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const sniffLength = 4096

var wideEncodings = []struct {
	name, mark string
	width, low int // bytes in a code unit, and where its low byte is
	encoding   encoding.Encoding
}{
	{"UTF-32LE", "\xff\xfe\x00\x00", 4, 0, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"UTF-32BE", "\x00\x00\xfe\xff", 4, 3, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"UTF-16LE", "\xff\xfe", 2, 0, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"UTF-16BE", "\xfe\xff", 2, 1, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// Decode returns the text of src without a byte-order mark, in 8-bit code
// units, with a line feed ending each line. It also names what it converted.
// Read errors are left for the returned reader to report, so src's source must
// repeat them.
func Decode(src *bufio.Reader) (text *bufio.Reader, conversions []string) {
	head, _ := src.Peek(sniffLength)
	for _, e := range wideEncodings {
		if bytes.HasPrefix(head, []byte(e.mark)) || mostlyASCII(head, e.width, e.low) {
			src = bufio.NewReader(e.encoding.NewDecoder().Reader(src))
			conversions = append(conversions, e.name+" text")
			break
		}
	}
	const mark = "\ufeff"
	for range 4 { // a file that passed through several tools can have several
		if head, _ := src.Peek(len(mark)); string(head) == mark {
			_, _ = src.Discard(len(mark))
		}
	}
	head, _ = src.Peek(sniffLength)
	if i := bytes.IndexByte(head, '\r'); i >= 0 && i < sniffLength-2 && bytes.IndexByte(head[:min(i+3, len(head))], '\n') < 0 {
		src = bufio.NewReader(&returnsToFeeds{src: src})
		conversions = append(conversions, "lines end in carriage returns")
	}
	return src, conversions
}

// mostlyASCII recognizes a wide encoding that has no byte-order mark.
func mostlyASCII(head []byte, width, low int) bool {
	units, ascii := len(head)/width, 0
	for k := range units {
		unit := head[k*width:][:width]
		if unit[low] != 0 && unit[low] < 0x80 && bytes.Count(unit, []byte{0}) == width-1 {
			ascii++
		}
	}
	return 3*ascii > 2*units
}

// returnsToFeeds turns CR, and CR LF, into LF.
type returnsToFeeds struct {
	src         io.Reader
	afterReturn bool
}

func (r *returnsToFeeds) Read(p []byte) (int, error) {
	n, err := r.src.Read(p)
	out := p[:0]
	for _, c := range p[:n] {
		if c == '\r' {
			out = append(out, '\n')
		} else if c != '\n' || !r.afterReturn {
			out = append(out, c)
		}
		r.afterReturn = c == '\r'
	}
	return len(out), err
}
