package store

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Crossing is a date on which a threshold was breached, or cleared.
type Crossing struct {
	Threshold string
	Date      series.Date
	Breached  bool
	// Value is the indicator's, and Level the threshold's, when it was recorded.
	Value, Level float64
}

// RecordedCrossing is a crossing with the times of its publication and, if
// revised data has undone it, of its retraction.
type RecordedCrossing struct {
	Crossing
	// Current is the row of its date as it stands in the revision asked for.
	Current     []float64
	RecordedAt  time.Time
	RetractedAt *time.Time
}

// Crossings returns those recorded up to a revision, retracted ones too, by date.
func (r Reader) Crossings(ctx context.Context, of *monitor.Revision, span series.Span) ([]RecordedCrossing, error) {
	var isPacked bool
	crossings, err := collect(ctx, r.q, func(row pgx.Row, c *RecordedCrossing) error {
		var numbers []byte
		err := row.Scan(&c.Threshold, (*day)(&c.Date), &c.Breached, &c.Value, &c.Level, &c.RecordedAt, &c.RetractedAt, &numbers, &isPacked)
		c.Current = rawFloats(numbers)
		return err
	}, `
		SELECT c.threshold, c.date, c.breached, c.value, c.level, recorded.published_at, retracted.published_at, (
			SELECT numbers FROM monitor_rows WHERE monitor = $1 AND date = c.date AND revision <= $2 ORDER BY revision DESC LIMIT 1),
			EXISTS (SELECT FROM `+laterPacks+`)
		FROM monitor_crossings c
		JOIN monitor_revisions recorded ON (recorded.monitor, recorded.revision) = (c.monitor, c.recorded)
		LEFT JOIN monitor_revisions retracted
			ON (retracted.monitor, retracted.revision) = (c.monitor, c.retracted) AND c.retracted <= $2
		WHERE c.monitor = $1 AND c.recorded <= $2 AND c.date BETWEEN $3 AND $4
		ORDER BY c.date, c.threshold COLLATE "C", c.recorded`, of.Monitor, of.Number, day(span.From), through(span.Through))
	if err != nil || !isPacked {
		return crossings, err
	}
	rows, err := r.Rows(ctx, of, series.Span{From: crossings[0].Date, Through: crossings[len(crossings)-1].Date})
	for i := range crossings {
		c := &crossings[i]
		c.Current = nil
		if at, found := slices.BinarySearchFunc(rows, c.Date, func(row monitor.Row, date series.Date) int { return int(row.Date - date) }); found {
			c.Current = rows[at].Numbers
		}
	}
	return crossings, err
}

// CrossingsFrom returns the crossings of one threshold that hold now, starting
// with the last one before from.
func (r Reader) CrossingsFrom(ctx context.Context, key int32, threshold string, from series.Date) ([]Crossing, error) {
	return collect(ctx, r.q, func(row pgx.Row, c *Crossing) error {
		c.Threshold = threshold
		return row.Scan((*day)(&c.Date), &c.Breached, &c.Value, &c.Level)
	}, `
		WITH live AS NOT MATERIALIZED (
			SELECT date, breached, value, level FROM monitor_crossings WHERE monitor = $1 AND threshold = $2 AND retracted IS NULL)
		(SELECT * FROM live WHERE date < $3 ORDER BY date DESC LIMIT 1)
		UNION ALL SELECT * FROM live WHERE date >= $3
		ORDER BY date`, key, threshold, through(from))
}

// CausedCrossing is a crossing that some change had recorded, or retracted.
type CausedCrossing struct {
	Crossing
	Monitor   string
	Retracted bool
}

// CrossingsCausedBy returns the newest crossings of a cause, at most limit of them,
// and how many it has in all. One that it both recorded and retracted, with old and
// then new estimates, is none.
func (r Reader) CrossingsCausedBy(ctx context.Context, cause int64, limit int) (list []CausedCrossing, total int, err error) {
	list, err = collect(ctx, r.q, func(row pgx.Row, c *CausedCrossing) error {
		return row.Scan(&c.Monitor, &c.Threshold, (*day)(&c.Date), &c.Breached, &c.Value, &c.Level, &c.Retracted, &total)
	}, `
		SELECT m.id, c.threshold, c.date, c.breached, c.value, c.level, (c.retracted_by @> $1) IS TRUE AS undone, count(*) OVER ()
		FROM monitor_crossings c JOIN monitors m ON m.key = c.monitor
		WHERE (c.recorded_by @> $1 OR c.retracted_by @> $1) AND (c.recorded_by @> $1 AND c.retracted_by @> $1) IS NOT TRUE
		ORDER BY c.date DESC, m.id, c.threshold COLLATE "C", undone LIMIT $2`, []int64{cause}, limit)
	return list, total, err
}

func queueCrossings(batch *pgx.Batch, p *Publication) {
	for _, c := range p.Retract {
		batch.Queue(`UPDATE monitor_crossings SET retracted = $4, retracted_by = $5 WHERE monitor = $1 AND threshold = $2 AND date = $3 AND retracted IS NULL`,
			p.Monitor, c.Threshold, day(c.Date), p.Number, p.Causes)
	}
	for _, c := range p.Record {
		batch.Queue(`
			INSERT INTO monitor_crossings (monitor, threshold, date, recorded, breached, value, level, recorded_by)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`, p.Monitor, c.Threshold, day(c.Date), p.Number, c.Breached, c.Value, c.Level, p.Causes)
	}
}
