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

// refit replaces the fits, starting from the ones before.
func (c *contest) refit(ctx context.Context, known Known, spec growth.Spec) error {
	if err := c.refitModel(ctx, known, spec); err != nil {
		return err
	}
	return c.refitBenchmark(ctx, known, spec.TargetDelay)
}

func (c *contest) refitModel(ctx context.Context, known Known, spec growth.Spec) (err error) {
	if c.model, err = growth.Fit(ctx, known.ForFit, spec, growth.Options{Earlier: c.model}); err != nil {
		return err
	}
	c.forecasts, err = c.model.On(known.Data)
	return err
}

// refitBenchmark fits direct projections on as many of the target's lags as the
// model has, and at least one, over the model's rows. The lags start delay periods
// back, where the target is published that much later.
func (c *contest) refitBenchmark(ctx context.Context, known Known, delay int) error {
	lagged := func(target sample.Column, rows []int) growth.Data {
		data := growth.Data{Target: target}
		for lag := range max(1, c.model.Spec.TargetLags) {
			data.Predictors = append(data.Predictors, target.Lag(delay+lag).Keep(rows))
		}
		return data
	}
	fitted, err := c.model.On(known.ForFit)
	if err != nil {
		return err
	}
	spec := growth.Spec{Horizons: c.model.Spec.Horizons, Cumulative: c.model.Spec.Cumulative}
	c.benchmark, err = growth.Fit(ctx, lagged(known.ForFit.Target, fitted.Origins()), spec, growth.Options{Earlier: c.benchmark})
	if err == nil {
		c.baseline, err = c.benchmark.On(lagged(known.Data.Target, c.forecasts.Origins()))
	}
	if err != nil {
		return fmt.Errorf("the quantile autoregression: %w", err)
	}
	return nil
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
	if err := c.refit(ctx, Known{Data: data, ForFit: *o.ForFit}, spec); err != nil {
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
			attempts[i] = c.attemptOnce(ctx, known, o.From+i, spec, o)
		}
		return nil
	})
}

// known returns an origin's vintage, or else the latest data up to it, so that
// nothing later can reach a fit.
func (o Options) known(ctx context.Context, data growth.Data, origin, delay int) (Known, error) {
	if o.KnownAt != nil {
		known, err := o.KnownAt(ctx, origin)
		if err != nil {
			return known, fmt.Errorf("reading a vintage: %w", err)
		}
		return known, nil
	}
	known := Known{Data: data, ForFit: *o.ForFit}
	arrived := max(0, origin+1-delay)
	known.Data.Target = resized(known.Data.Target, arrived)
	known.ForFit.Target = resized(known.ForFit.Target, arrived)
	return known.each(func(c sample.Column) sample.Column { return resized(c, origin+1) }), nil
}

// resized returns a copy of a column that is cut, or padded with missing values.
func resized(c sample.Column, periods int) sample.Column {
	values := sample.Missing(periods)
	copy(values, c.Values)
	return sample.Column{Name: c.Name, Values: values}
}

// attemptOnce is forecastFrom, unless the origin is finished.
func (c *contest) attemptOnce(ctx context.Context, known Known, origin int, spec growth.Spec, o Options) attempt {
	if known.Refusal != nil {
		return attempt{Record: Record{Origin: origin}, refusal: known.Refusal}
	}
	key := o.keyOf(known)
	a, found := o.finished(origin, key)
	if !found {
		a = c.forecastFrom(ctx, known, origin, spec, o)
	}
	a.Key = key
	a.known = known.fittedTarget(origin)
	return a
}

// forecastFrom fits what was known at an origin, and forecasts from it.
func (c *contest) forecastFrom(ctx context.Context, known Known, origin int, spec growth.Spec, o Options) attempt {
	refused := func(err error) attempt { return attempt{Record: Record{Origin: origin}, refusal: err} }
	end := known.Lead + origin + 1
	if o.Window > 0 && o.Window < end {
		// Blanking keeps the positions, by which a fit starts from the one before.
		known = known.each(func(c sample.Column) sample.Column {
			c.Values = slices.Clone(c.Values)
			copy(c.Values, sample.Missing(end-o.Window))
			return c
		})
	}
	if err := c.refitModel(ctx, known, spec); err != nil {
		return refused(err)
	}
	// A vintage may lack the newest releases, and lags may put rows after the origin.
	origins := c.forecasts.Origins()
	reached, _ := slices.BinarySearch(origins, end)
	if reached == 0 || origins[reached-1] < known.Lead {
		return refused(errIncomplete)
	}
	start := origins[reached-1]
	if o.KnownAt == nil && start != origin {
		return refused(errIncomplete)
	}
	// The benchmark must be able to forecast from the same period.
	delay := spec.TargetDelay
	for delay < start && math.IsNaN(known.Data.Target.Values[start-delay]) {
		delay++
	}
	if err := c.refitBenchmark(ctx, known, delay); err != nil {
		return refused(err)
	}
	a := c.attempt(origin, start)
	a.Start -= known.Lead
	return a
}
