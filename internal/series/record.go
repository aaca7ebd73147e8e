package series

import (
	"math"
	"slices"
)

// Record is a series as it was known at one moment, with what its dates show of
// its habits. Records share their values, so nothing may write to those.
type Record struct {
	// Series leaves out the projections.
	Series
	Projections   Series
	Calendar      Calendar
	TransformCode int
	// ProvisionalFrom is the first date whose value may yet change, or Never, and
	// Holed are the dates whose values rest on part of their periods. Only a
	// monitor's indicator has either.
	ProvisionalFrom Date
	Holed           []Date

	// covered is a day through which the record lacks nothing that is still to come.
	covered Date
	habits
	waits []wait
	seams func() []Seam
	// omitted counts the values between the first and the second that an abridged history lacks.
	omitted int
}

// count is Len with the omitted values.
func (r *Record) count() int { return r.Len() + r.omitted }

// NewRecord returns the record of values whose vintages are not known.
func NewRecord(s Series, calendar Calendar) *Record {
	r := &Record{
		Series:          Series{Frequency: s.Frequency, Dates: make([]Date, 0, s.Len()), Values: make([]float64, 0, s.Len())},
		Projections:     Series{Frequency: s.Frequency},
		Calendar:        calendar,
		ProvisionalFrom: Never,
		covered:         MinDate - 1,
		seams:           func() []Seam { return nil },
	}
	for i, date := range s.Dates {
		r.add(date, s.Values[i])
	}
	return r
}

// add appends a value, unless it is missing.
func (r *Record) add(date Date, value float64) {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return
	}
	r.note(r.Series, date, value)
	r.Append(date, value)
}

// With returns the record with other values, and all else as it is.
func (r *Record) With(s Series) *Record {
	if r.omitted > 0 {
		panic(misusedAbridgement)
	}
	fresh := NewRecord(s, r.Calendar)
	changed := *r
	changed.Series = fresh.Series
	changed.habits = fresh.habits
	return &changed
}

// Through returns the record without the values whose periods start after a day.
func (r *Record) Through(day Date) *Record {
	if day >= MaxDate {
		return r
	}
	last := r.Calendar.Holding(day)
	cut := *r
	if r.Len() > 0 && r.Last() > last {
		cut = *r.With(r.Between(MinDate, last))
		cut.covered = day
	}
	cut.Projections = r.Projections.Between(MinDate, last)
	return &cut
}

// EndedBy returns the record without the values whose periods end after a day.
func (r *Record) EndedBy(day Date) *Record {
	last := r.Calendar.Holding(day+1) - 1
	cut := r.With(r.Between(MinDate, last))
	cut.Projections = r.Projections.Between(MinDate, last)
	cut.waits = nil
	return cut
}

// Projected returns the record with its projections among the values.
func (r *Record) Projected() *Record {
	if r.Projections.Len() == 0 {
		return r
	}
	return r.With(r.Merge(r.Projections))
}

// Awaited returns the date of the next value to come, by the series' own calendar.
func (r *Record) Awaited() Date {
	if r.Len() == 0 {
		return Never
	}
	last := r.Last()
	if r.covered > last {
		last = r.Calendar.Holding(r.covered)
	}
	if r.Frequency == Daily {
		return r.RecentWeek().After(last, 1)
	}
	return r.Frequency.Add(last, 1)
}

// fewestWaits are enough to show a series' usual delay.
const fewestWaits = 5

// UsualWait returns how many days after the end of its newest period the series'
// next release has come at the latest, one exception aside. It is not ok unless
// the vintages show several releases.
func (r *Record) UsualWait() (days int, ok bool) {
	if len(r.waits) < fewestWaits {
		return 0, false
	}
	sorted := slices.SortedFunc(slices.Values(r.waits), func(a, b wait) int { return a.days - b.days })
	return sorted[len(sorted)-2].days, true
}
