package ingest

import (
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Periods returns the first day of the period of each value, ascending, at the
// stored frequency, or at s.Frequency if stored is empty. It returns an *Error
// if the file's frequency plainly differs from the stored one.
func (s *Series) Periods(stored series.Frequency) ([]series.Date, error) {
	if stored == "" {
		stored = s.Frequency
	}
	if s.plain && stored != s.Frequency && stored != s.calendar {
		return nil, refuse("the series %q is stored as %s, but is %s in this file: use another id or prefix, or, if the values are %[2]s, write their dates in full and set frequency=%[2]s",
			s.ID, stored, s.Frequency)
	}
	periods := make([]series.Date, len(s.dates))
	for i, date := range s.dates {
		periods[i] = stored.Start(date)
		if i > 0 && periods[i] == periods[i-1] {
			return nil, refuse("the series %q is %s, but %s here and %s in row %d fall in one period: send one value a period, or use another id, prefix or frequency",
				s.ID, stored, date, s.dates[i-1], s.rows[i-1]).at(int(s.rows[i]), s.column)
		}
	}
	return periods, nil
}

const (
	// minSpacedDates is the fewest dates whose spacing shows a frequency.
	minSpacedDates = 3
	// manyDates is enough for a pattern with gaps or jitter to be no accident.
	manyDates = 8
	// holidayShift is how many days a weekend and a holiday can move a date.
	holidayShift = 3
)

// spacing returns the frequency that ascending, distinct dates suggest, and
// whether they show it plainly. Scattered dates are daily, but not plainly.
func spacing(dates []series.Date) (f series.Frequency, plain bool) {
	if len(dates) < minSpacedDates {
		return series.Daily, false
	}
	if steps, ok := weekSteps(dates); ok && 2*steps > len(dates)-1 {
		return series.Weekly, true
	}
	for _, f := range []series.Frequency{series.Annual, series.Semiannual, series.Quarterly, series.Monthly} {
		p, ok := monthPattern(dates, f)
		switch {
		case !ok:
		case p.drift <= holidayShift && 2*p.steps > len(dates)-1,
			len(dates) >= manyDates && 10*p.evenSteps >= 9*(len(dates)-1):
			return f, true
		case p.onEdge && (p.steps > 0 || len(dates) >= manyDates):
			return f, false
		}
	}
	return series.Daily, 2*weekdaySteps(dates) > len(dates)-1
}

func weekdaySteps(dates []series.Date) (steps int) {
	for i := 1; i < len(dates); i++ {
		if dates[i].WeekdayIndex()-dates[i-1].WeekdayIndex() <= 1 {
			steps++
		}
	}
	return steps
}

// weekSteps counts the gaps of seven days. It fails if two dates share a week.
func weekSteps(dates []series.Date) (steps int, ok bool) {
	for i := 1; i < len(dates); i++ {
		if series.Weekly.Period(dates[i]) == series.Weekly.Period(dates[i-1]) {
			return 0, false
		}
		if dates[i]-dates[i-1] == 7 {
			steps++
		}
	}
	return steps, true
}

// pattern says how dates lie in periods of whole months.
type pattern struct {
	steps     int  // gaps of one period
	evenSteps int  // those that are also within a week of a period's length
	drift     int  // range of the day of the month, from its start or its end
	onEdge    bool // every date is a first day, or every date is a last day
}

// monthPattern fails unless the dates lie whole periods of f apart.
func monthPattern(dates []series.Date, f series.Frequency) (p pattern, ok bool) {
	const daysPerYear = 365
	minDay, maxDay, minLeft, maxLeft, previous := 31, 0, 31, 0, 0
	for i, date := range dates {
		y, m, day := date.Time().Date()
		month, left := 12*y+int(m), time.Date(y, m+1, 0, 0, 0, 0, 0, time.UTC).Day()-day
		minDay, maxDay, minLeft, maxLeft = min(minDay, day), max(maxDay, day), min(minLeft, left), max(maxLeft, left)
		gap := month - previous
		if previous = month; i == 0 {
			continue
		}
		if gap == 0 || gap%f.Months() != 0 {
			return p, false
		}
		if gap == f.Months() {
			p.steps++
			if off := int(date-dates[i-1]) - gap*daysPerYear/12; -7 <= off && off <= 7 {
				p.evenSteps++
			}
		}
	}
	p.drift, p.onEdge = min(maxDay-minDay, maxLeft-minLeft), maxDay == 1 || maxLeft == 0
	return p, true
}
