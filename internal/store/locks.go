package store

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// schemaMark tells apart the installations in one database, since advisory locks and
// notification channels know no schema. It leaves the lowest byte to the classes
// of lock, and is zero for public, where a server of an earlier release may be running.
const schemaMark = `(SELECT CASE current_schema() WHEN 'public' THEN 0
	ELSE (to_regnamespace(quote_ident(current_schema()))::oid::bigint & 8388607)::int << 8 END)`

// ownClass is this installation's form of the class of locks that an expression gives.
// Every advisory lock goes through it.
func ownClass(class string) string { return `(` + class + `::int # ` + schemaMark + `)` }

// locksOf follows FROM, to select this installation's advisory locks of a class.
func locksOf(class string) string {
	return `pg_locks WHERE locktype = 'advisory' AND classid::bigint = ` + ownClass(class) + `
		AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`
}

// ownChannel is the name of this installation's channel of notifications.
const ownChannel = `concat('sysrisk_monitors', nullif(` + schemaMark + `, 0))`

// awaitLock takes a session's advisory lock, however long the role would let it wait.
// It holds no lock on a table meanwhile, so it keeps nobody else waiting.
func awaitLock(ctx context.Context, q querier, class, key int32) error {
	// A batch is one transaction, with which the settings end.
	batch := &pgx.Batch{}
	batch.Queue(`SELECT set_config('lock_timeout', '0', true), set_config('statement_timeout', '0', true)`)
	batch.Queue(`SELECT pg_advisory_lock(`+ownClass("$1")+`, $2)`, class, key)
	return q.SendBatch(ctx, batch).Close()
}

// isQueued is the condition that a job awaits a worker. River times a retry by the
// worker's clock, and if that is ahead of the database's, the job must not hold up its work.
const isQueued = `state = 'available' AND scheduled_at <= clock_timestamp()`
