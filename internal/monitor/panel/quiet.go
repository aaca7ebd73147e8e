package panel

import (
	"slices"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Quiet is how far a list of events is taken to have had none. As a list is never
// late, that is up to the present. It is the one thing in a row that goes by the clock.
type Quiet struct {
	// Span runs from its first date that is no stray to the last period that has ended.
	series.Span
	// Expires is the day on which another period has ended, or zero if none will.
	Expires series.Date
	// Filled says that the column has a zero for each period without an event.
	Filled bool
}

// Quiet returns nil unless the column is a list of events from [ReadAsIs].
func (c Column) Quiet() *Quiet {
	if slices.ContainsFunc(c.legs, func(l *leg) bool { return l.quiet == nil }) {
		return nil
	}
	return c.legs[0].quiet
}

// quietOf returns that of a list with some values, on the periods of a frequency.
func (r reader) quietOf(l *leg, frequency series.Frequency) *Quiet {
	bound := min(LastWholeDay(r.Cutoff.Moment()), r.sample().Through)
	yesterday := LastWholeDay(r.Now)
	calendar := l.record.MarketCalendar()
	open := min(yesterday, bound) + 1
	if frequency != series.Daily {
		open = calendar.Within(calendar.Holding(open), frequency)
	}
	first := slices.IndexFunc(l.record.Dates, func(date series.Date) bool { return !slices.Contains(l.strays, date) })
	q := &Quiet{Span: series.Span{From: l.record.Dates[max(first, 0)], Through: frequency.Add(open, -1)}}
	if yesterday < bound {
		q.Expires = max(calendarOn(l.record, frequency).Extent(open).Through, yesterday+1) + 1
	}
	return q
}

// withZeros gives the periods between those of a list of events the sum zero, and
// if the list has a quiet, those to its end.
func withZeros(sums series.Series, l *leg) series.Series {
	if q := l.quiet; q != nil && sums.Len() > 0 {
		q.Filled = true
		l.awaited = max(l.awaited, sums.Frequency.Add(q.Through, 1))
		if sums.Last() < q.Through {
			sums = sums.Merge(series.Series{Frequency: sums.Frequency, Dates: []series.Date{q.Through}, Values: []float64{0}})
		}
	}
	zeros := series.Series{Frequency: sums.Frequency}
	for i := 1; i < sums.Len(); i++ {
		for date := sums.Frequency.Add(sums.Dates[i-1], 1); date < sums.Dates[i]; date = sums.Frequency.Add(date, 1) {
			zeros.Append(date, 0)
		}
	}
	return sums.Merge(zeros)
}
