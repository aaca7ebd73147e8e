// Package dates reads a date or the label of a period as people, publishers
// and spreadsheets write it.
package dates

import (
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sysrisk/sysrisk/internal/ingest/annotations"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Order is the order of day, month and year in a date such as 01/02/03.
type Order string

// The orders.
const (
	DMY Order = "dmy"
	MDY Order = "mdy"
	YMD Order = "ymd"
)

// Orders lists every Order.
var Orders = []Order{DMY, MDY, YMD}

// FirstShortYear starts the century in which a year of two digits is placed.
const FirstShortYear = 1950

// Stamp is a date as written. In gives its day.
type Stamp struct {
	// Label is the frequency of a period such as 2020Q1, and empty for a day.
	Label series.Frequency
	// Bare says that the text could as well be a number, like 2020 or 192607.
	Bare bool
	// Open says that the day depends on the Order.
	Open bool
	// ShortYear says that the century was not written.
	ShortYear bool
	// SplitYear says that the text could be a year like 2021-22, which starts in the
	// year of the stamp. Up to 2011-12 it could be a month too, and is read as one.
	SplitYear bool
	// Timed says that a time other than midnight followed the day.
	Timed bool
	// Marked says that a mark followed, such as (p) for provisional.
	Marked bool
	// Fiscal says that the text is like FY2024, whose months it does not show.
	Fiscal bool

	date  series.Date
	parts [3]int
}

// In returns the day, or the first day of the period, under the given order,
// which matters only if s is Open.
func (s Stamp) In(order Order) (series.Date, bool) {
	a := s.parts[0]
	b := s.parts[1]
	c := s.parts[2]
	switch {
	case !s.Open:
		return s.date, true
	case order == DMY:
		return civil(FullYear(c), b, a)
	case order == MDY:
		return civil(FullYear(c), a, b)
	case order == YMD && s.ShortYear:
		return civil(FullYear(a), b, c)
	}
	return 0, false
}

const longestDate = 48

// Parse reads a date that exists under at least one Order. A time of day is
// dropped without a change of time zone.
func Parse(text string) (Stamp, bool) {
	if len(text) == len(time.DateOnly) && text[4] == '-' && text[7] == '-' {
		if y, m, d := atoi(text[:4]), atoi(text[5:7]), atoi(text[8:]); min(y, m, d) >= 0 {
			return day(y, m, d)
		}
	}
	if len(text) < 4 || len(text) > longestDate || !strings.ContainsAny(text, "0123456789") {
		return Stamp{}, false
	}
	stamp, ok := parseLabel(text)
	if ok {
		return stamp, true
	}
	bare, marked := annotations.Cut(text)
	// Analysts write 2023A for the actual figure beside 2024E.
	if !marked && len(text) == len("2023A") {
		bare, marked = strings.CutSuffix(text, "A")
	}
	if !marked || len(bare) < len("2023") {
		return Stamp{}, false
	}
	stamp, ok = parseLabel(bare)
	stamp.Marked = true
	return stamp, ok
}

var typography = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "–", "-", "‑", "-", "°", "º", "’", "'")

// respell gives a label the form that split reads.
func respell(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		text = typography.Replace(text)
	}
	if len(text) < len("2023.000") {
		return text
	}
	switch year, rest := text[:4], text[4:]; {
	// Statistics Netherlands writes 2023JJ00 and 2023KW01. Elsewhere KW is a week.
	case rest == "JJ00", rest[0] == '.' && strings.Trim(rest[1:], "0") == "":
		return year
	case len(rest) == len("KW01") && strings.HasPrefix(rest, "KW0"):
		return year + "Q" + rest[3:]
	}
	return text
}

// parseLabel is Parse without marks.
func parseLabel(text string) (Stamp, bool) {
	if rest, ok := strings.CutPrefix(text, "FY"); ok {
		if year := atoi(strings.TrimSpace(rest)); year >= 1000 {
			stamp, ok := period(series.Annual, year, 1)
			stamp.Fiscal = true
			return stamp, ok
		}
	}
	text, timed := cutTime(text)
	// The World Bank's DataBank writes 2020 [YR2020].
	text, _, _ = strings.Cut(text, " [YR")
	var stamp Stamp
	words, ok := split(respell(text))
	if ok {
		stamp, ok = words.stamp()
	}
	if year, isSplit := splitYear(text); isSplit {
		if !ok {
			stamp, ok = period(series.Annual, year, 1)
		}
		stamp.SplitYear = true
	}
	stamp.Timed = timed
	return stamp, ok
}

var splitYearLabel = regexp.MustCompile(`^(?i:FY ?)?(\d{4})[-/–](\d\d|\d{4})$`)

// splitYear returns the first year of a label such as 2021-22 or FY2021/2022.
func splitYear(text string) (year int, ok bool) {
	// Most labels are spared the regular expression.
	if !strings.HasPrefix(text, "F") && (len(text) < len("2021-22") || atoi(text[len(text)-2:]) != (atoi(text[:4])+1)%100) {
		return 0, false
	}
	match := splitYearLabel.FindStringSubmatch(text)
	if match == nil {
		return 0, false
	}
	year = atoi(match[1])
	return year, strings.HasSuffix(strconv.Itoa(year+1), match[2])
}

// Serial reads a spreadsheet's count of days, from 1927 to 2119.
func Serial(text string) (Stamp, bool) {
	const first, last, unixEpoch = 10000, 80000, 25569
	whole, fraction, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	days := atoi(whole)
	if len(whole) != 5 || days < first || days > last || strings.Trim(fraction, "0123456789") != "" {
		return Stamp{}, false
	}
	return Stamp{date: series.Date(days - unixEpoch), Bare: true, Timed: strings.Trim(fraction, "0") != ""}, true
}

// Resembles reports whether text was probably meant as a date: it has a digit,
// starts with one or with a month or quarter, and is not a sentence.
func Resembles(text string) bool {
	if len(text) > longestDate || !strings.ContainsAny(text, "0123456789") {
		return false
	}
	text, _ = cutTime(text)
	strangers := 0
	for _, word := range letters.FindAllString(strings.ToLower(text), -1) {
		if months[word] > 0 || fillers[word] || markers[word] != "" {
			continue
		}
		strangers++
		if strangers > 1 || len(word) > 4 || strings.HasPrefix(strings.ToLower(text), word) {
			return false
		}
	}
	return true
}

var (
	letters   = regexp.MustCompile(`\pL+`)
	timeOfDay = regexp.MustCompile(`^([01]?\d|2[0-3]):([0-5]\d(?::[0-6]\d(?:[.,]\d+)?)?) ?([AaPp][Mm])? ?(?:Z|[A-Z]{3,4}|Uhr)? ?(?:[+-]\d\d:?(?:\d\d)?)?$`)
)

func cutTime(text string) (date string, timed bool) {
	colon := strings.IndexByte(text, ':')
	start := strings.LastIndexAny(text[:max(colon, 0)], "T ")
	if start < 0 {
		return text, false
	}
	match := timeOfDay.FindStringSubmatch(text[start+1:])
	if match == nil {
		return text, false
	}
	midnight := atoi(match[1]) == 0 || match[1] == "12" && strings.EqualFold(match[3], "am")
	return strings.TrimRight(text[:start], ", "), !midnight || strings.Trim(match[2], "0:.,") != ""
}

func day(y, m, d int) (Stamp, bool) {
	date, ok := civil(y, m, d)
	return Stamp{date: date}, ok
}

// period returns the nth period of a year, from 1.
func period(f series.Frequency, year, n int) (Stamp, bool) {
	if f == series.Weekly {
		// 4 January always lies in the first ISO week.
		monday := f.Add(series.NewDate(year, time.January, 4), n-1)
		isoYear, _ := monday.Time().ISOWeek()
		return Stamp{date: monday, Label: f}, isoYear == year && monday.Valid()
	}
	date, ok := civil(year, (n-1)*f.Months()+1, 1)
	return Stamp{date: date, Label: f}, ok
}

func civil(y, m, d int) (series.Date, bool) {
	if m < 1 || m > 12 || d < 1 {
		return 0, false
	}
	date := series.NewDate(y, time.Month(m), d)
	return date, date.Valid() && (d <= 28 || date < series.NewDate(y, time.Month(m+1), 1))
}

// FullYear places a year of two digits in its century, and leaves any other as it is.
func FullYear(y int) int {
	if y >= 100 {
		return y
	}
	return FirstShortYear + (y+100-FirstShortYear%100)%100
}

// atoi returns -1 unless text is a few digits.
func atoi(text string) int {
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return -1
	}
	return int(n)
}
