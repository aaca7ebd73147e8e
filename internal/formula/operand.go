package formula

import (
	"cmp"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Operand is an input or a result: values, with what is known of their coverage.
// Operands share their slices, so nothing writes to those.
type Operand struct {
	series.Series
	// Week has the trading days, if it is daily.
	Week series.Week
	// Events marks a daily list of events, which may fall on any day and has no holes.
	Events bool
	// Watched is the periods in which a list, of any frequency, had no other events. It
	// may be nil for one that speaks only of the time from its first to its last.
	Watched *series.Span
	// Holed lists the dates whose values rest on part of a period.
	Holed []series.Date
	// AwaitedFrom is the first date whose value awaits data, or series.Never.
	AwaitedFrom series.Date
	// Reach is the newest date for which the data calls for a value, or series.Never.
	Reach series.Date
	Seams []Seam
	// Inputs are the positions of those that its next values depend on.
	Inputs []int

	// constant is set for a number, which has no dates.
	constant *float64
}

// Seam is a date from which values are on another footing than those before.
type Seam struct {
	Date        series.Date
	Description string
}

// At returns the value of a date, or NaN.
func (x Operand) At(date series.Date) float64 {
	if x.constant != nil {
		return *x.constant
	}
	return x.Series.At(date)
}

// Expects reports whether the data calls for a value on a date.
func (x Operand) Expects(date series.Date) bool {
	return x.Reach != series.Never && date <= x.Reach && x.isPeriod(date)
}

// blank returns the operand without its values.
func (x Operand) blank() Operand {
	x.Series = series.Series{Frequency: x.Frequency}
	x.Holed = nil
	return x
}

// add appends a value, and reports whether it is one.
func (x *Operand) add(date series.Date, value float64, holed bool) bool {
	if !isFinite(value) {
		return false
	}
	x.Append(date, value)
	if holed {
		x.Holed = append(x.Holed, date)
	}
	return true
}

func (x Operand) isHoled(date series.Date) bool {
	_, found := slices.BinarySearch(x.Holed, date)
	return found
}

// where returns the operand with the values of the dates that pass a test.
func (x Operand) where(passes func(series.Date) bool) Operand {
	kept := x.blank()
	for i, date := range x.Dates {
		if passes(date) {
			kept.add(date, x.Values[i], x.isHoled(date))
		}
	}
	return kept
}

func (x Operand) week() series.Week {
	if x.Events {
		return series.EveryDay
	}
	return cmp.Or(x.Week, series.MondayToFriday)
}

func (x Operand) isPeriod(date series.Date) bool {
	return x.Frequency != series.Daily || x.week().Trades(date)
}

// period numbers the periods consecutively, and date is its inverse.
func (x Operand) period(date series.Date) int {
	if x.Frequency == series.Daily {
		return x.week().Index(date)
	}
	return x.Frequency.Period(date)
}

func (x Operand) date(period int) series.Date {
	if x.Frequency == series.Daily {
		return x.week().Day(period)
	}
	return x.Frequency.Date(period)
}

// holidayBefore reports whether the periods between a value and the one before it,
// if there are any, are only a holiday.
func (x Operand) holidayBefore(i int) bool {
	return x.Frequency == series.Daily && !x.Events && x.ResumesAfterHoliday(i, x.week())
}

func isFinite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

// union merges two ascending lists into a new one.
func union(a, b []int) []int {
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}
