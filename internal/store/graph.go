package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Edges are what a monitor reads: series by id and by pattern, and monitors.
type Edges struct{ Series, Patterns, Monitors []string }

func (e Edges) queue(batch *pgx.Batch, key int32) {
	patterns := make([]string, len(e.Patterns))
	for i, pattern := range e.Patterns {
		patterns[i] = likeOf(pattern)
	}
	batch.Queue(`DELETE FROM monitor_inputs WHERE monitor = $1`, key)
	batch.Queue(`
		INSERT INTO monitor_inputs (monitor, source, name)
		SELECT $1::int, 'series', unnest($2::text[])
		UNION SELECT $1, 'pattern', unnest($3::text[])
		UNION SELECT $1, 'monitor', unnest($4::text[])`, key, foldAll(e.Series), patterns, e.Monitors)
}

// HoldGraph keeps the graph from changing until the transaction ends. A writer
// takes it before it looks for readers, so that a monitor defined meanwhile is
// either found, or starts from a snapshot that has the write.
func (tx *Tx) HoldGraph(ctx context.Context) error {
	_, err := tx.q.Exec(ctx, `SELECT pg_advisory_xact_lock_shared($1, 0)`, graphLock)
	return err
}

// LockGraph gives the transaction the graph to itself.
func (tx *Tx) LockGraph(ctx context.Context) error {
	_, err := tx.q.Exec(ctx, `SELECT pg_advisory_xact_lock($1, 0)`, graphLock)
	return err
}

// Touch is a monitor with work for it.
type Touch struct {
	Node
	Work
}

func scanNode(row pgx.Row, n *Node) error { return row.Scan(&n.Key, &n.ID, &n.Queue) }

// SeriesReaders returns the monitors that read any of the series. Each one's
// work starts at the earliest of the dates given for those that it reads.
func (r Reader) SeriesReaders(ctx context.Context, ids []string, from []series.Date) ([]Touch, error) {
	days := make([]day, len(from))
	for i, date := range from {
		days[i] = day(date)
	}
	return collect(ctx, r.q, func(row pgx.Row, t *Touch) error {
		return row.Scan(&t.Key, &t.ID, &t.Queue, (*day)(&t.From))
	}, `
		WITH changed AS (SELECT folded COLLATE "C", date FROM unnest($1::text[], $2::date[]) AS c(folded, date))
		SELECT m.key, m.id, m.queue, min(read.date)
		FROM (
			SELECT monitor, date FROM changed JOIN monitor_inputs ON source = 'series' AND name = folded
			UNION ALL
			SELECT monitor, date FROM changed JOIN monitor_inputs ON source = 'pattern' AND folded LIKE name
		) read JOIN monitors m ON m.key = read.monitor
		GROUP BY m.key ORDER BY m.id`, foldAll(ids), days)
}

// ReadersOf returns the ids of the monitors that read a series.
func (r Reader) ReadersOf(ctx context.Context, id string) ([]string, error) {
	readers, err := r.SeriesReaders(ctx, []string{id}, []series.Date{series.Never})
	ids := make([]string, len(readers))
	for i, reader := range readers {
		ids[i] = reader.ID
	}
	return ids, err
}

// MonitorReaders returns the monitors that read a monitor directly.
func (r Reader) MonitorReaders(ctx context.Context, id string) ([]Node, error) {
	return collect(ctx, r.q, scanNode, `
		SELECT key, id, queue FROM monitor_inputs JOIN monitors ON key = monitor
		WHERE source = 'monitor' AND name = $1 ORDER BY id`, id)
}

// Downstream returns the monitors that read any of the given ones, directly or
// through others.
func (r Reader) Downstream(ctx context.Context, ids []string) ([]Node, error) {
	return collect(ctx, r.q, scanNode, `
		WITH RECURSIVE below AS (
			SELECT m.key, m.id, m.queue FROM monitor_inputs i JOIN monitors m ON m.key = i.monitor
			WHERE i.source = 'monitor' AND i.name = ANY($1)
			UNION
			SELECT m.key, m.id, m.queue
			FROM below JOIN monitor_inputs i ON i.source = 'monitor' AND i.name = below.id JOIN monitors m ON m.key = i.monitor
		) SELECT * FROM below ORDER BY id`, ids)
}
