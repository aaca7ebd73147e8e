package qvar

import (
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	model "github.com/sysrisk/sysrisk/internal/models/qvar"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// doubts says what is wrong with a model that has just been fitted to columns.
func (f *fitted) doubts(columns []sample.Column) (warnings []string) {
	m := f.model
	if radius := m.Radius(); radius >= 1 {
		warnings = append(warnings, fmt.Sprintf("the model is not stable, with a root of %.3f, so its paths explode in the long run: difference the variables that trend", radius))
	}
	largest := m.Equations[len(m.Equations)-1]
	thin := forecast.ThinTails("the fit", len(m.Rows), len(largest.Terms), "lengthen the sample", "use fewer variables or lags")
	if len(m.Rows) <= f.GridSize {
		const text = "a grid of %d quantiles leaves under one of the %d rows beyond its outermost, which then only follow the extremes: lower grid_size"
		warnings = append(warnings, fmt.Sprintf(text, f.GridSize, len(m.Rows)))
	}
	return slices.Concat(warnings, thin, f.decidingPeriods(columns))
}

// decidingPeriods warns of the first equation whose outer quantiles would be much
// different without a few outliers. It says nothing if the model can't do without them.
func (f *fitted) decidingPeriods(columns []sample.Column) []string {
	variables := make([]forecast.Variable, len(columns))
	for i, c := range columns {
		variables[i] = forecast.Variable{Column: c, Lag: f.Variables[i].Lag}
	}
	outliers := forecast.FindOutliers(variables, f.Grid.Date)
	if len(outliers.Dates) == 0 {
		return nil
	}
	ordinary := make([]sample.Column, len(columns))
	for i, c := range columns {
		ordinary[i] = c.Keep(slices.DeleteFunc(sample.CompleteRows(c), func(t int) bool { return outliers.Holds(f.Grid.Date(t - variables[i].Lag)) }))
	}
	without, err := model.Fit(ordinary, f.model.Lags, model.PaperGrid)
	if err != nil {
		return nil
	}
	for i, c := range columns {
		regressors := model.Regressors(columns, i, without.Lags)
		before := tailsOf(f.model.Equations[i], regressors, without.Rows)
		after := tailsOf(without.Equations[i], regressors, without.Rows)
		if warnings := outliers.Warnings(fmt.Sprintf("the equation of %q", c.Name), f.Frequency, before, after); warnings != nil {
			return warnings
		}
	}
	return nil
}

// tailsOf returns an equation's quantiles 0.05 and 0.95 in some rows.
func tailsOf(e model.Equation, regressors []sample.Column, rows []int) []forecast.Tails {
	tails := make([]forecast.Tails, len(rows))
	grid := model.Grid(len(e.Quantiles))
	lower := e.Quantiles[grid.Find(0.05)]
	upper := e.Quantiles[grid.Find(0.95)]
	for i, t := range rows {
		row := sample.Row(regressors, t)
		tails[i] = forecast.Tails{Lower: lower.Predict(row), Upper: upper.Predict(row)}
	}
	return tails
}

// extrapolation compares the state at an origin with those that the fitted periods started from.
func (f *fitted) extrapolation(origin int) []string {
	var state []sample.Column
	for lag := range f.model.Lags {
		state = append(state, sample.Map(f.Columns, func(c sample.Column) sample.Column { return c.Lag(lag) })...)
	}
	origins := make([]int, len(f.model.Rows))
	for i, t := range f.model.Rows {
		origins[i] = t - 1
	}
	return forecast.Extrapolation(state, origins, origin, f.Grid.Date(origin))
}
