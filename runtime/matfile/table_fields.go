package matfile

import (
	"bytes"
	"unicode"
)

// blanks is the separator of a table whose fields have any white space between them.
const blanks = ' '

var separatorNames = map[byte]string{blanks: "blanks", ',': "commas", ';': "semicolons", '\t': "tabs", '|': "bars"}

// splitFields appends the fields of a line to dst, trimmed and without quotes.
// A comment has none, and empty fields at the end do not count.
func splitFields(dst [][]byte, text []byte, separator byte) [][]byte {
	if separator == blanks {
		dst = words(dst, text)
		for k, field := range dst {
			dst[k] = trimField(field)
		}
	} else if !isBlankOrComment(text) {
		for more := true; more; {
			end := fieldEnd(text, separator)
			dst = append(dst, trimField(text[:end]))
			if more = end < len(text) && text[end] == separator; more {
				text = text[end+1:]
			}
		}
	}
	for len(dst) > 0 && len(dst[len(dst)-1]) == 0 {
		dst = dst[:len(dst)-1]
	}
	if len(dst) > 0 && len(dst[0]) > 0 && dst[0][0] <= '%' && startsComment(dst[0]) { // a comment in quotes
		return dst[:0]
	}
	return dst
}

// fieldEnd finds the first separator, or comment after a blank, outside quotes.
func fieldEnd(text []byte, separator byte) int {
	quoted := false
	for p, c := range text {
		switch {
		case c == separator && !quoted:
			return p
		case c > '#':
		case c == '"':
			quoted = !quoted
		case c == '#' && !quoted && p > 1 && text[p-1] == ' ' && isDigit(text[p-2]):
			return p
		}
	}
	return len(text)
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// trimField removes the blanks, visible or not, and the quotes around a field.
func trimField(field []byte) []byte {
	if n := len(field); n == 0 || isDigit(field[n-1]) && (isDigit(field[0]) || field[0] == '-') {
		return field
	}
	field = trimBlanks(field)
	if bytes.HasPrefix(field, []byte(`="`)) { // a spreadsheet's way to keep digits as they are
		field = field[1:]
	}
	if n := len(field); n >= 2 && field[0] == field[n-1] && (field[0] == '"' || field[0] == '\'') {
		field = trimBlanks(field[1 : n-1])
	}
	return field
}

func trimBlanks(text []byte) []byte {
	return bytes.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == 0x1a || r == '\u200b' || r == '\ufeff' })
}
