package store

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Dates returns, for each series, every date that has ever had a value.
func (r Reader) Dates(ctx context.Context, of []*SeriesInfo) ([][]series.Date, error) {
	dates := make([][]series.Date, len(of))
	var batch pgx.Batch
	for i, s := range of {
		batch.Queue(`SELECT date FROM newest_observations, unnest(dates) date WHERE series = $1 ORDER BY date`, s.Key).Query(func(rows pgx.Rows) error {
			return eachRaw(rows, func(f [][]byte) { dates[i] = append(dates[i], rawDate(f[0])) })
		})
	}
	return dates, r.q.SendBatch(ctx, &batch).Close()
}

// Redating gives all the dates that a series has had new ones, in the same order.
type Redating struct{ Old, New []series.Date }

// of returns series.Never for no date of the series.
func (r Redating) of(old series.Date) series.Date {
	if i, found := slices.BinarySearch(r.Old, old); found {
		return r.New[i]
	}
	return series.Never
}

// Redate gives a locked series a calendar of another frequency, and every vintage
// new dates. A copy with the old ones stays for reads with received_by.
func (tx *Tx) Redate(ctx context.Context, s *SeriesInfo, calendar series.Calendar, dates Redating, cause int64) error {
	var copyKey int32
	if err := tx.q.QueryRow(ctx, `SELECT nextval(pg_get_serial_sequence('series', 'key'))`).Scan(&copyKey); err != nil {
		return err
	}
	versions, err := tx.versionsWithin(ctx, s.Key, series.AllDates)
	if err != nil {
		return err
	}
	const moves = `unnest($2::date[], $3::date[]) AS move(old, new)`
	oldDays := daysOf(dates.Old)
	newDays := daysOf(dates.New)
	var batch pgx.Batch
	tx.queueFormerCalendar(&batch, s.Key)
	batch.Queue(`UPDATE series_calendars SET observations = $2 WHERE series = $1 AND observations = $1`, s.Key, copyKey)
	batch.Queue(`UPDATE newest_observations SET series = $2 WHERE series = $1`, s.Key, copyKey)
	batch.Queue(`UPDATE superseded_observations SET series = $2 WHERE series = $1`, s.Key, copyKey)
	batch.Queue(`UPDATE series_relabels SET date = move.new FROM `+moves+` WHERE series = $1 AND date = move.old`, s.Key, oldDays, newDays)
	if err := tx.queueConfirmations(ctx, &batch, s.Key, dates); err != nil {
		return err
	}
	s.Calendar = calendar
	s.First = dates.of(s.First)
	s.Last = dates.of(s.Last)
	batch.Queue(`UPDATE series SET frequency = $4, calendar = $5, first_date = $6, last_date = $7, `+noteChange+` WHERE key = $1`,
		s.Key, cause, day(series.MinDate), calendar.Frequency, stored.StoreCalendar(calendar), day(s.First), day(s.Last))
	if err := tx.q.SendBatch(ctx, &batch).Close(); err != nil {
		return err
	}
	out := tx.newBlockWriter()
	if err := out.add(ctx, s.Key, nil, dates.move(versions)); err != nil {
		return err
	}
	return out.flush(ctx, &pgx.Batch{})
}

// move gives versions their new dates.
func (r Redating) move(versions []observation) []observation {
	for i := range versions {
		versions[i].date = r.of(versions[i].date)
	}
	return slices.DeleteFunc(versions, func(v observation) bool { return v.date == series.Never })
}

// queueConfirmations has a batch give the confirmations of a series new dates.
func (tx *Tx) queueConfirmations(ctx context.Context, batch *pgx.Batch, key int32, dates Redating) error {
	confirmations, err := collect(ctx, tx.q, func(row pgx.Row, c *confirmation) error {
		var vintage time.Time
		err := row.Scan(&vintage, &c.upload, (*day)(&c.first), &c.days)
		c.vintage = vintage.UnixMicro()
		return err
	}, `SELECT vintage, upload, first_date, days FROM confirmations WHERE series = $1 AND days <> ''`, key)
	const itself = ` WHERE series = $1 AND vintage = $2 AND upload = $3`
	for _, c := range confirmations {
		var moved dateSet
		for i, old := range dates.Old {
			if c.has(old) {
				moved.add(dates.New[i])
			}
		}
		// It may have confirmed only the absence of dates that never had a value.
		if moved.days == nil {
			batch.Queue(`DELETE FROM confirmations`+itself, key, time.UnixMicro(c.vintage), c.upload)
			continue
		}
		batch.Queue(`UPDATE confirmations SET first_date = $4, days = $5`+itself, key, time.UnixMicro(c.vintage), c.upload, day(moved.first), moved.days)
	}
	return err
}
