package matfile

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sparsecode/sparsecode/runtime/matfile/internal/lines"
	"github.com/sparsecode/sparsecode/runtime/matfile/internal/number"
)

// fortranFormat is a format of one repeated field, such as (1P,4D20.12).
type fortranFormat struct {
	perLine, width int
	indent, gap    int // blanks before each line, and before each field
	decimals       int // implied in a field that has no point
	scale          int // a field that has no exponent is 10^scale times the value
}

var fortranFormatForm = regexp.MustCompile(strings.NewReplacer("#", `\d{1,4}`).Replace(
	`^\((?:(?P<indent>#)X,)?(?:(?P<scale>[+-]?#)P,?)?(?P<perLine>#)?\(?(?:(?P<gap>#)X,)?(?:(?P<scale>[+-]?#)P,?)?` +
		`(?P<letter>I|ES|EN|[EDFG])(?P<width>#)(?:\.(?P<decimals>#))?(?:E#)?\)?\)$`))

func parseFortranFormat(text string) (fortranFormat, error) {
	match := fortranFormatForm.FindStringSubmatch(strings.ToUpper(strings.ReplaceAll(text, " ", "")))
	f := fortranFormat{perLine: 1}
	into := map[string]*int{"indent": &f.indent, "scale": &f.scale, "perLine": &f.perLine, "gap": &f.gap, "width": &f.width, "decimals": &f.decimals}
	for k, value := range match {
		if field := into[fortranFormatForm.SubexpNames()[k]]; field != nil && value != "" {
			*field, _ = strconv.Atoi(value) // at most four digits
		}
	}
	if f.perLine == 0 || f.width == 0 {
		return f, fmt.Errorf("the Fortran format %s is not one repeated field, such as (16I5) or (1P,4E20.12)", quote(text))
	}
	if match[fortranFormatForm.SubexpIndex("letter")] == "I" {
		f.decimals, f.scale = 0, 0
	}
	return f, nil
}

// split cuts a line into n fields. Some writers separate fields by blanks and
// ignore their stated width, so columns decide only if blanks do not.
func (f fortranFormat) split(dst [][]byte, text []byte, n int) [][]byte {
	dst = words(dst[:0], text)
	halfExponent := func(word []byte) bool { return word[len(word)-1]|0x20 == 'e' || word[len(word)-1]|0x20 == 'd' } // of "0.1E 01"
	if len(dst) == n && !slices.ContainsFunc(dst, halfExponent) {
		return dst
	}
	dst = dst[:0]
	for k := range n {
		from := min(f.indent+k*(f.gap+f.width)+f.gap, len(text))
		dst = append(dst, bytes.TrimSpace(text[from:min(from+f.width, len(text))]))
	}
	return dst
}

// section is a run of fields in one format, which starts on a new line.
type section struct {
	r       *lines.Reader
	format  fortranFormat
	what    string // the fields, in the plural
	total   int
	done    int
	fields  [][]byte // of the current line
	next    int
	implied sighting // values that Fortran reads otherwise than they look
}

func (s *section) field() ([]byte, error) {
	for s.next == len(s.fields) {
		text, err := s.r.Next()
		if err == io.EOF {
			return nil, s.errorf("the header promises %d %s but the file ends after %d", s.total, s.what, s.done)
		} else if err != nil {
			return nil, err
		}
		if len(bytes.TrimSpace(text)) > 0 {
			s.fields, s.next = s.format.split(s.fields[:0], text, min(s.format.perLine, s.total-s.done)), 0
		}
	}
	text := s.fields[s.next]
	if len(text) == 0 {
		return nil, s.errorf("the header promises %d %s, %d to a line, but this line ends after %d", s.total, s.what, s.format.perLine, s.next)
	}
	s.next++
	s.done++
	return text, nil
}

func (s *section) errorf(format string, args ...any) error {
	return lines.Errorf(s.r.Line(), format, args...)
}

// integer returns the next field, which must lie in [low, high].
func (s *section) integer(low, high int) (int, error) {
	text, err := s.field()
	if err != nil {
		return 0, err
	}
	n, ok := number.Whole(text)
	switch {
	case ok && n >= low && n <= high:
		return n, nil
	case low == high:
		return 0, s.errorf("number %d of the %s is %s, but must be %d", s.done, s.what, quote(text), low)
	}
	return 0, s.errorf("number %d of the %s is %s, not a whole number from %d to %d", s.done, s.what, quote(text), low, high)
}

var fortranReal = regexp.MustCompile(`^([+-]?[\d.]+)(?:[EeDdQq] ?([+-]?\d{1,4})|([+-]\d{1,4}))?$`)

// float returns the next field as Fortran reads it.
func (s *section) float(e *entries) (float64, error) {
	text, err := s.field()
	if err != nil {
		return 0, err
	}
	hasPoint, letter := bytes.IndexByte(text, '.') >= 0, bytes.IndexAny(text, "EeDd")
	plain := letter > 0 && bytes.IndexByte(text, ' ') < 0 || letter < 0 && s.format.scale == 0 && bytes.LastIndexAny(text, "+-") <= 0
	if !plain || !hasPoint && s.format.decimals > 0 {
		if part := fortranReal.FindSubmatch(text); part != nil {
			written := string(part[2]) + string(part[3])
			exponent, _ := strconv.Atoi(written) // 0 if absent
			shift := 0
			if written == "" {
				shift += s.format.scale
			}
			if !hasPoint {
				shift += s.format.decimals
			}
			if shift != 0 && len(bytes.Trim(part[1], "+-0.")) > 0 {
				s.implied.see(s.r.Line(), text)
			}
			text = fmt.Appendf(nil, "%se%d", part[1], exponent-shift)
		}
	}
	v, err := e.float(s.r.Line(), text)
	if err != nil {
		return 0, s.errorf("%w", err)
	}
	return v, nil
}
