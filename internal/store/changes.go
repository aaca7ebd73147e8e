package store

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// AddChanges gives monitors work to take in.
func (tx *Tx) AddChanges(cause int64, touches []Touch) {
	keys := make([]int32, len(touches))
	from := make([]day, len(touches))
	refit := make([]bool, len(touches))
	for i, t := range touches {
		keys[i] = t.Key
		from[i] = day(t.From)
		refit[i] = t.Refit
	}
	tx.pipeline.later(`
		INSERT INTO monitor_changes (cause, monitor, from_date, refit)
		SELECT $1, * FROM unnest($2::int[], $3::date[], $4::bool[])`, cause, keys, from, refit)
}

// Stage is how far a change has got.
type Stage string

// A change that needs an estimation is handed over, and stays until that is
// published. If it takes long, the change is shown with the old estimates
// meanwhile, or held back if those are of no use.
const (
	New    Stage = "new"
	Handed Stage = "handed"
	Shown  Stage = "shown"
	Held   Stage = "held"
)

// Change is something that a monitor has yet to take in.
type Change struct {
	ID, Cause int64
	Work
	Stage Stage
	Age   time.Duration
	// Awaited says that it only stands for work still to be done upstream. An update
	// leaves it, so the monitor goes on showing as running.
	Awaited bool
	// ShownUpstream says that the monitors upstream show all that is as old.
	ShownUpstream bool
}

// Changes is all that awaits a monitor, oldest cause first.
type Changes struct {
	List []Change
	// Blocked says that the monitor must let those that it reads go first.
	Blocked bool
}

// upstream joins to the monitors m the oldest cause that those which they read
// have yet to take in, and the oldest that they have yet to show.
const upstream = ` CROSS JOIN LATERAL (
	SELECT min(c.cause) AS cause, min(c.cause) FILTER (WHERE c.stage <> 'shown') AS unshown
	FROM monitor_inputs i JOIN monitors up ON up.id = i.name JOIN monitor_changes c ON c.monitor = up.key
	WHERE i.monitor = m.key AND i.source = 'monitor') upstream `

// blocked is a condition on the monitors m. A monitor always stands back for a
// change as old as its own. One with several inputs also does for newer ones,
// which it would see in one input and not in another, but only for a minute, or an
// input that is never idle would starve it.
const blocked = `(upstream.unshown IS NOT NULL AND (
	SELECT coalesce(upstream.unshown <= min(cause) OR (
		min(created_at) > clock_timestamp() - interval '1 minute'
		AND (SELECT count(*) FROM monitor_inputs WHERE monitor = m.key) > 1), false)
	FROM monitor_changes WHERE monitor = m.key AND stage <> 'shown'))`

// awaited is a condition on the changes mine.
const awaited = `coalesce(mine.from_date IS NULL AND NOT mine.refit AND mine.cause >= upstream.cause, false)`

// Changes returns what awaits a monitor.
func (r Reader) Changes(ctx context.Context, key int32) (changes Changes, err error) {
	var batch pgx.Batch
	queueChanges(&batch, key, &changes)
	err = r.q.SendBatch(ctx, &batch).Close()
	return changes, err
}

func queueChanges(batch *pgx.Batch, key int32, changes *Changes) {
	queueEach(batch, func(row pgx.Row) error {
		var c Change
		err := row.Scan(&c.ID, &c.Cause, (*day)(&c.From), &c.Refit, &c.Stage, &c.Age, &c.Awaited, &c.ShownUpstream, &changes.Blocked)
		changes.List = append(changes.List, c)
		return err
	}, `
		SELECT mine.id, mine.cause, mine.from_date, mine.refit, mine.stage, clock_timestamp() - mine.created_at,
			`+awaited+`, coalesce(mine.cause < upstream.unshown, true), `+blocked+`
		FROM monitors m JOIN monitor_changes mine ON mine.monitor = m.key`+upstream+`
		WHERE m.key = $1 ORDER BY mine.cause, mine.id`, key)
}

// Work returns what covers all the changes.
func (c Changes) Work() Work {
	work := NoWork
	for _, change := range c.List {
		work = work.Plus(change.Work)
	}
	return work
}

// Causes returns those of the changes that an update's results show.
func (c Changes) Causes() (causes []int64) {
	for _, change := range c.List {
		if !change.Awaited || change.ShownUpstream {
			causes = append(causes, change.Cause)
		}
	}
	return slices.Compact(causes)
}

// IDs returns those of the changes that pick selects.
func (c Changes) IDs(pick func(Change) bool) (ids []int64) {
	for _, change := range c.List {
		if pick(change) {
			ids = append(ids, change.ID)
		}
	}
	return ids
}

// TakeChanges removes changes that have been taken in.
func (tx *Tx) TakeChanges(ctx context.Context, changes []int64) error {
	_, err := tx.q.Exec(ctx, `DELETE FROM monitor_changes WHERE id = ANY($1)`, changes)
	return err
}

// Advance moves changes to a stage.
func (tx *Tx) Advance(ctx context.Context, changes []int64, stage Stage) error {
	if len(changes) == 0 {
		return nil
	}
	_, err := tx.q.Exec(ctx, `UPDATE monitor_changes SET stage = $2 WHERE id = ANY($1)`, changes, stage)
	return err
}

// Plus returns the work that covers both.
func (w Work) Plus(other Work) Work { return Work{min(w.From, other.From), w.Refit || other.Refit} }

// NoWork leaves a monitor as it is.
var NoWork = Work{From: series.Never}

// Behind reports whether any of the monitors or its replay has yet to take in a change as old as cause.
func (r Reader) Behind(ctx context.Context, keys []int32, cause int64) (behind bool, err error) {
	err = r.q.QueryRow(ctx, `
		SELECT EXISTS (SELECT FROM monitor_changes WHERE monitor = ANY($1) AND cause <= $2)
			OR EXISTS (SELECT FROM replay_requests WHERE monitor = ANY($1) AND cause <= $2)`,
		keys, cause).Scan(&behind)
	return behind, err
}

// unattended selects the monitors m that have a change mine for which a condition
// holds, are not blocked, and have neither the lease $1 nor a job of the kind $2.
func unattended(condition string) string {
	return `
		SELECT m.key, m.id, m.queue FROM monitors m` + upstream + `
		WHERE m.key IN (SELECT monitor FROM monitor_changes)
		AND EXISTS (SELECT FROM monitor_changes mine WHERE mine.monitor = m.key AND ` + condition + `)
		AND ` + unclaimed + ` AND NOT ` + blocked
}

// unclaimed is the condition that the monitor m has neither the lease $1 nor a job of the kind $2.
var unclaimed = `m.key NOT IN (
		SELECT objid::bigint FROM ` + locksOf("$1") + `)
	AND m.id NOT IN (SELECT args->>'monitor' FROM river_job WHERE kind = $2 AND ` + isQueued + `)`

// Stranded returns the monitors with no update queued or under way, as after a
// server was killed, although changes have waited for longer than age, or for an
// estimation for longer than patience.
func (r Reader) Stranded(ctx context.Context, jobKind string, age, patience time.Duration) ([]Node, error) {
	return collect(ctx, r.q, scanNode, unattended(`CASE
		WHEN mine.stage = 'handed' THEN mine.created_at < clock_timestamp() - $4::interval
		WHEN mine.stage = 'new' OR (mine.from_date IS NULL AND NOT `+awaited+`) THEN mine.created_at < clock_timestamp() - $3::interval END`),
		int64(ToPublish), jobKind, age, patience)
}

// StrandedEstimations returns the monitors whose changes need an estimation that
// is neither queued nor under way.
func (r Reader) StrandedEstimations(ctx context.Context, jobKind string) ([]Node, error) {
	return collect(ctx, r.q, scanNode, unattended(`mine.stage <> 'new' AND mine.from_date IS NOT NULL`), int64(ToEstimate), jobKind)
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

// HasWorker reports whether any server is working jobs. Those that do elect one
// among them, whose term runs out within seconds of its end.
func (r Reader) HasWorker(ctx context.Context) (has bool, err error) {
	err = r.q.QueryRow(ctx, `SELECT EXISTS (SELECT FROM river_leader WHERE expires_at > now())`).Scan(&has)
	return has, err
}
