package store

import (
	"context"
	"slices"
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
	// Blocked says that the monitor must let those that it reads go first.
	Blocked bool
	// Awaited are those of IDs that only stand for work still to be done
	// upstream. An update leaves them, so the monitor goes on showing as running.
	Awaited []int64
}

// upstreamCause is the oldest cause that the monitors which m reads have yet to
// take in, or NULL.
const upstreamCause = `(
	SELECT min(c.cause) FROM monitor_inputs i JOIN monitors up ON up.id = i.name JOIN monitor_changes c ON c.monitor = up.key
	WHERE i.monitor = m.key AND i.source = 'monitor')`

// blocked sums up the changes of m. A monitor always stands back for a change
// as old as its own. One with several inputs also does for newer ones, which it
// would see in one input and not in another, but only for a minute, or an input
// that is never idle would starve it.
const blocked = `coalesce(upstream.cause <= min(mine.cause) OR (
	upstream.cause IS NOT NULL AND min(mine.created_at) > clock_timestamp() - interval '1 minute'
	AND (SELECT count(*) FROM monitor_inputs WHERE monitor = m.key) > 1), false)`

// withChanges joins the monitors m to what blocked needs.
const withChanges = ` JOIN monitor_changes mine ON mine.monitor = m.key CROSS JOIN LATERAL ` + upstreamCause + ` upstream(cause) `

// Changes returns what awaits a monitor.
func (r Reader) Changes(ctx context.Context, key int32) (Changes, error) {
	c, err := first(collect(ctx, r.q, func(row pgx.Row, c *Changes) error {
		return row.Scan(&c.IDs, &c.Cause, (*day)(&c.From), &c.Refit, &c.Blocked, &c.Awaited)
	}, `
		SELECT array_agg(mine.id), min(mine.cause), min(from_date), bool_or(refit), `+blocked+`,
			array_agg(mine.id) FILTER (WHERE from_date IS NULL AND NOT refit AND mine.cause >= upstream.cause)
		FROM monitors m`+withChanges+`WHERE m.key = $1 GROUP BY m.key, upstream.cause`, key))
	if c == nil {
		return Changes{Work: NoWork}, err
	}
	return *c, nil
}

// Taken returns the IDs that an update accounts for.
func (c Changes) Taken() []int64 {
	return slices.DeleteFunc(slices.Clone(c.IDs), func(id int64) bool { return slices.Contains(c.Awaited, id) })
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
// with no update queued or under way, as after a server was killed. It leaves
// out the blocked ones, whose jobs would do nothing.
func (r Reader) Stranded(ctx context.Context, jobKind string, age time.Duration) ([]Node, error) {
	return collect(ctx, r.q, scanNode, `
		SELECT m.key, m.id, m.queue FROM monitors m`+withChanges+`
		WHERE m.key NOT IN (
			SELECT objid::bigint FROM pg_locks
			WHERE locktype = 'advisory' AND classid::bigint = $1
			AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))
		AND m.id NOT IN (SELECT args->>'monitor' FROM river_job WHERE kind = $2 AND state = 'available')
		GROUP BY m.key, upstream.cause
		HAVING min(mine.created_at) < clock_timestamp() - $3::interval AND NOT `+blocked,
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
