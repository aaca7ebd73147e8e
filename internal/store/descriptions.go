package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

// SetCalendar gives a locked series another calendar of the same frequency. It
// holds for every vintage, and the old one stays for reads with received_by.
func (tx *Tx) SetCalendar(ctx context.Context, s *SeriesInfo, calendar series.Calendar, cause int64) error {
	var batch pgx.Batch
	tx.queueFormerCalendar(&batch, s.Key)
	batch.Queue(`UPDATE series SET calendar = $4, `+noteChange+` WHERE key = $1`, s.Key, cause, day(series.MinDate), stored.StoreCalendar(calendar))
	s.Calendar = calendar
	return tx.q.SendBatch(ctx, &batch).Close()
}

// queueFormerCalendar has a batch keep a series' calendar as it is now.
func (tx *Tx) queueFormerCalendar(batch *pgx.Batch, key int32) {
	batch.Queue(`
		INSERT INTO series_calendars (series, replaced_at, frequency, calendar, observations)
		SELECT key, `+stampNow+`, frequency, calendar, key FROM series WHERE key = $2`, tx.clock.Shift(), key)
}

// AddCode records the transform code of a locked series from a vintage on.
func (tx *Tx) AddCode(ctx context.Context, key int32, code int, vintage, receipt time.Time, cause int64) error {
	return tx.AddCodes(ctx, key, []series.Code{{Stamp: stampOf(vintage, receipt), Code: code}}, cause)
}

// AddCodes records transform codes of a locked series, each from its vintage on.
func (tx *Tx) AddCodes(ctx context.Context, key int32, codes []series.Code, cause int64) error {
	var batch pgx.Batch
	for _, c := range codes {
		batch.Queue(`INSERT INTO series_codes (series, vintage, received_at, code) VALUES ($1, $2, $3, $4)`,
			key, time.UnixMicro(c.Vintage), time.UnixMicro(c.Receipt), c.Code)
	}
	batch.Queue(`UPDATE series SET `+noteChange+` WHERE key = $1`, key, cause, day(series.MinDate))
	return tx.q.SendBatch(ctx, &batch).Close()
}

// queueDescription has a batch read the codes and relabels of a series.
func queueDescription(batch *pgx.Batch, key int32, d *series.Description) {
	batch.Queue(`SELECT vintage, received_at, code FROM series_codes WHERE series = $1 ORDER BY vintage, received_at`, key).Query(func(rows pgx.Rows) error {
		var vintage, receipt time.Time
		var code int
		_, err := pgx.ForEachRow(rows, []any{&vintage, &receipt, &code}, func() error {
			d.Codes = append(d.Codes, series.Code{Stamp: stampOf(vintage, receipt), Code: code})
			return nil
		})
		return err
	})
	batch.Queue(`
		SELECT vintage, received_at, date, old_units, new_units, coalesce(settled_at, 'epoch') FROM series_relabels
		WHERE series = $1 ORDER BY vintage, received_at`, key).Query(func(rows pgx.Rows) error {
		var vintage, receipt, settled time.Time
		var r series.Relabel
		_, err := pgx.ForEachRow(rows, []any{&vintage, &receipt, (*day)(&r.Date), &r.Old, &r.New, &settled}, func() error {
			r.Stamp = stampOf(vintage, receipt)
			r.Settled = settled.UnixMicro()
			d.Relabels = append(d.Relabels, r)
			return nil
		})
		return err
	})
}

func stampOf(vintage, receipt time.Time) series.Stamp {
	return series.Stamp{Vintage: vintage.UnixMicro(), Receipt: receipt.UnixMicro()}
}

// AsReceivedBy returns a series with the calendar that it had at a moment, or nil
// if the service had stored none of its values by then. Its observations are then
// those that Histories and Versions read for it.
func (r Reader) AsReceivedBy(ctx context.Context, s *SeriesInfo, moment time.Time) (*SeriesInfo, error) {
	if !moment.Before(series.EndOfTime) {
		return s, nil
	}
	former := *s
	var frequency series.Frequency
	var calendar stored.Calendar
	var existed bool
	err := r.q.QueryRow(ctx, `
		SELECT frequency, calendar, observations, EXISTS (
			SELECT FROM observations o JOIN uploads u ON u.id = o.upload WHERE o.series = c.observations AND u.received_at <= $2)
		FROM (
			SELECT frequency, calendar, observations, replaced_at FROM series_calendars WHERE series = $1 AND replaced_at > $2
			UNION ALL SELECT frequency, calendar, key, 'infinity' FROM series WHERE key = $1
			ORDER BY replaced_at LIMIT 1) c`, s.Key, moment).Scan(&frequency, &calendar, &former.formerKey, &existed)
	if err != nil || !existed {
		return nil, err
	}
	former.Calendar = stored.RestoreCalendar(calendar)
	former.Frequency = frequency
	return &former, nil
}

// observationsKey is the key under which the series' observations are stored.
func (s *SeriesInfo) observationsKey() int32 {
	if s.formerKey != 0 {
		return s.formerKey
	}
	return s.Key
}

// SeriesReceivedBy is Series as it stood at a moment, and gives a fault if it had not been received.
func (r Reader) SeriesReceivedBy(ctx context.Context, id string, moment time.Time) (*SeriesInfo, error) {
	info, err := r.Series(ctx, id)
	if err != nil {
		return nil, err
	}
	info, err = r.AsReceivedBy(ctx, info, moment)
	if info == nil && err == nil {
		err = NoSeries(id)
	}
	return info, err
}
