package engine

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// outcome is what a kind makes of its inputs.
type outcome struct {
	*monitor.Result
	run      *monitor.Run
	warnings []string
	// lastDate is of the result's newest row that is served and is no projection,
	// or series.Never if it has none.
	lastDate      series.Date
	projectedFrom map[string]series.Date
}

func (o *outcome) warn(warning string) {
	if !slices.Contains(o.warnings, warning) {
		o.warnings = append(o.warnings, warning)
	}
}

// revision describes the outcome, as far as that needs nothing published before.
func (o *outcome) revision(d monitor.Definition) monitor.Revision {
	layout := d.Layout()
	return monitor.Revision{
		Frequency: layout.Frequency, Indicators: layout.Indicators, LastDate: o.lastDate, ProvisionalFrom: o.ProvisionalFrom,
		Report: &monitor.Report{Support: o.Support, JudgedBy: d.Shared().JudgedBy(), ProjectedFrom: o.projectedFrom},
	}
}

// evaluate is the one way from a definition and the data of a moment to results.
// run says what there is to resume from, and has Data only in a replay. The
// outcome is returned with an error too.
func (e *Engine) evaluate(ctx context.Context, in *inputs, h *host, run monitor.Run) (*outcome, error) {
	d := in.definition
	o := &outcome{run: &run}
	kind, err := e.Kind(d.Shared().Kind)
	if err != nil {
		return o, err
	}
	if run.Past == nil { // A replay has sized all its origins at once.
		if _, err := e.size(in); err != nil {
			return o, err
		}
	}
	projects := slices.ContainsFunc(d.Reads(), func(input monitor.Input) bool { return input.Projections })
	if projects {
		// The rows that were published have projections among them.
		run.Previous = nil
		run.From = series.MinDate
	}
	if run.Past == nil {
		run.Data = in.data()
	}
	run.Warn = o.warn
	run.Forms = kind.Forms
	h.attach(&run)
	if o.Result, err = d.Update(ctx, &run); err != nil {
		return o, waitIfShort(err)
	}
	o.lastDate = lastServed(o.Rows)
	if projects {
		return o, o.project(ctx, h)
	}
	return o, nil
}

// waitIfShort turns a model's complaint of too few rows into a wait.
func waitIfShort(err error) error {
	if short, ok := errors.AsType[*sample.TooFewRowsError](err); ok {
		return monitor.Waitingf("waiting for data: %q has %d usable values, and the model needs %d", short.Column, short.Have, short.Need)
	}
	return err
}

func lastServed(rows []monitor.Row) series.Date {
	for _, row := range slices.Backward(rows) {
		if !row.Withheld {
			return row.Date
		}
	}
	return series.Never
}

// project runs the kind again, with the same estimates, on the projections that
// its inputs ask for. Each indicator takes from that run only the values after
// its last, so that no projection moves anything that is known.
func (o *outcome) project(ctx context.Context, h *host) error {
	run := monitor.Run{Data: o.run.Quietly(), From: series.MinDate, RowsOnly: true, Forms: o.run.Forms, Progress: func(float64, string) {}}
	run.Projecting = true
	(&host{mode: keeping, saved: h.saved, seed: o.run.Output}).attach(&run)
	projected, err := run.Definition.Update(ctx, &run)
	if err != nil {
		if ctx.Err() != nil || store.Passing(err) {
			return err
		}
		o.warn("the projections give no rows: " + err.Error())
		return nil
	}
	layout := run.Definition.Layout()
	known := make([]series.Date, len(layout.Indicators))
	for i := range known {
		known[i] = newestValue(o.Rows, i, series.MaxDate)
	}
	for _, row := range projected.Rows {
		for i, value := range row.Numbers {
			if !row.Withheld && !math.IsNaN(value) && (known[i] == series.Never || row.Date > known[i]) {
				o.setProjected(row.Date, layout, i, value)
			}
		}
	}
	return nil
}

func (o *outcome) setProjected(date series.Date, layout monitor.Layout, indicator int, value float64) {
	at, found := slices.BinarySearchFunc(o.Rows, date, func(row monitor.Row, date series.Date) int { return int(row.Date - date) })
	switch {
	case !found:
		o.Rows = slices.Insert(o.Rows, at, monitor.Row{Date: date, Numbers: sample.Missing(len(layout.Indicators))})
	case o.Rows[at].Withheld:
		return
	}
	o.Rows[at].Numbers[indicator] = value
	if o.projectedFrom == nil {
		o.projectedFrom = map[string]series.Date{}
	}
	if _, has := o.projectedFrom[layout.Indicators[indicator]]; !has {
		o.projectedFrom[layout.Indicators[indicator]] = date
	}
}

// newestValue returns the last date, up to a day, on which an indicator is served
// with a value, or series.Never.
func newestValue(rows []monitor.Row, indicator int, upTo series.Date) series.Date {
	for _, row := range slices.Backward(rows) {
		if !row.Withheld && row.Date <= upTo && !math.IsNaN(row.Numbers[indicator]) {
			return row.Date
		}
	}
	return series.Never
}
