package panel

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// ReadFirms is [Read] for the series of firms, which list late, and fail or leave.
// They stand as any input does: one that ends is awaited while it is late, and the
// others go on without it once it is gone. Only that is no cause for a warning.
func ReadFirms(ctx context.Context, data monitor.Data, inputs []monitor.Input, frequency series.Frequency) ([]Column, error) {
	return reader{Data: data, frequency: frequency, ofFirms: true}.read(ctx, notAsEvents(inputs))
}

// ReadFirmsInForce is ReadFirms for figures that hold until the next, such as accounts.
// Each keeps its own frequency, and its values from before the definition's from.
func ReadFirmsInForce(ctx context.Context, data monitor.Data, inputs []monitor.Input) ([]Column, error) {
	r := reader{Data: data, frequency: series.Daily, ofFirms: true, mixed: true, earlier: series.MaxDate - series.MinDate}
	return r.read(ctx, notAsEvents(inputs))
}

func notAsEvents(inputs []monitor.Input) []monitor.Input {
	inputs = slices.Clone(inputs)
	for i := range inputs {
		// A thinly traded firm must not pass for a list of events, which never ends.
		if inputs[i].Events == nil {
			inputs[i].Events = new(false)
		}
	}
	return inputs
}

// Essential says that the rows are stale whenever the column is overdue, however
// many others are current.
func (c Column) Essential() Column {
	c.bearing.essential = true
	return c
}

// NeedOne says that the rows can go on without any of some columns, such as a
// region's firms, but not without all. It marks the one with the newest data, which
// is late only if all are.
func NeedOne(columns []Column) {
	newest := -1
	reached := series.MinDate
	for i, c := range columns {
		record := c.Record()
		if record.Len() == 0 {
			continue
		}
		if day := record.Calendar.Extent(record.Last()).Through; day > reached {
			newest = i
			reached = day
		}
	}
	if newest >= 0 {
		columns[newest].bearing.essential = true
	}
}

// IsGone reports whether the column counted as gone for good by the end of a
// period, if its newest value then was that of an earlier one.
func (c Column) IsGone(last, period series.Date) bool {
	l := c.legs[0]
	timeline := l.allowance.timeline(l.record.Calendar.Holding(c.Calendar.Extent(last).Through))
	return timeline.On(c.Calendar.Extent(period).Through).Standing == monitor.Gone
}

// InForce returns, for each period of a grid, the newest value that a loaded column
// had by its end. It is for what holds until it is changed, such as a rating.
func (g Grid) InForce(c Column) []float64 {
	values := sample.Missing(g.Len)
	start := func(date series.Date) series.Date {
		if g.Frequency.Finer(c.Frequency) {
			return g.Date(MixedGrid{Grid: g, Calendar: series.Calendar{Frequency: g.Frequency}}.Period(c.Calendar, date).First)
		}
		return c.Calendar.Within(date, g.Frequency)
	}
	next := 0
	for t := range values {
		for next < c.Len() && start(c.Dates[next]) <= g.Date(t) {
			next++
		}
		if next > 0 {
			values[t] = c.Values[next-1]
		}
	}
	return values
}

// noteFirm keeps a firm that has fallen behind for the warning, until it is gone.
func (b *builder) noteFirm(state monitor.InputState, standing monitor.Standing) {
	if state.Last == series.Never || standing == monitor.Current || (standing == monitor.Gone && !state.Essential) {
		return
	}
	b.firmsBehind = append(b.firmsBehind, fmt.Sprintf("%q (%s)", state.Label(), state.Last))
}

func (b *builder) warnOfFirms() {
	if b.firmsBehind != nil {
		const text = "these firms end well before the other inputs, on the dates given: %s. Upload what they lack, or if they have failed or left, lower gone_after_days to go on without them sooner"
		b.Warnf(text, monitor.List(b.firmsBehind))
	}
}
