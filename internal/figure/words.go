package figure

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Number writes a value for people: three significant digits below 1, and else two
// decimals. The page's own numbers follow the same rule.
func Number(x float64) string {
	size := math.Abs(x)
	switch {
	case !IsNumber(x):
		return "–"
	case size == 0:
		return "0"
	case size >= 1e15 || size < 1e-5:
		return withMinus(strconv.FormatFloat(x, 'e', 2, 64))
	case x == math.Trunc(x):
		return Fixed(x, 0)
	case size < 0.9995:
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(size, 'e', 2, 64), 64) // It has just been written.
		return Fixed(x, 2-int(math.Floor(math.Log10(rounded)+1e-9)))
	}
	return Fixed(x, 2)
}

// Quote writes a price or a rate with up to six digits, since its moves may be in the last of them.
func Quote(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64) // It has just been written.
	_, decimals, _ := strings.Cut(strconv.FormatFloat(rounded, 'f', -1, 64), ".")
	return Fixed(x, min(len(decimals), 10))
}

// Fixed writes a value with so many decimals, and commas between thousands.
func Fixed(x float64, decimals int) string {
	if !IsNumber(x) {
		return "–"
	}
	text := strconv.FormatFloat(math.Abs(x), 'f', decimals, 64)
	whole, _, _ := strings.Cut(text, ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	if x < 0 && strings.ContainsAny(text, "123456789") {
		return "−" + text
	}
	return text
}

// Apart writes two values with the digits that it takes to tell them apart.
func Apart(a, b float64) (first, second string) {
	first = Number(a)
	second = Number(b)
	// 2 and 2.00 differ only as text.
	alike := func() bool { return withoutZeros(first) == withoutZeros(second) }
	for decimals := max(decimalsOf(first), decimalsOf(second), 2) + 1; a != b && alike() && decimals <= 17; decimals++ {
		first = Fixed(a, decimals)
		second = Fixed(b, decimals)
	}
	return first, second
}

func decimalsOf(number string) int {
	_, decimals, _ := strings.Cut(number, ".")
	return len(decimals)
}

func withoutZeros(number string) string {
	if !strings.Contains(number, ".") || strings.Contains(number, "e") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}

// Signed writes a change.
func Signed(x float64) string {
	if x > 0 && IsNumber(x) {
		return "+" + Number(x)
	}
	return Number(x)
}

// Percent writes a share from 0 to 1. One that is above zero is never rounded to none.
func Percent(share float64, decimals int) string {
	if !IsNumber(share) {
		return "–"
	}
	if least := math.Pow10(-decimals); share > 0 && 100*share < least {
		return "under " + Fixed(least, decimals) + "%"
	}
	return Fixed(100*share, decimals) + "%"
}

// WithUnits follows a number with its units: 2.5% a year, or 310 basis points.
func WithUnits(number, units string) string {
	if units == "" || strings.HasPrefix(units, "%") {
		return number + units
	}
	return number + " " + units
}

func withMinus(number string) string {
	if rest, negative := strings.CutPrefix(number, "-"); negative {
		return "−" + rest
	}
	return number
}

// Day names a date, as in 2 Jan 2006.
func Day(date series.Date) string { return date.Time().Format("2 Jan 2006") }

// Moment names a time.
func Moment(t time.Time) string { return t.UTC().Format("2 Jan 2006 at 15:04 UTC") }

// Period names the period that a date stands for, such as 2009 Q3.
func Period(calendar series.Calendar, date series.Date) string {
	if namedByDays(calendar) {
		days := calendar.Extent(date)
		if calendar.Frequency == series.Weekly {
			return "week to " + Day(days.Through)
		}
		return days.From.Time().Format("Jan 2006") + " to " + days.Through.Time().Format("Jan 2006")
	}
	t := date.Time()
	switch calendar.Frequency {
	case series.Annual:
		return t.Format("2006")
	case series.Semiannual:
		return fmt.Sprintf("%d H%d", t.Year(), (t.Month()+5)/6)
	case series.Quarterly:
		return fmt.Sprintf("%d Q%d", t.Year(), (t.Month()+2)/3)
	case series.Monthly:
		return t.Format("Jan 2006")
	case series.Weekly:
		return "week of " + Day(date)
	}
	return Day(date)
}

// Periods names those from one date through another.
func Periods(calendar series.Calendar, first, last series.Date) string {
	if first == last {
		return Period(calendar, last)
	}
	return Range(Period(calendar, first), Period(calendar, last))
}

// Range joins the names of two periods, which may themselves be ranges of days or months.
func Range(first, last string) string {
	if strings.Contains(first, " to ") {
		return first + " through " + last
	}
	return first + " to " + last
}

// When places an event in a period, as in: on 2 Jan 2006, or in 2009 Q3.
func When(calendar series.Calendar, date series.Date) string {
	switch calendar.Frequency {
	case series.Daily:
		return "on " + Period(calendar, date)
	case series.Weekly:
		return "in the " + Period(calendar, date)
	}
	return "in " + Period(calendar, date)
}

// namedByDays reports whether a calendar's periods are not the plain ones of their dates.
func namedByDays(calendar series.Calendar) bool {
	const monday = series.Date(18995) // 3 January 2022
	date := calendar.Frequency.Start(monday)
	return calendar.Frequency != "" && calendar.Frequency != series.Daily && calendar.Extent(date).From != date
}

// Noun names a period of a frequency, such as quarter.
func Noun(frequency series.Frequency) string {
	return map[series.Frequency]string{
		series.Daily: "day", series.Weekly: "week", series.Monthly: "month",
		series.Quarterly: "quarter", series.Semiannual: "half-year", series.Annual: "year",
	}[frequency]
}

// Count writes a number of things, as in 1 quarter or 3 quarters.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Fixed(float64(n), 0) + " " + noun + "s"
}

// Capital raises the first letter. It is for our own words: users' names stay as they are.
func Capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return text
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// Sentence makes one of a warning or a reason.
func Sentence(text string) string {
	if text == "" || strings.HasSuffix(text, ".") {
		return Capital(text)
	}
	return Capital(text) + "."
}
