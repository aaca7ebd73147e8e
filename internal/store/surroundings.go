package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Surroundings returns, for each delivery, the values that stand now within its
// dates, on up to n dates before them, and on the first date after them.
func (r Reader) Surroundings(ctx context.Context, deliveries []Delivery, n int) ([]series.Series, error) {
	result := make([]series.Series, len(deliveries))
	var batch pgx.Batch
	for i, d := range deliveries {
		if d.Series.Count == 0 {
			continue
		}
		batch.Queue(`
			(SELECT DISTINCT ON (date) date, value FROM observations WHERE series = $1 AND date < $2
				ORDER BY date DESC, vintage DESC, upload DESC LIMIT $4)
			UNION ALL
			(SELECT DISTINCT ON (date) date, value FROM observations WHERE series = $1 AND date >= $2
				AND date <= coalesce((SELECT date FROM observations WHERE series = $1 AND date > $3 ORDER BY date LIMIT 1), $3)
				ORDER BY date DESC, vintage DESC, upload DESC)
			ORDER BY date`, d.Series.Key, day(d.Dates[0]), day(d.Dates[len(d.Dates)-1]), n,
		).Query(func(rows pgx.Rows) error {
			return eachRaw(rows, func(f [][]byte) { result[i].Append(rawDate(f[0]), rawFloat(f[1])) })
		})
	}
	return result, r.q.SendBatch(ctx, &batch).Close()
}
