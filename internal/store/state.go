package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// State returns the last parts of a name that are dated up to a day, at most
// limit of them, newest first.
func (r Reader) State(ctx context.Context, key int32, name string, upTo series.Date, limit int) ([]monitor.StatePart, error) {
	return collect(ctx, r.q, func(row pgx.Row, p *monitor.StatePart) error {
		p.Name = name
		return row.Scan((*day)(&p.Date), &p.Body)
	}, `
		SELECT date, body FROM monitor_state WHERE monitor = $1 AND name = $2 AND date <= $3 ORDER BY date DESC LIMIT $4`,
		key, name, through(upTo), limit)
}

// EditState changes the saved state of a locked monitor.
func (tx *Tx) EditState(key int32, edit monitor.StateEdit) {
	if edit.Clear {
		tx.pipeline.later(`DELETE FROM monitor_state WHERE monitor = $1`, key)
	}
	for name, from := range edit.DropFrom {
		tx.pipeline.later(`DELETE FROM monitor_state WHERE monitor = $1 AND name = $2 AND date >= $3`, key, name, day(from))
	}
	for _, part := range edit.Put {
		tx.pipeline.later(`
			INSERT INTO monitor_state (monitor, name, date, body) VALUES ($1, $2, $3, $4)
			ON CONFLICT (monitor, name, date) DO UPDATE SET body = excluded.body`, key, part.Name, day(part.Date), part.Body)
	}
}
