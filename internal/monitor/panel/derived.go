package panel

import (
	"cmp"
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Derived describes an indicator that needs every one of its own columns, and that
// its kind has followed through lags and windows.
type Derived struct {
	// AwaitedFrom is the first date whose value awaits data, or series.Never, and Open
	// are the rows from then on that have a value.
	AwaitedFrom series.Date
	Open        []series.Date
	// Due is the newest row on which its columns call for a value, or series.Never.
	Due series.Date
	// Holed lists the dates whose values rest on holed periods.
	Holed []series.Date
	// Expires is that of the [Quiet] on which it rests, or zero.
	Expires series.Date
}

// ReadAsIsFromStart is ReadAsIs with the values before the definition's from. It
// gives no warnings, as it is for inputs that ReadAsIs has read.
func ReadAsIsFromStart(ctx context.Context, data monitor.Data, inputs []monitor.Input, frequency series.Frequency) ([]Column, error) {
	return reader{Data: data.Quietly(), frequency: frequency, asIs: true, earlier: series.MaxDate - series.MinDate}.read(ctx, inputs)
}

// Reach returns the newest period for which all the column's sources have data. It
// is series.Never for a list of events, which calls for no value.
func (c Column) Reach() series.Date {
	reach := series.Never
	for _, l := range c.legs {
		if l.allowance.events {
			return series.Never
		}
		reach = min(reach, l.reach)
	}
	return reach
}

// Seams calls found with each seam of the column's sources, and the first date of
// the column that it affects.
func (c Column) Seams(found func(date series.Date, source monitor.Source, seam series.Seam)) {
	for _, l := range c.legs {
		for _, seam := range l.record.Seams() {
			found(c.lagged(l.record.Calendar.Within(seam.Date, c.Frequency)), l.source, seam)
		}
	}
}

// Replaced says that another column has taken over from this one, which counts as
// gone for good as soon as it is late.
func (c Column) Replaced() Column {
	c.legs = slices.Clone(c.legs)
	for i, l := range c.legs {
		replaced := *l
		replaced.allowance.replaced = true
		c.legs[i] = &replaced
	}
	return c
}

// addDerived corrects what addOwn has made of an indicator's columns.
func (b *builder) addDerived(indicator string, d Derived) {
	support := &b.result.Support
	footing := support.Own[indicator]
	footing.ProvisionalFrom = d.AwaitedFrom
	footing.NeedsAll = true
	footing.Due = d.Due
	footing.Expires = cmp.Or(d.Expires, footing.Expires)
	support.Own[indicator] = footing
	for _, date := range d.Open {
		if date < b.result.ProvisionalFrom {
			support.Open = append(support.Open, date)
		}
	}
	slices.Sort(support.Open)
	support.Open = slices.Compact(support.Open)
	delete(b.result.Coverage.Holed, indicator)
	if len(d.Holed) > 0 {
		b.result.Coverage.Holed[indicator] = d.Holed
	}
}
