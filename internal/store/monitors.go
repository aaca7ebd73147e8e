package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Status is how a monitor stands.
type Status string

// The statuses.
const (
	Waiting Status = "waiting"
	Running Status = "running"
	Ready   Status = "ready"
	Failed  Status = "failed"
	Paused  Status = "paused"
)

// Node is what it takes to queue a monitor's update.
type Node struct {
	Key   int32
	ID    string
	Queue string
}

// Work is what an update has to take in.
type Work struct {
	// From is the first date on which an input changed. It is series.MaxDate
	// if only an input's standing changed, and series.Never if nothing did.
	From series.Date
	// Refit asks for a new estimation, whatever the monitor's own rule.
	Refit bool
}

// Monitor is how far a monitor has got.
type Monitor struct {
	Node
	// Version is of the definition, and Revision of the results (0 for none).
	Version, Revision int32
	// Updates counts those that have changed its results or its state.
	Updates int64
	// Epoch rises to void the update under way.
	Epoch int32
	// Outcome and Reason say how the last update ended.
	Outcome Status
	Reason  string
	// Paused says that it does no work. Its Outcome is then Paused too, and stays so
	// until it has been resumed and has caught up.
	Paused bool
	// Owed is the work of updates that did not succeed, or were not made during a pause.
	Owed Work
	// Pending says that changes await an update.
	Pending bool
	// Behind is the age of the oldest change that its results do not show.
	Behind       time.Duration
	Progress     *float64
	ProgressNote string
	// Replays says that it has a replay, Replaying that this has work to do, and
	// ReplayFailure why it has stopped short. None of them bears on the live results.
	Replays, Replaying bool
	ReplayFailure      string
}

// Status is, unless it is paused, Running while changes or a replay are pending, and otherwise their outcome.
func (m *Monitor) Status() Status {
	switch {
	case m.Paused:
		return Paused
	case m.Pending || m.Replaying:
		return Running
	case m.Outcome == Ready && m.ReplayFailure != "":
		return Failed
	}
	return m.Outcome
}

const selectMonitor = `
	SELECT key, id, queue, version, revision, epoch, status, reason, owed_from, owed_refit,
	       EXISTS (SELECT FROM monitor_changes WHERE monitor = key), progress, progress_note, updates, paused,
	       replays, EXISTS (SELECT FROM replay_requests WHERE monitor = key), replay_failure,
	       (SELECT coalesce(clock_timestamp() - min(created_at), '0') FROM monitor_changes WHERE monitor = key AND stage <> 'shown')
	FROM monitors `

func scanMonitor(row pgx.Row, m *Monitor) error {
	return row.Scan(&m.Key, &m.ID, &m.Queue, &m.Version, &m.Revision, &m.Epoch, &m.Outcome, &m.Reason,
		(*day)(&m.Owed.From), &m.Owed.Refit, &m.Pending, &m.Progress, &m.ProgressNote, &m.Updates, &m.Paused,
		&m.Replays, &m.Replaying, &m.ReplayFailure, &m.Behind)
}

// Monitors lists all monitors by id.
func (r Reader) Monitors(ctx context.Context) ([]Monitor, error) {
	return collect(ctx, r.q, scanMonitor, selectMonitor+`ORDER BY id`)
}

// anyKeys hides the length of the list $1 from the planner, which would plan a short one anew each time.
const anyKeys = `(SELECT $1::int[])::int[]`

// MonitorsByKey lists those of the given monitors that exist, by id.
func (r Reader) MonitorsByKey(ctx context.Context, keys []int32) ([]Monitor, error) {
	return collect(ctx, r.q, scanMonitor, selectMonitor+`WHERE key = ANY(`+anyKeys+`) ORDER BY id`, keys)
}

// FindMonitor returns a monitor, or nil.
func (r Reader) FindMonitor(ctx context.Context, id string) (*Monitor, error) {
	return first(collect(ctx, r.q, scanMonitor, selectMonitor+`WHERE id = $1`, id))
}

// LockMonitor returns a monitor, or nil, and holds off its other writers.
// Uploads can still add changes for it.
func (tx *Tx) LockMonitor(ctx context.Context, id string) (*Monitor, error) {
	return first(collect(ctx, tx.q, scanMonitor, selectMonitor+`WHERE id = $1 FOR NO KEY UPDATE`, id))
}

// Definition is one version of a monitor's definition.
type Definition struct {
	Monitor, Version int32
	// Model is the first version that declared the same model. Zero stands for a new one.
	Model       int32
	CreatedAt   time.Time
	Actor       string
	Kind, Title string
	JSON        json.RawMessage
	// Bounded says that the sample has an end. It is stored, and not read back.
	Bounded bool
}

const selectDefinition = `SELECT d.monitor, d.version, d.model, d.created_at, d.actor, d.kind, d.title, d.definition FROM monitor_definitions d `

func scanDefinition(row pgx.Row, d *Definition) error {
	return row.Scan(&d.Monitor, &d.Version, &d.Model, &d.CreatedAt, &d.Actor, &d.Kind, &d.Title, (*[]byte)(&d.JSON))
}

// Definition returns one version of a monitor's definition.
func (r Reader) Definition(ctx context.Context, key, version int32) (d Definition, err error) {
	err = scanDefinition(r.q.QueryRow(ctx, selectDefinition+`WHERE monitor = $1 AND version = $2`, key, version), &d)
	return d, err
}

const definitionAt = selectDefinition + `WHERE monitor = $1 AND created_at <= $2 ORDER BY version DESC LIMIT 1`

// DefinitionAt returns the definition that was in force at asOf, or nil.
func (r Reader) DefinitionAt(ctx context.Context, key int32, asOf time.Time) (*Definition, error) {
	return first(collect(ctx, r.q, scanDefinition, definitionAt, key, asOf))
}

// DefinitionPublishedAt returns the one that gave a monitor's results of a moment, or
// nil. A retention leaves that known.
func (r Reader) DefinitionPublishedAt(ctx context.Context, key int32, moment time.Time) (*Definition, error) {
	return first(collect(ctx, r.q, scanDefinition, selectDefinition+`
		WHERE monitor = $1 AND version = (SELECT version FROM monitor_revisions WHERE monitor = $1 AND revision = `+revisionAt+`)`, key, moment))
}

// DefinitionToCompute returns the definition by which a frozen monitor, declared
// at some time, computes one that it reads: the first from then on that has
// published, or else the one in force.
func (r Reader) DefinitionToCompute(ctx context.Context, m *Monitor, declared time.Time) (d Definition, err error) {
	err = scanDefinition(r.q.QueryRow(ctx, selectDefinition+`
		WHERE monitor = $1 AND version = coalesce((
			SELECT min(version) FROM monitor_revisions WHERE monitor = $1 AND version >= (
				SELECT coalesce(max(version), 0) FROM monitor_definitions WHERE monitor = $1 AND created_at <= $3)), $2)`,
		m.Key, m.Version, declared), &d)
	return d, err
}

// Definitions lists the definitions in force, in the order of Monitors.
func (r Reader) Definitions(ctx context.Context) ([]Definition, error) {
	return collect(ctx, r.q, scanDefinition,
		selectDefinition+`JOIN monitors m ON (m.key, m.version) = (d.monitor, d.version) ORDER BY m.id`)
}

// Define creates a monitor or puts a new definition in force, which voids any
// update under way. The caller has the graph to itself.
func (tx *Tx) Define(ctx context.Context, id, queue string, d Definition, edges Edges) (Node, error) {
	node := Node{ID: id, Queue: queue}
	if err := tx.q.QueryRow(ctx, `
		INSERT INTO monitors AS m (id, queue) VALUES ($1, $2)
		ON CONFLICT (id) DO UPDATE SET queue = $2, version = m.version + 1, epoch = m.epoch + 1, progress = NULL, progress_note = '',
			frozen_at = NULL, stands_in = false, closed = false
		RETURNING key, version`, id, queue).Scan(&node.Key, &d.Version); err != nil {
		return node, err
	}
	var batch pgx.Batch
	batch.Queue(`INSERT INTO monitor_definitions (created_at, monitor, version, model, kind, title, definition, actor, bounded)
		VALUES (`+stampNow+`, $2, $3, $4, $5, $6, $7, $8, $9)`,
		tx.clock.Shift(), node.Key, d.Version, cmp.Or(d.Model, d.Version), d.Kind, d.Title, []byte(d.JSON), ActorOf(ctx).Name, d.Bounded)
	batch.Queue(`UPDATE monitor_changes SET stage = 'new' WHERE monitor = $1`, node.Key)
	edges.queue(&batch, node.Key)
	if err := tx.q.SendBatch(ctx, &batch).Close(); err != nil {
		return node, err
	}
	return node, tx.Audit(ctx, "monitor.define", id, fmt.Sprint("version ", d.Version))
}

// DeleteMonitor removes a monitor with all that it has published.
func (tx *Tx) DeleteMonitor(ctx context.Context, key int32) error {
	_, err := tx.q.Exec(ctx, `
		WITH gone AS (DELETE FROM monitor_rows WHERE monitor = $1)
		DELETE FROM monitors WHERE key = $1`, key)
	return err
}

// Settle stores the revision, epoch, outcome and owed work of a locked monitor,
// and removes the changes that these account for.
func (tx *Tx) Settle(m *Monitor, changes []int64) {
	tx.pipeline.later(`
		WITH done AS (DELETE FROM monitor_changes WHERE id = ANY($8))
		UPDATE monitors SET revision = $2, epoch = $3, status = $4, reason = $5, owed_from = $6, owed_refit = $7,
			updates = $9, progress = NULL, progress_note = ''
		WHERE key = $1`, m.Key, m.Revision, m.Epoch, m.Outcome, m.Reason, day(m.Owed.From), m.Owed.Refit, changes, m.Updates)
}

// SetPaused pauses or resumes a locked monitor. It drops the requests of its replay,
// which the next update makes again.
func (tx *Tx) SetPaused(ctx context.Context, key int32, paused bool) error {
	_, err := tx.q.Exec(ctx, `
		WITH dropped AS (DELETE FROM replay_requests WHERE monitor = $1)
		UPDATE monitors SET paused = $2, replay_due = NULL WHERE key = $1`, key, paused)
	return err
}

// Freeze records what can still affect a frozen monitor. standsIn says that some
// input takes today's values for those of then.
func (tx *Tx) Freeze(ctx context.Context, key int32, cutoff series.Cutoff, standsIn bool) error {
	_, err := tx.q.Exec(ctx, `UPDATE monitors SET frozen_at = $2, stands_in = $3, closed = $4 WHERE key = $1`,
		key, cutoff.Moment(), standsIn, cutoff.ReceivedBy.Before(series.EndOfTime))
	return err
}

// SetProgress records how far an update has got, unless it has been voided.
func (db *DB) SetProgress(ctx context.Context, m *Monitor, done float64, note string) error {
	_, err := db.q.Exec(ctx, `UPDATE monitors SET progress = $3, progress_note = $4 WHERE key = $1 AND epoch = $2`,
		m.Key, m.Epoch, done, note)
	return err
}

// StatusReason says what it waits for, is doing, or failed on.
func (m *Monitor) StatusReason() string {
	if m.Status() == Running {
		return m.ProgressNote
	}
	return cmp.Or(m.Reason, m.ReplayFailure)
}
