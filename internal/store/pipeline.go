package store

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// pipeline is the connection of a transaction. Most of a small transaction's time goes
// into round trips, so its BEGIN, and each statement whose result nobody needs, waits
// and travels with the next statement. An error of theirs is then that one's.
type pipeline struct {
	conn    *pgx.Conn
	options pgx.TxOptions
	// begun is nil until BEGIN has been sent.
	begun   pgx.Tx
	waiting []*pgx.QueuedQuery
	// failure is that of a statement that waited. It ends the transaction.
	failure error
}

// later adds a statement to those that wait. Its arguments must not change meanwhile.
func (p *pipeline) later(sql string, args ...any) {
	p.waiting = append(p.waiting, &pgx.QueuedQuery{SQL: sql, Arguments: args})
}

// send sends the statements that wait, and then some more. It returns the results of the latter.
func (p *pipeline) send(ctx context.Context, more []*pgx.QueuedQuery) pgx.BatchResults {
	if p.failure != nil {
		return failedResults{err: p.failure}
	}
	var batch pgx.Batch
	if p.begun == nil {
		batch.BeginTx(p.options)
	}
	batch.QueuedQueries = append(batch.QueuedQueries, p.waiting...)
	p.waiting = nil
	waited := batch.Len()
	batch.QueuedQueries = append(batch.QueuedQueries, more...)
	results := p.conn.SendBatch(ctx, &batch)
	if p.begun == nil {
		p.begun = results.Tx()
	}
	for ; waited > 0 && p.failure == nil; waited-- {
		_, p.failure = results.Exec()
	}
	return results
}

// flush sends the statements that wait, for a use of the connection that passes the pipeline by.
func (p *pipeline) flush(ctx context.Context) error { return p.send(ctx, nil).Close() }

func (p *pipeline) sendOne(ctx context.Context, sql string, args []any) pgx.BatchResults {
	return p.send(ctx, []*pgx.QueuedQuery{{SQL: sql, Arguments: args}})
}

// SendBatch implements querier.
func (p *pipeline) SendBatch(ctx context.Context, batch *pgx.Batch) pgx.BatchResults {
	if batch.Len() == 0 {
		return p.conn.SendBatch(ctx, batch) // This sends nothing.
	}
	return p.send(ctx, batch.QueuedQueries)
}

// Exec implements querier.
func (p *pipeline) Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error) {
	results := p.sendOne(ctx, sql, args)
	tag, _ := results.Exec() // Close reports the error.
	return tag, results.Close()
}

// Query implements querier.
func (p *pipeline) Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error) {
	results := p.sendOne(ctx, sql, args)
	rows, err := results.Query()
	if err != nil {
		return failedRows{err: results.Close()}, err
	}
	return lastRows{rows, results}, nil
}

// QueryRow implements querier.
func (p *pipeline) QueryRow(ctx context.Context, sql string, args ...any) pgx.Row {
	rows, _ := p.Query(ctx, sql, args...) // Reading the rows reports the error.
	return firstRow{rows}
}

// commit sends COMMIT with the statements that wait.
func (p *pipeline) commit(ctx context.Context) error {
	tag, err := p.Exec(ctx, "COMMIT")
	if err == nil && tag.String() == "ROLLBACK" {
		return pgx.ErrTxCommitRollback
	}
	return err
}

// end rolls back a transaction that is still open. If that fails, pgx closes the connection.
func (p *pipeline) end(ctx context.Context) {
	if p.begun != nil && !p.conn.IsClosed() && p.conn.PgConn().TxStatus() != 'I' {
		_ = p.begun.Rollback(ctx)
	}
}

// lastRows are those of the last statement of a batch, which ends with them.
type lastRows struct {
	pgx.Rows
	batch pgx.BatchResults
}

func (r lastRows) Next() bool {
	if r.Rows.Next() {
		return true
	}
	r.Close()
	return false
}

func (r lastRows) Close() {
	r.Rows.Close()
	_ = r.batch.Close() // Any error but that of the rows has closed the connection, which the next statement reports.
}

// firstRow reads the first of some rows.
type firstRow struct{ pgx.Rows }

func (r firstRow) Scan(into ...any) error {
	_, err := pgx.CollectOneRow(r.Rows, func(row pgx.CollectableRow) (struct{}, error) { return struct{}{}, row.Scan(into...) })
	return err
}

// failedResults and failedRows have only an error.
type failedResults struct {
	pgx.BatchResults
	err error
}

func (r failedResults) Exec() (pgconn.CommandTag, error) { return pgconn.CommandTag{}, r.err }
func (r failedResults) Query() (pgx.Rows, error)         { return failedRows{err: r.err}, r.err }
func (r failedResults) Close() error                     { return r.err }

type failedRows struct {
	pgx.Rows
	err error
}

func (r failedRows) Next() bool { return false }
func (r failedRows) Err() error { return r.err }
func (r failedRows) Close()     {}
