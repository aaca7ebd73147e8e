package engine

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// commit stores an update's outcome and passes its effects downstream, unless
// the monitor was cancelled, redefined or deleted meanwhile.
func (u *update) commit(ctx context.Context) error {
	_, err := u.change(ctx, u.lease.Write, func(c *Change) error {
		c.HoldGraph()
		m, err := c.LockMonitor(ctx, u.id)
		if m == nil || m.Key != u.monitor.Key || m.Epoch != u.monitor.Epoch {
			return err
		}
		if m.Paused {
			return u.setAside(ctx, c, m)
		}
		news := store.News{Vintage: c.Now(), From: series.Never, Published: true}
		if u.hasOutcome() {
			if news.From, err = u.store(ctx, c.Tx, m); err != nil {
				return err
			}
			if u.publication != nil && u.failure == nil {
				news.Vintage = u.publication.PublishedAt
			}
		}
		taken, err := u.advance(ctx, c, m)
		if err != nil {
			return err
		}
		if u.deferred {
			return c.TakeChanges(ctx, taken)
		}
		c.Settle(m, taken)
		if err := c.requestReplay(ctx, m, u.changes.List[0].Cause); err != nil {
			return err
		}
		if err := u.reviewOutcome(ctx, c.Tx, m); err != nil {
			return err
		}
		c.concerned = append(c.concerned, m.ID)
		return c.touchReaders(ctx, u.changes.List[0].Cause, m.ID, news)
	})
	return err
}

// hasOutcome reports whether the update has results, or a reason why there are none.
func (u *update) hasOutcome() bool { return !u.deferred && (u.inputs != nil || u.failure != nil) }

// store writes the outcome, and returns the first date on which it affects readers.
func (u *update) store(ctx context.Context, tx *store.Tx, m *store.Monitor) (changedFrom series.Date, err error) {
	before := store.Outage{Status: m.Outcome, Reason: m.Reason}
	m.Outcome, m.Reason = u.status()
	m.Updates++
	m.Owed = u.work
	changedFrom = series.Never
	if u.failure == nil {
		m.Owed = store.Work{From: series.Never, Refit: u.host.putOff && u.host.refit}
		changedFrom = u.changedFrom
		tx.EditState(m.Key, u.state)
		if u.publication != nil {
			m.Revision = u.publication.Number
			if err := tx.Publish(ctx, u.publication); err != nil {
				return 0, err
			}
		}
	}
	if u.inputs != nil && u.inputs.cutoff.Frozen() {
		if err := tx.Freeze(ctx, m.Key, u.inputs.cutoff, u.inputs.loader.standsIn); err != nil {
			return 0, err
		}
	}
	if m.Outcome != before.Status {
		changedFrom = min(changedFrom, series.MaxDate)
	}
	if m.Outcome != before.Status || m.Reason != before.Reason {
		err = tx.RecordOutcome(ctx, m)
	}
	return changedFrom, err
}

// advance moves on the changes that must stay, and returns those that the update
// accounts for. It queues an estimation if one is needed.
func (u *update) advance(ctx context.Context, c *Change, m *store.Monitor) (taken []int64, err error) {
	isUnsettled := func(c store.Change) bool { return hasWork(c) && !u.isSettled(c) }
	putOff := u.host.putOff && u.failure == nil
	stages := map[store.Stage][]int64{}
	for _, change := range u.changes.List {
		stage := change.Stage
		switch {
		case change.Awaited && change.ShownUpstream:
			stage = store.Shown
		case change.Awaited, hasWork(change) && !u.hasOutcome() && !u.deferred:
		case !hasWork(change), !u.deferred && !putOff:
			taken = append(taken, change.ID)
		case !u.deferred && u.isSettled(change) && slices.ContainsFunc(u.changes.List, isUnsettled):
			taken = append(taken, change.ID)
		case !u.deferred:
			stage = store.Shown
		case u.host.mode == interim && stage != store.Shown:
			stage = store.Held
		case stage == store.New:
			stage = store.Handed
		}
		if stage != change.Stage {
			stages[stage] = append(stages[stage], change.ID)
		}
	}
	for stage, ids := range stages {
		if err := c.Advance(ctx, ids, stage); err != nil {
			return nil, err
		}
	}
	if u.deferred || putOff {
		err = u.enqueueEstimations(ctx, c.Tx, []store.Node{m.Node})
	}
	return taken, err
}
