package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// briefingLock is the class of the advisory locks on saved briefings.
const briefingLock = 0x73797341

// SavedBriefing is one that is mailed on a schedule.
type SavedBriefing struct {
	ID         string
	Definition []byte
	// DueAt is the oldest due time that no mail has served, and NextAt that of the next attempt.
	DueAt, NextAt time.Time
	// Attempts and MessageID are those of the mail for DueAt.
	Attempts  int
	MessageID string
	// CoveredThrough is when the last scheduled mail was made.
	CoveredThrough, TriedAt, SentAt *time.Time
	Failed                          bool
	LastError                       string
}

const selectBriefing = `
	SELECT id, definition, due_at, next_at, attempts, message_id::text, covered_through, tried_at, sent_at, failed, last_error FROM briefings `

func scanBriefing(row pgx.Row, b *SavedBriefing) error {
	err := row.Scan(&b.ID, &b.Definition, &b.DueAt, &b.NextAt, &b.Attempts, &b.MessageID, &b.CoveredThrough, &b.TriedAt, &b.SentAt, &b.Failed, &b.LastError)
	inUTC(&b.DueAt, &b.NextAt, b.CoveredThrough, b.TriedAt, b.SentAt)
	return err
}

// Briefings returns the saved ones by id.
func (r Reader) Briefings(ctx context.Context) ([]SavedBriefing, error) {
	return collect(ctx, r.q, scanBriefing, selectBriefing+`ORDER BY id COLLATE "C"`)
}

// FindBriefing returns one, or nil.
func (r Reader) FindBriefing(ctx context.Context, id string) (*SavedBriefing, error) {
	return first(collect(ctx, r.q, scanBriefing, selectBriefing+`WHERE id = $1`, id))
}

// DueBriefings returns the ids of those whose next attempt is due.
func (r Reader) DueBriefings(ctx context.Context) ([]string, error) {
	return collect(ctx, r.q, scanOne[string], `SELECT id FROM briefings WHERE next_at <= $1 ORDER BY next_at`, r.Now())
}

// WithBriefing calls f if the briefing is still due, and no other server is sending it.
func (db *DB) WithBriefing(ctx context.Context, id string, f func(*SavedBriefing) error) error {
	return db.withNameLocked(ctx, briefingLock, id, func(conn *pgx.Conn) error {
		b, err := db.on(conn).FindBriefing(ctx, id)
		if b == nil || b.NextAt.After(db.Now()) {
			return err
		}
		return f(b)
	})
}

// PutBriefing creates or replaces one. With an unchanged schedule it keeps its due time,
// and is tried again at once if that has passed.
func (tx *Tx) PutBriefing(ctx context.Context, id string, definition []byte, schedule string, dueAt time.Time) (created bool, err error) {
	err = tx.q.QueryRow(ctx, `
		INSERT INTO briefings AS b (id, definition, schedule, due_at, next_at) VALUES ($1, $2, $3, $4, $4)
		ON CONFLICT (id) DO UPDATE SET definition = $2, schedule = $3, attempts = 0,
			due_at = CASE WHEN b.schedule = $3 THEN b.due_at ELSE $4 END,
			next_at = CASE WHEN b.schedule = $3 THEN b.due_at ELSE $4 END,
			message_id = CASE WHEN b.schedule = $3 THEN b.message_id ELSE gen_random_uuid() END
		RETURNING xmax = 0`, id, definition, schedule, dueAt).Scan(&created)
	if err != nil {
		return false, err
	}
	return created, tx.Audit(ctx, "briefing.define", id, schedule)
}

// DeleteBriefing removes one.
func (tx *Tx) DeleteBriefing(ctx context.Context, id string) error {
	if _, err := tx.q.Exec(ctx, `DELETE FROM briefings WHERE id = $1`, id); err != nil {
		return err
	}
	return tx.Audit(ctx, "briefing.delete", id, "")
}

// BriefingOutcome is that of an attempt. One that succeeded may have missed some recipients.
type BriefingOutcome struct {
	Failed bool
	Error  string
}

// RecordBriefing notes the outcome of an attempt.
func (tx *Tx) RecordBriefing(ctx context.Context, id string, outcome BriefingOutcome) error {
	_, err := tx.q.Exec(ctx, `
		UPDATE briefings SET tried_at = $2, sent_at = CASE WHEN $3 THEN sent_at ELSE $2 END, failed = $3, last_error = $4 WHERE id = $1`,
		id, tx.Now(), outcome.Failed, outcome.Error)
	return err
}

// RetryBriefing has its mail tried again after a pause, unless the schedule has changed meanwhile.
func (tx *Tx) RetryBriefing(ctx context.Context, b *SavedBriefing, pause time.Duration) error {
	_, err := tx.q.Exec(ctx, `UPDATE briefings SET attempts = attempts + 1, next_at = $3 WHERE id = $1 AND message_id = $2`,
		b.ID, b.MessageID, tx.Now().Add(pause))
	return err
}

// AdvanceBriefing moves on to the next due time, unless the schedule has changed meanwhile.
func (tx *Tx) AdvanceBriefing(ctx context.Context, b *SavedBriefing, coveredThrough, dueAt time.Time) error {
	_, err := tx.q.Exec(ctx, `
		UPDATE briefings SET covered_through = $3, due_at = $4, next_at = $4, attempts = 0, message_id = gen_random_uuid()
		WHERE id = $1 AND message_id = $2`, b.ID, b.MessageID, coveredThrough, dueAt)
	return err
}
