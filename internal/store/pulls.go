package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// sourceLock is the class of the advisory locks on sources.
const sourceLock = 0x73797310

const pullOwed = `(due_at <= now() OR requested > served)`

// ErrPullVoid says that a source was changed, deleted or claimed anew during a pull.
var ErrPullVoid = errors.New("the pull is void")

// Pull is a claim on a source, with what earlier pulls left.
type Pull struct {
	Source
	StartedAt time.Time
	// ReadAt is when the whole series was last read, if ever.
	ReadAt *time.Time
	// LastVintage is the provider's newest vintage that is stored, or series.Never.
	LastVintage series.Date
	// Dates are those for which the provider then had values.
	Dates []series.Date
	claim int64
}

// OwedPulls returns the sources that owe a pull and have none queued or under way.
func (r Reader) OwedPulls(ctx context.Context, jobKind string) ([]string, error) {
	return collect(ctx, r.q, scanOne[string], `
		SELECT id FROM sources WHERE `+pullOwed+`
		AND key NOT IN (
			SELECT objid::bigint FROM `+locksOf("$1")+`)
		AND id NOT IN (SELECT args->>'source' FROM river_job WHERE kind = $2 AND `+isQueued+`)
		ORDER BY due_at`, int64(sourceLock), jobKind)
}

// WithPull calls f if a source owes a pull and no other is under way. The lock
// lives in one connection, so it ends with a server that dies.
func (db *DB) WithPull(ctx context.Context, id string, f func(*Pull) error) error {
	return db.transactOnAny(ctx, pgx.TxOptions{}, func(lock *Tx) error {
		key, err := first(collect(ctx, lock.q, scanOne[int32], `
			SELECT key FROM (SELECT key FROM sources WHERE id = $2 LIMIT 1) s WHERE pg_try_advisory_xact_lock(`+ownClass("$1")+`, key)`, sourceLock, id))
		if key == nil {
			return err
		}
		pull, err := first(collect(ctx, db.q, scanPull, `
			UPDATE sources SET claim = claim + 1 WHERE key = $1 AND `+pullOwed+`
			RETURNING `+sourceColumns+`, claim, now(), read_at, last_vintage, first_date, days`, *key))
		if pull == nil {
			return err
		}
		return f(pull)
	})
}

func scanPull(row pgx.Row, p *Pull) error {
	var set dateSet
	err := row.Scan(append(p.fields(), &p.claim, &p.StartedAt, &p.ReadAt, (*day)(&p.LastVintage), (*day)(&set.first), &set.days)...)
	for n := range series.Date(8 * len(set.days)) {
		if set.has(set.first + n) {
			p.Dates = append(p.Dates, set.first+n)
		}
	}
	return err
}

// settle ends a pull with the given assignments, whose arguments start at $5.
func (tx *Tx) settle(ctx context.Context, p *Pull, next time.Duration, assignments string, args ...any) error {
	tag, err := tx.q.Exec(ctx, `
		UPDATE sources SET served = $3, due_at = clock_timestamp() + $4, `+assignments+` WHERE key = $1 AND claim = $2`,
		append([]any{p.Key, p.claim, p.Requested, next}, args...)...)
	if err == nil && tag.RowsAffected() == 0 {
		return ErrPullVoid
	}
	return err
}

// PullSucceeded ends a pull, with its Warnings.
func (tx *Tx) PullSucceeded(ctx context.Context, p *Pull) error {
	err := tx.settle(ctx, p, p.Every, `failures = 0, last_success = clock_timestamp(), warnings = coalesce($5::text[], '{}')`, p.Warnings)
	if err != nil {
		return err
	}
	return tx.tellOfPull(ctx, p, Event{Type: SourceRecovered})
}

// PullFailed ends a pull, and has the next follow after a pause.
func (tx *Tx) PullFailed(ctx context.Context, p *Pull, cause string, pause time.Duration) error {
	err := tx.settle(ctx, p, pause, `failures = failures + 1, last_error = $5, last_error_at = clock_timestamp()`, cause)
	if err != nil {
		return err
	}
	return tx.tellOfPull(ctx, p, Event{Type: SourceFailed, Reason: cause})
}

// tellOfPull records how a pull ended, unless the source's last event has said so.
func (tx *Tx) tellOfPull(ctx context.Context, p *Pull, e Event) error {
	tag, err := tx.q.Exec(ctx, `UPDATE sources SET told_failed = $2 WHERE key = $1 AND told_failed <> $2`, p.Key, e.Type == SourceFailed)
	if err != nil || tag.RowsAffected() == 0 {
		return err
	}
	e.Source = p.ID
	return tx.RecordEvents(ctx, e)
}

// PullRead records that a pull read the whole series, and found values on dates.
func (tx *Tx) PullRead(ctx context.Context, p *Pull, dates []series.Date, lastVintage series.Date) error {
	var set dateSet
	for _, date := range dates {
		set.add(date)
	}
	// Keeping an equal value spares Postgres a new copy of a long one.
	_, err := tx.q.Exec(ctx, `
		UPDATE sources SET read_at = $2, newest_date = $3, last_vintage = $4, first_date = $5,
			days = CASE WHEN days = $6 THEN days ELSE $6 END
		WHERE key = $1`, p.Key, p.StartedAt, day(dates[len(dates)-1]), day(lastVintage), day(set.first), set.days)
	return err
}

// TakeTurn returns how long to wait before calling a provider, and keeps the
// next caller a gap behind. A wait beyond patience takes no turn.
func (db *DB) TakeTurn(ctx context.Context, provider string, gap, patience time.Duration) (wait time.Duration, err error) {
	err = db.q.QueryRow(ctx, `
		INSERT INTO provider_turns AS t VALUES ($1, now() + $2)
		ON CONFLICT (provider) DO UPDATE
		SET next_at = CASE WHEN t.next_at > now() + $3 THEN t.next_at ELSE greatest(t.next_at, now()) + $2 END
		RETURNING next_at - $2::interval - now()`, provider, gap, patience+gap).Scan(&wait)
	return wait, err
}

// HoldTurns keeps every server from calling a provider for a while.
func (db *DB) HoldTurns(ctx context.Context, provider string, pause time.Duration) error {
	_, err := db.q.Exec(ctx, `UPDATE provider_turns SET next_at = greatest(next_at, now() + $2) WHERE provider = $1`, provider, pause)
	return err
}
