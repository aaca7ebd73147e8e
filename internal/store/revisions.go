package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

const revisionColumns = `r.monitor, r.revision, r.published_at, r.version, coalesce(r.model, r.version), r.frequency,
	r.indicators, r.last_date, r.provisional_from, r.thresholds, r.warnings, r.report`

// storedRevision is one whose thresholds and report have yet to be decoded.
type storedRevision struct {
	monitor.Revision
	thresholds, report []byte
}

func (r *storedRevision) scan(row pgx.Row) error {
	return row.Scan(&r.Monitor, &r.Number, &r.PublishedAt, &r.Version, &r.Model, &r.Frequency, &r.Indicators,
		(*day)(&r.LastDate), (*day)(&r.ProvisionalFrom), &r.thresholds, &r.Warnings, &r.report)
}

func (r *storedRevision) decode() (err error) {
	if r.Thresholds, err = decodeThresholds(r.thresholds); err != nil {
		return fmt.Errorf("the stored thresholds of revision %d of the monitor with the key %d can't be read: %w", r.Number, r.Monitor, err)
	}
	if r.report != nil {
		r.Report, err = monitor.ReportForm.Decode(r.report)
	}
	return err
}

func scanRevision(row pgx.Row, revision *monitor.Revision) error {
	var stored storedRevision
	if err := stored.scan(row); err != nil {
		return err
	}
	err := stored.decode()
	*revision = stored.Revision
	return err
}

// revisionAt is the number of the last that the monitor $1 had published by $2. It reads only an index.
const revisionAt = `(SELECT revision FROM monitor_revisions WHERE monitor = $1 AND published_at <= $2 ORDER BY revision DESC LIMIT 1)`

// RevisionAt returns what a monitor had last published at asOf, or nil. It is a
// fault if a retention has removed that.
func (r Reader) RevisionAt(ctx context.Context, key int32, asOf time.Time) (revision *monitor.Revision, err error) {
	var batch pgx.Batch
	queueRevisionAt(&batch, key, asOf, &revision)
	if err := r.q.SendBatch(ctx, &batch).Close(); err != nil {
		return nil, err
	}
	return revision, nil
}

// InForceAt is RevisionAt and DefinitionAt in one round trip. In that order, the
// revision is never of a newer definition.
func (r Reader) InForceAt(ctx context.Context, key int32, asOf time.Time) (revision *monitor.Revision, d *Definition, err error) {
	var batch pgx.Batch
	queueRevisionAt(&batch, key, asOf, &revision)
	queueEach(&batch, func(row pgx.Row) error {
		d = &Definition{}
		return scanDefinition(row, d)
	}, definitionAt, key, asOf)
	if err := r.q.SendBatch(ctx, &batch).Close(); err != nil {
		return nil, nil, err
	}
	return revision, d, nil
}

func queueRevisionAt(batch *pgx.Batch, key int32, asOf time.Time, into **monitor.Revision) {
	queueEach(batch, func(row pgx.Row) error {
		*into = &monitor.Revision{}
		return scanRevision(row, *into)
	}, `SELECT `+revisionColumns+` FROM monitor_revisions r WHERE monitor = $1 AND revision = `+revisionAt, key, asOf)
	if asOf.Before(series.EndOfTime) {
		queueKept(batch, key, asOf)
	}
}

// NewestRevisions returns the newest revision of each monitor that has one.
func (r Reader) NewestRevisions(ctx context.Context) (map[int32]*monitor.Revision, error) {
	revisions, err := collect(ctx, r.q, scanRevision, `
		SELECT `+revisionColumns+` FROM monitors m JOIN monitor_revisions r ON (r.monitor, r.revision) = (m.key, m.revision)`)
	byMonitor := make(map[int32]*monitor.Revision, len(revisions))
	for i := range revisions {
		byMonitor[revisions[i].Monitor] = &revisions[i]
	}
	return byMonitor, err
}

// ChangedSince returns the first date on which the rows of a revision differ from
// those of an earlier one, or series.Never.
func (r Reader) ChangedSince(ctx context.Context, of *monitor.Revision, earlier int32) (from series.Date, err error) {
	err = r.q.QueryRow(ctx, `
		SELECT min(CASE WHEN report IS NULL THEN $4 ELSE changed_from END) FROM monitor_revisions
		WHERE monitor = $1 AND revision > $2 AND revision <= $3`, of.Monitor, earlier, of.Number, day(series.MinDate)).Scan((*day)(&from))
	return from, err
}

// Publication is a revision with what it changes.
type Publication struct {
	monitor.Revision
	// Rows are those that differ from the last revision's. Nil Numbers remove a date.
	Rows []monitor.Row
	// Replaced counts those of them whose dates had a row.
	Replaced  int
	Documents map[string][]byte
	// Retract are crossings that no longer hold, and Record are new ones.
	Retract, Record []Crossing
	// Causes are those of the changes that it takes in.
	Causes []int64
}

// Publish stores a publication, stamped with the time at which it is done.
func (tx *Tx) Publish(ctx context.Context, p *Publication) error {
	if err := tx.addRows(ctx, &p.Revision, p.Rows); err != nil {
		return err
	}
	var batch pgx.Batch
	for name, body := range p.Documents {
		batch.Queue(`INSERT INTO monitor_documents (monitor, version, name, revision, body) VALUES ($1, $2, $3, $4, $5)`,
			p.Monitor, p.Model, name, p.Number, body)
	}
	queueCrossings(&batch, p)
	queueReplaced(&batch, p)
	changedFrom := series.Never
	if len(p.Rows) > 0 {
		changedFrom = p.Rows[0].Date
	}
	batch.Queue(`
		INSERT INTO monitor_revisions (published_at, monitor, revision, version, model, frequency, indicators,
			last_date, provisional_from, changed_from, thresholds, warnings, report)
		VALUES (`+stampNow+`, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11::jsonb, coalesce($12::text[], '{}'), $13)
		RETURNING published_at`,
		tx.clock.Shift(), p.Monitor, p.Number, p.Version, p.Model, p.Frequency, p.Indicators,
		day(p.LastDate), day(p.ProvisionalFrom), day(changedFrom), storeThresholds(p.Thresholds), p.Warnings, monitor.ReportForm.Encode(p.Report),
	).QueryRow(func(row pgx.Row) error { return row.Scan(&p.PublishedAt) })
	return tx.q.SendBatch(ctx, &batch).Close()
}

// Document returns a named result as it stood in a revision, or nil.
func (r Reader) Document(ctx context.Context, of *monitor.Revision, name string) ([]byte, error) {
	body, err := first(collect(ctx, r.q, scanOne[[]byte], `
		SELECT body FROM monitor_documents WHERE monitor = $1 AND version = $2 AND name = $3 AND revision <= $4
		ORDER BY revision DESC LIMIT 1`, of.Monitor, of.Model, name, of.Number))
	if body == nil {
		return nil, err
	}
	return *body, nil
}
