package canvas

import (
	"fmt"
	"image/color"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Align is the share of a label's width that lies before its point.
type Align float64

// The alignments.
const (
	Left   Align = 0
	Centre Align = 0.5
	Right  Align = 1
)

// Style is how words are set.
type Style struct {
	Size   float64
	Colour color.NRGBA
	Bold   bool
	Align  Align
	// Upwards turns the words to read from the bottom up.
	Upwards bool
}

// Aligned returns the style with another alignment.
func (s Style) Aligned(align Align) Style {
	s.Align = align
	return s
}

// Leading is the distance from one line to the next.
func (s Style) Leading() float64 { return 1.3 * s.Size }

// Width is that of words on one line.
func (s Style) Width(text string) (width float64) {
	face := faceOf(s.Bold)
	for _, r := range clean(text) {
		width += face.width(r)
	}
	return width * s.Size
}

// Widest is the greatest width among texts.
func (s Style) Widest(texts ...string) (width float64) {
	for _, text := range texts {
		width = max(width, s.Width(text))
	}
	return width
}

// clean makes users' text fit for one line. XML has no room for control characters.
func clean(text string) string {
	return norm.NFC.String(strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case unicode.IsGraphic(r):
			return r
		}
		return ' '
	}, text))
}

// slack keeps a rounding error from breaking a line that was measured to fit.
const slack = 1e-6

// Wrap breaks text into lines of at most some width. If there are more than most, the
// last ends in an ellipsis. A word is broken only if it is wider than a line.
func (s Style) Wrap(text string, width float64, most int) (lines []string) {
	rest := []rune(strings.Join(strings.FieldsFunc(clean(text), func(r rune) bool { return r == ' ' }), " "))
	for len(rest) > 0 {
		n := s.fitting(rest, width)
		if n < len(rest) && len(lines) == most-1 {
			n = s.fitting(rest, width-s.Width("…"))
			return append(lines, strings.TrimRight(string(rest[:n]), " ")+"…")
		}
		if n < len(rest) {
			n = breakBefore(rest, n)
		}
		lines = append(lines, strings.TrimRight(string(rest[:n]), " "))
		rest = rest[n:]
		if len(rest) > 0 && rest[0] == ' ' {
			rest = rest[1:]
		}
	}
	return lines
}

// fitting is how many letters fit in a width, and at least one.
func (s Style) fitting(letters []rune, width float64) int {
	face := faceOf(s.Bold)
	for i, r := range letters {
		width -= s.Size * face.width(r)
		if width < -slack {
			return max(i, 1)
		}
	}
	return len(letters)
}

// breakBefore returns where to end a line of at most n letters: at a space, or
// else after the punctuation within an id.
func breakBefore(letters []rune, n int) int {
	for i := n; i > 0; i-- {
		if letters[i] == ' ' {
			return i
		}
	}
	for i := n; i > n/2; i-- {
		if strings.ContainsRune("_-./:", letters[i-1]) {
			return i
		}
	}
	return n
}

// Fit shortens text to one line of at most some width.
func (s Style) Fit(text string, width float64) string {
	return strings.Join(s.Wrap(text, width, 1), "")
}

// Label is words on one line, which is centred on At from top to bottom.
type Label struct {
	Style
	Text string
	At   Point
}

// baseline is how far a label's baseline lies below its middle.
func (l Label) baseline() float64 { return 0.35 * l.Size }

func (l Label) drawable() string { return faceOf(l.Bold).drawable(l.Text) }

// Box is the room that the words take.
func (l Label) Box() Box {
	width := l.Width(l.Text)
	before := float64(l.Align) * width
	if l.Upwards {
		return Box{l.At.X - l.Size/2, l.At.Y + before - width, l.At.X + l.Size/2, l.At.Y + before}
	}
	return Box{l.At.X - before, l.At.Y - l.Size/2, l.At.X - before + width, l.At.Y + l.Size/2}
}

// Write sets one line of words.
func (d *Drawing) Write(style Style, at Point, text string) {
	if text != "" {
		d.Labels = append(d.Labels, Label{style, clean(text), at})
	}
}

// WriteLines sets lines downwards from a point at their top, and returns their height.
func (d *Drawing) WriteLines(style Style, top Point, lines []string) float64 {
	for i, line := range lines {
		d.Write(style, Point{top.X, top.Y + (float64(i)+0.5)*style.Leading()}, line)
	}
	return float64(len(lines)) * style.Leading()
}

// MostLines bounds a paragraph, and so the size of a drawing, whatever text it is given.
const MostLines = 30

// Paragraph adds wrapped text at the foot of the drawing.
func (d *Drawing) Paragraph(style Style, text string) {
	d.Height += d.WriteLines(style, Point{float64(style.Align) * d.Width, d.Height}, style.Wrap(text, d.Width, MostLines))
}

// Clash describes the first label that leaves the drawing or overlaps another. It is
// empty if all is well, which is what tests of a layout want.
func (d *Drawing) Clash() string {
	const tolerance = 0.01
	boxes := make([]Box, len(d.Labels))
	for i, label := range d.Labels {
		a := label.Box()
		if !(a.Left > -tolerance && a.Top > -tolerance && a.Right < d.Width+tolerance && a.Bottom < d.Height+tolerance) {
			return fmt.Sprintf("%q is cut off at %v", label.Text, a)
		}
		for j, b := range boxes[:i] {
			if min(a.Right, b.Right)-max(a.Left, b.Left) > tolerance && min(a.Bottom, b.Bottom)-max(a.Top, b.Top) > tolerance {
				return fmt.Sprintf("%q overlaps %q at %v", label.Text, d.Labels[j].Text, a)
			}
		}
		boxes[i] = a
	}
	return ""
}
