package warning

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	model "github.com/sysrisk/sysrisk/internal/models/warning"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// evaluation is what the views count from.
type evaluation struct {
	// First is the date of period 0.
	First series.Date
	// Cases have the values of whole periods.
	Cases []model.Case
	model.Record
	// Lower and Upper bound the area, or are NaN.
	Lower, Upper float64
}

// Update implements monitor.Definition.
func (d *Definition) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	columns, err := panel.Read(ctx, run.Data, d.Reads(), d.Frequency)
	if err != nil {
		return nil, err
	}
	grid, err := panel.GridOver(d.Frequency, columns...)
	if err != nil {
		return nil, err
	}
	cases, err := d.wholeCases(ctx, run.Data, grid, columns)
	if err != nil {
		return nil, err
	}
	e := evaluation{First: grid.Date(0), Cases: cases}
	labelled := model.Label(cases, model.Lead(d.Lead))
	curve := labelled.Curve()
	if !curve.Scored() {
		return nil, d.waiting(labelled, curve)
	}
	learning := model.Learning{Theta: d.Theta, Wait: d.Lead.Through + d.CrisisDelay, FewestCrises: d.MinCrises}
	e.Record, err = labelled.RealTime(ctx, grid.Len, learning)
	if err != nil {
		return nil, err
	}
	if !run.RowsOnly {
		e.Lower, e.Upper, err = labelled.Interval(ctx, model.Bootstrap{Draws: d.Draws, Coverage: d.Coverage})
		if err != nil {
			return nil, err
		}
		evaluationDocument.Publish(run, &e)
	}
	d.warn(run.Data, labelled, curve, e.Record)
	return d.support(columns).Result(run.Data, series.MinDate, rowsOf(grid, columns[:len(cases)], e.Record)), nil
}

// wholeCases returns the values that may be scored: no projection, and no open period.
func (d *Definition) wholeCases(ctx context.Context, data monitor.Data, grid panel.Grid, columns []panel.Column) (cases []model.Case, err error) {
	if data.Projecting {
		data.Projecting = false
		columns, err = panel.Read(ctx, data, d.Reads(), d.Frequency)
		if err != nil {
			return nil, err
		}
	}
	for i, c := range d.Cases {
		crises := columns[len(d.Cases)+i].Whole()
		if err := checkCrises(data, c, crises); err != nil {
			return nil, err
		}
		cases = append(cases, model.Case{Name: c.Name, Signal: grid.Values(columns[i].Whole()).Values, Crises: grid.Values(crises).Values})
	}
	return cases, nil
}

// checkCrises looks for codes of missing values, and for a signal in place of the crises.
func checkCrises(data monitor.Data, c Case, crises panel.Column) error {
	if at := slices.IndexFunc(crises.Values, func(v float64) bool { return v < 0 }); at >= 0 {
		const text = "the crises of case %q, %s, are %g on %s: give 1 in a crisis and 0 outside, and withdraw what is not known"
		return fmt.Errorf(text, c.Name, c.Crises.Source, crises.Values[at], crises.Dates[at])
	}
	source := crises.Record()
	if at := slices.IndexFunc(source.Values, func(v float64) bool { return v != 0 && v != 1 }); at >= 0 {
		const text = "the crises of case %q, %s, have values other than 0 and 1, first %g on %s. A period above 0 counts as a crisis: if that is not meant, recode the series"
		data.Warnf(text, c.Name, c.Crises.Source, source.Values[at], source.Dates[at])
	}
	return nil
}

func (d *Definition) waiting(labelled model.Sample, curve model.Curve) error {
	switch {
	case len(labelled.Crises) == 0:
		return monitor.Waitingf("waiting for a crisis to score: one starts where a case's crises go from 0 to 1, so calm periods need their 0")
	case curve[0].Positives() == 0:
		const text = "waiting for a crisis to score: %d start, but none has a signal %d to %d periods before it, with the crises known for the %[3]d periods after that"
		return monitor.Waitingf(text, len(labelled.Crises), d.Lead.From, d.Lead.Through)
	}
	return monitor.Waitingf("waiting for calm periods to score: every signal comes within %d periods of a crisis. Shorten the lead, or add data", d.Lead.Through)
}

// support rests each case's indicator on its own signal. Crises only set the threshold
// of later periods, which stays valid on the outcomes that it has if they come late.
func (d *Definition) support(columns []panel.Column) panel.Support {
	n := len(d.Cases)
	for i, crises := range columns[n:] {
		columns[n+i] = crises.Delayed(1 + d.CrisisDelay)
	}
	support := panel.Support{Columns: columns, Own: map[string][]panel.Column{}}
	for i, indicator := range d.Layout().Indicators {
		switch {
		case i >= firstCase:
			support.Own[indicator] = columns[i-firstCase:][:1]
		case i == signalling || i == reporting:
			support.Own[indicator] = columns[:n]
		}
	}
	return support
}

// rowsOf returns a row for each period in which some case has a signal. A case
// without one counts as signalling by its last value until it is gone, or else the
// first to report a new period would clear the warnings of all. That holds in earlier
// periods too, so that a case's return restates no count.
func rowsOf(grid panel.Grid, signals []panel.Column, record model.Record) (rows []monitor.Row) {
	values := make([]sample.Column, len(signals))
	for i, c := range signals {
		values[i] = grid.Values(c)
	}
	standings := panel.Standings(signals)
	for t, level := range record.Thresholds {
		numbers := make([]float64, firstCase+len(signals))
		for i, value := range sample.Row(values, t) {
			numbers[firstCase+i] = value - level
			if !math.IsNaN(value) {
				numbers[reporting]++
			}
			c := signals[i]
			if past := c.Between(series.MinDate, grid.Date(t)); math.IsNaN(value) && past.Len() > 0 {
				awaited := past.Len() == c.Len() && standings[i] != monitor.Gone
				if awaited || !c.IsGone(past.Last(), grid.Date(t)) {
					value = past.Values[past.Len()-1]
				}
			}
			if value > level {
				numbers[signalling]++
			}
		}
		if numbers[reporting] == 0 {
			continue
		}
		if math.IsNaN(level) {
			numbers[signalling] = math.NaN()
		}
		numbers[threshold] = level
		numbers[area] = record.Areas[t]
		rows = append(rows, monitor.Row{Date: grid.Date(t), Numbers: numbers})
	}
	return rows
}
