package store

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Stretch asks for the versions of a series within some dates.
type Stretch struct {
	Series *SeriesInfo
	Span   series.Span
	// Described asks for its codes and relabels too.
	Described bool
	// supersededUpTo, if set, lets the superseded versions of later vintages be left out.
	supersededUpTo *time.Time
}

// Past is the answer to a Stretch.
type Past struct {
	series.Description
	Versions []series.Version
}

// allWithinEach is allWithin for lists of keys and dates. Each block ends in its position in them.
var allWithinEach = `
	SELECT blocks.*, (position - 1)::int FROM unnest((SELECT $1::int[]), (SELECT $2::date[]), (SELECT $3::date[]), (SELECT $4::timestamptz[]))
	WITH ORDINALITY AS asked(key, earliest, latest, up_to, position),
	LATERAL (` + strings.NewReplacer("$1", "key", "$2", "earliest", "$3", "latest").Replace(allWithin) + ` AND (up_to IS NULL OR up_to >= ANY(vintages)) OFFSET 0) blocks`

// Pasts reads every version within each stretch.
func (r Reader) Pasts(ctx context.Context, stretches []Stretch) ([]Past, error) {
	if len(stretches) == 0 {
		return nil, nil
	}
	pasts := make([]Past, len(stretches))
	var keys []int32
	var earliest, latest []day
	var upTo []*time.Time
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
		upTo = append(upTo, s.supersededUpTo)
	}
	var uploads []int64
	batch.Queue(allWithinEach, keys, earliest, latest, upTo).Query(func(rows pgx.Rows) error {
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
	for i := range pasts {
		versions := inOrder(pasts[i].Versions)
		for j := range versions {
			versions[j].Receipt = receipts[versions[j].Receipt].at.UnixMicro()
		}
		pasts[i].Versions = versions
	}
	return pasts, err
}

// inOrder returns versions by date, vintage and receipt. Counting those of each date
// first is several times as fast as comparing them all.
func inOrder(versions []series.Version) []series.Version {
	compare := func(a, b series.Version) int {
		return cmp.Or(int(a.Date-b.Date), cmp.Compare(a.Vintage, b.Vintage), cmp.Compare(a.Receipt, b.Receipt))
	}
	if slices.IsSortedFunc(versions, compare) {
		return versions
	}
	first := slices.MinFunc(versions, compare).Date
	// next is where each date's next version goes.
	next := make([]int32, slices.MaxFunc(versions, compare).Date-first+2)
	for _, v := range versions {
		next[v.Date-first+1]++
	}
	for day := 1; day < len(next); day++ {
		next[day] += next[day-1]
	}
	sorted := make([]series.Version, len(versions))
	for _, v := range versions {
		sorted[next[v.Date-first]] = v
		next[v.Date-first]++
	}
	var start int32
	for _, end := range next {
		slices.SortFunc(sorted[start:end], compare)
		start = end
	}
	return sorted
}

// Values returns what was known of a series within some dates. It reads only the superseded
// versions that the cutoff may need, so the record's seams and usual wait, which take them all, are of no use.
func (r Reader) Values(ctx context.Context, s *SeriesInfo, span series.Span, cutoff series.Cutoff) (*series.Record, error) {
	var upTo time.Time
	if cutoff.Frozen() {
		upTo = cutoff.AsOf
	}
	pasts, err := r.Pasts(ctx, []Stretch{{Series: s, Span: span, Described: true, supersededUpTo: &upTo}})
	if err != nil {
		return nil, err
	}
	return series.NewHistory(pasts[0].Description, pasts[0].Versions).At(cutoff), nil
}

// History returns the history of one series within some dates.
func (r Reader) History(ctx context.Context, s *SeriesInfo, span series.Span) (*series.History, error) {
	pasts, err := r.Pasts(ctx, []Stretch{{Series: s, Span: span, Described: true}})
	if err != nil {
		return nil, err
	}
	return series.NewHistory(pasts[0].Description, pasts[0].Versions), nil
}
