package series

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Moment is a point or stretch of time that a caller names.
type Moment struct {
	// Start and End are its first and last microsecond. They are equal for a
	// time of day.
	Start, End time.Time
}

var (
	quarterLabel = regexp.MustCompile(`^(\d{4})-?[Qq]([1-4])$`)
	// An unescaped plus sign in a query string arrives as a space.
	spacedOffset = regexp.MustCompile(`(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$`)
)

// ParseMoment reads a year, quarter, month or date, which stand for that whole
// period in UTC; an ISO 8601 time, in UTC unless it has an offset; or
// milliseconds since 1970.
func ParseMoment(text string) (Moment, error) {
	m, ok := parseMoment(strings.TrimSpace(text))
	if !ok || !DateOf(m.Start).Valid() {
		return m, fmt.Errorf("%q is not a date or time: write it like 2020-03-16, 2020-03, 2020Q1 or 2020-03-16T14:30:00Z, or as epoch milliseconds", text)
	}
	return m, nil
}

func parseMoment(text string) (Moment, bool) {
	whole := func(f Frequency, first Date) (Moment, bool) {
		return Moment{first.Time(), f.Add(first, 1).Time().Add(-time.Microsecond)}, true
	}
	for layout, f := range map[string]Frequency{time.DateOnly: Daily, "20060102": Daily, "2006-01": Monthly, "2006": Annual} {
		if t, err := time.Parse(layout, text); err == nil {
			return whole(f, DateOf(t))
		}
	}
	if parts := quarterLabel.FindStringSubmatch(text); parts != nil {
		year, _ := strconv.Atoi(parts[1])
		return whole(Quarterly, Quarterly.Date(4*year+int(parts[2][0]-'1')))
	}
	// Shorter numbers would lie within months of 1970, and are likelier to be
	// seconds or a mistyped date.
	if ms, err := strconv.ParseInt(text, 10, 48); err == nil && (ms == 0 || len(text) > 10) {
		t := time.UnixMilli(ms).UTC()
		return Moment{t, t}, true
	}
	text = strings.Replace(spacedOffset.ReplaceAllString(text, "$1+$2"), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00", "2006-01-02T15:04"} {
		if t, err := time.Parse(layout, text); err == nil {
			t = t.Truncate(time.Microsecond)
			return Moment{t, t}, true
		}
	}
	return Moment{}, false
}
