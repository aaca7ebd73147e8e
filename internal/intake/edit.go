package intake

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Withdraw takes back the values of the periods that span touches. They stay
// readable as of earlier moments.
func (in Intake) Withdraw(ctx context.Context, id string, span series.Span, options Options) (*Receipt, error) {
	options.kind = store.Withdrawal
	return in.deliver(ctx, options, func(c *engine.Change, _ *warnings) ([]delivery, error) {
		info, err := c.LockSeries(ctx, id)
		if err != nil {
			return nil, err
		}
		periods := series.Span{From: info.Frequency.Start(span.From), Through: span.Through}
		known, err := c.Observations(ctx, []*store.SeriesInfo{info}, periods, cmp.Or(options.Vintage, series.EndOfTime))
		if err != nil || known[0].Len() == 0 {
			return nil, err
		}
		nothing := slices.Repeat([]float64{math.NaN()}, known[0].Len())
		return []delivery{{Delivery: store.Delivery{Series: info, Dates: known[0].Dates, Values: nothing}}}, nil
	})
}

// Metadata is the fields of a series to change. A zero one stays as it is.
type Metadata struct {
	Title, Units  *string
	TransformCode *int
	Frequency     series.Frequency
	Calendar      dating.Stated
}

// Describe changes a series' metadata, and returns the series.
func (in Intake) Describe(ctx context.Context, id string, metadata Metadata) (info *store.SeriesInfo, err error) {
	_, err = in.Engine.Change(ctx, func(c *engine.Change) error {
		if info, err = c.LockSeries(ctx, id); err != nil {
			return err
		}
		oldCode := info.TransformCode
		info.Title = *cmp.Or(metadata.Title, &info.Title)
		info.Units = *cmp.Or(metadata.Units, &info.Units)
		info.TransformCode = *cmp.Or(metadata.TransformCode, &oldCode)
		if err := c.Audit(ctx, "series.describe", info.ID, fmt.Sprintf("title %q, units %q, transform code %d", info.Title, info.Units, info.TransformCode)); err != nil {
			return err
		}
		newCalendar, err := restate(ctx, c, info, metadata)
		if err != nil {
			return err
		}
		if err := c.DescribeSeries(ctx, info); err != nil {
			return err
		}
		// To name the units is to say that all the values have them.
		settles := metadata.Units != nil && info.Relabelled
		newCode := info.TransformCode != oldCode
		if !newCalendar && !settles && !newCode {
			return nil
		}
		now, err := c.Stamp(ctx)
		if err != nil {
			return err
		}
		cause, err := c.NextCause(ctx)
		if err != nil {
			return err
		}
		if newCode {
			if err := c.AddCode(ctx, info.Key, info.TransformCode, now, now, cause); err != nil {
				return err
			}
		}
		if settles {
			if err := settleUnits(ctx, c.Tx, info.Key, now, cause); err != nil {
				return err
			}
		}
		// Only a change from one code to another leaves the earlier vintages alone.
		var vintage time.Time
		if !newCalendar && !settles && oldCode != 0 {
			vintage = now
		}
		return c.SeriesChanged(ctx, cause, []string{info.ID}, []series.Date{series.MinDate}, vintage)
	})
	return info, err
}

// restate sets the frequency and calendar that a user gives a series.
func restate(ctx context.Context, c *engine.Change, info *store.SeriesInfo, metadata Metadata) (changed bool, err error) {
	old := stateOf(info)
	frequency := metadata.Frequency
	if frequency == "" && old.Basis == dating.Tentative && old.Frequency == series.Weekly && metadata.Calendar.SaysDaily() {
		frequency = series.Daily
	}
	if err := metadata.Calendar.Check(cmp.Or(frequency, old.Frequency)); err != nil {
		return false, err
	}
	var dates []series.Date
	if frequency != "" && frequency != old.Frequency {
		found, err := c.Dates(ctx, []*store.SeriesInfo{info})
		if err != nil {
			return false, err
		}
		dates = found[0]
	}
	return setState(ctx, c, info, old.Restated(frequency, metadata.Calendar, dates), dates)
}

func settleUnits(ctx context.Context, tx *store.Tx, key int32, now time.Time, cause int64) error {
	open, err := tx.OpenRelabels(ctx, key)
	if err != nil {
		return err
	}
	return tx.SettleRelabels(ctx, key, open, now, cause)
}
