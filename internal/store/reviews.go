package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// Review is what is kept of the last search for a monitor's news.
type Review struct {
	Told Told
	// Due is when the clock alone may next make news, or nil for never.
	Due *time.Time
	// Resumed says that an upgrade or a restore has come since.
	Resumed bool
}

// Told is what the events of a monitor have said so far. It is stored as JSON.
type Told struct {
	// Outage is Failed, Waiting or Paused until the recovery has been told.
	Outage       Status                   `json:"outage,omitempty"`
	WaitingSince time.Time                `json:"waiting_since,omitzero"`
	Thresholds   map[string]ToldThreshold `json:"thresholds,omitempty"`
}

// ToldThreshold is what events have said of a threshold.
type ToldThreshold struct {
	Breached bool `json:"breached,omitempty"`
	Unknown  bool `json:"unknown,omitempty"`
	// DoubtSince is when a doubt was first seen that has not been told yet.
	DoubtSince time.Time `json:"doubt_since,omitzero"`
}

// LastReview returns that of a locked monitor.
func (tx *Tx) LastReview(ctx context.Context, key int32) (r Review, err error) {
	err = tx.q.QueryRow(ctx, `SELECT told, review_at, resumed FROM monitors WHERE key = $1`, key).Scan(&r.Told, &r.Due, &r.Resumed)
	return r, err
}

// AllTold returns, by key, what has been told of each monitor that awaits no review
// after an upgrade or a restore.
func (r Reader) AllTold(ctx context.Context) (all map[int32]Told, err error) {
	err = r.q.QueryRow(ctx, `SELECT coalesce(jsonb_object_agg(key, told), '{}') FROM monitors WHERE NOT resumed`).Scan(&all)
	return all, err
}

// SaveReview stores that of a locked monitor.
func (tx *Tx) SaveReview(key int32, r Review) {
	tx.pipeline.later(`
		UPDATE monitors SET told = $2, review_at = $3, resumed = $4
		WHERE key = $1 AND (told, review_at, resumed) IS DISTINCT FROM ($2, $3, $4)`, key, r.Told, r.Due, r.Resumed)
}

// reviewDue picks the monitors whose time has come by $1, and those that are over
// $2 behind, unless a review is due within that long anyway.
const reviewDue = `(review_at <= $1 OR (coalesce(review_at > $1::timestamptz + $2::interval, true) AND key IN (
	SELECT monitor FROM monitor_changes WHERE stage <> 'shown' AND created_at < now() - $2::interval)))`

// ReviewsDue reports whether LockDue and LockResumed have anything to find.
func (r Reader) ReviewsDue(ctx context.Context, behind time.Duration) (due, resumed bool, err error) {
	err = r.q.QueryRow(ctx, `
		SELECT EXISTS (SELECT FROM monitors WHERE NOT resumed AND `+reviewDue+`), EXISTS (SELECT FROM monitors WHERE resumed)`,
		r.Now(), behind).Scan(&due, &resumed)
	return due, resumed, err
}

// LockDue locks up to limit monitors that are due for a review. It passes over
// those that are locked, and so never waits.
func (tx *Tx) LockDue(ctx context.Context, behind time.Duration, limit int) ([]Monitor, error) {
	return collect(ctx, tx.q, scanMonitor, selectMonitor+`
		WHERE NOT resumed AND `+reviewDue+` ORDER BY key LIMIT $3 FOR NO KEY UPDATE SKIP LOCKED`, tx.Now(), behind, limit)
}

// LockResumed locks all the monitors that an upgrade or a restore has left to
// review. It has the graph to itself, so that one server finds them all.
func (tx *Tx) LockResumed(ctx context.Context) ([]Monitor, error) {
	if err := tx.LockGraph(ctx); err != nil {
		return nil, err
	}
	return collect(ctx, tx.q, scanMonitor, selectMonitor+`WHERE resumed ORDER BY id FOR NO KEY UPDATE`)
}

// MarkResumed has whatever became news since a backup was taken summed up in one event.
// The attempts that were under way then did not end in a death.
func MarkResumed(ctx context.Context, tx pgx.Tx) error {
	_, err := tx.Exec(ctx, `WITH ended AS (UPDATE monitor_attempts SET server = '') UPDATE monitors SET resumed = true`)
	return err
}
