// Package growth forecasts the whole distribution of a target by quantile
// regressions on its own lags, on predictors and on the factors of a panel:
// equations 5 to 10 of De Nicolò and Lucchetta (2010), the direct projections of
// that paper's later version (its equation 13), and equation 13 of Chavleishvili
// and Kremer (2023).
//
// [Fit] estimates a [Model], which is plain data and can be saved. [Model.On]
// applies it to the same data or to newer data:
//
//	model, err := growth.Fit(ctx, data, spec, growth.Options{})
//	forecaster, err := model.On(data)
//	forecast, ok := forecaster.At(forecaster.Last())
//
// A period is a position in the columns of [Data].
package growth

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Data is the sample: aligned columns, all of one length.
type Data struct {
	Target     sample.Column
	Predictors []sample.Column
	Panel      []sample.Column
}

// Map returns the data with f applied to every column.
func (d Data) Map(f func(sample.Column) sample.Column) Data {
	return Data{Target: f(d.Target), Predictors: sample.Map(d.Predictors, f), Panel: sample.Map(d.Panel, f)}
}

// Check refuses columns of unequal length, and infinite values.
func (d Data) Check() error {
	return sample.Check(slices.Concat([]sample.Column{d.Target}, d.Predictors, d.Panel)...)
}

// Auto asks for a number of lags or factors to be chosen by the BIC.
const Auto = -1

// The limits of a [Spec].
const (
	MaxHorizons = 120
	MaxLags     = 60
)

// Spec declares a model.
type Spec struct {
	Horizons int // forecasts are for 1 to Horizons periods ahead
	// Cumulative makes the outcome at horizon h the target's mean over t+1 to t+h,
	// rather than its value at t+h.
	Cumulative bool
	// TargetLags is the number of the target's values among the regressors: 1 is
	// the value at t, 2 adds that at t-1. It may be 0 or Auto.
	TargetLags int
	// TargetDelay is how many periods late the target arrives. Its values among
	// the regressors start that far back, and a backtest sees none newer.
	TargetDelay int
	// Factors and FactorLags, which counts like TargetLags, are at least 1 or Auto
	// with a panel, and ignored without. FactorLags is also the order of the VAR.
	Factors, FactorLags int
	// Iterated fits one period ahead only, and reaches later horizons by putting
	// mean forecasts in place of the regressors: a VAR's for the factors and
	// predictors, and the least squares line's for the target. The uncertainty of
	// those forecasts is left out, so the fan does not widen as it should.
	Iterated bool
}

// Check refuses a declaration that no data could satisfy.
func (s Spec) Check(hasPanel bool) error {
	switch {
	case s.Horizons < 1 || s.Horizons > MaxHorizons:
		return fmt.Errorf("horizons must be from 1 to %d, not %d", MaxHorizons, s.Horizons)
	case s.TargetLags < Auto || s.TargetLags > MaxLags:
		return fmt.Errorf("target lags must be from 0 to %d, not %d", MaxLags, s.TargetLags)
	case s.TargetDelay < 0 || s.TargetDelay > MaxLags:
		return fmt.Errorf("the target's delay must be from 0 to %d, not %d", MaxLags, s.TargetDelay)
	case s.Iterated && s.TargetDelay > 0 && s.TargetLags != 0:
		return errors.New("iterated forecasts cannot use the lags of a delayed target, since nothing forecasts the periods that it lacks: project directly")
	case hasPanel && s.Factors != Auto && s.Factors < 1:
		return fmt.Errorf("a panel needs at least one factor, not %d", s.Factors)
	case hasPanel && s.FactorLags != Auto && (s.FactorLags < 1 || s.FactorLags > MaxLags):
		return fmt.Errorf("factor lags must be from 1 to %d, not %d", MaxLags, s.FactorLags)
	case s.Iterated && s.Cumulative:
		return errors.New("iterated forecasts cannot be cumulative, since the quantiles of a mean do not follow from those of its periods: project directly")
	}
	return nil
}

// Outcomes returns, at each period, what a forecast made then for the given
// horizon is about. It is missing where the target does not tell.
func (s Spec) Outcomes(target sample.Column, horizon int) sample.Column {
	first := horizon
	if s.Cumulative {
		first = 1
	}
	outcomes := sample.Missing(len(target.Values))
	for t := range len(outcomes) - horizon {
		outcomes[t] = stat.Mean(target.Values[t+first:t+horizon+1], nil)
	}
	return sample.Column{Name: target.Name, Values: outcomes}
}

// Variables are the series that a model's regressors are made from.
type Variables struct {
	Target              sample.Column
	Predictors, Factors []sample.Column
}

// regressors returns the target's lags, the predictors, and the factors' lags.
func (v Variables) regressors(s Spec) []sample.Column {
	var columns []sample.Column
	for lag := range s.TargetLags {
		columns = append(columns, v.Target.Lag(s.TargetDelay+lag))
	}
	columns = append(columns, v.Predictors...)
	for lag := range s.FactorLags {
		for _, factor := range v.Factors[:s.Factors] {
			columns = append(columns, factor.Lag(lag))
		}
	}
	return columns
}

// drivers returns the variables of the VAR.
func (v Variables) drivers() []sample.Column {
	return slices.Concat(v.Predictors, v.Factors)
}
