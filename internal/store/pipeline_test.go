package store

import (
	"errors"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
)

// A transaction is stored whole or not at all, wherever a statement fails, and even
// if its caller passes over the error.
func TestStatementsThatWaitStayInTheirTransaction(t *testing.T) {
	t.Parallel()
	db, ctx := open(t, pgtest.URL(t)), t.Context()
	_, err := db.Pool.Exec(ctx, `CREATE TABLE t (n int PRIMARY KEY)`)
	must(t, err)
	const insert = `INSERT INTO t VALUES ($1)`
	goOn := func(tx *Tx) error {
		_, _ = tx.q.Exec(ctx, insert, 2)
		_, _ = collect(ctx, tx.q, scanOne[int], `INSERT INTO t VALUES (3) RETURNING n`)
		_ = tx.q.QueryRow(ctx, `INSERT INTO t VALUES (4) RETURNING n`).Scan(new(int))
		return ctx.Err()
	}
	for name, f := range map[string]func(*Tx) error{
		"it fails at the commit":      func(tx *Tx) error { tx.pipeline.later(insert, 1); return nil },
		"it fails before another":     func(tx *Tx) error { tx.pipeline.later(insert, 1); return goOn(tx) },
		"it can't be prepared":        func(tx *Tx) error { tx.pipeline.later(`INSERT INTO nowhere VALUES (1)`); return goOn(tx) },
		"the next can't be prepared":  func(tx *Tx) error { _, _ = tx.q.Exec(ctx, `SELECT nothing`); return goOn(tx) },
		"one that did not wait fails": func(tx *Tx) error { _, _ = tx.q.Exec(ctx, insert, 1); return goOn(tx) },
		"the caller gives up":         func(tx *Tx) error { return errors.Join(goOn(tx), errors.New("no")) },
	} {
		err := db.Write(ctx, func(tx *Tx) error {
			tx.pipeline.later(insert, 1)
			return f(tx)
		})
		if n := ask[int](t, db, `SELECT count(*) FROM t`); err == nil || n != 0 {
			t.Errorf("%s: %d rows are stored, with the error %v", name, n, err)
		}
	}
	must(t, db.Write(ctx, func(tx *Tx) error {
		tx.pipeline.later(insert, 1)
		if err := tx.q.QueryRow(ctx, `SELECT n FROM t WHERE n = 0`).Scan(new(int)); !errors.Is(err, pgx.ErrNoRows) {
			t.Errorf("no row gave %v", err)
		}
		tx.pipeline.later(`UPDATE t SET n = 5`)
		return goOn(tx)
	}))
	if sum := ask[int](t, db, `SELECT sum(n) FROM t`); sum != 5+2+3+4 {
		t.Errorf("the rows add up to %d", sum)
	}
}
