package charts

import (
	"fmt"
	"image/color"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sysrisk/sysrisk/internal/series"
)

func regular(size vg.Length, colour color.Color) text.Style {
	return text.Style{
		Color: colour, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		YAlign: draw.YCenter, Handler: plot.DefaultTextHandler,
	}
}

func bold(size vg.Length, colour color.Color) text.Style {
	style := regular(size, colour)
	style.Font.Weight = xfont.WeightBold
	return style
}

// mostRunes is more than fit across a figure.
const mostRunes = 300

// fit makes users' text one line of at most a given width. XML has no room for
// control characters.
func fit(style text.Style, room vg.Length, words string) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, words))
	if len(runes) <= mostRunes && style.Width(string(runes)) <= room {
		return string(runes)
	}
	n := min(len(runes), mostRunes)
	for n > 0 && style.Width(string(runes[:n])+"…") > room {
		n--
	}
	return string(runes[:n]) + "…"
}

func write(c draw.Canvas, style text.Style, at vg.Point, room vg.Length, words string) {
	c.FillText(style, at, fit(style, room, words))
}

func wrap(style text.Style, room vg.Length, words string) (lines []string) {
	for word := range strings.FieldsSeq(words) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= room {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// Period names the period that starts on a date, such as 2009 Q3.
func Period(date series.Date, frequency series.Frequency) string {
	t := date.Time()
	switch frequency {
	case series.Annual:
		return t.Format("2006")
	case series.Semiannual:
		return fmt.Sprintf("%d H%d", t.Year(), (t.Month()+5)/6)
	case series.Quarterly:
		return fmt.Sprintf("%d Q%d", t.Year(), (t.Month()+2)/3)
	case series.Monthly:
		return t.Format("Jan 2006")
	}
	return t.Format("2 Jan 2006")
}

func withMinus(number string) string {
	if rest, negative := strings.CutPrefix(number, "-"); negative {
		return "−" + rest
	}
	return number
}
