package store

import (
	"context"
	"slices"
	"strings"
	"time"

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
func (tx *Tx) HoldGraph() {
	tx.pipeline.later(`SELECT pg_advisory_xact_lock_shared(`+ownClass("$1")+`, 0)`, graphLock)
}

// LockGraph gives the transaction the graph to itself.
func (tx *Tx) LockGraph(ctx context.Context) error {
	_, err := tx.q.Exec(ctx, `SELECT pg_advisory_xact_lock(`+ownClass("$1")+`, 0)`, graphLock)
	return err
}

// Touch is a monitor with work for it.
type Touch struct {
	Node
	Work
}

func scanNode(row pgx.Row, n *Node) error { return row.Scan(&n.Key, &n.ID, &n.Queue) }

// News is a change of what a monitor reads, as far as a frozen one cares.
type News struct {
	// Vintage is when it became known. The zero value concerns every vintage.
	Vintage time.Time
	// From is the first date that it changes.
	From series.Date
	// Published says that it is a monitor's, for which a frozen one may be waiting.
	Published bool
}

// hears is the condition that news can affect the monitor m, given its fields as $1 to $3.
const hears = `(m.frozen_at IS NULL OR ($3 AND m.status <> 'ready') OR (NOT m.closed AND
	($1 <= m.frozen_at OR (m.stands_in AND coalesce($2::date <= m.frozen_at, false)))))`

// Dependant is a monitor that depends on what has changed.
type Dependant struct {
	Touch
	// Hears is false for a frozen monitor that the news can't affect.
	Hears  bool
	Frozen bool
	// LooksBack says that its updates read its inputs as they were at past moments.
	LooksBack bool
	// Pending says that it has changes to take in already.
	Pending bool
}

const dependantColumns = `m.key, m.id, m.queue, m.frozen_at IS NOT NULL, m.looks_back, EXISTS (SELECT FROM monitor_changes WHERE monitor = m.key)`

func scanDependant(row pgx.Row, d *Dependant) error {
	return row.Scan(&d.Key, &d.ID, &d.Queue, &d.Frozen, &d.LooksBack, &d.Pending, &d.Hears, (*day)(&d.From))
}

// SeriesReaders returns the monitors that read any of the series. Each one's
// work starts at the earliest of the dates given for those that it reads.
func (r Reader) SeriesReaders(ctx context.Context, ids []string, from []series.Date, vintage time.Time) ([]Dependant, error) {
	return r.SeriesReadersAt(ctx, ids, from, slices.Repeat([]time.Time{vintage}, len(ids)))
}

// SeriesReadersAt is SeriesReaders with the first vintage that changed in each series.
func (r Reader) SeriesReadersAt(ctx context.Context, ids []string, from []series.Date, vintages []time.Time) ([]Dependant, error) {
	hearsOwn := strings.Replace(hears, "$1", "coalesce(min(read.vintage) FILTER (WHERE read.date IS NOT NULL), min(read.vintage))", 1)
	days := make([]day, len(from))
	earliest := series.Never
	for i, date := range from {
		days[i] = day(date)
		earliest = min(earliest, date)
	}
	return collect(ctx, r.q, scanDependant, `
		WITH changed AS (SELECT folded COLLATE "C", date, vintage FROM unnest($4::text[], $5::date[], $1::timestamptz[]) AS c(folded, date, vintage))
		SELECT `+dependantColumns+`, `+hearsOwn+`, min(read.date)
		FROM (
			SELECT monitor, date, vintage FROM changed JOIN monitor_inputs ON source = 'series' AND name = folded
			UNION ALL
			SELECT monitor, date, vintage FROM changed JOIN monitor_inputs ON source = 'pattern' AND folded LIKE name
		) read JOIN monitors m ON m.key = read.monitor
		GROUP BY m.key ORDER BY m.id`, vintages, day(earliest), false, foldAll(ids), days)
}

// ReadersOf returns the ids of the monitors that read a series.
func (r Reader) ReadersOf(ctx context.Context, id string) ([]string, error) {
	readers, err := r.SeriesReaders(ctx, []string{id}, []series.Date{series.Never}, time.Time{})
	ids := make([]string, len(readers))
	for i, reader := range readers {
		ids[i] = reader.ID
	}
	return ids, err
}

// MonitorReaders returns the monitors that read a monitor directly, each with the
// news' first date as its work.
func (r Reader) MonitorReaders(ctx context.Context, id string, news News) ([]Dependant, error) {
	return collect(ctx, r.q, scanDependant, `
		SELECT `+dependantColumns+`, `+hears+`, $2::date FROM monitor_inputs i JOIN monitors m ON m.key = i.monitor
		WHERE i.source = 'monitor' AND i.name = $4 ORDER BY m.id`, news.Vintage, day(news.From), news.Published, id)
}

// Downstream returns the monitors that read any of the given ones, directly or
// through others, without work. One hears the news only through others that do.
func (r Reader) Downstream(ctx context.Context, ids []string, news News) ([]Dependant, error) {
	return collect(ctx, r.q, scanDependant, `
		WITH RECURSIVE below(id, hears) AS (
			SELECT m.id, `+hears+` FROM monitor_inputs i JOIN monitors m ON m.key = i.monitor
			WHERE i.source = 'monitor' AND i.name = ANY($4)
			UNION
			SELECT m.id, below.hears AND `+hears+`
			FROM below JOIN monitor_inputs i ON i.source = 'monitor' AND i.name = below.id JOIN monitors m ON m.key = i.monitor
		)
		SELECT `+dependantColumns+`, bool_or(below.hears), NULL::date FROM below JOIN monitors m ON m.id = below.id
		GROUP BY m.key ORDER BY m.id`, news.Vintage, day(news.From), news.Published, ids)
}

// Upstream returns the ids of the monitors and series that a monitor reads, directly
// or through others. Its patterns come as the series that match them.
func (r Reader) Upstream(ctx context.Context, key int32) (edges Edges, err error) {
	err = r.q.QueryRow(ctx, `
		WITH RECURSIVE above(source, name) AS (
			SELECT source, name FROM monitor_inputs WHERE monitor = $1
			UNION
			SELECT i.source, i.name
			FROM above JOIN monitors m ON above.source = 'monitor' AND m.id = above.name JOIN monitor_inputs i ON i.monitor = m.key
		)
		SELECT ARRAY(SELECT name FROM above WHERE source = 'monitor' ORDER BY 1), ARRAY(
			SELECT name FROM above WHERE source = 'series'
			UNION
			SELECT s.folded FROM above JOIN series s ON above.source = 'pattern' AND s.folded LIKE above.name
			ORDER BY 1)`, key).Scan(&edges.Monitors, &edges.Series)
	return edges, err
}
