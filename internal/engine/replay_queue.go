package engine

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// replayQueue has by default one worker, since each uses every core. Replays take turns at it.
const replayQueue = "replay"

// replayArgs is a job that gives a monitor's replay a turn.
type replayArgs struct {
	Monitor string `json:"monitor"`
}

func (replayArgs) Kind() string { return "replay_monitor" }

func (e *Engine) handleReplays() {
	jobs.Handle(e.jobs, func(ctx context.Context, _ string, args replayArgs) error {
		return e.retryLater(ctx, args.Monitor, e.workOnReplay(ctx, args.Monitor))
	})
	e.jobs.Sweep("queue replays", e.sweepReplays)
}

func lookbackOf(d monitor.Definition) store.Lookback {
	replays := d.Shared().RealTime != nil || monitor.BacktestOf(d) != nil
	b, mayLookBack := d.(monitor.BackLooker)
	return store.Lookback{Replays: replays, LooksBack: mayLookBack && b.LooksBack()}
}

// requestReplay has the replay of a monitor, if it has one, take a cause in.
func (c *Change) requestReplay(ctx context.Context, m *store.Monitor, cause int64) error {
	if !m.Replays || m.Paused {
		return nil
	}
	if err := c.RequestReplay(ctx, m.Key, cause); err != nil {
		return err
	}
	return c.engine.enqueueReplay(ctx, c.Tx, m.ID)
}

func (e *Engine) enqueueReplay(ctx context.Context, tx *store.Tx, id string) error {
	return e.jobs.Add(ctx, tx, jobs.Job{Queue: replayQueue, Args: replayArgs{id}})
}

// cancelReplay drops the requests of a locked monitor whose epoch rises.
func (c *Change) cancelReplay(ctx context.Context, m *store.Monitor) error {
	requests, err := c.ReplayRequests(ctx, m.Key)
	if err != nil || len(requests) == 0 {
		return err
	}
	const reason = "the replay was cancelled, but the live results stand: new data or a recompute goes on from the origins that are done"
	return c.SettleReplay(ctx, m.Key, requests, reason, nil)
}

// workOnReplay takes a turn, unless another worker is at it, and queues the next.
func (e *Engine) workOnReplay(ctx context.Context, id string) error {
	lease, err := e.db.TryLease(ctx, id, store.ToReplay)
	if lease == nil {
		return err
	}
	begun, err := e.attempt(ctx, lease, task{right: store.ToReplay, do: func(refusal error) (computed bool, err error) {
		r := &replay{Engine: e, lease: lease, refusal: refusal, levels: map[uint64]float64{}}
		err = r.run(ctx, id)
		return r.inputs != nil, err
	}})
	lease.Release(ctx)
	if err != nil || !begun {
		return err
	}
	requests, err := e.db.ReplayRequests(ctx, lease.Key)
	if len(requests) == 0 {
		return err
	}
	return e.db.Write(ctx, func(tx *store.Tx) error { return e.enqueueReplay(ctx, tx, id) })
}

// sweepReplays requests the replays of which a new origin has passed, and queues
// those that died with their server.
func (e *Engine) sweepReplays(ctx context.Context) error {
	due, err := e.db.ReplaysDue(ctx)
	if err != nil {
		return err
	}
	for _, node := range due {
		if err := e.requestDueReplay(ctx, node.ID); err != nil {
			return err
		}
	}
	stranded, err := e.db.StrandedReplays(ctx, replayArgs{}.Kind())
	if err != nil {
		return err
	}
	for _, node := range slices.DeleteFunc(stranded, e.retries.isResting) {
		if err := e.db.Write(ctx, func(tx *store.Tx) error { return e.enqueueReplay(ctx, tx, node.ID) }); err != nil {
			return err
		}
	}
	return nil
}

func (e *Engine) requestDueReplay(ctx context.Context, id string) error {
	_, err := e.Change(ctx, func(c *Change) error {
		m, err := c.LockMonitor(ctx, id)
		if m == nil {
			return err
		}
		cause, err := c.NextCause(ctx)
		if err != nil {
			return err
		}
		c.concerned = append(c.concerned, id)
		return c.requestReplay(ctx, m, cause)
	})
	return err
}
