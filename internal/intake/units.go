package intake

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// relabelling is what a delivery does to the units of a series.
type relabelling struct {
	// opens is a new seam, or nil, and settles are those that it mends.
	opens   *series.Relabel
	settles []series.Relabel
	// opensAtVintages takes the place of opens in a delivery with vintages of its own.
	opensAtVintages []series.Relabel
}

func sameUnits(a, b string) bool {
	return strings.EqualFold(strings.Join(strings.Fields(a), ""), strings.Join(strings.Fields(b), ""))
}

// checkUnits warns of a file in other units than the series, and notes the seams
// that it opens or mends.
func (r *review) checkUnits(ctx context.Context, d *delivery, stored series.Series) (err error) {
	if d.Versions != nil || !d.comparesUnits() {
		return nil
	}
	var open []series.Relabel
	if d.Series.Relabelled {
		if open, err = r.OpenRelabels(ctx, d.Series.Key); err != nil {
			return err
		}
	}
	r.others.compareUnits(d, stored, open, r.vintage)
	return nil
}

func (d *delivery) comparesUnits() bool {
	return d.units != "" && d.oldUnits != "" && d.Series.Count > 0
}

// span returns the dates that the delivery covers.
func (d *delivery) span() (first, last series.Date) {
	if d.Whole {
		return series.MinDate, series.MaxDate
	}
	return d.Dates[0], d.Dates[len(d.Dates)-1]
}

// compareUnits does the work of checkUnits for one vintage, which is zero for now.
func (w *warnings) compareUnits(d *delivery, stored series.Series, open []series.Relabel, vintage time.Time) {
	info := d.Series
	d.settles = slices.DeleteFunc(slices.Clone(open), func(seam series.Relabel) bool { return !d.mends(seam, stored) })
	if sameUnits(d.units, d.oldUnits) || len(d.settles) > 0 {
		return
	}
	first, last := d.span()
	change := fmt.Sprintf("has the units %q in this file, and had %q", d.units, d.oldUnits)
	switch {
	case d.repeats(stored):
		w.add(info.ID, change+": the values are the same, so only the name has changed")
		return
	case first <= info.First && last >= info.Last:
		w.add(info.ID, change+": check the thresholds and scales of the monitors that read it")
		return
	case !vintage.IsZero() && vintage.Before(info.NewestVintage) && first >= info.First && last <= info.Last:
		w.add(info.ID, change+": the newer vintage keeps its units")
		return
	case first > info.First:
		d.opens = &series.Relabel{Date: first, Old: d.oldUnits, New: d.units}
	default:
		d.opens = &series.Relabel{Date: stored.Between(last+1, series.MaxDate).Dates[0], Old: d.units, New: d.oldUnits}
	}
	w.add(info.ID, fmt.Sprintf("%s, so its values before and from %s don't compare: upload them all in the same units, or if they do compare, PATCH its units", change, d.opens.Date))
}

// mends reports whether the delivery puts one side of a seam into the other's units.
func (d *delivery) mends(seam series.Relabel, stored series.Series) bool {
	first, last := d.span()
	coversBefore := first <= d.Series.First && stored.Between(last+1, seam.Date-1).Len() == 0
	coversAfter := first <= seam.Date && last >= d.Series.Last
	return (coversBefore && coversAfter) || (coversBefore && sameUnits(d.units, seam.New)) || (coversAfter && sameUnits(d.units, seam.Old))
}

// repeats reports whether the delivery shares dates with what is stored, and
// changes none of their values.
func (d *delivery) repeats(stored series.Series) bool {
	shared := false
	for at, i := range sharedDates(stored, d.sent()) {
		if stored.Values[at] != d.Values[i] {
			return false
		}
		shared = shared || d.Values[i] != 0
	}
	return shared
}

// storeRelabels records the seams that the delivery opens or mends, and reports
// whether there were any.
func (d *delivery) storeRelabels(ctx context.Context, tx *store.Tx, upload *store.Upload) (changed bool, err error) {
	for _, seam := range d.opensAtVintages {
		vintage := *upload
		vintage.Vintage = time.UnixMicro(seam.Vintage)
		if err := tx.AddRelabel(ctx, d.Series.Key, seam, &vintage); err != nil {
			return false, err
		}
	}
	switch {
	case len(d.settles) > 0:
		return true, tx.SettleRelabels(ctx, d.Series.Key, d.settles, upload.Receipt, upload.ID)
	case d.opens != nil:
		return true, tx.AddRelabel(ctx, d.Series.Key, *d.opens, upload)
	}
	return len(d.opensAtVintages) > 0, nil
}
