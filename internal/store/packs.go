package store

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store/rowpack"
)

// A revision adds its rows to monitor_rows. Those that it replaces later move to the
// packs of superseded_rows, where each is kept as its difference from its successor.
// So an earlier revision is read backwards: from the rows that stand, or from the next
// whole pack, through the packs in between.
const (
	// packDays is the span of a pack, and part of the stored format.
	packDays = 512
	// wholeEvery bounds the packs that a read of those days goes through.
	wholeEvery = 16
	// leastToPack replaced rows of a monitor are worth packing.
	leastToPack = 64
	// rowsAtOnce bounds a pack, but for the rows of its last revision. It exceeds packDays,
	// so that so many rows always have replaced ones among them.
	rowsAtOnce = 4 * packDays
)

// packOf returns the days of the packs to which a date belongs.
func packOf(date series.Date) series.Span {
	from := date &^ (packDays - 1)
	return series.Span{From: from, Through: from + packDays - 1}
}

// queueReplaced has a batch note that a publication replaces some rows.
func queueReplaced(batch *pgx.Batch, p *Publication) {
	if p.Replaced == 0 {
		return
	}
	batch.Queue(`
		INSERT INTO unpacked_rows AS u (monitor, from_date, count, revision) VALUES ($1, $2, $3, $4)
		ON CONFLICT (monitor) DO UPDATE SET from_date = least(u.from_date, $2), count = least(u.count + $3, 1000000), revision = $4`,
		p.Monitor, day(p.Rows[0].Date), p.Replaced, p.Number)
}

// unpacked is a row of unpacked_rows.
type unpacked struct {
	monitor, revision int32
	from              series.Date
}

// PackRows packs the replaced rows of the monitors that have enough. No answer
// changes, so it may stop anywhere, and run on several servers.
func (db *DB) PackRows(ctx context.Context) (err error) {
	due, err := collect(ctx, db.q, func(row pgx.Row, u *unpacked) error { return row.Scan(&u.monitor, &u.revision, (*day)(&u.from)) },
		`SELECT monitor, revision, from_date FROM unpacked_rows WHERE count >= $1`, leastToPack)
	for _, u := range due {
		// One monitor's fault must not keep the others from their turn.
		if failure := db.packMonitor(ctx, u); failure != nil && err == nil {
			err = fmt.Errorf("the monitor with the key %d: %w", u.monitor, failure)
		}
	}
	return err
}

func (db *DB) packMonitor(ctx context.Context, u unpacked) error {
	dates, err := collect(ctx, db.q, func(row pgx.Row, date *series.Date) error { return row.Scan((*day)(date)) },
		`SELECT date FROM monitor_rows WHERE monitor = $1 AND date >= $2 GROUP BY date HAVING count(*) > 1 ORDER BY date`, u.monitor, day(u.from))
	if err != nil {
		return err
	}
	for _, date := range slices.CompactFunc(dates, func(a, b series.Date) bool { return packOf(a) == packOf(b) }) {
		for more := true; more; {
			var isOurs bool
			err := db.Write(ctx, func(tx *Tx) (err error) {
				if isOurs, err = tx.tryPackLock(ctx, u.monitor); isOurs {
					more, err = tx.packOldest(ctx, u.monitor, packOf(date))
				}
				return err
			})
			if err != nil || !isOurs {
				return err
			}
		}
	}
	// If a revision has come meanwhile, the next pass goes over the monitor again.
	_, err = db.q.Exec(ctx, `DELETE FROM unpacked_rows WHERE monitor = $1 AND revision = $2`, u.monitor, u.revision)
	return err
}

// tryPackLock gives the transaction a monitor's packs, and holds off its deletion but
// not its updates. It is not ok if another has them, or the monitor has gone.
func (tx *Tx) tryPackLock(ctx context.Context, key int32) (ok bool, err error) {
	err = tx.q.QueryRow(ctx, `
		SELECT EXISTS (SELECT FROM monitors WHERE key = $1 FOR KEY SHARE) AND pg_try_advisory_xact_lock(`+ownClass("$2")+`, $1)`,
		key, packLock).Scan(&ok)
	return ok, err
}

// packOldest makes one pack of the oldest replaced rows of some days, and reports
// whether there may be more.
func (tx *Tx) packOldest(ctx context.Context, key int32, days series.Span) (more bool, err error) {
	const within = `monitor_rows WHERE monitor = $1 AND date BETWEEN $2 AND $3`
	rows, _ := tx.q.Query(ctx, `
		SELECT date, revision, withheld, numbers FROM `+within+`
		AND revision <= coalesce((SELECT revision FROM `+within+` ORDER BY revision OFFSET $4 LIMIT 1), $5)
		ORDER BY date, revision DESC`, key, day(days.From), through(days.Through), rowsAtOnce-1, math.MaxInt32)
	var versions []rowpack.Version
	if err := eachRaw(rows, func(fields [][]byte) { versions = append(versions, rawVersion(fields)) }); err != nil {
		return false, err
	}
	var dates []series.Date
	var revisions []int32
	var replaced int32
	for i := 1; i < len(versions); i++ {
		if v, successor := versions[i], versions[i-1]; v.Date == successor.Date {
			dates = append(dates, v.Date)
			revisions = append(revisions, v.Revision)
			replaced = max(replaced, successor.Revision)
		}
	}
	if dates == nil {
		return false, nil
	}
	var number int32
	if err := tx.q.QueryRow(ctx, `
		SELECT 1 + coalesce((SELECT number FROM superseded_rows WHERE monitor = $1 AND from_date = $2 ORDER BY replaced DESC LIMIT 1), 0)`,
		key, day(days.From)).Scan(&number); err != nil {
		return false, err
	}
	whole := number%wholeEvery == 0
	var batch pgx.Batch
	batch.Queue(`INSERT INTO superseded_rows (monitor, from_date, replaced, number, whole, body) VALUES ($1, $2, $3, $4, $5, $6)`,
		key, day(days.From), replaced, number, whole, rowpack.Pack(versions, whole))
	batch.Queue(`DELETE FROM `+within+` AND (date, revision) IN (SELECT * FROM unnest($4::date[], $5::int[]))`,
		key, day(days.From), through(days.Through), daysOf(dates), revisions)
	return len(versions) >= rowsAtOnce, tx.q.SendBatch(ctx, &batch).Close()
}

// rawVersion reads the fields date, revision, withheld and numbers.
func rawVersion(fields [][]byte) rowpack.Version {
	v := rowpack.Version{Date: rawDate(fields[0]), Revision: rawInt32(fields[1]), Withheld: fields[2][0] == 1}
	if fields[3] != nil {
		v.Numbers = rawFloats(fields[3])
	}
	return v
}

// laterPacks follows FROM, to select the packs of the monitor $1 that may have rows of
// the revision $2.
const laterPacks = `superseded_rows WHERE monitor = $1 AND replaced > $2`

// packedRows returns the rows of a revision on the days of one pack. It asks once, so
// that it sees each row in one place while they are being packed.
func (r Reader) packedRows(ctx context.Context, of *monitor.Revision, days series.Span) ([]monitor.Row, error) {
	rows, _ := r.q.Query(ctx, `
		WITH next AS (SELECT replaced, whole, body FROM `+laterPacks+` AND from_date = $3 ORDER BY replaced LIMIT $5),
		first_whole(replaced) AS (SELECT min(replaced) FROM next WHERE whole)
		SELECT NULL::date, next.replaced, whole, body FROM next, first_whole WHERE next.replaced <= coalesce(first_whole.replaced, next.replaced)
		UNION ALL
		SELECT date, revision, withheld, numbers FROM monitor_rows
		WHERE monitor = $1 AND date BETWEEN $3 AND $4 AND (SELECT replaced FROM first_whole) IS NULL`,
		of.Monitor, of.Number, day(days.From), through(days.Through), wholeEvery)
	packs := map[int32][]byte{}
	var versions []rowpack.Version
	err := eachRaw(rows, func(fields [][]byte) {
		if fields[0] == nil {
			packs[rawInt32(fields[1])] = slices.Clone(fields[3])
		} else {
			versions = append(versions, rawVersion(fields))
		}
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(versions, func(a, b rowpack.Version) int { return cmp.Compare(b.Revision, a.Revision) })
	oldest := map[series.Date]rowpack.Version{}
	for _, v := range versions {
		oldest[v.Date] = v
	}
	// Versions come from the newest to the oldest, so the first that is old enough stood then.
	stood := map[series.Date]rowpack.Version{}
	take := func(versions []rowpack.Version) {
		for _, v := range versions {
			if _, found := stood[v.Date]; !found && v.Revision <= of.Number {
				stood[v.Date] = v
			}
		}
	}
	take(versions)
	for _, replaced := range slices.Backward(slices.Sorted(maps.Keys(packs))) {
		if versions, err = rowpack.Unpack(packs[replaced], oldest); err != nil {
			return nil, fmt.Errorf("the rows from %s that revision %d of the monitor with the key %d replaced can't be read: %w", days.From, replaced, of.Monitor, err)
		}
		take(versions)
	}
	var result []monitor.Row
	for _, date := range slices.Sorted(maps.Keys(stood)) {
		if v := stood[date]; v.Numbers != nil {
			result = append(result, monitor.Row{Date: date, Withheld: v.Withheld, Numbers: v.Numbers})
		}
	}
	return result, nil
}
