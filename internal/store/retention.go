package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/fault"
)

// PurgeDelay lies between giving up a revision and deleting its results, so that a
// read which has found it can end.
const PurgeDelay = 5 * time.Minute

// pastIsRead selects the ids of the monitors whose past results another needs: those
// that a frozen monitor, a backtest or a replay reads, directly or through others. The
// others may be computed by definitions that they no longer have, so all of those count.
const pastIsRead = `
	WITH RECURSIVE above(id) AS (
		SELECT i.name FROM monitor_inputs i
		JOIN monitors m ON m.key = i.monitor JOIN monitor_definitions d ON (d.monitor, d.version) = (m.key, m.version)
		WHERE i.source = 'monitor'
		AND (m.looks_back OR m.replays OR coalesce(d.definition ->> 'as_of', d.definition ->> 'received_by') IS NOT NULL)
		UNION
		SELECT (jsonb_path_query(d.definition::jsonb, 'strict $.**.monitor ? (@.type() == "string")') #>> '{}') COLLATE "C"
		FROM above JOIN monitors m ON m.id = above.id JOIN monitor_definitions d ON d.monitor = m.key)
	SELECT id FROM above`

// Expire gives up the revisions that had been replaced by a moment. It passes over
// the monitors that are locked, or await a purge.
func (db *DB) Expire(ctx context.Context, moment time.Time) error {
	return db.Write(ctx, func(tx *Tx) error {
		tx.HoldGraph()
		_, err := tx.q.Exec(ctx, `
			WITH due AS (
				SELECT key, stood.revision FROM monitors m CROSS JOIN LATERAL (
					SELECT revision FROM monitor_revisions WHERE monitor = m.key AND published_at <= $1 ORDER BY revision DESC LIMIT 1) stood
				WHERE purge_at IS NULL AND stood.revision > first_kept AND id NOT IN (`+pastIsRead+`)
				FOR NO KEY UPDATE OF m SKIP LOCKED)
			UPDATE monitors SET first_kept = due.revision, purge_at = $2 FROM due WHERE monitors.key = due.key`,
			moment, tx.Now().Add(PurgeDelay))
		return err
	})
}

// Purge deletes what only the revisions that have been given up need. Of each there
// stays a stub, which dates its crossings and tells a read that it has gone.
func (db *DB) Purge(ctx context.Context) error {
	keys, err := collect(ctx, db.q, scanOne[int32], `SELECT key FROM monitors WHERE purge_at <= $1`, db.Now())
	for _, key := range keys {
		if err := db.Write(ctx, func(tx *Tx) error { return tx.purge(ctx, key) }); err != nil {
			return err
		}
	}
	return err
}

func (tx *Tx) purge(ctx context.Context, key int32) error {
	if ok, err := tx.tryPackLock(ctx, key); !ok {
		return err
	}
	kept, err := first(collect(ctx, tx.q, scanOne[int32], `SELECT first_kept FROM monitors WHERE key = $1 AND purge_at <= $2`, key, tx.Now()))
	if kept == nil {
		return err
	}
	const keptRevision = `monitor_revisions WHERE monitor = $1 AND revision = $2`
	const keptReplay = `(SELECT max(number) FROM replays WHERE monitor = $1 AND published_at <= (SELECT published_at FROM ` + keptRevision + `))`
	var batch pgx.Batch
	for _, statement := range []string{
		`DELETE FROM superseded_rows WHERE monitor = $1 AND replaced <= $2`,
		// Too few to have been packed. No pack rests on them, but for those just deleted.
		`DELETE FROM monitor_rows old WHERE monitor = $1 AND date >= (SELECT from_date FROM unpacked_rows WHERE monitor = $1)
			AND EXISTS (SELECT FROM monitor_rows WHERE (monitor, date) = ($1, old.date) AND revision > old.revision AND revision <= $2)`,
		`DELETE FROM monitor_documents d WHERE monitor = $1 AND revision < $2 AND (
			EXISTS (SELECT FROM monitor_documents WHERE (monitor, version, name) = (d.monitor, d.version, d.name) AND revision > d.revision AND revision <= $2)
			OR version NOT IN (SELECT model FROM monitor_definitions WHERE monitor = $1 AND version >= (SELECT version FROM ` + keptRevision + `)))`,
		`DELETE FROM replay_origins WHERE monitor = $1 AND retired <= ` + keptReplay,
		`DELETE FROM replays WHERE monitor = $1 AND number < ` + keptReplay,
		`UPDATE monitor_revisions SET indicators = '{}', thresholds = '[]', warnings = '{}', report = NULL
			WHERE monitor = $1 AND revision < $2 AND indicators <> '{}'`,
		`UPDATE monitors SET purge_at = NULL WHERE key = $1 AND first_kept = $2`,
	} {
		batch.Queue(statement, key, *kept)
	}
	return tx.q.SendBatch(ctx, &batch).Close()
}

// queueKept has a batch fail if the revision that a monitor had at a moment has been given up.
func queueKept(batch *pgx.Batch, key int32, moment time.Time) {
	batch.Queue(`
		SELECT id, kept.published_at FROM monitors JOIN monitor_revisions kept ON (kept.monitor, kept.revision) = (key, first_kept)
		WHERE key = $1 AND first_kept > 1 AND first_kept > `+revisionAt, key, moment,
	).Query(func(rows pgx.Rows) error {
		var id string
		var keptFrom time.Time
		_, err := pgx.ForEachRow(rows, []any{&id, &keptFrom}, func() error {
			return fault.Gonef("the operator's retention has removed what monitor %q published before %s: give a later moment. "+
				"To compute those results from the data of the time, declare a copy of it under another id, with as_of or for another monitor to read",
				id, keptFrom.UTC().Format(time.RFC3339Nano))
		})
		return err
	})
}
