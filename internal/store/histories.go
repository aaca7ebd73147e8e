package store

import (
	"context"
	"slices"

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

// Pasts reads every version within each stretch.
func (r Reader) Pasts(ctx context.Context, stretches []Stretch) ([]Past, error) {
	pasts := make([]Past, len(stretches))
	var uploads []int64
	var batch pgx.Batch
	for i, s := range stretches {
		past := &pasts[i]
		past.ID = s.Series.ID
		past.Calendar = s.Series.Calendar
		if s.Described {
			queueDescription(&batch, s.Series.Key, &past.Description)
		}
		batch.Queue(allWithin, s.Series.observationsKey(), day(s.Span.From), through(s.Span.Through)).Query(func(rows pgx.Rows) error {
			stored, err := readBlocks(rows, s.Span)
			uploads = append(uploads, uploadsOf(stored)...)
			past.Versions = slices.Grow(past.Versions, len(stored))
			for _, o := range stored {
				// Until the receipts are read, each version has its upload in that place.
				stamp := series.Stamp{Vintage: o.vintage, Receipt: o.upload}
				past.Versions = append(past.Versions, series.Version{Date: o.date, Stamp: stamp, Value: o.value})
			}
			return err
		})
	}
	if err := r.q.SendBatch(ctx, &batch).Close(); err != nil {
		return nil, err
	}
	receipts, err := r.receipts(ctx, uploads)
	for _, past := range pasts {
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
