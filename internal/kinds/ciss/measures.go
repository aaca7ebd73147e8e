package ciss

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/stress"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Measures are the components of a CISS on every trading day, for other designs
// of index to be made of.
type Measures struct {
	// Panel is for the results, and ForFit for estimates. ForFit is made without the
	// excluded quotes, and lacks the days for which a component's quotes are still to come.
	Panel, ForFit stress.Panel
	// Dates are those of the days of both.
	Dates []series.Date
	// Result says what the days rest on, and has no rows.
	Result *monitor.Result
	// Unchanged is a date before which Panel is as it was at the last update.
	Unchanged series.Date
	// Kept is for the next update to go on from, or nil.
	Kept *Measured

	inputs *market
}

// FirstAffected returns the first date that a change to the inputs from a date on
// can move, as long as the days before keep their calendar.
func (m *Measures) FirstAffected(changed series.Date) series.Date {
	return m.inputs.Date(min(m.inputs.firstAffected(changed), m.inputs.end-1))
}

// Measure returns the components' whole history. It goes on from the Kept of an
// earlier update, which may be nil, if no input has changed before that. The kind
// must have [MeasuresForm] among its forms.
func (d *Definition) Measure(ctx context.Context, run *monitor.Run, kept *Measured) (*Measures, error) {
	inputs, err := d.load(ctx, run.Data)
	if err != nil {
		return nil, err
	}
	last, err := inputs.validMark(ctx, run)
	if err != nil {
		return nil, err
	}
	m := d.model(inputs)
	measures := &Measures{Unchanged: series.MinDate, inputs: inputs}
	if last != nil {
		measures.Unchanged = inputs.Date(last.Day)
	}
	if last == nil || kept == nil || kept.stamp != last.Stamp {
		kept = d.unmeasured(m, inputs)
	}
	if next := inputs.nextMark(m, last); next != nil {
		kept = kept.through(m, inputs, next.Day)
		kept.stamp = next.Stamp
		measures.Kept = kept
		markPart.Save(run, series.MinDate, next)
	} else {
		markPart.DropFrom(run, series.MinDate)
	}
	all := kept.through(m, inputs, inputs.end)
	d.warn(run.Data, inputs, m, all.plain.state, all.plain.histories)
	measures.Result = inputs.result(run.Data, all.plain.state)
	measures.Dates = all.dates
	measures.Panel = all.plain.panel
	measures.ForFit = all.plain.panel
	if all.screened != nil {
		measures.ForFit = all.screened.panel
	}
	if monitor.EstimatingOf(run.Definition).Screen == monitor.ScreenEverything {
		measures.Panel = measures.ForFit
	}
	measures.ForFit = slices.Clone(measures.ForFit)
	for i, date := range inputs.openFrom(len(d.Components)) {
		open, _ := slices.BinarySearch(measures.Dates, date)
		measures.ForFit[i] = measures.ForFit[i].MissingFrom(open)
	}
	return measures, nil
}

// openFrom returns the first date on which each component awaits a quote. One that
// has stopped awaits none.
func (m *market) openFrom(components int) []series.Date {
	columns := make([]panel.Column, len(m.legs))
	for k, l := range m.legs {
		columns[k] = l.Column
	}
	from := slices.Repeat([]series.Date{series.Never}, components)
	for k, standing := range panel.Standings(columns) {
		if l := m.legs[k]; standing < monitor.Stopped && !l.Record().Events() {
			from[l.component] = min(from[l.component], l.AwaitedFrom)
		}
	}
	return from
}
