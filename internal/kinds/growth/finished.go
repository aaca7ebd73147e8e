package growth

import (
	"context"
	"time"

	"github.com/sysrisk/sysrisk/internal/models/backtest"
	"github.com/sysrisk/sysrisk/internal/models/density"
)

// resume lets a backtest keep the origins of the last one that still know the same.
// Those on vintages go by the replay's keys, so that no monitor upstream is computed
// for them again. The others go by their values, as today's values are cut to them
// only once they have been read.
func (u *update) resume(ctx context.Context, v *vintages, o *backtest.Options) (err error) {
	if u.run.RowsOnly {
		return nil
	}
	if v.keys, err = v.keysOf(ctx, o.From, o.Through); err != nil {
		return err
	}
	last, err := outOfSampleDocument.Previous(ctx, u.run)
	if last == nil || last.Method != u.run.Sources.Method() || last.Calendar != v.latest.calendar {
		return err
	}
	o.Finished = map[int]backtest.Record{}
	v.unchanged = map[int]string{}
	for _, past := range last.Forecasts {
		o.Finished[past.Origin] = past.record()
		if key, found := v.keys[past.Origin]; found && key == past.Key {
			v.unchanged[past.Origin] = past.Data
		}
	}
	return nil
}

// keysOf returns the replay's key of each origin that has ended, if any has a vintage.
func (v *vintages) keysOf(ctx context.Context, from, through int) (map[int]uint64, error) {
	var moments []time.Time
	for origin := from; origin <= through && v.moment(origin).Before(v.data.Now); origin++ {
		moments = append(moments, v.moment(origin))
	}
	if v.edition == 0 || moments == nil {
		return nil, nil
	}
	digests, err := v.data.Sources.Digests(ctx, moments)
	keys := map[int]uint64{}
	for i, digest := range digests {
		keys[from+i] = digest
	}
	return keys, err
}

// record returns what was fitted at an origin out of sample.
func (p pastForecast) record() backtest.Record {
	r := backtest.Record{Origin: p.Origin, Start: p.Start, Key: p.Key, Forecast: p.Percentiles}
	for _, rivals := range p.Rivals {
		for _, benchmark := range rivals.Benchmarks {
			if benchmark.Name == quantileAutoregression {
				r.Benchmark = append(r.Benchmark, density.Percentiles(benchmark.Percentiles))
			}
		}
	}
	return r
}
