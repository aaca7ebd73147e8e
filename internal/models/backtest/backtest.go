// Package backtest scores the density forecasts of package growth: by their
// probability integral transforms (Diebold, Gunther and Tay 1998) and Pearson's Q
// as in section V.B of De Nicolò and Lucchetta (2010), and by tick loss against a
// quantile autoregression as in equation 14 and Table 2 of Chavleishvili and
// Kremer (2023).
package backtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Source returns what was known at an origin. It is called from several
// goroutines at once.
type Source func(ctx context.Context, origin int) (Known, error)

// Known is what a forecaster had at an origin.
type Known struct {
	// Data is what a forecast starts from, and ForFit the part of it that may be
	// fitted. They have the same periods, which may end before the origin, or after it.
	Data, ForFit growth.Data
	// Lead is the number of periods by which they start before the latest data.
	Lead int
	// Refusal says why there is nothing else.
	Refusal error
	// Key, unless zero, identifies the data in place of its values. If it is that of
	// a finished origin, the data needs only its target.
	Key uint64
}

// fittedTarget returns the target that could be fitted at an origin, on the periods
// of the latest data.
func (k Known) fittedTarget(origin int) sample.Column {
	target := resized(k.ForFit.Target, k.Lead+origin+1)
	target.Values = target.Values[k.Lead:]
	return target
}

// each returns what was known with f applied to every column.
func (k Known) each(f func(sample.Column) sample.Column) Known {
	k.Data = k.Data.Map(f)
	k.ForFit = k.ForFit.Map(f)
	return k
}

// Options set up a backtest.
type Options struct {
	// From and Through are the first and last origins. They are cut to the data.
	From, Through int
	// InSample scores the fitted values of one fit to all the data. It excludes
	// Window, KnownAt and CorrectionRate.
	InSample bool
	// Window is the number of periods, up to the origin, that a fit sees. With
	// zero it sees them all.
	Window int
	// ForFit is the latest data without the values that no fit or correction may
	// use. Forecasts still start from those, and are scored on them. Nil is all of it.
	ForFit *growth.Data
	// KnownAt supplies stored vintages. Without it each origin sees the latest
	// data up to its own period.
	KnownAt Source
	// Outcomes is the target that forecasts are scored on. Nil is the latest.
	Outcomes *sample.Column
	// CorrectionRate, if above zero, adds forecasts whose levels are corrected from
	// past misses. See [DefaultCorrectionRate].
	CorrectionRate float64
	// Finished has, by origin, the records of an earlier backtest of the same spec out
	// of sample. An origin that knows the same as it did then is not fitted again.
	Finished map[int]Record
	Progress parallel.Progress
}

// Record is what was forecast at one origin. Horizon h is at h-1.
type Record struct {
	Origin int
	// Start is the period that horizons count from: the last with every regressor.
	// It is before Origin when a vintage lacks the latest releases.
	Start     int
	Forecast  []density.Percentiles
	Benchmark []density.Percentiles // of the quantile autoregression
	Corrected []density.Percentiles // nil without a correction
	Outcomes  []float64             // NaN while unknown
	// Key identifies what the origin knew. It is zero in sample.
	Key uint64

	known sample.Column // the target that could be fitted at the origin
}

// Skip is an origin with no forecast.
type Skip struct {
	Origin int
	Reason string
}

// Result is a backtest.
type Result struct {
	Records   []Record
	Skipped   []Skip
	Scores    []Score // horizon h is at h-1
	Corrected []Score // of the corrected forecasts; nil without a correction
	// Levels corrects a forecast made now, from every outcome in the latest data.
	// It is nil without a correction.
	Levels Levels
}

// Run backtests a model, on every core. Out of sample it repeats everything at
// each origin: standardisation, factors, and the choice of whatever is Auto.
//
// An origin at which the model cannot be estimated is listed in [Result.Skipped].
// If that is all of them, the error is the last one's.
func Run(ctx context.Context, data growth.Data, spec growth.Spec, options Options) (*Result, error) {
	options, err := options.resolve(data, spec)
	if err != nil {
		return nil, err
	}
	replay := outOfSample
	if options.InSample {
		replay = inSample
	}
	attempts, err := replay(ctx, data, spec, options)
	if err != nil {
		return nil, err
	}
	result, err := collect(attempts)
	if err != nil {
		return nil, err
	}
	result.observe(*cmp.Or(options.Outcomes, &data.Target), spec)
	result.Scores = scores(result.Records, func(r *Record) []density.Percentiles { return r.Forecast })
	if options.CorrectionRate > 0 {
		if result.Levels, err = correct(ctx, result.Records, options.ForFit.Target, spec, options.CorrectionRate); err != nil {
			return nil, err
		}
		result.Corrected = scores(result.Records, func(r *Record) []density.Percentiles { return r.Corrected })
	}
	return result, nil
}

func (o Options) resolve(data growth.Data, spec growth.Spec) (Options, error) {
	if err := cmp.Or(spec.Check(len(data.Panel) > 0), data.Check()); err != nil {
		return o, err
	}
	periods := len(data.Target.Values)
	switch {
	case o.From > o.Through || o.Through < 0:
		return o, errors.New("the backtest ends before it starts, or before the sample does")
	case o.From >= periods:
		return o, fmt.Errorf("the backtest starts after the data ends: %w", &sample.TooFewRowsError{Have: periods, Need: o.From + 1, Column: data.Target.Name})
	case o.Window < 0:
		return o, fmt.Errorf("a rolling window cannot have %d periods", o.Window)
	case !(o.CorrectionRate >= 0 && o.CorrectionRate <= 1):
		return o, fmt.Errorf("the correction rate must be from 0 to 1, not %g", o.CorrectionRate)
	case o.InSample && (o.Window > 0 || o.KnownAt != nil || o.CorrectionRate > 0):
		return o, errors.New("a backtest in sample has one fit, so it takes no window, vintages or correction")
	}
	o.From = max(o.From, 0)
	o.Through = min(o.Through, periods-1)
	o.ForFit = cmp.Or(o.ForFit, &data)
	return o, nil
}

// attempt is a record, or why its origin has none.
type attempt struct {
	Record
	refusal error
}

func collect(attempts []attempt) (*Result, error) {
	result := &Result{}
	for _, a := range attempts {
		// Scoring one forecast twice would overstate the evidence.
		if n := len(result.Records); a.refusal == nil && n > 0 && a.Start <= result.Records[n-1].Start {
			a.refusal = errors.New("no newer period had every regressor than at the origin before")
		}
		if a.refusal != nil {
			result.Skipped = append(result.Skipped, Skip{Origin: a.Origin, Reason: a.refusal.Error()})
		} else {
			result.Records = append(result.Records, a.Record)
		}
	}
	if len(result.Records) == 0 {
		return nil, fmt.Errorf("no origin of the backtest has a forecast; at the last, %w", attempts[len(attempts)-1].refusal)
	}
	return result, nil
}

func (r *Result) observe(target sample.Column, spec growth.Spec) {
	for horizon := 1; horizon <= spec.Horizons; horizon++ {
		outcomes := spec.Outcomes(target, horizon).Values
		for i := range r.Records {
			r.Records[i].Outcomes = append(r.Records[i].Outcomes, outcomes[r.Records[i].Start])
		}
	}
}
