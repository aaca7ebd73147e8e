// Package intake makes the changes to series: uploads, pulls, withdrawals, reverts,
// metadata, renames and deletion. Each is one transaction, which also queues the
// monitors that it touches.
package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/ingest"
	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Intake changes series.
type Intake struct{ Engine *engine.Engine }

// Options apply to an upload or a withdrawal.
type Options struct {
	// Vintage is when the change became known. The zero value is now.
	Vintage time.Time
	// DryRun reports what would happen and stores nothing.
	DryRun bool
	// Overwrite stores a file even if it says that it is of other series than the stored ones.
	Overwrite bool

	// kind is empty for the upload of a file.
	kind store.UploadKind
}

// delivery is a store.Delivery with all else that its upload does to the series.
type delivery struct {
	store.Delivery
	// file is nil unless the values come from one. periods has the date of each of its
	// days, and offPattern indexes them.
	file       *ingest.Series
	periods    []series.Date
	offPattern []int
	// editions describes each of the Vintages.
	editions []ingest.Edition
	// code is the transform code that the file gives, and oldCode the series' own.
	// Either may be 0. Likewise for the units.
	code, oldCode   int
	units, oldUnits string
	newCalendar     bool
	relabelling
	identity
	// before is the series as it was before a file.
	before store.SeriesInfo
}

// sent returns the values that it delivers, of which NaN withdraws.
func (d *delivery) sent() series.Series {
	return series.Series{Frequency: d.Series.Frequency, Dates: d.Dates, Values: d.Values}
}

func plain(deliveries []delivery) []store.Delivery {
	list := make([]store.Delivery, len(deliveries))
	for i, d := range deliveries {
		list[i] = d.Delivery
	}
	return list
}

// Upload stores the series of a file, all or nothing.
func (in Intake) Upload(ctx context.Context, file []ingest.Series, options Options) (*Receipt, error) {
	return in.deliver(ctx, options, func(c *engine.Change, w *warnings) ([]delivery, error) {
		file, err := withoutVainWithdrawals(ctx, c, file, w)
		if err != nil || len(file) == 0 {
			return nil, err
		}
		frequencies := make([]series.Frequency, len(file))
		for i := range file {
			frequencies[i] = file[i].Frequency
		}
		infos, err := c.ClaimSeries(ctx, idsOf(file), frequencies)
		if err != nil {
			return nil, err
		}
		dates, err := revisableDates(ctx, c, infos)
		if err != nil {
			return nil, err
		}
		deliveries := make([]delivery, len(file))
		stored := make([]series.Frequency, len(file))
		for i, info := range infos {
			if deliveries[i], err = place(ctx, c, info, &file[i], dates[i], w); err != nil {
				return nil, err
			}
			describe(info, &file[i], deliveries[i].lastVintage(options.Vintage))
			stored[i] = info.Frequency
		}
		deliveries = slices.DeleteFunc(deliveries, func(d delivery) bool { return len(d.Dates) == 0 })
		return deliveries, file[0].Stated.Check(stored...)
	})
}

func idsOf(file []ingest.Series) []string {
	ids := make([]string, len(file))
	for i := range file {
		ids[i] = file[i].ID
	}
	return ids
}

// withoutVainWithdrawals leaves out the series that don't exist and get no value
// from the file. It locks those that do exist, so that none is deleted meanwhile.
func withoutVainWithdrawals(ctx context.Context, c *engine.Change, file []ingest.Series, w *warnings) ([]ingest.Series, error) {
	if !slices.ContainsFunc(file, func(s ingest.Series) bool { return len(s.Days) == 0 }) {
		return file, nil
	}
	found, err := c.LockExisting(ctx, idsOf(file))
	var kept []ingest.Series
	for i, s := range file {
		if len(s.Days) == 0 && found[i] == nil {
			w.add(s.ID, "does not exist and has no values in this file, so its withdrawals were left out")
			continue
		}
		kept = append(kept, s)
	}
	return kept, err
}

// lastVintage returns the delivery's own, or else that of its upload.
func (d *delivery) lastVintage(ofUpload time.Time) time.Time {
	if d.Versions == nil {
		return ofUpload
	}
	return time.UnixMicro(d.Vintages[len(d.Vintages)-1])
}

// place brings a series' calendar up to date with a file, and dates the file's
// values by it. dates are those from revisableDates.
func place(ctx context.Context, c *engine.Change, info *store.SeriesInfo, s *ingest.Series, dates []series.Date, w *warnings) (delivery, error) {
	old := stateOf(info)
	next := old
	if len(s.Days) > 0 {
		next = old.After(s.Sent, dates)
	}
	d := delivery{
		Delivery: store.Delivery{Series: info, Whole: s.Whole},
		file:     s, offPattern: next.OffPattern(s.Sent, old),
		code: s.TransformCode, oldCode: info.TransformCode,
		units: s.Units, oldUnits: info.Units,
		before: *info,
	}
	file := *s
	if old.Basis == dating.Tentative && !s.Named {
		// The file has been judged with the earlier dates, and can't contradict the result.
		file.Plain = file.Plain && file.Frequency == next.Frequency
	}
	placed, err := file.Place(next)
	if err != nil {
		return d, err
	}
	d.periods = placed.Periods
	d.Dates = placed.Dates
	d.Values = placed.Values
	if placed.Astray != nil {
		w.add(info.ID, fmt.Sprintf("is %s, so days off its pattern, such as %s, withdraw nothing: date them as its values are dated", next.Frequency, placed.Astray[0]))
	}
	if d.newCalendar, err = setState(ctx, c, info, next, dates); err != nil {
		return d, err
	}
	w.warnOfState(info.ID, old, next)
	w.warnOfSpacing(info, s.Days)
	if len(placed.Versions) == 0 {
		return d, nil
	}
	err = d.takeVintages(placed.Versions, c.Now(), w)
	return d, err
}

// describe takes a file's metadata. An older vintage only fills in blanks.
func describe(info *store.SeriesInfo, s *ingest.Series, vintage time.Time) {
	isNewest := vintage.IsZero() || !vintage.Before(info.NewestVintage)
	info.Title = prefer(s.Title, info.Title, isNewest)
	info.Units = prefer(s.Units, info.Units, isNewest)
	info.TransformCode = prefer(s.TransformCode, info.TransformCode, isNewest)
}

// prefer returns the one of two values that is set, or if both are, the newer.
func prefer[T comparable](sent, stored T, sentIsNewer bool) T {
	if sentIsNewer {
		return cmp.Or(sent, stored)
	}
	return cmp.Or(stored, sent)
}

// errDryRun rolls back what a dry run has done.
var errDryRun = errors.New("dry run")

// change runs f in a transaction, which a dry run then rolls back.
func (in Intake) change(ctx context.Context, dryRun bool, f func(*engine.Change) error) (engine.Ticket, error) {
	ticket, err := in.Engine.Change(ctx, func(c *engine.Change) error {
		if err := f(c); err != nil || !dryRun {
			return err
		}
		return errDryRun
	})
	if errors.Is(err, errDryRun) {
		err = nil
	}
	return ticket, err
}

// deliver stores what prepare returns, in prepare's transaction.
func (in Intake) deliver(ctx context.Context, options Options, prepare func(*engine.Change, *warnings) ([]delivery, error)) (*Receipt, error) {
	var receipt *Receipt
	ticket, err := in.change(ctx, options.DryRun, func(c *engine.Change) error {
		r := review{Reader: c.Reader, vintage: options.Vintage, overwrite: options.Overwrite}
		deliveries, err := prepare(c, &r.others)
		if err != nil {
			return err
		}
		if err := r.run(ctx, deliveries); err != nil {
			return err
		}
		if err := r.others.warnOfFormerIDs(ctx, c.Reader, deliveries); err != nil {
			return err
		}
		again, err := planReinstatement(ctx, c, deliveries, options.Vintage)
		if err != nil {
			return err
		}
		// A reinstatement reads what is delivered, so a dry run then writes and rolls back.
		upload, err := c.Deliver(ctx, plain(deliveries), options.Vintage, options.DryRun && again.positions == nil)
		if err != nil {
			return err
		}
		if err := again.run(ctx, c, deliveries, upload); err != nil {
			return err
		}
		receipt = receiptOf(deliveries, upload, slices.Concat(r.list(), again.warnings()))
		if !options.Vintage.IsZero() || receipt.Vintages > 0 {
			if err := receipt.warnOfFrozen(ctx, c); err != nil {
				return err
			}
		}
		if options.DryRun {
			receipt.Upload = 0
			return nil
		}
		if err := record(ctx, c, deliveries, upload, options.kind); err != nil {
			return err
		}
		return announce(ctx, c, deliveries, upload, again.cause(upload))
	})
	if err != nil {
		return nil, err
	}
	receipt.Ticket = ticket
	return receipt, nil
}

// announce records the codes and relabels of an upload, and queues the monitors
// that read its series.
func announce(ctx context.Context, c *engine.Change, deliveries []delivery, upload *store.Upload, cause int64) error {
	ids := make([]string, len(deliveries))
	from := make([]series.Date, len(deliveries))
	vintages := make([]time.Time, len(deliveries))
	for i, d := range deliveries {
		ids[i] = d.Series.ID
		from[i] = upload.Counts[i].From
		vintages[i] = upload.Counts[i].Since
		codes := d.codes(upload)
		if codes != nil {
			if err := c.AddCodes(ctx, d.Series.Key, codes, upload.ID); err != nil {
				return err
			}
		}
		relabelled, err := d.storeRelabels(ctx, c.Tx, upload)
		if err != nil {
			return err
		}
		newCode := slices.ContainsFunc(codes, func(c series.Code) bool { return c.Code != d.oldCode })
		if newCode || relabelled || d.newCalendar {
			from[i] = series.MinDate
			if d.Versions != nil {
				vintages[i] = time.UnixMicro(d.Vintages[0])
			}
		}
		// A calendar holds for earlier vintages too, and so does a first code.
		if d.newCalendar || (newCode && d.oldCode == 0 && d.Series.LastChange != 0) {
			vintages[i] = time.Time{}
		}
	}
	return c.SeriesChangedAt(ctx, cause, ids, from, vintages)
}
