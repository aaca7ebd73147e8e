package growth

import (
	"cmp"
	"context"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/trackrecord"
	"github.com/sysrisk/sysrisk/internal/models/backtest"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Replayed implements monitor.Backtester. The backtest at the ends of the monitor's
// own periods is part of its update, as the correction and the horse race rest on it.
func (d *Definition) Replayed() *monitor.Backtest {
	b := d.Backtest
	if b == nil || b.Every == "" {
		return nil
	}
	return &monitor.Backtest{Schedule: monitor.Schedule{From: b.From, Through: b.Through, Every: b.Every}, Outcome: b.Outcome}
}

// LooksBack implements monitor.BackLooker.
func (d *Definition) LooksBack() bool { return d.Backtest != nil }

// Targets implements monitor.Backtester.
func (d *Definition) Targets() []monitor.Input { return []monitor.Input{d.Target} }

// periods returns how many the outcome at a horizon is the mean of.
func (d *Definition) periods(horizon int) int {
	if d.Cumulative {
		return horizon
	}
	return 1
}

// forecasts describes a fan chart from a period, given the target as it was then known.
func (d *Definition) forecasts(known panel.Column, start series.Date, fan []density.Percentiles) []monitor.Forecast {
	target := trackrecord.NewTarget(d.Target.Label(), known)
	list := make([]monitor.Forecast, len(fan))
	for i, p := range fan {
		list[i] = target.Forecast(d.Frequency.Add(start, i+1), i+1, d.periods(i+1), trackrecord.Distribution(p))
	}
	return list
}

// quantileAutoregression names the benchmark that a trial fits beside the model.
const quantileAutoregression = "quantile_autoregression"

// rivalsOf returns what goes beside the forecasts of one origin of a trial.
func (d *Definition) rivalsOf(r backtest.Record, known panel.Column, c calendar) (all []rivals) {
	for i, f := range d.forecasts(known, c.date(r.Start), r.Forecast) {
		own := monitor.Benchmark{Name: quantileAutoregression, Prediction: trackrecord.Distribution(r.Benchmark[i])}
		all = append(all, rivals{Ahead: f.Ahead, Benchmarks: append(f.Benchmarks, own)})
	}
	return all
}

// readRecord is the trackrecord.Reader of the backtest out of sample.
func readRecord(ctx context.Context, p *monitor.Published) (*trackrecord.Record, error) {
	d := p.Definition.(*Definition)
	if d.Replayed() != nil {
		return trackrecord.Replayed(ctx, p)
	}
	t, facts, err := d.readTrial(ctx, p, monitor.Query{})
	if err != nil {
		return nil, err
	}
	outcomes, err := outcomesDocument.Read(ctx, p)
	if outcomes == nil {
		return nil, cmp.Or(err, fault.NotFoundf("these results are from a release without these scores: recompute the monitor"))
	}
	r := &trackrecord.Record{Every: d.Frequency, Release: d.Backtest.Outcome, Outcomes: []monitor.Outcomes{*outcomes}, Facts: rows.Fields(facts)}
	for _, past := range t.Forecasts {
		for i, percentiles := range past.Percentiles {
			h := i + 1
			f := monitor.Forecast{
				Series: outcomes.Series, Date: t.Calendar.date(past.Start + h), Horizon: h, Periods: d.periods(h), Ahead: h,
				Prediction: trackrecord.Distribution(percentiles),
			}
			if past.Rivals != nil {
				f.Ahead = past.Rivals[i].Ahead
				f.Benchmarks = past.Rivals[i].Benchmarks
			}
			r.Entries = append(r.Entries, trackrecord.Entry{MadeOn: t.Calendar.end(past.Origin), Data: past.Data, Forecast: f})
		}
	}
	return r, nil
}

// replayedForecasts lays out those of a backtest with every, as a trial's are.
func replayedForecasts(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	d := p.Definition.(*Definition)
	horizons, horizonErr := horizonsOf(q, d.Horizons)
	r, err := trackrecord.Replayed(ctx, p)
	if err := cmp.Or(horizonErr, err); err != nil {
		return nil, err
	}
	outcomes := monitor.Outcomes{Calendar: series.Calendar{Frequency: d.Frequency}}
	if len(r.Outcomes) > 0 {
		outcomes = r.Outcomes[0]
	}
	var points []point
	for _, e := range r.Entries {
		if len(horizons) == 1 && e.Horizon != horizons[0] {
			continue
		}
		percentiles := (*density.Percentiles)(e.Percentiles)
		rest := pastCells(percentiles, outcomes.Mean(r.Release, e.Date, e.Periods), d.Frequency.Start(e.MadeOn), e.Data, rows.Date(e.MadeOn))
		points = append(points, point{e.Horizon, e.Date, percentiles, rest})
	}
	table := d.table(points, density.Count, pastColumns...)
	table.Beside = r.Facts
	return table, nil
}

// orReplayed serves a view of a trial from the engine's replay, if the definition
// has one and the request asks for the forecasts as they were made.
func orReplayed(view monitor.View, replayed func(context.Context, *monitor.Published, monitor.Query) (*rows.Table, error)) monitor.View {
	ofTrial := view.Serve
	view.Annexed = true
	view.Serve = func(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
		d := p.Definition.(*Definition)
		_, facts, err := d.trialOf(q)
		if err == nil && d.Replayed() != nil && facts.Sample == "out" && facts.Corrected == (d.Correction != nil) {
			return replayed(ctx, p, q)
		}
		return ofTrial(ctx, p, q)
	}
	return view
}
