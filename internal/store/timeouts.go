package store

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5/pgconn"
)

// CutShort says to a caller which limit of the database ended a statement, and
// what to do. It is empty for any other error.
func CutShort(err error) string {
	e, ok := errors.AsType[*pgconn.PgError](err)
	switch {
	case ok && e.Code == "55P03":
		return "the database's lock_timeout ended the wait for another writer: try again, or have it raised for this service's role"
	case ok && e.Code == "57014":
		return "the database cancelled a statement, as its statement_timeout does: try again with less data, or have it raised for this service's role"
	}
	return ""
}

// Setup is how the database has been arranged for the service.
type Setup struct {
	Schema string
	// Obeyed and Lifted are the time-outs that are set, such as "lock_timeout=500ms".
	Obeyed, Lifted []string
}

// Setup describes the database as the service's sessions find it.
func (db *DB) Setup(ctx context.Context) (s Setup, err error) {
	err = db.q.QueryRow(ctx, `
		SELECT current_schema(),
			array_agg(name || '=' || setting || unit ORDER BY name) FILTER (WHERE setting <> '0'),
			array_agg(name || '=' || reset_val || unit ORDER BY name) FILTER (WHERE setting = '0' AND reset_val <> '0')
		FROM pg_settings
		WHERE name IN ('statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout', 'idle_session_timeout', 'transaction_timeout')`,
	).Scan(&s.Schema, &s.Obeyed, &s.Lifted)
	return s, err
}
