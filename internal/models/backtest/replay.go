package backtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

var errIncomplete = errors.New("a regressor is missing at the origin")

// chain is the number of neighbouring origins that one core takes in turn, each
// starting from the fit before. Longer chains would balance the cores worse.
const chain = 4

// contest is a model and its benchmark, fitted to the same rows.
type contest struct {
	model, benchmark    *growth.Model
	forecasts, baseline *growth.Forecaster
}

// refit replaces the fits, starting from the ones before. With live, the
// benchmark must be able to forecast from the model's last origin.
func (c *contest) refit(ctx context.Context, data growth.Data, spec growth.Spec, live bool) (err error) {
	if c.model, c.forecasts, err = fitOn(ctx, data, spec, c.model); err != nil {
		return err
	}
	delay := spec.TargetDelay
	for last := c.forecasts.Last(); live && delay < last && math.IsNaN(data.Target.Values[last-delay]); {
		delay++
	}
	data, spec = autoregression(data.Target, c.model.Spec, c.forecasts.Origins(), delay)
	if c.benchmark, c.baseline, err = fitOn(ctx, data, spec, c.benchmark); err != nil {
		return fmt.Errorf("the quantile autoregression: %w", err)
	}
	return nil
}

func fitOn(ctx context.Context, data growth.Data, spec growth.Spec, earlier *growth.Model) (*growth.Model, *growth.Forecaster, error) {
	model, err := growth.Fit(ctx, data, spec, growth.Options{Earlier: earlier})
	if err != nil {
		return nil, nil, err
	}
	forecaster, err := model.On(data)
	return model, forecaster, err
}

// autoregression declares the benchmark: direct projections on as many of the
// target's lags as the model has, and at least one, over the model's rows. The
// lags start delay periods back, where the target is published that much later.
func autoregression(target sample.Column, spec growth.Spec, rows []int, delay int) (growth.Data, growth.Spec) {
	data := growth.Data{Target: target}
	for lag := range max(1, spec.TargetLags) {
		data.Predictors = append(data.Predictors, target.Lag(delay+lag).Keep(rows))
	}
	return data, growth.Spec{Horizons: spec.Horizons, Cumulative: spec.Cumulative}
}

func (c *contest) attempt(origin, start int) attempt {
	forecast, found := c.forecasts.At(start)
	benchmark, foundToo := c.baseline.At(start)
	a := attempt{Record: Record{Origin: origin, Start: start, Forecast: forecast.Percentiles, Benchmark: benchmark.Percentiles}}
	if !found || !foundToo {
		a.refusal = errIncomplete
	}
	return a
}

func inSample(ctx context.Context, data growth.Data, spec growth.Spec, o Options) ([]attempt, error) {
	var c contest
	if err := c.refit(ctx, data, spec, false); err != nil {
		return nil, err
	}
	attempts := make([]attempt, o.Through-o.From+1)
	return attempts, parallel.Each(ctx, len(attempts), o.Progress, func(i int) error {
		attempts[i] = c.attempt(o.From+i, o.From+i)
		return nil
	})
}

func outOfSample(ctx context.Context, data growth.Data, spec growth.Spec, o Options) ([]attempt, error) {
	attempts := make([]attempt, o.Through-o.From+1)
	return attempts, parallel.Each(ctx, (len(attempts)+chain-1)/chain, o.Progress, func(part int) error {
		var c contest
		for i := part * chain; i < min(len(attempts), (part+1)*chain); i++ {
			known, err := o.known(ctx, data, o.From+i, spec.TargetDelay)
			if err != nil {
				return err
			}
			attempts[i] = c.forecastFrom(ctx, known, spec, o)
		}
		return nil
	})
}

// known returns copies of the columns that end at the origin, so that nothing
// later can reach a fit.
func (o Options) known(ctx context.Context, data growth.Data, origin, delay int) (_ growth.Data, err error) {
	if o.KnownAt == nil {
		data.Target = Released(data.Target, origin, delay)
	} else if data, err = o.KnownAt(ctx, origin); err != nil {
		return data, fmt.Errorf("reading a vintage: %w", err)
	}
	return data.Map(func(c sample.Column) sample.Column {
		values := sample.Missing(origin + 1)
		copy(values, c.Values)
		return sample.Column{Name: c.Name, Values: values}
	}), nil
}

// Released returns the part of a target that has arrived by an origin, if it
// comes delay periods late.
func Released(target sample.Column, origin, delay int) sample.Column {
	target.Values = target.Values[:min(len(target.Values), max(0, origin+1-delay))]
	return target
}

// forecastFrom fits the data known at an origin, which is its last period.
func (c *contest) forecastFrom(ctx context.Context, known growth.Data, spec growth.Spec, o Options) attempt {
	origin, target := len(known.Target.Values)-1, known.Target
	if o.Window > 0 && o.Window <= origin {
		// Blanking keeps the positions, by which a fit starts from the one before.
		blank := sample.Missing(origin + 1 - o.Window)
		known = known.Map(func(c sample.Column) sample.Column {
			return sample.Column{Name: c.Name, Values: slices.Concat(blank, c.Values[len(blank):])}
		})
	}
	if err := c.refit(ctx, known, spec, true); err != nil {
		return attempt{Record: Record{Origin: origin}, refusal: err}
	}
	start := origin
	if o.KnownAt != nil {
		start = c.forecasts.Last()
	}
	a := c.attempt(origin, start)
	a.known = target
	return a
}
