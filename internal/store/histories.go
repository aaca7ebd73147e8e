package store

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Stretch asks for the versions of a series within some dates.
type Stretch struct {
	Series *SeriesInfo
	Span   series.Span
	// Described asks for its codes and relabels too.
	Described bool
}

// Past is the answer to a Stretch.
type Past struct {
	series.Description
	Versions []series.Version
}

// allWithinEach is allWithin for lists of keys and dates. Each block ends in its position in them.
var allWithinEach = `
	SELECT blocks.*, (position - 1)::int FROM unnest((SELECT $1::int[]), (SELECT $2::date[]), (SELECT $3::date[]))
	WITH ORDINALITY AS asked(key, earliest, latest, position),
	LATERAL (` + strings.NewReplacer("$1", "key", "$2", "earliest", "$3", "latest").Replace(allWithin) + ` OFFSET 0) blocks`

// Pasts reads every version within each stretch.
func (r Reader) Pasts(ctx context.Context, stretches []Stretch) ([]Past, error) {
	if len(stretches) == 0 {
		return nil, nil
	}
	pasts := make([]Past, len(stretches))
	var keys []int32
	var earliest, latest []day
	var batch pgx.Batch
	for i, s := range stretches {
		pasts[i].ID = s.Series.ID
		pasts[i].Calendar = s.Series.Calendar
		if s.Described {
			queueDescription(&batch, s.Series.Key, &pasts[i].Description)
		}
		if s.Span == series.AllDates {
			pasts[i].Versions = make([]series.Version, 0, s.Series.Count)
		}
		keys = append(keys, s.Series.observationsKey())
		earliest = append(earliest, day(s.Span.From))
		latest = append(latest, through(s.Span.Through))
	}
	var uploads []int64
	batch.Queue(allWithinEach, keys, earliest, latest).Query(func(rows pgx.Rows) error {
		return eachRaw(rows, func(fields [][]byte) {
			i := rawInt32(fields[4])
			for o := range versionsOf(fields, stretches[i].Span) {
				if len(uploads) == 0 || uploads[len(uploads)-1] != o.upload {
					uploads = append(uploads, o.upload)
				}
				// Until the receipts are read, each version has its upload in that place.
				stamp := series.Stamp{Vintage: o.vintage, Receipt: o.upload}
				pasts[i].Versions = append(pasts[i].Versions, series.Version{Date: o.date, Stamp: stamp, Value: o.value})
			}
		})
	})
	if err := r.q.SendBatch(ctx, &batch).Close(); err != nil {
		return nil, err
	}
	receipts, err := r.receipts(ctx, uploads)
	for _, past := range pasts {
		slices.SortFunc(past.Versions, func(a, b series.Version) int {
			return cmp.Or(int(a.Date-b.Date), cmp.Compare(a.Vintage, b.Vintage), cmp.Compare(a.Receipt, b.Receipt))
		})
		for i := range past.Versions {
			past.Versions[i].Receipt = receipts[past.Versions[i].Receipt].at.UnixMicro()
		}
	}
	return pasts, err
}

// History returns the history of one series within some dates.
func (r Reader) History(ctx context.Context, s *SeriesInfo, span series.Span) (*series.History, error) {
	pasts, err := r.Pasts(ctx, []Stretch{{Series: s, Span: span, Described: true}})
	if err != nil {
		return nil, err
	}
	return series.NewHistory(pasts[0].Description, pasts[0].Versions), nil
}
