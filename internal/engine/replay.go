package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

const (
	// mostOrigins is each day of over 50 years.
	mostOrigins = 20000
	// replayTurn is how long a replay starts new origins before others get a turn.
	replayTurn = 10 * time.Second
)

// errTurnOver ends a turn that has left origins to compute.
var errTurnOver = errors.New("the replay's turn is over")

// replay is one turn at a monitor's origins. It computes those that are not
// stored, stores each at once, and publishes them together when none is left.
type replay struct {
	*Engine
	lease *store.Lease
	// refusal, if set, is why nothing may be computed.
	refusal error

	// load sets these. inputs is nil if there is nothing to do.
	monitor  *store.Monitor
	requests []int64
	stored   store.Definition
	inputs   *inputs
	backtest *monitor.Backtest

	// compute sets these. due is nil if no origin is still to come.
	summary monitor.ReplaySummary
	due     *time.Time

	mu sync.Mutex // guards the lease and the rest
	// origins has the id of each day's origin.
	origins []int64
	levels  map[uint64]float64
}

// run takes a turn. An error means that the requests remain.
func (r *replay) run(ctx context.Context, id string) error {
	err := r.lease.View(ctx, func(snapshot store.Reader) error { return r.load(ctx, snapshot, id) })
	if err == nil && r.inputs == nil {
		return nil
	}
	if err == nil {
		err = r.compute(ctx)
	}
	switch {
	case errors.Is(err, errTurnOver), errors.Is(err, errVoided):
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case r.monitor == nil || store.Passing(err):
		return err
	}
	return r.commit(ctx, err)
}

func (r *replay) load(ctx context.Context, snapshot store.Reader, id string) (err error) {
	r.requests, err = snapshot.ReplayRequests(ctx, r.lease.Key)
	if len(r.requests) == 0 {
		return err
	}
	r.monitor, err = snapshot.FindMonitor(ctx, id)
	if r.monitor == nil {
		return err
	}
	if r.refusal != nil {
		return r.refusal
	}
	if r.stored, err = snapshot.Definition(ctx, r.monitor.Key, r.monitor.Version); err != nil {
		return err
	}
	d, err := r.Decode(r.stored)
	if err != nil {
		return err
	}
	first, err := snapshot.Definition(ctx, r.monitor.Key, r.stored.Model)
	if err != nil {
		return err
	}
	r.backtest = monitor.BacktestOf(d)
	l := &loader{Engine: r.Engine, snapshot: snapshot, now: snapshot.Now(), declared: first.CreatedAt, mode: estimating}
	if r.inputs, err = l.load(ctx, d, series.Latest, []string{id}); err != nil {
		return err
	}
	r.inputs.stored = r.stored
	return nil
}

func (r *replay) compute(ctx context.Context) error {
	ctx, done := r.watch(ctx, r.lease, r.monitor.Epoch)
	defer done()
	err := parallel.Contain(func() error {
		days, err := r.plan(ctx)
		if err != nil {
			return err
		}
		if err := r.computeOrigins(ctx, days); err != nil {
			return err
		}
		return r.readOutcomes(ctx)
	})
	return cmp.Or(context.Cause(ctx), err)
}

// plan describes the replay, and returns the days of its origins in order.
func (r *replay) plan(ctx context.Context) (days []series.Date, err error) {
	d := r.inputs.definition
	common := d.Shared()
	r.summary.Indicators = d.Layout().Indicators
	for _, t := range common.Thresholds {
		r.summary.Thresholds = append(r.summary.Thresholds, t.Name)
	}
	first, err := r.inputs.firstDate(ctx)
	if err != nil {
		return nil, err
	}
	last := min(common.Sample().Through, panel.LastWholeDay(r.inputs.cutoff.Moment()))
	span := series.Span{From: min(max(first, common.Sample().From), series.DateOf(r.inputs.loader.now)), Through: last}
	if common.RealTime != nil {
		r.summary.RealTime = r.passed(common.RealTime.Within(span, d.Layout().Frequency))
	}
	if r.backtest != nil {
		r.summary.Backtest = r.passed(r.backtest.Within(span, d.Layout().Frequency))
	}
	for _, some := range []monitor.Days{r.summary.RealTime, r.summary.Backtest} {
		if some.Len() > mostOrigins {
			return nil, fmt.Errorf("it has %d origins, and the limit is %d: move from later, or make every longer", some.Len(), mostOrigins)
		}
		for i := range some.Len() {
			days = append(days, some.At(i))
		}
	}
	slices.Sort(days)
	return slices.Compact(days), nil
}

// passed returns those of the days that have ended, and notes when the next will have.
func (r *replay) passed(all monitor.Days) monitor.Days {
	ended := all
	ended.Last = min(all.Last, all.Every.Start(series.DateOf(r.inputs.loader.now.UTC()))-1)
	if ended.Len() < all.Len() {
		if due := (all.At(ended.Len()) + 1).Time(); r.due == nil || due.Before(*r.due) {
			r.due = &due
		}
	}
	return ended
}

// firstDate returns the oldest date among the series of the chain, or series.Never.
func (in *inputs) firstDate(ctx context.Context) (series.Date, error) {
	first := series.Never
	for _, history := range in.histories {
		if record := history.At(series.Cutoff{AsOf: series.EndOfTime, ReceivedBy: in.cutoff.ReceivedBy}); record.Len() > 0 {
			first = min(first, record.Dates[0])
		}
	}
	for key := range in.upstreams {
		linked, err := in.linked(ctx, key.id)
		if err != nil {
			return 0, err
		}
		if linked == nil {
			continue
		}
		date, err := linked.firstDate(ctx)
		if err != nil {
			return 0, err
		}
		first = min(first, date)
	}
	return first, nil
}

func (r *replay) computeOrigins(ctx context.Context, days []series.Date) error {
	keys, err := r.keys(ctx, days)
	if err != nil {
		return err
	}
	kept, err := r.lease.Origins(ctx, r.monitor.Key)
	if err != nil {
		return err
	}
	r.origins = make([]int64, len(keys))
	var missing []int
	for i, key := range keys {
		r.origins[i] = kept[key]
		if r.origins[i] == 0 {
			missing = append(missing, i)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	describe := func(left int) (share float64, note string) {
		done := len(keys) - left
		return float64(done) / float64(len(keys)), fmt.Sprintf("replaying the past: %d of %d origins are done", done, len(keys))
	}
	share, note := describe(len(missing))
	r.report(ctx, r.monitor, share, note)
	report := r.progress(ctx, r.monitor)
	progress := func(done, total int) { report(describe(total - done)) }
	need, err := r.size(r.inputs)
	if err != nil {
		return err
	}
	// The origins under way share the memory of one model.
	room := make(chan struct{}, int(min(r.modelMemory/max(need, 1), mostOrigins)))
	end := time.Now().Add(replayTurn)
	return parallel.Each(ctx, len(missing), progress, func(n int) error {
		room <- struct{}{}
		defer func() { <-room }()
		if time.Now().After(end) {
			return errTurnOver
		}
		i := missing[n]
		origin, err := r.origin(ctx, days[i])
		if err != nil {
			return err
		}
		r.replayed.WithLabelValues(r.stored.Kind).Inc()
		r.mu.Lock()
		defer r.mu.Unlock()
		r.origins[i], err = r.lease.AddOrigin(ctx, keys[i], monitor.OriginForm.Encode(origin))
		return err
	})
}

// backcastDays reach from a first origin to the oldest period that it may forecast.
const backcastDays = 3 * 366

func (r *replay) readOutcomes(ctx context.Context) error {
	if r.backtest == nil {
		return nil
	}
	d := r.inputs.definition
	for _, target := range d.(monitor.Backtester).Targets() {
		outcomes, err := panel.Outcomes(ctx, r.inputs.data(), target, d.Layout().Frequency, r.summary.Backtest.First-backcastDays)
		if ctx.Err() != nil || store.Passing(err) {
			return err
		}
		// The live monitor says why a target can't be read.
		if err == nil {
			r.summary.Outcomes = append(r.summary.Outcomes, outcomes)
		}
	}
	return nil
}

// commit publishes the replay or its failure, unless the monitor was cancelled,
// redefined or deleted meanwhile.
func (r *replay) commit(ctx context.Context, failure error) error {
	_, err := r.change(ctx, r.lease.Write, func(c *Change) error {
		m, err := c.LockMonitor(ctx, r.monitor.ID)
		if m == nil || m.Key != r.monitor.Key || m.Epoch != r.monitor.Epoch {
			return err
		}
		c.concerned = append(c.concerned, m.ID)
		if failure != nil {
			return c.SettleReplay(ctx, m.Key, r.requests, "the replay has failed, but the live results stand: "+failure.Error(), nil)
		}
		if err := c.PublishReplay(ctx, m.Key, r.stored.Model, monitor.ReplayForm.Encode(&r.summary), r.origins); err != nil {
			return err
		}
		return c.SettleReplay(ctx, m.Key, r.requests, "", r.due)
	})
	return err
}
