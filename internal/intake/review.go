package intake

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// checkAtOnce bounds the series whose stored values are in memory together.
const checkAtOnce = 200

// review holds deliveries against what is stored, before they change it.
type review struct {
	store.Reader
	// vintage is zero for now.
	vintage time.Time
	// overwrite says that the sender insists on a file of other series.
	overwrite bool
	// These are kept apart so that many of their warnings hide no others.
	unrelated, scale, bases []string
	others                  warnings
}

func (r *review) list() []string {
	return slices.Concat(shorten(r.unrelated), shorten(r.scale), shorten(r.bases), r.others.list())
}

// run warns of what is odd in the deliveries, and notes their changes of units.
func (r *review) run(ctx context.Context, deliveries []delivery) error {
	for some := range slices.Chunk(deliveries, checkAtOnce) {
		stored, err := r.surroundings(ctx, some)
		if err != nil {
			return err
		}
		if err := r.readFacts(ctx, some); err != nil {
			return err
		}
		for i := range some {
			if err := r.checkIdentity(&some[i], stored[i]); err != nil {
				return err
			}
			if err := r.check(ctx, &some[i], stored[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// surroundings returns the stored values around the dates of each delivery, up to
// the first that follows them, however many withdrawn dates lie between.
func (r *review) surroundings(ctx context.Context, deliveries []delivery) ([]series.Series, error) {
	stored, err := r.Surroundings(ctx, plain(deliveries), lookBack)
	if err != nil {
		return nil, err
	}
	for i, d := range deliveries {
		later := series.Span{From: d.sent().Last() + 1, Through: d.Series.Last}
		if d.Series.Count == 0 || later.Days() == 0 || stored[i].Between(later.From, later.Through).Len() > 0 {
			continue
		}
		found, err := r.Observations(ctx, []*store.SeriesInfo{d.Series}, later, series.EndOfTime)
		if err != nil {
			return nil, err
		}
		if found[0].Len() > 0 {
			stored[i].Append(found[0].Dates[0], found[0].Values[0])
		}
	}
	return stored, nil
}

func (r *review) check(ctx context.Context, d *delivery, stored series.Series) error {
	if err := r.others.checkPattern(*d, stored); err != nil {
		return err
	}
	sent := d.sent()
	if d.Whole {
		stored = stored.Without(func(date series.Date) bool { return !sent.Has(date) })
	}
	doubts := len(r.scale)
	if d.Versions != nil {
		if err := r.checkVintages(ctx, d); err != nil {
			return err
		}
	}
	if doubt := doubtScale(stored, sent); doubt != "" && len(r.scale) == doubts {
		r.scale = append(r.scale, fmt.Sprintf("series %q: %s: check for a change of units", d.Series.ID, doubt))
	}
	if err := r.checkUnits(ctx, d, stored); err != nil {
		return err
	}
	if !mayRebase(stored, sent) && !hasFarDate(stored, sent) {
		return nil
	}
	record, err := r.preview(ctx, *d)
	if err != nil {
		return err
	}
	isNew := func(date series.Date) bool { return sent.Has(date) && sent.At(date) != stored.At(date) }
	for _, seam := range record.Seams() {
		if seam.Cause == series.NewBase && isNew(seam.Date) && d.Versions == nil {
			r.others.add(d.Series.ID, seam.String()+": upload the earlier values on the new base too, or a change across that date will be wrong; mode=replace withdraws them instead")
		}
	}
	var strays []string
	for _, date := range record.Projected().Strays() {
		if isNew(date) {
			strays = append(strays, date.String())
		}
	}
	if strays != nil {
		r.others.add(d.Series.ID, fmt.Sprintf("has values far from all its other dates, on %s: if the year is mistyped, withdraw them with DELETE /v1/series/{id}/observations?date=%s", monitor.List(strays), strays[0]))
	}
	return nil
}

// mayRebase reports whether several values move, and all the same way. It spares
// most uploads the reading of whole histories.
func mayRebase(stored, sent series.Series) bool {
	var up, down int
	for at, i := range sharedDates(stored, sent) {
		switch ratio := sent.Values[i] / stored.Values[at]; {
		case ratio > 1:
			up++
		case ratio < 1:
			down++
		}
		if up > 0 && down > 0 {
			return false
		}
	}
	return up+down > 1
}

// sharedDates yields the index in each series of the dates that both have.
func sharedDates(stored, sent series.Series) iter.Seq2[int, int] {
	return func(yield func(at, i int) bool) {
		at := 0
		for i, date := range sent.Dates {
			for at < stored.Len() && stored.Dates[at] < date {
				at++
			}
			if at < stored.Len() && stored.Dates[at] == date && !yield(at, i) {
				return
			}
		}
	}
}

// hasFarDate reports whether there is a gap that could leave a sent date a stray.
func hasFarDate(stored, sent series.Series) bool {
	dates := sent.Dates
	if before := stored.Between(series.MinDate, dates[0]); before.Len() > 0 && dates[0]-before.Last() > series.FarDays {
		return true
	}
	if after := stored.Between(sent.Last(), series.MaxDate); after.Len() > 0 && after.Dates[0]-sent.Last() > series.FarDays {
		return true
	}
	for i := 1; i < len(dates); i++ {
		if dates[i]-dates[i-1] > series.FarDays {
			return true
		}
	}
	return false
}

// preview returns the series as monitors will see it after a delivery.
func (r *review) preview(ctx context.Context, d delivery) (*series.Record, error) {
	if d.Whole {
		return series.NewRecord(d.sent(), d.Series.Calendar), nil
	}
	history, _, err := r.previewHistory(ctx, d)
	if err != nil {
		return nil, err
	}
	return history.At(series.Latest), nil
}

// previewHistory returns the stored versions with a delivery's, and the receipt
// that it gives those.
func (r *review) previewHistory(ctx context.Context, d delivery) (history *series.History, receipt int64, err error) {
	var versions []series.Version
	// What a whole delivery replaces can leave no seam.
	if d.Series.LastChange != 0 && !d.Whole {
		pasts, err := r.Pasts(ctx, []store.Stretch{{Series: d.Series, Span: series.AllDates}})
		if err != nil {
			return nil, 0, err
		}
		versions = pasts[0].Versions
	}
	now := r.Now()
	receipt = now.UnixMicro()
	stored := len(versions)
	versions = append(versions, d.Versions...)
	if d.Versions == nil {
		for i, date := range d.Dates {
			versions = append(versions, series.Version{Date: date, Stamp: series.Stamp{Vintage: cmp.Or(r.vintage, now).UnixMicro()}, Value: d.Values[i]})
		}
	}
	for i := stored; i < len(versions); i++ {
		versions[i].Receipt = receipt
	}
	if stored > 0 {
		slices.SortStableFunc(versions, func(a, b series.Version) int {
			return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(a.Vintage, b.Vintage))
		})
	}
	return series.NewHistory(series.Description{Calendar: d.Series.Calendar}, versions), receipt, nil
}
