// Package panel reads a monitor's inputs as they were known at one moment, and
// puts them on its calendar. It holds the rules of time that all kinds share:
// which values count, which periods are whole, what is excluded from a fit, when
// an input is late, and which rows are provisional.
//
// A kind calls [Read], estimates on [ForFit] of the columns, computes its rows from
// the columns themselves, and returns the [Support.Result] of both.
package panel

import (
	"slices"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Column is the values of one input. They may be shared, so nothing writes to them.
type Column struct {
	Name string
	// Input is the position of the input that it comes from.
	Input int
	series.Series
	// Calendar gives the days that its dates stand for.
	Calendar series.Calendar
	// AwaitedFrom is the first period for which data is still to come, or
	// series.Never. The values from then on are those of open periods.
	AwaitedFrom series.Date
	// Holed lists the dates whose values rest on a holed period. Only [ReadAsIs] and
	// [Load] give such values.
	Holed []series.Date
	// Hindsight says that an Uncut replay has all of today's values, as none were known then.
	Hindsight bool
	// ByDays has a [MixedGrid] share each value out by days, as befits a total.
	ByDays bool

	// unscreened has the values that screen keeps out of everything.
	unscreened series.Series
	// excluded are the definition's spans, moved by the input's lag.
	excluded []series.Span
	legs     []*leg
	lag      int
	bearing  bearing
}

// bearing is how a column's values fall on a monitor's rows.
type bearing struct {
	// delay is the number of periods by which they come before their rows.
	delay int
	// atEnd puts a longer period's value on its last row only.
	atEnd bool
	// aside says that they enter the estimates, but no row.
	aside bool
	// watched is set for a list of events that says nothing of the time from awaited on.
	watched bool
	awaited series.Date
	// essential says that the rows can't go on without them.
	essential bool
}

// leg is a source of a column: its only one, or one of a difference.
type leg struct {
	source monitor.Source
	usage  monitor.Usage
	// record is cut at the definition's through.
	record *series.Record
	uncut  *series.Record
	strays []series.Date
	// reach is the newest period of the column that the source has data for.
	reach series.Date
	// awaited is the column's first period for which it has more to send.
	awaited series.Date
	// holed are the column's periods that it covers in part.
	holed []series.Date
	// unusable are the gaps that a kind has found, beside those of the record.
	unusable  []series.Gap
	timing    monitor.Timing
	allowance allowance
	upstream  *monitor.Upstream
	// newest is the date of an upstream indicator's newest value, whatever through says.
	newest series.Date
	// ofFirm says that the source may start late and end for good, as a firm does.
	ofFirm bool
	// quiet is set for a list of events that is read as it is.
	quiet *Quiet
}

// Record returns all that is known of the column's source, or of the first of two.
func (c Column) Record() *series.Record { return c.legs[0].record }

// Strays returns the dates of its source that lie far from all the others.
func (c Column) Strays() []series.Date { return c.legs[0].strays }

// Excluded reports whether the definition keeps the value of a date out of fits.
func (c Column) Excluded(date series.Date) bool {
	return len(c.excluded) > 0 && slices.ContainsFunc(c.excluded, c.Calendar.Extent(date).Overlaps)
}

// ExcludedSpans returns the days of the values that it keeps out.
func (c Column) ExcludedSpans() []series.Span { return c.excluded }

// Whole returns the column without its open periods.
func (c Column) Whole() Column {
	c.Series = c.Between(series.MinDate, c.AwaitedFrom-1)
	c.unscreened = c.unscreened.Between(series.MinDate, c.AwaitedFrom-1)
	return c
}

// ForFit returns the values that an estimation may use: those of whole periods
// that are not excluded.
func (c Column) ForFit() Column {
	c = c.Whole()
	if len(c.excluded) > 0 {
		c.Series = c.Without(c.Excluded)
	}
	return c
}

// Unscreened returns the column with the values that screen has taken out, for a
// model that screens them itself.
func (c Column) Unscreened() Column {
	c.Series = c.unscreened
	return c
}

// With returns the column with values that a kind has made from it, on the same calendar.
func (c Column) With(values series.Series) Column {
	c.Series = values
	c.unscreened = values
	return c
}

// Delayed says that a row needs the column's value of n periods earlier.
func (c Column) Delayed(n int) Column {
	c.bearing.delay = n
	return c
}

// AtPeriodEnd says that a value of a longer period bears on its last row only.
func (c Column) AtPeriodEnd() Column {
	c.bearing.atEnd = true
	return c
}

// Aside says that the column enters the estimates, but that no row needs it.
func (c Column) Aside() Column {
	c.bearing.aside = true
	return c
}

// AwaitingFrom says that a list of events is known only before a period. Without
// it, a list leaves no period open but that of its last event.
func (c Column) AwaitingFrom(date series.Date) Column {
	c.bearing.watched = true
	c.bearing.awaited = date
	return c
}

// NeededAfter says that a value is first needed some days after its period, so that
// the column may be that much later than is usual.
func (c Column) NeededAfter(days int) Column {
	c.legs = slices.Clone(c.legs)
	for i, l := range c.legs {
		if !l.allowance.stated {
			later := *l
			later.allowance.late += days
			later.allowance.stopped += days
			later.allowance.gone += days
			c.legs[i] = &later
		}
	}
	return c
}

// ForFit returns the [Column.ForFit] of each column.
func ForFit(columns []Column) []Column {
	fit := make([]Column, len(columns))
	for i, c := range columns {
		fit[i] = c.ForFit()
	}
	return fit
}

// Sample returns the columns as the sample of a job. They should be those for a fit.
func Sample(columns []Column) []monitor.Named {
	sample := make([]monitor.Named, len(columns))
	for i, c := range columns {
		sample[i] = monitor.Named{Name: c.Name, Series: c.Series}
	}
	return sample
}
