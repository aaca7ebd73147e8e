package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// AddChanges gives monitors work to take in.
func (tx *Tx) AddChanges(ctx context.Context, cause int64, touches []Touch) error {
	keys, from, refit := make([]int32, len(touches)), make([]day, len(touches)), make([]bool, len(touches))
	for i, t := range touches {
		keys[i], from[i], refit[i] = t.Key, day(t.From), t.Refit
	}
	_, err := tx.q.Exec(ctx, `
		INSERT INTO monitor_changes (cause, monitor, from_date, refit)
		SELECT $1, * FROM unnest($2::int[], $3::date[], $4::bool[])`, cause, keys, from, refit)
	return err
}

// Changes sums up what awaits a monitor.
type Changes struct {
	IDs []int64
	// Cause is the oldest.
	Cause int64
	Work
	// Blocked says that a monitor which this one reads has yet to take in a
	// change as old. Going ahead would mix new inputs with stale ones.
	Blocked bool
}

// Changes returns what awaits a monitor.
func (r Reader) Changes(ctx context.Context, key int32) (c Changes, err error) {
	err = r.q.QueryRow(ctx, `
		SELECT mine.*, EXISTS (
			SELECT FROM monitor_inputs i JOIN monitors up ON up.id = i.name JOIN monitor_changes c ON c.monitor = up.key
			WHERE i.monitor = $1 AND i.source = 'monitor' AND c.cause <= mine.cause)
		FROM (
			SELECT array_agg(id), coalesce(min(cause), 0) AS cause, min(from_date), coalesce(bool_or(refit), false)
			FROM monitor_changes WHERE monitor = $1
		) mine`, key).Scan(&c.IDs, &c.Cause, (*day)(&c.From), &c.Refit, &c.Blocked)
	return c, err
}

// Plus returns the work that covers both.
func (w Work) Plus(other Work) Work { return Work{min(w.From, other.From), w.Refit || other.Refit} }

// NoWork leaves a monitor as it is.
var NoWork = Work{From: series.Never}

// Behind reports whether any of the monitors has yet to take in a change as old as cause.
func (r Reader) Behind(ctx context.Context, keys []int32, cause int64) (behind bool, err error) {
	err = r.q.QueryRow(ctx, `SELECT EXISTS (SELECT FROM monitor_changes WHERE monitor = ANY($1) AND cause <= $2)`,
		keys, cause).Scan(&behind)
	return behind, err
}

// Stranded returns the monitors whose changes have waited for longer than age
// with no update queued or under way, as after a server was killed.
func (r Reader) Stranded(ctx context.Context, jobKind string, age time.Duration) ([]Node, error) {
	return collect(ctx, r.q, scanNode, `
		SELECT key, id, queue FROM monitors
		WHERE key IN (SELECT monitor FROM monitor_changes WHERE created_at < clock_timestamp() - $3::interval)
		AND key NOT IN (
			SELECT objid::bigint FROM pg_locks
			WHERE locktype = 'advisory' AND classid::bigint = $1
			AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))
		AND id NOT IN (SELECT args->>'monitor' FROM river_job WHERE kind = $2 AND state = 'available')`,
		int64(monitorLock), jobKind, age)
}

// QueueDepth is the number of jobs of one queue in one state.
type QueueDepth struct {
	Queue, State string
	Jobs         int
}

// QueueDepths counts the jobs that have yet to finish.
func (r Reader) QueueDepths(ctx context.Context) ([]QueueDepth, error) {
	return collect(ctx, r.q, func(row pgx.Row, d *QueueDepth) error { return row.Scan(&d.Queue, &d.State, &d.Jobs) }, `
		SELECT queue, state::text, count(*) FROM river_job
		WHERE state IN ('available', 'running', 'retryable', 'scheduled') GROUP BY queue, state`)
}
