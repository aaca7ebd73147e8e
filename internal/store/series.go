package store

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
	"github.com/sysrisk/sysrisk/internal/series"
)

// SeriesInfo describes a series as it stands now.
type SeriesInfo struct {
	Key int32
	ID  string
	// Calendar has the frequency too.
	series.Calendar
	// Basis and SentDays are those of a dating.State.
	Basis    string
	SentDays []series.Date
	// Relabelled says that its values may differ in their units.
	Relabelled    bool
	Title, Units  string
	TransformCode int
	// First and Last are series.Never if there are no values.
	First, Last   series.Date
	Count         int
	NewestVintage time.Time
	// LastChange rises whenever observations are written.
	LastChange int64
	// Recent lists its last few changes of any sort, newest first.
	Recent []Revised

	// formerKey is set by AsReceivedBy.
	formerKey int32
}

// Revised is one change of a series, with the first date that it affects.
type Revised struct {
	Change int64
	From   series.Date
}

// Edition identifies the state of the series: it rises with each change.
func (s *SeriesInfo) Edition() int64 {
	if len(s.Recent) == 0 {
		return 0
	}
	return s.Recent[0].Change
}

// recentChanges is how many changes a series remembers.
const recentChanges = 8

// ChangedSince returns the first date that differs from an earlier edition, which
// is series.MinDate if that edition is too old to tell.
func (s *SeriesInfo) ChangedSince(edition int64) series.Date {
	from := series.Never
	for _, r := range s.Recent {
		if r.Change == edition {
			return from
		}
		from = min(from, r.From)
	}
	if edition == 0 && len(s.Recent) < recentChanges {
		return from
	}
	return series.MinDate
}

// noteChange is the assignment that adds the change $2 from the date $3 to a series' row.
var noteChange = noteChangeOf("$2", "$3")

func noteChangeOf(change, from string) string {
	return fmt.Sprintf(`recent_changes = (%s::bigint || recent_changes)[:%[3]d], recent_from = (%[2]s::date || recent_from)[:%[3]d]`, change, from, recentChanges)
}

const selectSeries = `
	SELECT key, id, frequency, title, units, transform_code, first_date, last_date, count,
	       coalesce(newest_vintage, '0001-01-01Z'), last_change, calendar, recent_changes, recent_from,
	       basis, sent_days, relabelled
	FROM series `

func scanSeries(row pgx.Row, s *SeriesInfo) error {
	var frequency series.Frequency
	var calendar stored.Calendar
	var changes []int64
	var from []day
	var sentDays []int32
	err := row.Scan(&s.Key, &s.ID, &frequency, &s.Title, &s.Units, &s.TransformCode,
		(*day)(&s.First), (*day)(&s.Last), &s.Count, &s.NewestVintage, &s.LastChange, &calendar, &changes, &from,
		&s.Basis, &sentDays, &s.Relabelled)
	s.SentDays = stored.RestoreDates(sentDays)
	s.Calendar = stored.RestoreCalendar(calendar)
	s.Frequency = frequency
	for i, change := range changes {
		s.Recent = append(s.Recent, Revised{Change: change, From: series.Date(from[i])})
	}
	return err
}

// likeOf turns a pattern with * and ? into one for LIKE on folded ids.
func likeOf(pattern string) string {
	return globToLike.Replace(series.FoldID(pattern))
}

var globToLike = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`, `*`, `%`, `?`, `_`)

func foldAll(ids []string) []string {
	folded := make([]string, len(ids))
	for i, id := range ids {
		folded[i] = series.FoldID(id)
	}
	return folded
}

// MatchSeries lists the series whose id fits a pattern with * and ?, by id.
func (r Reader) MatchSeries(ctx context.Context, pattern string) ([]SeriesInfo, error) {
	return collect(ctx, r.q, scanSeries, selectSeries+`WHERE folded LIKE $1 ORDER BY folded`, likeOf(pattern))
}

// PageOfSeries is MatchSeries after an id, which may be empty, and from an offset on. A limit of zero is none.
func (r Reader) PageOfSeries(ctx context.Context, pattern, after string, offset, limit int) ([]SeriesInfo, error) {
	return collect(ctx, r.q, scanSeries, selectSeries+`WHERE folded LIKE $1 AND folded > $2 ORDER BY folded OFFSET $3 LIMIT nullif($4::bigint, 0)`,
		likeOf(pattern), series.FoldID(after), offset, limit)
}

// LockMatching is MatchSeries, and holds off other writers until the transaction ends.
func (tx *Tx) LockMatching(ctx context.Context, pattern string) ([]SeriesInfo, error) {
	return collect(ctx, tx.q, scanSeries, selectSeries+`WHERE folded LIKE $1 ORDER BY folded FOR UPDATE`, likeOf(pattern))
}

// FindSeries returns a series for each id, nil where there is none.
func (r Reader) FindSeries(ctx context.Context, ids []string) ([]*SeriesInfo, error) {
	return r.findSeries(ctx, ids, "")
}

// LockExisting is FindSeries, and holds off other writers until the transaction ends.
func (tx *Tx) LockExisting(ctx context.Context, ids []string) ([]*SeriesInfo, error) {
	return tx.findSeries(ctx, ids, "FOR UPDATE")
}

func (r Reader) findSeries(ctx context.Context, ids []string, locking string) ([]*SeriesInfo, error) {
	folded := foldAll(ids)
	found, err := collect(ctx, r.q, scanSeries, selectSeries+`WHERE folded = ANY($1) ORDER BY folded `+locking, folded)
	byID := make(map[string]*SeriesInfo, len(found))
	for i := range found {
		byID[series.FoldID(found[i].ID)] = &found[i]
	}
	result := make([]*SeriesInfo, len(ids))
	for i := range ids {
		result[i] = byID[folded[i]]
	}
	return result, err
}

// Series returns one series, or a fault if there is none.
func (r Reader) Series(ctx context.Context, id string) (*SeriesInfo, error) {
	return r.oneSeries(ctx, id, "")
}

// LockSeries is Series, and holds off other writers until the transaction ends.
func (tx *Tx) LockSeries(ctx context.Context, id string) (*SeriesInfo, error) {
	return tx.oneSeries(ctx, id, "FOR UPDATE")
}

func (r Reader) oneSeries(ctx context.Context, id, locking string) (*SeriesInfo, error) {
	if series.CheckID(id) == nil {
		if found, err := r.findSeries(ctx, []string{id}, locking); err != nil || found[0] != nil {
			return found[0], err
		}
		if renames, err := r.FormerHolders(ctx, []string{id}); err == nil && len(renames) > 0 {
			return nil, fault.NotFoundf("there is no series %q: it has been renamed %q", id, renames[0].New)
		}
	}
	return nil, NoSeries(id)
}

// NoSeries is the fault of an id that no series has.
func NoSeries(id string) error {
	return fault.NotFoundf("there is no series %q: GET /v1/series lists them", id)
}

// ClaimSeries locks the series with the given ids, first creating those that
// don't exist with the frequency at the same position.
func (tx *Tx) ClaimSeries(ctx context.Context, ids []string, frequencies []series.Frequency) ([]*SeriesInfo, error) {
	for {
		found, err := tx.findSeries(ctx, ids, "FOR UPDATE")
		var newIDs, newFrequencies []string
		for i, info := range found {
			if info == nil {
				newIDs = append(newIDs, ids[i])
				newFrequencies = append(newFrequencies, string(frequencies[i]))
			}
		}
		if err != nil || newIDs == nil {
			return found, err
		}
		if _, err := tx.q.Exec(ctx, `
			INSERT INTO series (id, folded, frequency)
			SELECT * FROM unnest($1::text[], $2::text[], $3::text[]) AS new(id, folded, frequency)
			ORDER BY folded COLLATE "C"
			ON CONFLICT (folded) DO NOTHING`, newIDs, foldAll(newIDs), newFrequencies); err != nil {
			return nil, err
		}
	}
}

// setMetadata assigns the values that withMetadata puts from $2 to $7.
const setMetadata = `title = $2, units = $3, transform_code = $4, calendar = $5, basis = $6, sent_days = $7`

// withMetadata returns the arguments of a statement: the key, the metadata and more.
func (s *SeriesInfo) withMetadata(more ...any) []any {
	return append([]any{s.Key, s.Title, s.Units, s.TransformCode, stored.StoreCalendar(s.Calendar), s.Basis, stored.StoreDates(s.SentDays)}, more...)
}

// DescribeSeries stores the metadata of a locked series. A new calendar takes
// SetCalendar or Redate first.
func (tx *Tx) DescribeSeries(ctx context.Context, s *SeriesInfo) error {
	_, err := tx.q.Exec(ctx, `UPDATE series SET `+setMetadata+` WHERE key = $1`, s.withMetadata()...)
	return err
}

// DeleteSeries removes a locked series with all its vintages.
func (tx *Tx) DeleteSeries(ctx context.Context, key int32) error {
	_, err := tx.q.Exec(ctx, `
		WITH own(keys) AS (SELECT ARRAY(SELECT observations FROM series_calendars WHERE series = $1) || $1::int),
		newest AS (DELETE FROM newest_observations WHERE series = ANY((SELECT keys FROM own)::int[])),
		superseded AS (DELETE FROM superseded_observations WHERE series = ANY((SELECT keys FROM own)::int[]))
		DELETE FROM series WHERE key = $1`, key)
	return err
}
