package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// Outage is a time during which a monitor was waiting, paused or had failed.
type Outage struct {
	Status Status
	Reason string
}

// RecordOutcome ends a locked monitor's outage, and begins the next unless it is ready.
func (tx *Tx) RecordOutcome(ctx context.Context, m *Monitor) error {
	_, err := tx.q.Exec(ctx, `
		WITH stamp(now) AS `+stampNow+`,
		ended AS (UPDATE monitor_outages SET ended = (SELECT now FROM stamp) WHERE monitor = $2 AND ended IS NULL)
		INSERT INTO monitor_outages (monitor, began, status, reason) SELECT $2, now, $3, $4 FROM stamp WHERE $3 <> 'ready'`,
		tx.clock.Shift(), m.Key, string(m.Outcome), m.Reason)
	return err
}

// OutageAt returns the outage of a monitor at a moment, or nil.
func (r Reader) OutageAt(ctx context.Context, key int32, moment time.Time) (*Outage, error) {
	return first(collect(ctx, r.q, func(row pgx.Row, o *Outage) error { return row.Scan(&o.Status, &o.Reason) }, `
		SELECT status, reason FROM monitor_outages WHERE monitor = $1 AND began <= $2 AND (ended IS NULL OR ended > $2)
		ORDER BY began DESC LIMIT 1`, key, moment))
}
