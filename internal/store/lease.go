package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Lease is the sole right to update a monitor. It lives in one connection, so
// it ends with a server that dies, and so does that server's power to commit.
type Lease struct {
	conn *pgxpool.Conn
	// Key is the monitor's.
	Key int32
}

// TryLease returns nil if the monitor is leased already, or does not exist.
func (db *DB) TryLease(ctx context.Context, id string) (*Lease, error) {
	conn, err := db.Pool.Acquire(ctx)
	if err != nil {
		return nil, err
	}
	// The subquery keeps the lock from being tried on rows that the id rules out.
	key, err := first(collect(ctx, conn, scanOne[int32], `
		SELECT key FROM (SELECT key FROM monitors WHERE id = $2 LIMIT 1) m WHERE pg_try_advisory_lock($1, key)`, monitorLock, id))
	if err != nil {
		_ = conn.Conn().Close(ctx) // It may hold the lock.
	}
	if key == nil {
		conn.Release()
		return nil, err
	}
	return &Lease{conn, *key}, nil
}

// View runs f on one consistent snapshot.
func (l *Lease) View(ctx context.Context, f func(Reader) error) error { return view(ctx, l.conn, f) }

// Write runs f in a transaction.
func (l *Lease) Write(ctx context.Context, f func(*Tx) error) error {
	return transact(ctx, l.conn, pgx.TxOptions{}, f)
}

// Release ends the lease, even if ctx is done.
func (l *Lease) Release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	if _, err := l.conn.Exec(ctx, `SELECT pg_advisory_unlock($1, $2)`, monitorLock, l.Key); err != nil {
		_ = l.conn.Conn().Close(ctx) // Closing unlocks too.
	}
	l.conn.Release()
}
