package engine

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// hasExpired reports whether a monitor's rows reach up to a day that is no longer
// the present, as those over a list of events do. One that is in an outage has them
// renewed by whatever ends it.
func hasExpired(m *store.Monitor, revision *monitor.Revision, today series.Date) bool {
	return m.Outcome == store.Ready && isExpired(revision, today)
}

func isExpired(revision *monitor.Revision, today series.Date) bool {
	return revision != nil && revision.Report != nil && revision.Report.Expires() <= today
}

// needsRenewal is hasExpired for the newest revision. The review tells of one that can't be read.
func needsRenewal(ctx context.Context, tx *store.Tx, m *store.Monitor) bool {
	revision, err := tx.RevisionAt(ctx, m.Key, series.EndOfTime)
	return err == nil && hasExpired(m, revision, series.DateOf(tx.Now().UTC()))
}

// renew gives a monitor an update, unless it has one coming.
func (e *Engine) renew(ctx context.Context, id string) error {
	_, err := e.Change(ctx, func(c *Change) error {
		c.HoldGraph()
		m, err := c.LockMonitor(ctx, id)
		if m == nil {
			return err
		}
		changes, err := c.Changes(ctx, m.Key)
		if err != nil || changes.Work() != store.NoWork {
			return err
		}
		cause, err := c.NextCause(ctx)
		if err != nil {
			return err
		}
		return c.touchOne(ctx, cause, m.Node, store.Work{From: series.MinDate})
	})
	return err
}
