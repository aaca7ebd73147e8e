package growth

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/backtest"
	"github.com/sysrisk/sysrisk/internal/models/density"
	model "github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
)

type races struct{ InSample, OutOfSample race }

type race struct {
	// Refusal says why there is nothing else.
	Refusal   string
	Standings []backtest.Standing
	Data      string
}

func (u *update) race(ctx context.Context) error {
	const name = "horse-race"
	known, err := inputs{frequency: u.Frequency, target: u.Target, predictors: u.HorseRace.Rivals}.read(ctx, u.run.Data)
	if waiting, ok := errors.AsType[*monitor.WaitingError](err); ok {
		refused := race{Refusal: waiting.Reason}
		return u.refuse(ctx, name, "there is no horse race: "+waiting.Reason, func() { raceDocument.Publish(u.run, &races{refused, refused}) })
	}
	if err != nil {
		return err
	}
	whole := known.whole()
	lastOrigin := u.origins(whole).Through
	v, err := u.vintages(ctx, known, lastOrigin)
	if err != nil {
		return err
	}
	job := v.job(u.Refit, whole, lastOrigin)
	job.Run = func(bool) (warnings []string, _ error) {
		all := u.runRaces(ctx, whole, v)
		raceDocument.Publish(u.run, &all)
		if refusal := all.InSample.Refusal; refusal != "" {
			warnings = append(warnings, "there is no horse race: "+refusal)
		} else if refusal := all.OutOfSample.Refusal; refusal != "" && u.Backtest != nil {
			warnings = append(warnings, "there is no horse race out of sample: "+refusal)
		}
		return warnings, cmp.Or(ctx.Err(), v.err)
	}
	return u.run.Estimate(ctx, name, job)
}

func (u *update) runRaces(ctx context.Context, f dataset, v *vintages) races {
	spec := model.Spec{Horizons: u.Horizons, Cumulative: u.Cumulative, TargetLags: max(1, int(u.TargetLags)), TargetDelay: u.TargetDelay}
	var percents []int
	for _, quantile := range u.HorseRace.Quantiles {
		percent, _ := forecast.Percent("", quantile)
		percents = append(percents, percent)
	}
	run := func(o backtest.Options) race {
		o.ForFit = new(f.forFit().dataOver(f.periods()))
		standings, err := backtest.Race(ctx, f.data(), spec, percents, o)
		if err != nil {
			return race{Refusal: err.Error()}
		}
		return race{Standings: standings, Data: v.usedAt(slices.Collect(maps.Keys(v.used))...)}
	}
	progress := parallel.Progress(racing.Progress(u.run))
	all := races{InSample: run(backtest.Options{InSample: true, Through: f.periods(), Progress: progress.Part(0, 2)})}
	o := u.origins(f)
	if u.Backtest == nil {
		all.OutOfSample.Refusal = "add a backtest to the definition, which gives the origins"
	} else if err := u.checkOrigins(f, o); err != nil {
		all.OutOfSample.Refusal = err.Error()
	} else {
		o.Window = u.Backtest.Window
		o.KnownAt = v.source()
		o.Progress = progress.Part(1, 2)
		all.OutOfSample = run(o)
	}
	return all
}

func horseRace(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	which, err := q.Choice("sample", "in", "out")
	if err != nil {
		return nil, err
	}
	all, err := raceDocument.Read(ctx, p)
	if all == nil {
		return nil, cmp.Or(err, fault.NotFoundf("there is no horse race: add horse_race to the definition"))
	}
	r := all.InSample
	if which == "out" {
		r = all.OutOfSample
	}
	if r.Refusal != "" {
		return nil, fault.NotFoundf("there is no horse race: %s", r.Refusal)
	}
	horizons := len(r.Standings[0].Gains)
	columns := slices.Concat([]string{"quantile", "predictor", "gain", "mean_rank"}, numbered("gain_h%d", horizons), numbered("forecasts_h%d", horizons))
	return &rows.Table{
		Columns: columns,
		Rows: rows.Each(len(r.Standings), len(columns), func(i int, row []rows.Cell) {
			s := r.Standings[i]
			row[0] = rows.Number(density.Level(s.Percent))
			row[1] = rows.Text(s.Predictor)
			row[2] = rows.Number(s.Gain)
			row[3] = rows.Number(s.Rank)
			for h, gain := range s.Gains {
				row[4+h] = rows.Number(gain)
				row[4+horizons+h] = rows.Number(float64(s.Forecasts[h]))
			}
		}),
		Beside: rows.Fields(raceFacts{which, r.Data}),
	}, nil
}
