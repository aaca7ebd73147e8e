package growth

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/stresstest"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func replayViews() []monitor.View {
	horizon := monitor.Param{Name: "horizon", Doc: "Of the forecast that is stressed. The default is that of the reduced-form test, or 1."}
	return []monitor.View{
		{
			Name: "replay", Summary: "The shortfall of a forecast under each past date's shocks", Dated: true,
			Reply: monitor.ReplyOf[datedReplayRow, replayFacts](), Serve: serving((*fitted).replayByDate),
			Params: []monitor.Param{forecast.OriginParam, horizon, {Name: "quantile", Doc: "The default is 0.05."}},
		},
		{
			Name: "replay-average", Summary: "The mean stressed shortfall and its deviation from history, at each quantile",
			Reply: monitor.ReplyOf[replayRow, replayFacts](), Serve: serving((*fitted).replayAverage),
			Params: []monitor.Param{forecast.OriginParam, horizon, quantileParam},
		},
	}
}

// replayed is the test that a request names.
type replayed struct {
	*stresstest.Replay
	baseline *density.Percentiles
	tail     density.Tail
	facts    replayFacts
}

type replayFacts struct {
	forecastFacts
	Horizon int `json:"horizon"`
	Shocks  int `json:"shocks" doc:"The number of past dates whose shocks are replayed."`
}

func (f *fitted) replayed(q monitor.Query) (*replayed, error) {
	origin, err := f.origin(q)
	if err != nil {
		return nil, err
	}
	horizon, err := q.Whole("horizon", f.definition.replayHorizon(), 0, f.model.Spec.Horizons)
	if err != nil {
		return nil, err
	}
	r := &replayed{baseline: f.baseline(origin, horizon), tail: f.definition.tail()}
	if r.baseline == nil {
		return nil, fault.NotFoundf("there is no estimate for %s itself: give a later origin, or a horizon above 0", f.date(origin))
	}
	if r.Replay, err = f.replay(horizon); err != nil {
		return nil, fault.NotFoundf("there is no reduced-form test: %v", err)
	}
	r.facts = replayFacts{f.about(origin), horizon, len(r.Shocks)}
	return r, nil
}

// replayRow holds expected shortfalls.
type replayRow struct {
	Quantile   float64 `json:"quantile"`
	Baseline   float64 `json:"baseline" doc:"Expected shortfall without a shock, as a loss."`
	Stressed   float64 `json:"stressed"`
	Historical float64 `json:"historical" doc:"Expected shortfall at the time of the shock."`
	Deviation  float64 `json:"deviation" doc:"stressed less historical: above zero, risk is higher than its history."`
}

func (r *replayed) row(o stresstest.Outcome, percent int) replayRow {
	s := o.At(percent, r.tail)
	return replayRow{density.Level(percent), r.baseline.Risk(percent, r.tail).Shortfall, s.Stressed, s.Historical, s.Deviation}
}

type datedReplayRow struct {
	Date series.Date `json:"date"`
	replayRow
}

// underEachShock returns the shortfall under the shocks of each date that a request covers.
func (f *fitted) underEachShock(q monitor.Query) (list []datedReplayRow, facts replayFacts, err error) {
	percents, err := forecast.Percents(q, 5)
	if err != nil {
		return nil, facts, err
	}
	r, err := f.replayed(q)
	if err != nil {
		return nil, facts, err
	}
	for i := range r.Shocks {
		if shock := &r.Shocks[i]; q.Covers(f.date(shock.Period)) {
			list = append(list, datedReplayRow{f.date(shock.Period), r.row(shock.On(r.baseline), percents[0])})
		}
	}
	return list, r.facts, nil
}

// overAllShocks returns the mean shortfall at each quantile that a request names.
func (f *fitted) overAllShocks(q monitor.Query) (list []replayRow, facts replayFacts, err error) {
	percents, err := forecast.Percents(q, upTo(density.Count)...)
	if err != nil {
		return nil, facts, err
	}
	r, err := f.replayed(q)
	if err != nil {
		return nil, facts, err
	}
	average := r.Average(r.baseline)
	for _, percent := range percents {
		list = append(list, r.row(average, percent))
	}
	return list, r.facts, nil
}

func (f *fitted) replayByDate(_ context.Context, q monitor.Query) (*rows.Table, error) {
	return monitor.TableOf(f.underEachShock(q))
}

func (f *fitted) replayAverage(_ context.Context, q monitor.Query) (*rows.Table, error) {
	return monitor.TableOf(f.overAllShocks(q))
}
