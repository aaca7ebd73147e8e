package engine

import (
	"cmp"
	"context"
	"time"

	"github.com/sysrisk/sysrisk/internal/memory"
)

// expireEvery is the longest pause between applications of a retention.
const expireEvery = time.Minute

// handleUpkeep keeps the heap and superseded results compact, and drops those that a retention lets go.
func (e *Engine) handleUpkeep(retention time.Duration) {
	e.jobs.Sweep("tune the garbage collector", func(context.Context) error {
		memory.Spare(memory.Bytes(e.memos.size() + e.histories.size() + e.abridged.size() + e.indicators.size()))
		return nil
	})
	e.jobs.Sweep("pack superseded rows", e.db.PackRows)
	var rested time.Time
	e.jobs.Sweep("vacuum", func(ctx context.Context) error {
		began := time.Now()
		if began.Before(rested) {
			return nil
		}
		err := e.db.Vacuum(ctx)
		// A backup's snapshot keeps dead rows, and would have this go on without a pause.
		rested = time.Now().Add(10 * time.Since(began))
		return err
	})
	var last time.Time
	e.jobs.Sweep("apply the retention", func(ctx context.Context) error {
		now := e.db.Now()
		if now.Sub(last).Abs() < min(expireEvery, cmp.Or(retention, expireEvery)) {
			return nil
		}
		last = now
		// What an earlier setting has given up is purged in any case.
		if err := e.db.Purge(ctx); err != nil || retention == 0 {
			return err
		}
		return e.db.Expire(ctx, now.Add(-retention))
	})
}
