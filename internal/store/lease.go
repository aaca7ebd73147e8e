package store

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Right is what a lease is for. A monitor has one of each.
type Right int32

// The rights: to publish a monitor's results, and to run its estimations.
const (
	ToPublish  Right = monitorLock
	ToEstimate Right = estimateLock
)

// Lease is the sole right to do something for a monitor. It lives in one
// connection, so it ends with a server that dies, and so does that server's power
// to commit. Its reads and writes must not overlap.
type Lease struct {
	Reader
	conn   *pgxpool.Conn
	rights []Right
	// class is that of the first right.
	class int64
	// backend is the process that serves conn.
	backend int32
	// statementLimit is the role's, which is off during the lease: an update that needs
	// longer would be computed and thrown away for ever.
	statementLimit string
	// Key is the monitor's.
	Key int32
	// Attempted says that there is a record of an earlier attempt at the task of the first right.
	Attempted bool
}

// TryLease returns nil if the monitor is leased already, or does not exist.
func (db *DB) TryLease(ctx context.Context, id string, right Right) (*Lease, error) {
	conn, err := db.Pool.Acquire(ctx)
	if err != nil {
		return nil, err
	}
	// The subquery keeps the lock from being tried on rows that the id rules out.
	lease, err := first(collect(ctx, conn, func(row pgx.Row, l *Lease) error {
		return row.Scan(&l.Key, &l.backend, &l.statementLimit, nil, &l.Attempted)
	}, `
		SELECT key, pg_backend_pid(), before, set_config('statement_timeout', '0', false),
			EXISTS (SELECT FROM monitor_attempts WHERE monitor = m.key AND task = $3)
		FROM (SELECT key, current_setting('statement_timeout') FROM monitors WHERE id = $2 LIMIT 1) m(key, before)
		WHERE pg_try_advisory_lock(`+ownClass("$1")+`, key)`, right, id, right.task()))
	if err != nil {
		_ = conn.Conn().Close(ctx) // It may hold the lock.
	}
	if lease == nil {
		conn.Release()
		return nil, err
	}
	lease.Reader = db.on(conn)
	lease.conn = conn
	lease.class = int64(right)
	lease.rights = []Right{right}
	return lease, nil
}

// Await adds a right to the lease, once whoever has it gives it up.
func (l *Lease) Await(ctx context.Context, right Right) error {
	if slices.Contains(l.rights, right) {
		return nil
	}
	if err := awaitLock(ctx, l.conn, int32(right), l.Key); err != nil {
		_ = l.conn.Conn().Close(ctx) // It may hold the lock.
		return err
	}
	l.rights = append(l.rights, right)
	return nil
}

// Voided reports whether an update that began in an epoch can no longer commit:
// its monitor was cancelled, redefined or deleted, or its connection is gone.
func (db *DB) Voided(ctx context.Context, l *Lease, epoch int32) (voided bool, err error) {
	err = db.q.QueryRow(ctx, `
		SELECT NOT EXISTS (
			SELECT FROM monitors, `+locksOf("$3")+` AND objid::bigint = key AND key = $1 AND epoch = $2 AND pid = $4)`,
		l.Key, epoch, l.class, l.backend).Scan(&voided)
	return voided, err
}

// View runs f on one consistent snapshot.
func (l *Lease) View(ctx context.Context, f func(Reader) error) error {
	return l.transact(ctx, l.conn.Conn(), snapshot, func(tx *Tx) error { return f(tx.Reader) })
}

// Write runs f in a transaction.
func (l *Lease) Write(ctx context.Context, f func(*Tx) error) error {
	return l.transact(ctx, l.conn.Conn(), pgx.TxOptions{}, f)
}

// Release ends the lease, even if ctx is done.
func (l *Lease) Release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	_, err := l.conn.Exec(ctx, `
		SELECT pg_advisory_unlock(`+ownClass("class")+`, $2), set_config('statement_timeout', $3, false)
		FROM unnest($1::int[]) class`, l.rights, l.Key, l.statementLimit)
	if err != nil {
		_ = l.conn.Conn().Close(ctx) // Closing unlocks too.
	}
	l.conn.Release()
}
