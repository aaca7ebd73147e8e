package store

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// rewritten are the tables in which ordinary work leaves the most dead rows.
var rewritten = []string{"newest_observations", "superseded_observations", "monitor_rows", "monitor_state"}

// Vacuum lets the space of dead rows be used again, in the tables that have many.
// Autovacuum comes once a minute, in which a script that uploads years day by day
// would leave many times the size of its data.
func (db *DB) Vacuum(ctx context.Context) error {
	tables, err := collect(ctx, db.q, scanOne[string], `
		SELECT name FROM unnest($1::text[]) name
		WHERE pg_stat_get_dead_tuples(name::regclass) > 500 + pg_stat_get_live_tuples(name::regclass) / 20`, rewritten)
	for _, table := range tables {
		// Giving space back to the disk would lock the table.
		if _, err := db.q.Exec(ctx, `VACUUM (SKIP_LOCKED, TRUNCATE false) `+pgx.Identifier{table}.Sanitize()); err != nil {
			return err
		}
	}
	return err
}
