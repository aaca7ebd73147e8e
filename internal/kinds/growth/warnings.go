package growth

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	model "github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// warn says what a reader of the newest forecast should know.
func (f *fitted) warn(run *monitor.Run, known dataset) {
	f.warnOfUnusedData(run, known)
	for _, warning := range slices.Concat(f.extrapolation(f.Last()), f.thinTails()) {
		run.Warnf("%s", warning)
	}
	if f.definition.Shortfall == skewT {
		f.warnOfSkewT(run)
	}
	if f.definition.Correction != nil {
		run.Warnf("the correction of levels made the tail forecasts worse on US data in real time: " +
			"compare the tick loss of backtest with that of backtest?corrected=false, and remove correction unless it is lower")
	}
	if panel := f.model.Panel; panel != nil && len(panel.LeftOut) > 0 {
		var series []string
		for _, s := range panel.LeftOut {
			series = append(series, s.Name+" ("+s.Reason+")")
		}
		run.Warnf("left out of the panel: %s", monitor.List(series))
	}
	if f.model.VAR != nil && f.model.VAR.Radius() >= 1 {
		run.Warnf("the VAR is not stable, so iterated forecasts drift: difference the inputs that trend, or project directly")
	}
}

// warnOfUnusedData names the late inputs that hold the fan chart back from the
// newest predictors. Package panel names the gaps that do.
func (f *fitted) warnOfUnusedData(run *monitor.Run, known dataset) {
	v := f.Variables()
	spec := f.model.Spec
	newest := f.Last()
	for _, c := range slices.Concat(v.Predictors, v.Factors) {
		newest = max(newest, sample.LastObserved(c.Values))
	}
	unused := func(cause string, args ...any) {
		run.Warnf("the fan chart starts from %s and leaves data up to %s unused, because "+cause, append([]any{f.date(f.Last()), f.date(newest)}, args...)...)
	}
	if newest == f.Last() {
		return
	}
	for _, c := range known.columns {
		// A column may also lack its last values because of a gap, which no lag mends.
		last := f.last(c)
		if c.AwaitedFrom != series.Never {
			last = max(last, f.position(c.AwaitedFrom)-1)
		}
		switch {
		case c.Input == 0:
			if spec.TargetLags > 0 && last+spec.TargetDelay < newest {
				unused("the target ends on %s: if it arrives that late, set target_delay to %d", f.date(last), newest-last)
			}
		case !known.inPanel(c) && last < newest:
			unused("%q ends on %s: if it arrives that late, add %d to its lag", c.Name, f.date(last), newest-last)
		}
	}
	if len(v.Factors) > 0 && sample.LastObserved(v.Factors[0].Values) < newest {
		unused("most of the panel ends on %s: if it arrives that late, give its inputs a lag", f.date(sample.LastObserved(v.Factors[0].Values)))
	}
}

// extrapolation goes by the first horizon that has seen nothing like an origin's regressors.
func (f *fitted) extrapolation(origin int) []string {
	for i := range f.model.Equations {
		if warnings := forecast.Extrapolation(f.Regressors(), f.model.Equations[i].Fitted(), origin, f.date(origin)); warnings != nil {
			return warnings
		}
	}
	return nil
}

// thinTails goes by the horizon with the fewest rows.
func (f *fitted) thinTails() []string {
	const shrink = "use fewer predictors, lags or factors"
	equations := f.model.Equations
	rows := slices.MinFunc(equations, func(a, b model.Equation) int { return a.Rows - b.Rows }).Rows
	warnings := forecast.ThinTails("the fit", rows, len(f.model.Terms), "lengthen the sample", shrink)
	if b := f.definition.Backtest; b != nil && b.Window > 0 && warnings == nil {
		spec := f.model.Spec
		lags := max(0, spec.FactorLags-1)
		if spec.TargetLags > 0 {
			lags = max(lags, spec.TargetDelay+spec.TargetLags-1)
		}
		rows = max(0, b.Window-len(equations)-lags-spec.TargetDelay)
		return forecast.ThinTails("the backtest's window", rows, len(f.model.Terms), "raise backtest.window to bring it", shrink)
	}
	return warnings
}

// decidingPeriods warns if the tails one period ahead would be much different
// without a few outliers. It says nothing if the model can't do without them.
func decidingPeriods(ctx context.Context, m *model.Model, forFit dataset) []string {
	with, err := m.On(forFit.data())
	if err != nil {
		return nil
	}
	outliers := forFit.outliers(with.Variables())
	if len(outliers.Dates) == 0 {
		return nil
	}
	inputs := forFit.inputs.all()
	ordinary := forFit.each(func(c panel.Column) panel.Column {
		return c.With(c.Without(func(date series.Date) bool { return outliers.Holds(forFit.Frequency.Add(date, -inputs[c.Input].Lag)) }))
	})
	without, err := nextPeriod(ctx, ordinary.data(), m.Spec)
	if err != nil {
		return nil
	}
	var before, after []forecast.Tails
	for _, origin := range without.Origins() {
		own, found := with.At(origin)
		if found {
			plain, _ := without.At(origin)
			before = append(before, tailsOf(own))
			after = append(after, tailsOf(plain))
		}
	}
	return outliers.Warnings("the forecasts", forFit.Frequency, before, after)
}

// outliers finds those among the variables that were made from the dataset.
func (d dataset) outliers(v model.Variables) forecast.Outliers {
	inputs := d.inputs.all()
	var variables []forecast.Variable
	for i, c := range slices.Concat([]sample.Column{v.Target}, v.Predictors, v.Factors) {
		// The factors go by the lag of the panel's first series.
		source := d.columns[min(i, 1+len(v.Predictors))]
		variables = append(variables, forecast.Variable{Column: c, Lag: inputs[source.Input].Lag})
	}
	return forecast.FindOutliers(variables, d.date)
}

// tailsOf returns the means of the five outer percentiles on each side, one period ahead.
func tailsOf(f model.Forecast) forecast.Tails {
	const outer = 5
	p := f.Percentiles[0][:]
	return forecast.Tails{Lower: stat.Mean(p[:outer], nil), Upper: stat.Mean(p[len(p)-outer:], nil)}
}

// nextPeriod fits a model one period ahead only, and applies it to the same data.
func nextPeriod(ctx context.Context, data model.Data, spec model.Spec) (*model.Forecaster, error) {
	spec.Horizons = 1
	spec.Iterated = false
	m, err := model.Fit(ctx, data, spec, model.Options{})
	if err != nil {
		return nil, err
	}
	return m.On(data)
}
