package backup

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/store"
)

// copySettings make the text of COPY exact, and the same on every Postgres. A
// large table may take longer than the database allows a statement by default.
const copySettings = `
	SET DateStyle = ISO; SET IntervalStyle = postgres; SET TimeZone = UTC;
	SET extra_float_digits = 3; SET bytea_output = hex; SET statement_timeout = 0`

// holdsData picks the relations c to back up. River's are left out: jobs only
// prompt workers, and a server queues them anew for the changes that are pending.
const holdsData = `
	c.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
	AND NOT starts_with(c.relname, 'river_') AND NOT starts_with(c.relname, '` + store.VersionTable + `')
	AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')`

// connect returns a connection that has the schema to itself.
func connect(ctx context.Context, url string) (*pgx.Conn, error) {
	conn, err := store.Connect(ctx, url)
	if err != nil {
		return nil, err
	}
	if _, err = conn.Exec(ctx, copySettings); err == nil {
		err = store.LockSchema(ctx, conn)
	}
	if err != nil {
		conn.Close(ctx)
		return nil, err
	}
	return conn, nil
}

func listTables(ctx context.Context, tx pgx.Tx) ([]Table, error) {
	rows, _ := tx.Query(ctx, `
		SELECT c.relname::text, array_agg(a.attname::text ORDER BY a.attnum), 0::bigint
		FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped AND a.attgenerated = ''
		WHERE c.relkind = 'r' AND `+holdsData+` GROUP BY c.relname ORDER BY c.relname`)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Table])
}

// listSequences returns the last value of each sequence that has given one.
// Sequences ignore snapshots, so none is behind the rows of an earlier one.
func listSequences(ctx context.Context, tx pgx.Tx) (map[string]int64, error) {
	var sequences map[string]int64
	err := tx.QueryRow(ctx, `
		SELECT coalesce(json_object_agg(c.relname, s.last_value), '{}')
		FROM pg_class c JOIN pg_sequences s ON s.schemaname = current_schema() AND s.sequencename = c.relname
		WHERE s.last_value IS NOT NULL AND `+holdsData).Scan(&sequences)
	return sequences, err
}

// foreignKeys returns the statements that drop the foreign keys, and those that
// add them again. In between, tables load in any order.
func foreignKeys(ctx context.Context, tx pgx.Tx) (drop, add string, err error) {
	err = tx.QueryRow(ctx, `
		SELECT coalesce(string_agg(format('ALTER TABLE %I DROP CONSTRAINT %I', c.relname, k.conname), ';'), ''),
		       coalesce(string_agg(format('ALTER TABLE %I ADD CONSTRAINT %I %s', c.relname, k.conname, pg_get_constraintdef(k.oid)), ';'), '')
		FROM pg_constraint k JOIN pg_class c ON c.oid = k.conrelid
		WHERE k.contype = 'f' AND `+holdsData).Scan(&drop, &add)
	return drop, add, err
}
