// Package tracker is the kind of monitor that has no model. It publishes its
// inputs, and formulas of them, as indicators, so that any series can have
// thresholds and metrics.
package tracker

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/formula"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name: "tracker", Title: "Series and formulas",
		About:   "Has a series, or a ratio or gap made of several, passed a level? It has no model, and gives any series thresholds and alerts.",
		New:     func() monitor.Definition { return &Definition{} },
		Figures: []monitor.Figure{historyFigure()},
	}
}

// Definition declares a tracker.
type Definition struct {
	monitor.Common
	Frequency series.Frequency `json:"frequency" enum:"daily,weekly,monthly,quarterly,semiannual,annual"`
	Inputs    []monitor.Input  `json:"inputs" minItems:"1" maxItems:"200" nullable:"false" doc:"Each becomes the indicator of its name."`
	Formulas  []Formula        `json:"formulas,omitempty" maxItems:"200" doc:"Each becomes the indicator of its name, after the inputs." basic:"true"`
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	names := monitor.RowNames()
	if err := monitor.CheckInputs("inputs", d.Inputs, monitor.Input.CheckNamed, names); err != nil {
		return err
	}
	// Reads add these columns on request. Inputs have always been free to take their names.
	for _, name := range []string{"projection", "first_day", "last_day"} {
		names[name] = true
	}
	for i, f := range d.Formulas {
		if err := names.Claim(fmt.Sprintf("formulas[%d].name", i), f.Name); err != nil {
			return err
		}
	}
	_, err := d.parseFormulas()
	return err
}

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	layout := monitor.Layout{Frequency: d.Frequency, Indicators: monitor.InputNames(d.Inputs)}
	for _, f := range d.Formulas {
		layout.Indicators = append(layout.Indicators, f.Name)
	}
	return layout
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() []monitor.Input { return d.Inputs }

// Update implements monitor.Definition.
func (d *Definition) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	columns, err := panel.ReadAsIs(ctx, run.Data, d.Inputs, d.Frequency)
	if err != nil {
		return nil, err
	}
	support := panel.Support{Columns: columns, Own: map[string][]panel.Column{}}
	var outcome formula.Outcome
	if len(d.Formulas) > 0 {
		if outcome, err = d.evaluate(ctx, run.Data, columns); err != nil {
			return nil, err
		}
	}
	rows := rowsOf(columns, d.quietDays(outcome, columns), len(d.Inputs)+len(d.Formulas))
	d.addFormulas(run.Data, outcome, rows, &support)
	for i, c := range support.Columns {
		support.Own[c.Name] = support.Columns[i : i+1]
	}
	return support.Result(run.Data, series.MinDate, rows), nil
}

// rowsOf returns a row of some width for each date on which some column has a value,
// and for some other dates.
func rowsOf(columns []panel.Column, dates []series.Date, width int) []monitor.Row {
	for _, c := range columns {
		dates = append(dates, c.Dates...)
	}
	slices.Sort(dates)
	dates = slices.Compact(dates)

	numbers := slices.Repeat([]float64{math.NaN()}, len(dates)*width)
	rows := make([]monitor.Row, len(dates))
	for t, date := range dates {
		rows[t] = monitor.Row{Date: date, Numbers: numbers[t*width : (t+1)*width]}
	}
	for i, c := range columns {
		t := 0
		for k, date := range c.Dates {
			for dates[t] < date {
				t++
			}
			rows[t].Numbers[i] = c.Values[k]
		}
	}
	return rows
}
