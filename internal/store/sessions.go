package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/fault"
)

// Session is what is kept of a person's sign-in to the page.
type Session struct {
	Hash                 []byte
	Name, Issuer         string
	Groups               []string
	CreatedAt, ExpiresAt time.Time
}

const selectSessions = `SELECT hash, name, issuer, groups, created_at, expires_at FROM sessions `

func scanSession(row pgx.Row, s *Session) error {
	return row.Scan(&s.Hash, &s.Name, &s.Issuer, &s.Groups, &s.CreatedAt, &s.ExpiresAt)
}

// Sessions lists those that have not expired, by name.
func (r Reader) Sessions(ctx context.Context) ([]Session, error) {
	return collect(ctx, r.q, scanSession, selectSessions+`WHERE expires_at > $1 ORDER BY name, created_at`, r.Now())
}

// FindSession returns nil if there is none with that hash. It may have expired.
func (r Reader) FindSession(ctx context.Context, hash []byte) (*Session, error) {
	return first(collect(ctx, r.q, scanSession, selectSessions+`WHERE hash = $1`, hash))
}

// AddSession stores a session, with a detail for the audit trail, and drops those that have expired.
func (db *DB) AddSession(ctx context.Context, s Session, detail string) error {
	return db.Write(ctx, func(tx *Tx) error {
		if _, err := tx.q.Exec(ctx, `DELETE FROM sessions WHERE expires_at <= $1`, s.CreatedAt); err != nil {
			return err
		}
		_, err := tx.q.Exec(ctx, `INSERT INTO sessions (hash, name, issuer, groups, created_at, expires_at) VALUES ($1, $2, $3, $4, $5, $6)`,
			s.Hash, s.Name, s.Issuer, s.Groups, s.CreatedAt, s.ExpiresAt)
		if err != nil {
			return err
		}
		return tx.Audit(ctx, "session.start", s.Name, detail)
	})
}

// EndSession ends one session, unless it has ended already.
func (db *DB) EndSession(ctx context.Context, s *Session) error {
	return db.changeToken(ctx, "session.end", s.Name, "", nil, `DELETE FROM sessions WHERE hash = $1`, s.Hash)
}

// isNamed ignores capitals, since some providers spell a name as it was typed.
const isNamed = `lower(name) = lower($1::text COLLATE "C")`

// EndSessionsOf ends all of a person's sessions.
func (db *DB) EndSessionsOf(ctx context.Context, name string) error {
	return db.changeToken(ctx, "session.end", name, "all of them",
		fault.NotFoundf("nobody named %q is signed in: session list shows who is", name),
		`DELETE FROM sessions WHERE `+isNamed, name)
}

// EndOutdatedSessions ends those of a person that have a group which the current one lacks.
func (db *DB) EndOutdatedSessions(ctx context.Context, current Session) error {
	return db.changeToken(ctx, "session.end", current.Name, "those with a group that the provider no longer gives", nil,
		`DELETE FROM sessions WHERE `+isNamed+` AND issuer = $2 AND NOT groups <@ coalesce($3::text[], '{}')`,
		current.Name, current.Issuer, current.Groups)
}
