// Package store keeps series and monitors in Postgres, in plain SQL.
//
// Locks are taken in one order: series rows by folded id, then the graph, then
// a monitor's row.
package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/sysrisk/sysrisk/internal/clock"
)

// The classes of the service's advisory locks, which differ only in their lowest byte. See ownClass.
const (
	migrationLock = 0x73797301 + iota
	graphLock
	monitorLock
	serverLock
	estimateLock
	writingLock
	replayLock
	packLock
)

type querier interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
	SendBatch(ctx context.Context, batch *pgx.Batch) pgx.BatchResults
}

// Reader has the queries that work both in and out of a transaction.
type Reader struct {
	q      querier
	clock  *clock.Clock
	routes *Routes
}

// on returns the reader with another connection.
func (r Reader) on(q querier) Reader {
	r.q = q
	return r
}

// DB is a pool of connections to a migrated database.
type DB struct {
	Reader
	Pool *pgxpool.Pool
	// written is a moment, in microseconds, up to which every write has ended.
	written  atomic.Int64
	refusals *refusals
}

// Tx is a transaction.
type Tx struct {
	Reader
	pipeline *pipeline
}

// Pgx returns the transaction for a library to use.
func (tx *Tx) Pgx(ctx context.Context) (pgx.Tx, error) {
	err := tx.pipeline.flush(ctx)
	return tx.pipeline.begun, err
}

// Open connects to the database and brings its schema up to date.
func Open(ctx context.Context, url string) (*DB, error) { return OpenWith(ctx, url, &clock.Clock{}) }

// OpenWith is Open with a clock that the caller can set.
func OpenWith(ctx context.Context, url string, now *clock.Clock) (*DB, error) {
	return OpenFor(ctx, url, now, leastPoolSize-1)
}

// OpenFor is OpenWith for so many workers, each of which holds a connection. Unless the
// URL sets its size, the pool has as many to spare whatever their number.
func OpenFor(ctx context.Context, url string, now *clock.Clock, workers int32) (*DB, error) {
	config, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = workers + 1 + defaultPoolSize - leastPoolSize
	}
	if config.MaxConns <= workers {
		return nil, fmt.Errorf("pool_max_conns is %d, and the %d workers could take all of those: leave it out, give at least %d, or use fewer workers",
			config.MaxConns, workers, workers+1)
	}
	if err := requireSessions(ctx, config.ConnConfig); err != nil {
		return nil, err
	}
	refused := &refusals{}
	refused.watch(&config.ConnConfig.Config)
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("connect to the database: %w", err)
	}
	db := &DB{Reader: Reader{q: pool, clock: now}, Pool: pool, refusals: refused}
	if err = migrate(ctx, pool.Config()); err == nil {
		err = db.setClock(ctx, pool)
	}
	if hasCode(err, insufficientPrivilege) {
		err = fmt.Errorf("%w: connect as the role that owns the service's schema and tables, and name that schema as search_path in the URL", err)
	}
	if err != nil {
		pool.Close()
		return nil, err
	}
	return db, nil
}

// Close waits for the connections in use and closes them all.
func (db *DB) Close() { db.Pool.Close() }

// Write runs f in a transaction, and again if that is the victim of a deadlock,
// as when two uploads race to create the same series.
func (db *DB) Write(ctx context.Context, f func(*Tx) error) error {
	for attempt := 1; ; attempt++ {
		err := db.transactOnAny(ctx, pgx.TxOptions{}, f)
		if e, ok := errors.AsType[*pgconn.PgError](err); !ok || e.Code != "40P01" || attempt == 5 {
			return err
		}
	}
}

// View runs f on one consistent snapshot.
func (db *DB) View(ctx context.Context, f func(Reader) error) error {
	return db.transactOnAny(ctx, snapshot, func(tx *Tx) error { return f(tx.Reader) })
}

var snapshot = pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}

func (db *DB) transactOnAny(ctx context.Context, options pgx.TxOptions, f func(*Tx) error) error {
	return db.Pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error { return db.transact(ctx, conn.Conn(), options, f) })
}

func (r Reader) transact(ctx context.Context, conn *pgx.Conn, options pgx.TxOptions, f func(*Tx) error) error {
	p := &pipeline{conn: conn, options: options}
	defer p.end(ctx)
	if err := f(&Tx{r.on(p), p}); err != nil {
		return err
	}
	return p.commit(ctx)
}

// Unavailable reports whether err says that the database can't be reached.
func Unavailable(err error) bool {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return strings.HasPrefix(e.Code, "08") || strings.HasPrefix(e.Code, "57P") || e.Code == "53300"
	}
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	_, network := errors.AsType[net.Error](err)
	broken := errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) || errors.Is(err, pgconn.ErrConnClosed)
	return connecting || network || broken || pgconn.SafeToRetry(err)
}

// Passing reports whether err is one of the database's that may not come again:
// any but a refusal of the data or of the statement.
func Passing(err error) bool {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		isRefusal := slices.Contains([]string{"22", "23", "42", "54"}, e.Code[:2])
		return !isRefusal
	}
	return Unavailable(err)
}

// NextCause returns a number above that of every earlier change.
func (r Reader) NextCause(ctx context.Context) (cause int64, err error) {
	err = r.q.QueryRow(ctx, `SELECT nextval('causes')`).Scan(&cause)
	return cause, err
}

// collect runs a query and scans each row into a T.
func collect[T any](ctx context.Context, q querier, scan func(pgx.Row, *T) error, sql string, args ...any) ([]T, error) {
	rows, _ := q.Query(ctx, sql, args...) // Reading the rows reports the error.
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (item T, err error) {
		err = scan(row, &item)
		return item, err
	})
}

// queueEach has a batch call scan for each row of a query.
func queueEach(batch *pgx.Batch, scan func(pgx.Row) error, sql string, args ...any) {
	batch.Queue(sql, args...).Query(func(rows pgx.Rows) error {
		for rows.Next() {
			if err := scan(rows); err != nil {
				return err
			}
		}
		return rows.Err()
	})
}

func scanOne[T any](row pgx.Row, value *T) error { return row.Scan(value) }

// first returns the first of items, or nil if there is none.
func first[T any](items []T, err error) (*T, error) {
	if err != nil || len(items) == 0 {
		return nil, err
	}
	return &items[0], nil
}
