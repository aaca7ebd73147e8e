package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Actor is who makes a change.
type Actor struct {
	// Name is a token's or a person's, or says in brackets what acted without one.
	Name string
	// Address is the caller's, if the change came over the network.
	Address string
}

type actorKey struct{}

// WithActor puts the changes made under ctx down to an actor.
func WithActor(ctx context.Context, actor Actor) context.Context {
	return context.WithValue(ctx, actorKey{}, actor)
}

// ActorOf returns who is acting under ctx.
func ActorOf(ctx context.Context) Actor {
	if actor, ok := ctx.Value(actorKey{}).(Actor); ok {
		return actor
	}
	return Actor{Name: "(server)"}
}

const insertAudit = `INSERT INTO audit (actor, address, action, target, detail) VALUES ($1, $2, $3, $4, $5)`

// Audit records a change that the transaction makes, such as "monitor.define".
func (tx *Tx) Audit(ctx context.Context, action, target, detail string) error {
	actor := ActorOf(ctx)
	_, err := tx.q.Exec(ctx, insertAudit, actor.Name, actor.Address, action, target, detail)
	return err
}

// AuditEntry is one recorded change.
type AuditEntry struct {
	At                                     time.Time
	Actor, Address, Action, Target, Detail string
	Entry                                  int64
}

// AuditFilter picks entries. An empty text picks all, and so does a Before or a Limit of 0.
type AuditFilter struct {
	Span          series.Span
	Actor, Action string
	Before        int64
	Offset, Limit int
}

// AuditTrail returns entries, newest first.
func (r Reader) AuditTrail(ctx context.Context, f AuditFilter) ([]AuditEntry, error) {
	return collect(ctx, r.q, func(row pgx.Row, e *AuditEntry) error {
		return row.Scan(&e.At, &e.Actor, &e.Address, &e.Action, &e.Target, &e.Detail, &e.Entry)
	}, `
		SELECT at, actor, address, action, target, detail, id FROM audit
		WHERE at >= $1 AND at < $2 AND $3 IN ('', actor) AND $4 IN ('', action) AND ($7::bigint = 0 OR id < $7)
		ORDER BY id DESC OFFSET $5 LIMIT nullif($6::bigint, 0)`,
		f.Span.From.Time(), (f.Span.Through + 1).Time(), f.Actor, f.Action, f.Offset, f.Limit, f.Before)
}
