package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Feed says which of a provider's data goes into which series.
type Feed struct {
	Provider, Code, Series string
	// From is the first date wanted, or series.Never for all.
	From     series.Date
	Vintages bool
}

// Source is a feed with its schedule and its standing.
type Source struct {
	Key int32
	ID  string
	Feed
	Every time.Duration
	DueAt time.Time
	// Requested counts the pulls asked for, and Served those that have been made.
	Requested, Served int64
	// Failures counts the pulls that have failed since the last success.
	Failures                 int
	LastSuccess, LastErrorAt *time.Time
	LastError                string
	Warnings                 []string
	// NewestDate is of the provider's newest value, or series.Never.
	NewestDate series.Date
}

const sourceColumns = `key, id, provider, code, series, from_date, vintages, every, due_at, requested, served,
	failures, last_success, last_error_at, last_error, warnings, newest_date`

func (s *Source) fields() []any {
	return []any{&s.Key, &s.ID, &s.Provider, &s.Code, &s.Series, (*day)(&s.From), &s.Vintages, &s.Every, &s.DueAt, &s.Requested, &s.Served,
		&s.Failures, &s.LastSuccess, &s.LastErrorAt, &s.LastError, &s.Warnings, (*day)(&s.NewestDate)}
}

func scanSource(row pgx.Row, s *Source) error { return row.Scan(s.fields()...) }

// Sources lists the sources by id.
func (r Reader) Sources(ctx context.Context) ([]Source, error) {
	return collect(ctx, r.q, scanSource, `SELECT `+sourceColumns+` FROM sources ORDER BY id`)
}

// FindSource returns nil if there is no such source.
func (r Reader) FindSource(ctx context.Context, id string) (*Source, error) {
	return first(collect(ctx, r.q, scanSource, `SELECT `+sourceColumns+` FROM sources WHERE id = $1`, id))
}

// sourceIDLock is the class of the advisory locks on the ids of sources.
const sourceIDLock = 0x73797311

// LockSource returns a source, or nil, and holds off others that would declare it.
func (tx *Tx) LockSource(ctx context.Context, id string) (*Source, error) {
	if _, err := tx.q.Exec(ctx, `SELECT pg_advisory_xact_lock(`+ownClass("$1")+`, hashtext($2))`, sourceIDLock, id); err != nil {
		return nil, err
	}
	return first(collect(ctx, tx.q, scanSource, `SELECT `+sourceColumns+` FROM sources WHERE id = $1 FOR UPDATE`, id))
}

// PutSource creates or replaces a source. One with a new feed starts afresh,
// and voids any pull under way.
func (tx *Tx) PutSource(ctx context.Context, id string, f Feed, every time.Duration) (created bool, err error) {
	args := []any{id, f.Provider, f.Code, f.Series, series.FoldID(f.Series), day(f.From), f.Vintages}
	tag, err := tx.q.Exec(ctx, `
		INSERT INTO sources (id, provider, code, series, folded, from_date, vintages, every)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT DO NOTHING`, append(args, every)...)
	if err != nil || tag.RowsAffected() == 1 {
		return err == nil, err
	}
	_, err = tx.q.Exec(ctx, `
		UPDATE sources SET provider = $2, code = $3, series = $4, folded = $5, from_date = $6, vintages = $7,
			requested = requested + 1, claim = claim + 1, failures = 0, last_success = NULL, last_error = '', last_error_at = NULL,
			warnings = '{}', read_at = NULL, newest_date = NULL, last_vintage = NULL, first_date = NULL, days = NULL
		WHERE id = $1 AND (provider, code, series, from_date, vintages) IS DISTINCT FROM ($2, $3, $4, $6, $7)`, args...)
	if err == nil {
		tag, err = tx.q.Exec(ctx, `UPDATE sources SET every = $2, due_at = least(due_at, now() + $2) WHERE id = $1`, id, every)
	}
	if e, ok := errors.AsType[*pgconn.PgError](err); (ok && e.Code == "23505") || (err == nil && tag.RowsAffected() == 0) {
		return false, fault.Conflictf("another source feeds the series %q: delete that one, or give another series. GET /v1/sources lists them", f.Series)
	}
	return false, err
}

// RequestPull has a source owe a pull that starts after now.
func (tx *Tx) RequestPull(ctx context.Context, key int32) error {
	_, err := tx.q.Exec(ctx, `UPDATE sources SET requested = requested + 1 WHERE key = $1`, key)
	return err
}

// DeleteSource removes a source, and leaves its series.
func (tx *Tx) DeleteSource(ctx context.Context, key int32) error {
	_, err := tx.q.Exec(ctx, `DELETE FROM sources WHERE key = $1`, key)
	return err
}
