package store

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// readPasts returns what is stored about the dates of each delivery.
func (tx *Tx) readPasts(ctx context.Context, deliveries []Delivery, upload *Upload) ([]past, error) {
	pasts := make([]past, len(deliveries))
	var batch pgx.Batch
	for i, d := range deliveries {
		if d.Series.LastChange != 0 {
			queueNewest(&batch, d.Series.Key, d.reach(), &pasts[i].blocks)
		}
	}
	if err := tx.q.SendBatch(ctx, &batch).Close(); err != nil {
		return nil, err
	}
	var backdated pgx.Batch
	for i, d := range deliveries {
		p := &pasts[i]
		p.takeNewest(d.reach())
		p.queueOlder(&backdated, d, time.UnixMicro(d.vintagesIn(upload)[0]))
	}
	if err := tx.q.SendBatch(ctx, &backdated).Close(); err != nil {
		return nil, err
	}
	return pasts, tx.markProjections(ctx, deliveries, pasts)
}

// takeNewest sets the rows to those of the blocks within span.
func (p *past) takeNewest(span series.Span) {
	for _, b := range p.blocks {
		for _, version := range b.versions {
			if span.Holds(version.date) {
				p.rows = append(p.rows, version)
			}
		}
	}
}

// queueOlder has a batch read what matters only to a delivery whose first vintage is
// not the newest: the superseded versions, and the later confirmations.
func (p *past) queueOlder(batch *pgx.Batch, d Delivery, vintage time.Time) {
	span := d.reach()
	if slices.ContainsFunc(p.rows, func(row observation) bool { return row.vintage > vintage.UnixMicro() }) {
		batch.Queue(`SELECT `+blockColumns+` FROM `+supersededWithin, d.Series.Key, day(span.From), through(span.Through)).Query(func(rows pgx.Rows) error {
			err := eachRaw(rows, func(fields [][]byte) { p.rows = slices.AppendSeq(p.rows, versionsOf(fields, span)) })
			sortVersions(p.rows)
			return err
		})
	}
	if d.Series.LastChange == 0 || !d.Series.NewestVintage.After(vintage) {
		return
	}
	batch.Queue(`
		SELECT vintage, upload, first_date, days FROM confirmations
		WHERE series = $1 AND vintage > $2 ORDER BY vintage, upload`, d.Series.Key, vintage,
	).Query(func(rows pgx.Rows) error {
		return eachRaw(rows, func(f [][]byte) {
			dates := dateSet{rawDate(f[2]), slices.Clone(f[3])}
			p.later = append(p.later, confirmation{stamp{rawMicros(f[0]), rawInt(f[1])}, dates})
		})
	})
}

// markProjections finds the rows that were stored as such.
func (tx *Tx) markProjections(ctx context.Context, deliveries []Delivery, pasts []past) error {
	type candidate struct {
		*observation
		of *SeriesInfo
	}
	var candidates []candidate
	var uploads []int64
	for i, d := range deliveries {
		// Only a value whose period may begin after its vintage can be a projection.
		lead := d.Series.Extent(d.Dates[0]).From - d.Dates[0] + 3
		for j := range pasts[i].rows {
			if row := &pasts[i].rows[j]; (row.date + lead).Time().UnixMicro() > row.vintage {
				candidates = append(candidates, candidate{row, d.Series})
				uploads = append(uploads, row.upload)
			}
		}
	}
	receipts, err := tx.receipts(ctx, uploads)
	for _, c := range candidates {
		c.projected = c.of.Projected(c.date, receipts[c.upload].at)
	}
	return err
}
