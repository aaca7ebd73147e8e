package engine

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/sysrisk/sysrisk/internal/store"
)

// UpdateNow takes in the changes of these monitors, and of no other, for a caller
// whose queues have not started. It leaves to the queues their replays, and
// whatever waits for another monitor or is in another server's hands.
func (e *Engine) UpdateNow(ctx context.Context, ids []string) error {
	// Each pass gets at least one link further down any chain.
	for range len(ids) + 1 {
		due, err := e.withChanges(ctx, ids)
		if len(due) == 0 {
			return err
		}
		pass, ctx := errgroup.WithContext(ctx)
		pass.SetLimit(Queues[estimateQueue])
		for _, id := range due {
			pass.Go(func() error {
				if err := e.work(ctx, id, store.ToPublish, false); err != nil {
					return err
				}
				return e.work(ctx, id, store.ToEstimate, false)
			})
		}
		if err := pass.Wait(); err != nil {
			return err
		}
	}
	return nil
}

func (e *Engine) withChanges(ctx context.Context, ids []string) (due []string, err error) {
	for _, id := range ids {
		m, err := e.db.FindMonitor(ctx, id)
		if err != nil {
			return nil, err
		}
		if m != nil && m.Pending {
			due = append(due, id)
		}
	}
	return due, nil
}
