package store

import (
	"context"
	"math"
	"sort"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Surroundings returns, for each delivery, the values that stand now within its
// dates, on up to n dates before them, and on the first date after them.
func (r Reader) Surroundings(ctx context.Context, deliveries []Delivery, n int) ([]series.Series, error) {
	result := make([]series.Series, len(deliveries))
	// The block of the first date may have none before it.
	blocksBefore := 1 + (n+leastNewest-1)/leastNewest
	var batch pgx.Batch
	for i, d := range deliveries {
		if d.Series.Count == 0 {
			continue
		}
		span := d.span()
		batch.Queue(`
			SELECT `+blockColumns+` FROM newest_observations WHERE series = $1 AND from_date
			BETWEEN (SELECT min(from_date) FROM (
				SELECT from_date FROM newest_observations WHERE series = $1 AND from_date <= $2 ORDER BY from_date DESC LIMIT $4) earlier)
			AND (SELECT coalesce(min(from_date), $3) FROM newest_observations WHERE series = $1 AND from_date > $3)`,
			d.Series.Key, day(span.From), day(span.Through), blocksBefore,
		).Query(func(rows pgx.Rows) error {
			versions, err := readBlocks(rows, series.AllDates)
			start := sort.Search(len(versions), func(at int) bool { return versions[at].date >= span.From })
			end := sort.Search(len(versions), func(at int) bool { return versions[at].date > span.Through })
			result[i] = valuesAt(versions[max(start-n, 0):min(end+1, len(versions))], math.MaxInt64)
			return err
		})
	}
	return result, r.q.SendBatch(ctx, &batch).Close()
}
