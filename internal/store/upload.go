package store

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Delivery is what an upload says about one locked series.
type Delivery struct {
	Series *SeriesInfo
	// Dates ascend, and there is at least one. A value of NaN withdraws.
	Dates  []series.Date
	Values []float64
	// Versions, if there are any, are stored in place of Values, each at its own
	// vintage. They are ordered by date and vintage, and have just the Dates.
	// Vintages has at least all of theirs, ascending.
	Versions []series.Version
	Vintages []int64
	// Whole says that at each of its vintages the series has only the values that
	// the delivery has given by then.
	Whole bool
	// Verbatim gives a row to each version, even if it repeats the one before.
	Verbatim bool
}

// span is from its first date through its last.
func (d Delivery) span() series.Span {
	return series.Span{From: d.Dates[0], Through: d.Dates[len(d.Dates)-1]}
}

// reach spans the dates that it can change.
func (d Delivery) reach() series.Span {
	if d.Whole {
		return series.AllDates
	}
	return d.span()
}

// vintagesIn returns those of the delivery, in microseconds.
func (d Delivery) vintagesIn(upload *Upload) []int64 {
	if d.Versions == nil {
		return []int64{upload.Vintage.UnixMicro()}
	}
	return d.Vintages
}

// Counts says what became of delivered values, compared with what was known at
// the upload's vintage.
type Counts struct {
	Inserted, Revised, Unchanged, Withdrawn int
	// Superseded counts the changes that a later vintage overrides.
	Superseded int
	// Projections counts the values that are stored as such.
	Projections int
	// From is the first date that changed, or series.Never.
	From series.Date
	// Since is the first vintage that changed, or the last if none did.
	Since time.Time
}

// Upload is what one transaction delivered.
type Upload struct {
	// ID is also the cause of the changes to monitors.
	ID int64
	// Vintage is when its values became known, or the last of them if they have
	// vintages of their own. Receipt is when they were stored.
	Vintage, Receipt time.Time
	// Counts has an element for each delivery.
	Counts []Counts
}

// Total sums the counts of all deliveries.
func (u *Upload) Total() Counts {
	sum := Counts{From: series.Never}
	for _, c := range u.Counts {
		sum.Inserted += c.Inserted
		sum.Revised += c.Revised
		sum.Unchanged += c.Unchanged
		sum.Withdrawn += c.Withdrawn
		sum.Superseded += c.Superseded
		sum.Projections += c.Projections
		sum.From = min(sum.From, c.From)
	}
	return sum
}

// compareAtOnce bounds the delivered values whose stored rows are in memory together.
const compareAtOnce = 50_000

// Deliver stores the deliveries as one upload. Those without vintages of their own
// get the given one, or now if that is zero. With dryRun it only counts.
func (tx *Tx) Deliver(ctx context.Context, deliveries []Delivery, vintage time.Time, dryRun bool) (*Upload, error) {
	upload, err := tx.beginUpload(ctx, deliveries, vintage)
	if err != nil {
		return nil, err
	}
	out := tx.newBlockWriter()
	confirmed := copier{tx: tx, into: "confirmations (series, vintage, upload, first_date, days)"}
	var after pgx.Batch
	var ids []string
	for len(deliveries) > 0 {
		size, n := 0, 0
		for ; n < len(deliveries) && size < compareAtOnce; n++ {
			size += max(len(deliveries[n].Dates), len(deliveries[n].Versions))
		}
		pasts, err := tx.readPasts(ctx, deliveries[:n], upload)
		if err != nil {
			return nil, err
		}
		for i, delivery := range deliveries[:n] {
			vintages := delivery.vintagesIn(upload)
			change := pasts[i].reconcile(delivery, vintages, upload.ID, upload.Receipt)
			ids = append(ids, delivery.Series.ID)
			upload.Counts = append(upload.Counts, change.Counts)
			if dryRun {
				continue
			}
			if err := out.add(ctx, delivery.Series.Key, pasts[i].blocks, change.rows); err != nil {
				return nil, err
			}
			if err := confirmed.confirmations(ctx, delivery, vintages, upload.ID, change.confirmed); err != nil {
				return nil, err
			}
			queueSummary(&after, delivery.Series, time.UnixMicro(vintages[len(vintages)-1]), upload.ID, change)
		}
		deliveries = deliveries[n:]
	}
	if dryRun {
		return upload, nil
	}
	if err := confirmed.flush(ctx); err != nil {
		return nil, err
	}
	queueAudit(ctx, &after, ids, upload)
	return upload, out.flush(ctx, &after)
}

// queueAudit records an upload. Its series' revisions say which values it sent.
func queueAudit(ctx context.Context, batch *pgx.Batch, ids []string, upload *Upload) {
	const named = 20
	target := strings.Join(ids[:min(len(ids), named)], ", ")
	if len(ids) > named {
		target += fmt.Sprintf(" and %d more", len(ids)-named)
	}
	sum := upload.Total()
	actor := ActorOf(ctx)
	batch.Queue(insertAudit, actor.Name, actor.Address, "series.vintage", target, fmt.Sprintf("%s: %d inserted, %d revised, %d unchanged, %d withdrawn",
		upload.Vintage.UTC().Format(time.RFC3339Nano), sum.Inserted, sum.Revised, sum.Unchanged, sum.Withdrawn))
}

// beginUpload runs once the series are locked, so that the ids and default
// vintages of the uploads to a series rise in the order in which they commit.
func (tx *Tx) beginUpload(ctx context.Context, deliveries []Delivery, vintage time.Time) (*Upload, error) {
	var newest time.Time
	for _, d := range deliveries {
		if d.Series.NewestVintage.After(newest) {
			newest = d.Series.NewestVintage
		}
	}
	if own, ok := lastOwnVintage(deliveries); ok {
		vintage = own
	}
	stated := &vintage
	if vintage.IsZero() {
		stated = nil
	}
	var upload Upload
	var future bool
	if err := tx.q.QueryRow(ctx, `
		INSERT INTO uploads (id, received_at, vintage, actor)
		SELECT nextval('causes'), now, coalesce($2::timestamptz, greatest(now, $3)), $4 FROM `+stampNow+` stamp(now)
		RETURNING id, received_at, vintage, vintage > greatest(received_at, $3)`, tx.clock.Shift(), stated, newest, ActorOf(ctx).Name,
	).Scan(&upload.ID, &upload.Receipt, &upload.Vintage, &future); err != nil {
		return nil, err
	}
	if future {
		return nil, fault.Invalidf("vintage", "%s lies in the future: give the moment at which the data became known, or leave it out for now",
			vintage.UTC().Format(time.RFC3339))
	}
	return &upload, nil
}

// lastOwnVintage is ok if all deliveries have vintages of their own.
func lastOwnVintage(deliveries []Delivery) (last time.Time, ok bool) {
	for _, d := range deliveries {
		if d.Versions == nil {
			return last, false
		}
		if own := time.UnixMicro(d.Vintages[len(d.Vintages)-1]); own.After(last) {
			last = own
		}
	}
	return last, len(deliveries) > 0
}

var summarise = `
	UPDATE series SET ` + setMetadata + `, newest_vintage = greatest(newest_vintage, $8), last_change = $9, ` + noteChangeOf("$9", "$10") + `,
		count = count + $11, first_date = least(first_date, $12), last_date = greatest(last_date, $13)
	WHERE key = $1`

// queueSummary brings the series' own row up to date.
func queueSummary(batch *pgx.Batch, s *SeriesInfo, vintage time.Time, upload int64, change reconciled) {
	if len(change.rows) == 0 {
		batch.Queue(`UPDATE series SET `+setMetadata+`, newest_vintage = greatest(newest_vintage, $8) WHERE key = $1`, s.withMetadata(vintage)...)
		return
	}
	last := change.standing.Through
	if change.standing.From == series.Never {
		last = series.Never
	}
	batch.Queue(summarise, s.withMetadata(vintage, upload, day(change.From), change.gained, day(change.standing.From), day(last))...)
	// Only this can make the running figures above wrong.
	if change.lost {
		batch.Queue(`
			UPDATE series SET (first_date, last_date, count) = (
				SELECT min(date), max(date), count(*) FROM newest_observations, unnest(dates, numbers) AS newest(date, number)
				WHERE series = $1 AND number <> 'NaN')
			WHERE key = $1`, s.Key)
	}
}
