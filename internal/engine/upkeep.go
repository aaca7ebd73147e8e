package engine

import (
	"context"
	"time"
)

// expireEvery is the longest pause between applications of a retention.
const expireEvery = time.Minute

// handleUpkeep keeps superseded results compact, and drops those that a retention lets go.
func (e *Engine) handleUpkeep(retention time.Duration) {
	e.jobs.Sweep("pack superseded rows", e.db.PackRows)
	var last time.Time
	e.jobs.Sweep("apply the retention", func(ctx context.Context) error {
		now := e.db.Now()
		if retention == 0 || now.Sub(last).Abs() < min(expireEvery, retention) {
			return nil
		}
		last = now
		if err := e.db.Purge(ctx); err != nil {
			return err
		}
		return e.db.Expire(ctx, now.Add(-retention))
	})
}
