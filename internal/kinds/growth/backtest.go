package growth

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/backtest"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// maxForecasts bounds origins times horizons, and so a stored trial at 90 MB.
const maxForecasts = 50000

// trial is one set of past forecasts, with its scores.
type trial struct {
	// Refusal says why there is nothing else.
	Refusal   string
	Calendar  calendar
	Forecasts []pastForecast
	Skipped   []backtest.Skip
	Scores    []backtest.Score
	Data      string
	// Method is the edition of the methods that made it out of sample, or zero.
	Method int
}

// pastForecast is what was forecast at one origin, by horizon from Start.
type pastForecast struct {
	Origin, Start int
	Percentiles   []density.Percentiles
	Outcomes      []float64
	Data          string
	// Rivals is nil in sample, and in the first release's trials.
	Rivals []rivals
	// Key identifies what the origin knew, if the trial has a Method.
	Key uint64
}

// rivals are the benchmarks of one forecast.
type rivals struct {
	// Ahead is how far its period lay beyond the target's newest.
	Ahead      int
	Benchmarks []monitor.Benchmark
}

// origins returns the backtest's, which end with the target.
func (d *Definition) origins(f dataset) backtest.Options {
	o := backtest.Options{Through: f.last(f.target())}
	if b := d.Backtest; b != nil {
		o.From = max(0, f.position(valueOr(b.From, f.First)))
		o.Through = min(o.Through, f.position(valueOr(b.Through, series.MaxDate)))
	}
	return o
}

func (d *Definition) checkOrigins(f dataset, o backtest.Options) error {
	switch origins := o.Through - o.From + 1; {
	case origins < 1:
		return fmt.Errorf("no origin lies in the sample, which has the target up to %s and starts on %s: move backtest.from or backtest.through",
			f.date(f.last(f.target())), f.First)
	case origins*d.Horizons > maxForecasts:
		return fmt.Errorf("%d origins at %d horizons are over the limit of %d forecasts: move backtest.from later", origins, d.Horizons, maxForecasts)
	}
	return nil
}

// try runs a backtest. One that is refused leaves the monitor's forecasts standing.
func (d *Definition) try(ctx context.Context, f dataset, o backtest.Options, v *vintages) (*trial, *backtest.Result) {
	if err := d.checkOrigins(f, o); err != nil {
		return &trial{Refusal: err.Error()}, nil
	}
	o.ForFit = new(f.forFit().dataOver(f.periods()))
	result, err := backtest.Run(ctx, f.data(), d.spec(), o)
	if err != nil {
		return &trial{Refusal: err.Error()}, nil
	}
	t := &trial{Calendar: f.calendar, Skipped: result.Skipped, Scores: result.Scores}
	var origins []int
	for _, r := range result.Records {
		past := pastForecast{Origin: r.Origin, Start: r.Start, Percentiles: r.Forecast, Outcomes: r.Outcomes, Data: v.usedAt(r.Origin), Key: r.Key}
		if !o.InSample {
			past.Rivals = d.rivalsOf(r, v.targetAt(r.Origin), f.calendar)
		}
		t.Forecasts = append(t.Forecasts, past)
		origins = append(origins, r.Origin)
	}
	t.Data = v.usedAt(origins...)
	return t, result
}

func (u *update) inSample(ctx context.Context, f dataset) {
	o := u.origins(f)
	o.InSample = true
	t, _ := u.try(ctx, f, o, &vintages{})
	inSampleDocument.Publish(u.run, t)
}

func (u *update) outOfSample(ctx context.Context, known dataset) error {
	whole := known.whole()
	o := u.origins(whole)
	if o.From <= o.Through {
		whole = u.seenBy(whole, o.Through)
	}
	v, err := u.vintages(ctx, known, o.Through)
	if err != nil {
		return err
	}
	o.Window = u.Backtest.Window
	o.KnownAt = v.source()
	o.Progress = backtesting.Progress(u.run)
	if u.Correction != nil {
		o.CorrectionRate = cmp.Or(u.Correction.Rate, backtest.DefaultCorrectionRate)
	}
	job := v.job(u.Refit, whole, o.Through)
	if o.Outcomes, err = u.publishOutcomes(ctx, whole, o.From); err != nil {
		return err
	}
	if o.Outcomes != nil {
		job.Also += fmt.Sprint(o.Outcomes.Values)
	}
	job.Run = func(bool) ([]string, error) {
		if err := u.resume(ctx, v, &o); err != nil {
			return nil, err
		}
		t, result := u.try(ctx, whole, o, v)
		t.Method = u.run.Sources.Method()
		outOfSampleDocument.Publish(u.run, t)
		if u.Correction != nil {
			u.correct(*t, result)
		}
		return u.warningsOf(t), cmp.Or(ctx.Err(), v.err)
	}
	return u.run.Estimate(ctx, "backtest", job)
}

// lateStarts is how many periods before the first origin its horizons may count from.
const lateStarts = 12

// publishOutcomes publishes the target's releases from an origin on. It returns the
// first ones if the backtest is scored on those, and else nil.
func (u *update) publishOutcomes(ctx context.Context, whole dataset, from int) (*sample.Column, error) {
	if u.run.RowsOnly {
		return nil, nil
	}
	outcomes, err := panel.Outcomes(ctx, u.run.Data, u.Target, u.Frequency, whole.date(from-lateStarts))
	if err != nil {
		return nil, err
	}
	outcomesDocument.Publish(u.run, &outcomes)
	if u.Backtest.Outcome != monitor.FirstRelease {
		return nil, nil
	}
	return &sample.Column{Name: outcomes.Series, Values: outcomes.First.Dense(whole.First, whole.periods())}, nil
}

// seenBy leaves out what no origin up to the last can use, as data or as outcome.
func (d *Definition) seenBy(f dataset, lastOrigin int) dataset {
	return f.each(func(c panel.Column) panel.Column {
		if c.Input == 0 {
			return f.through(c, lastOrigin+d.Horizons)
		}
		return f.through(c, lastOrigin)
	})
}

// correct publishes a trial's corrected twin, and the levels for new forecasts.
func (u *update) correct(t trial, result *backtest.Result) {
	var levels backtest.Levels
	if result != nil {
		levels = result.Levels
		t.Scores = result.Corrected
		t.Forecasts = slices.Clone(t.Forecasts)
		for i, r := range result.Records {
			t.Forecasts[i].Percentiles = r.Corrected
		}
	}
	correctedDocument.Publish(u.run, &t)
	levelsDocument.Publish(u.run, &levels)
}

func (d *Definition) warningsOf(t *trial) []string {
	switch {
	case t.Refusal != "" && d.Correction != nil:
		return []string{"there is no backtest, and so no correction: " + t.Refusal}
	case t.Refusal != "":
		return []string{"there is no backtest: " + t.Refusal}
	case len(t.Skipped) > 0:
		last := t.Skipped[len(t.Skipped)-1]
		return []string{fmt.Sprintf("the backtest skips %d origins, which backtest-origins lists. The last is %s: %s", len(t.Skipped), t.Calendar.date(last.Origin), last.Reason)}
	}
	return nil
}
