// Package numbers reads a number as people and spreadsheets write it.
package numbers

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Mark is a decimal mark.
type Mark byte

// The decimal marks. Under each, the other one may group thousands.
const (
	Point Mark = '.'
	Comma Mark = ','
)

func (m Mark) String() string {
	if m == Comma {
		return "comma"
	}
	return "point"
}

// Number is a finite number and how it was written.
type Number struct {
	Value float64
	// Symbol is the percent or currency sign beside it, or 0. 5% has the Value 5.
	Symbol rune
	// Grouped says that points or commas grouped its thousands.
	Grouped bool
}

// Parse reads text with the given decimal mark.
func Parse(text string, mark Mark) (n Number, ok bool) {
	if mark == Point && plain(text) {
		value, err := strconv.ParseFloat(text, 64)
		return Number{Value: value}, err == nil
	}
	if !strings.ContainsAny(text, "0123456789") {
		return n, false
	}
	text, negative, symbol := undress(text)
	var buffer [32]byte
	digits, rest, grouped, ok := wholePart(buffer[:0], text, mark)
	if !ok {
		return n, false
	}
	if rest != "" && rest[0] == byte(mark) {
		digits = append(digits, '.')
		rest = rest[1:]
	} else if rest != "" && rest[0] != 'e' && rest[0] != 'E' {
		return n, false
	}
	if rest != "" && strings.Trim(rest, "0123456789eE+-") != "" {
		return n, false
	}
	value, err := strconv.ParseFloat(string(append(digits, rest...)), 64)
	if negative {
		value = -value
	}
	return Number{Value: value, Symbol: symbol, Grouped: grouped}, err == nil
}

// Format writes a float of 32 or 64 bits in the shortest form that reads back exactly,
// and a code such as 20240131 without an exponent.
func Format(value float64, bits int) string {
	if size := math.Abs(value); size != 0 && (size < 1e-7 || size >= 1e21) {
		return strconv.FormatFloat(value, 'e', -1, bits)
	}
	return strconv.FormatFloat(value, 'f', -1, bits)
}

// Is reports whether text is a number under either mark.
func Is(text string) bool {
	if _, ok := Parse(text, Point); ok {
		return true
	}
	_, ok := Parse(text, Comma)
	return ok
}

// Evidence returns the only mark under which text is a number, or 0. It is
// ambiguous if the marks give two different numbers, as for 1.234.
func Evidence(text string) (mark Mark, ambiguous bool) {
	if !strings.ContainsAny(text, ".,") {
		return 0, false
	}
	_, point := Parse(text, Point)
	_, comma := Parse(text, Comma)
	switch {
	case point == comma:
		return 0, point
	case point:
		return Point, false
	}
	return Comma, false
}

// Resembles reports whether text was probably meant as a number: it starts
// like one, or is an infinity or a spreadsheet's error.
func Resembles(text string) bool {
	text = strings.ToLower(strings.TrimLeft(text, "+-−(<>~=$€£¥., "))
	return text != "" && (isDigit(text[0]) || text[0] == '#' || text == "inf" || text == "infinity" || text == "∞")
}

// plain keeps from strconv.ParseFloat what only a programmer would call a
// number: Inf, NaN, 0x1p3 and 1_000.
func plain(text string) bool {
	for i := range len(text) {
		if c := text[i]; !isDigit(c) && c != '.' && (c != '-' || i > 0) {
			return false
		}
	}
	return text != "" && text != "." && text != "-"
}

// undress takes off at most one sign and one symbol, in either order.
func undress(text string) (bare string, negative bool, symbol rune) {
	signed := false
	for text != "" {
		first, head := utf8.DecodeRuneInString(text)
		last, tail := utf8.DecodeLastRuneInString(text)
		switch {
		case !signed && first == '(' && last == ')':
			text = text[1 : len(text)-1]
			signed = true
			negative = true
		case !signed && (first == '+' || isMinus(first)):
			text = text[head:]
			signed = true
			negative = first != '+'
		case !signed && last == '-':
			text = text[:len(text)-1]
			signed = true
			negative = true
		case symbol == 0 && unicode.Is(unicode.Sc, first):
			text = text[head:]
			symbol = first
		case symbol == 0 && (last == '%' || unicode.Is(unicode.Sc, last)):
			text = text[:len(text)-tail]
			symbol = last
		default:
			return text, negative, symbol
		}
		text = strings.TrimSpace(text)
	}
	return text, negative, symbol
}

// wholePart appends the digits before the decimal mark. Groups must have three
// digits, or two and a last one of three, as in India.
func wholePart(digits []byte, text string, mark Mark) (_ []byte, rest string, grouped, ok bool) {
	size := digitRun(text)
	digits = append(digits, text[:size]...)
	rest = text[size:]
	group, width := utf8.DecodeRuneInString(rest)
	if !groups(group, mark) {
		return digits, rest, false, size > 0 || group == rune(mark)
	}
	if size == 0 || size > 3 || text[0] == '0' {
		return nil, "", false, false
	}
	for separator := rest[:width]; strings.HasPrefix(rest, separator); rest = rest[size:] {
		rest = rest[width:]
		size = digitRun(rest)
		if size != 3 && (size != 2 || group != ',') {
			return nil, "", false, false
		}
		digits = append(digits, rest[:size]...)
	}
	return digits, rest, group == '.' || group == ',', size == 3 && !strings.ContainsAny(rest, "eE")
}

func groups(r rune, mark Mark) bool {
	return r != rune(mark) && strings.ContainsRune(".,'’ \u00a0\u2009\u202f", r)
}

func digitRun(text string) (n int) {
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isMinus(r rune) bool { return r == '-' || r == '−' || r == '–' }
