package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Span is a range of dates, both ends included.
type Span struct{ From, Through series.Date }

// AllDates is the widest span.
var AllDates = Span{series.MinDate, series.MaxDate}

// Observations returns the values of each series as they were known at asOf.
func (r Reader) Observations(ctx context.Context, of []*SeriesInfo, span Span, asOf time.Time) ([]series.Series, error) {
	result := make([]series.Series, len(of))
	var batch pgx.Batch
	for i, info := range of {
		s := &result[i]
		s.Frequency = info.Frequency
		batch.Queue(`
			SELECT date, value FROM observations
			WHERE series = $1 AND date BETWEEN $2 AND $3 AND vintage <= $4
			ORDER BY date, vintage, upload`, info.Key, day(span.From), through(span.Through), asOf,
		).Query(newestInto(s))
	}
	return result, r.q.SendBatch(ctx, &batch).Close()
}

// Version is what one upload said about one date.
type Version struct {
	Date    series.Date
	Vintage time.Time
	// Value is nil for a withdrawal.
	Value      *float64
	ReceivedAt time.Time
	SentBy     string
}

// Versions returns every value that the dates of span have had up to asOf.
func (r Reader) Versions(ctx context.Context, key int32, span Span, asOf time.Time) ([]Version, error) {
	return collect(ctx, r.q, func(row pgx.Row, v *Version) error {
		return row.Scan((*day)(&v.Date), &v.Vintage, &v.Value, &v.ReceivedAt, &v.SentBy)
	}, `
		SELECT o.date, o.vintage, o.value, u.received_at, u.actor
		FROM observations o JOIN uploads u ON u.id = o.upload
		WHERE o.series = $1 AND o.date BETWEEN $2 AND $3 AND o.vintage <= $4
		ORDER BY o.date, o.vintage, o.upload`, key, day(span.From), through(span.Through), asOf)
}

// Edition tells apart the states of some series' past: it changes whenever a
// value is added with a vintage up to the moment asked about.
type Edition struct {
	// Values counts those stored, and Upload is the newest that stored any.
	Values, Upload int64
}

// EditionAt returns the edition of what was known of the series at asOf.
func (r Reader) EditionAt(ctx context.Context, keys []int32, asOf time.Time) (e Edition, err error) {
	err = r.q.QueryRow(ctx, `
		SELECT count(*), coalesce(max(upload), 0) FROM observations WHERE series = ANY($1) AND vintage <= $2`,
		keys, asOf).Scan(&e.Values, &e.Upload)
	return e, err
}
