package store

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/fault"
)

// TokensTopic stands in notifications for the tokens and sessions. No monitor can have this id.
const TokensTopic = "*tokens"

// Token is what is kept of a bearer token.
type Token struct {
	Name, Scope string
	Hash        []byte
	CreatedAt   time.Time
	// These are nil for never.
	RevokedAt, ExpiresAt, LastUsedAt *time.Time
}

// Tokens lists the tokens by name, revoked ones too.
func (r Reader) Tokens(ctx context.Context) ([]Token, error) {
	return collect(ctx, r.q, func(row pgx.Row, t *Token) error {
		return row.Scan(&t.Name, &t.Scope, &t.Hash, &t.CreatedAt, &t.RevokedAt, &t.ExpiresAt, &t.LastUsedAt)
	}, `SELECT name, scope, hash, created_at, revoked_at, expires_at, last_used_at FROM tokens ORDER BY name`)
}

// AddToken stores a token under a name that has never been used.
func (db *DB) AddToken(ctx context.Context, t Token) error {
	detail := t.Scope
	if t.ExpiresAt != nil {
		detail += ", until " + t.ExpiresAt.UTC().Format(time.RFC3339)
	}
	return db.changeToken(ctx, "token.create", t.Name, detail,
		fault.Conflictf("the name %q is taken, and stays so after a revocation: give another", t.Name),
		`INSERT INTO tokens (name, scope, hash, expires_at) VALUES ($1, $2, $3, $4) ON CONFLICT (name) DO NOTHING`,
		t.Name, t.Scope, t.Hash, t.ExpiresAt)
}

// RevokeToken ends a token.
func (db *DB) RevokeToken(ctx context.Context, name string) error {
	return db.changeToken(ctx, "token.revoke", name, "",
		fault.NotFoundf("no valid token is named %q: token list shows them", name),
		`UPDATE tokens SET revoked_at = now() WHERE name = $1 AND revoked_at IS NULL`, name)
}

// SaveTokenUses records when tokens were used, unless another server has seen a later use.
func (db *DB) SaveTokenUses(ctx context.Context, uses map[string]time.Time) error {
	// In the order of the names, so that two servers can't deadlock.
	batch := &pgx.Batch{}
	for _, name := range slices.Sorted(maps.Keys(uses)) {
		batch.Queue(`UPDATE tokens SET last_used_at = greatest(last_used_at, $2) WHERE name = $1`, name, uses[name])
	}
	return db.q.SendBatch(ctx, batch).Close()
}

// changeToken runs a statement, or returns refusal if that touches no row.
func (db *DB) changeToken(ctx context.Context, action, name, detail string, refusal error, sql string, args ...any) error {
	return db.Write(ctx, func(tx *Tx) error {
		result, err := tx.q.Exec(ctx, sql, args...)
		if err != nil {
			return err
		}
		if result.RowsAffected() == 0 {
			return refusal
		}
		if err := tx.Audit(ctx, action, name, detail); err != nil {
			return err
		}
		tx.Notify(TokensTopic)
		return nil
	})
}
