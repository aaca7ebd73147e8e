package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// StatePart is a dated piece of a monitor's saved state.
type StatePart struct {
	Name string
	Date series.Date
	Body []byte
}

// StateEdit is what an update does to the saved state, in this order.
type StateEdit struct {
	Clear bool
	// DropFrom removes the parts of each name from a date on.
	DropFrom map[string]series.Date
	Put      []StatePart
}

// State returns the last parts of a name that are dated up to a day, at most
// limit of them, newest first.
func (r Reader) State(ctx context.Context, key int32, name string, upTo series.Date, limit int) ([][]byte, error) {
	return collect(ctx, r.q, scanOne[[]byte], `
		SELECT body FROM monitor_state WHERE monitor = $1 AND name = $2 AND date <= $3 ORDER BY date DESC LIMIT $4`,
		key, name, through(upTo), limit)
}

// EditState changes the saved state of a locked monitor.
func (tx *Tx) EditState(ctx context.Context, key int32, edit StateEdit) error {
	var batch pgx.Batch
	if edit.Clear {
		batch.Queue(`DELETE FROM monitor_state WHERE monitor = $1`, key)
	}
	for name, from := range edit.DropFrom {
		batch.Queue(`DELETE FROM monitor_state WHERE monitor = $1 AND name = $2 AND date >= $3`, key, name, day(from))
	}
	for _, part := range edit.Put {
		batch.Queue(`
			INSERT INTO monitor_state (monitor, name, date, body) VALUES ($1, $2, $3, $4)
			ON CONFLICT (monitor, name, date) DO UPDATE SET body = excluded.body`, key, part.Name, day(part.Date), part.Body)
	}
	return tx.q.SendBatch(ctx, &batch).Close()
}
