package store

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Observations returns the values of each series as they were known at asOf,
// projections included.
func (r Reader) Observations(ctx context.Context, of []*SeriesInfo, span series.Span, asOf time.Time) ([]series.Series, error) {
	result := make([]series.Series, len(of))
	var batch pgx.Batch
	for i, info := range of {
		batch.Queue(allWithin+` AND $4 < (SELECT newest_vintage FROM series WHERE key = $1)`,
			info.Key, day(span.From), through(span.Through), asOf,
		).Query(func(rows pgx.Rows) error {
			versions, err := readBlocks(rows, span)
			result[i] = valuesAt(versions, asOf.UnixMicro())
			result[i].Frequency = info.Frequency
			return err
		})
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

// Versions returns every value that the dates of span have had up to a cutoff.
func (r Reader) Versions(ctx context.Context, s *SeriesInfo, span series.Span, cutoff series.Cutoff) ([]Version, error) {
	stored, err := r.versionsWithin(ctx, s.observationsKey(), span)
	if err != nil {
		return nil, err
	}
	receipts, err := r.receipts(ctx, uploadsOf(stored))
	if err != nil {
		return nil, err
	}
	var versions []Version
	for _, o := range stored {
		receipt := receipts[o.upload]
		v := Version{Date: o.date, Vintage: o.vintageTime(), ReceivedAt: receipt.at, SentBy: receipt.actor}
		if !math.IsNaN(o.value) {
			v.Value = new(o.value)
		}
		if !v.Vintage.After(cutoff.AsOf) && !v.ReceivedAt.After(cutoff.ReceivedBy) {
			versions = append(versions, v)
		}
	}
	if !cutoff.ReceivedBy.Before(series.EndOfTime) {
		return versions, nil
	}
	// An older vintage that comes later turns a repeat into a row, under the repeat's
	// own receipt. Without that vintage the row says nothing, and was not there.
	var kept []Version
	for _, v := range versions {
		if n := len(kept); n == 0 || !v.repeats(kept[n-1]) || s.Projected(v.Date, kept[n-1].ReceivedAt) != s.Projected(v.Date, v.ReceivedAt) {
			kept = append(kept, v)
		}
	}
	return kept, nil
}

func (v Version) repeats(other Version) bool {
	return v.Date == other.Date && v.Value != nil && other.Value != nil && *v.Value == *other.Value
}

// versionsWithin returns all those of a series within span, in order.
func (r Reader) versionsWithin(ctx context.Context, key int32, span series.Span) ([]observation, error) {
	rows, _ := r.q.Query(ctx, allWithin, key, day(span.From), through(span.Through))
	return readBlocks(rows, span)
}

// receipt is when an upload was stored, and who sent it.
type receipt struct {
	at    time.Time
	actor string
}

// receipts returns those of some uploads, which may repeat.
func (r Reader) receipts(ctx context.Context, uploads []int64) (map[int64]receipt, error) {
	if len(uploads) == 0 {
		return nil, nil
	}
	slices.Sort(uploads)
	receipts := map[int64]receipt{}
	rows, _ := r.q.Query(ctx, `SELECT id, received_at, actor FROM uploads WHERE id = ANY((SELECT $1::bigint[])::bigint[])`, slices.Compact(uploads))
	return receipts, eachRaw(rows, func(f [][]byte) {
		receipts[rawInt(f[0])] = receipt{at: time.UnixMicro(rawMicros(f[1])), actor: string(f[2])}
	})
}

// uploadsOf returns those that made some versions, with few repeats.
func uploadsOf(versions []observation) (uploads []int64) {
	for i, v := range versions {
		if i == 0 || v.upload != versions[i-1].upload {
			uploads = append(uploads, v.upload)
		}
	}
	return uploads
}
