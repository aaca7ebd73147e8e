package store

import (
	"context"
	"strconv"
	"time"
)

// Now returns the time by the service's clock.
func (r Reader) Now() time.Time { return r.clock.Now() }

// ClockSkew is how far the database's clock is ahead of this machine's.
func (r Reader) ClockSkew() time.Duration { return r.clock.Skew() }

// setClock has the service's clock follow the database's.
func (db *DB) setClock(ctx context.Context, q querier) error {
	asked := time.Now()
	var now time.Time
	if err := q.QueryRow(ctx, `SELECT clock_timestamp()`).Scan(&now); err != nil {
		return err
	}
	db.clock.Follow(now, asked)
	return nil
}

// stampNow is the time to record for a write, given the clock's shift as $1. It
// first takes a lock, named by the minute, that shows the write to AwaitWrites
// until its transaction ends.
var stampNow = `(
	SELECT clock_timestamp() + $1::interval FROM (
		SELECT pg_advisory_xact_lock_shared(` + ownClass(strconv.Itoa(writingLock)) + `, floor(extract(epoch FROM clock_timestamp() + $1::interval) / 60)::int) OFFSET 0
	) writing)`

// Stamp returns the time to record for what the transaction writes.
func (tx *Tx) Stamp(ctx context.Context) (now time.Time, err error) {
	err = tx.q.QueryRow(ctx, `SELECT `+stampNow, tx.clock.Shift()).Scan(&now)
	return now, err
}

const (
	// clockSlack is how far ahead of the service's clock a caller's may be.
	clockSlack = 2 * time.Second
	awaitEvery = 10 * time.Millisecond
)

// AwaitWrites returns once every write that is stamped up to a moment has ended,
// so that what is read as of then no longer changes. It returns at once, and not
// ok, if the moment lies in the future.
func (db *DB) AwaitWrites(ctx context.Context, moment time.Time) (ok bool, err error) {
	if moment.UnixMicro() <= db.written.Load() && moment.Before(db.Now()) {
		return true, nil
	}
	if moment.Sub(db.Now()) > clockSlack {
		return false, nil
	}
	// writers is nil until the moment has passed, and then has those that remain
	// of the ones that were under way.
	var writers []string
	for {
		var passed bool
		var found []string
		err := db.q.QueryRow(ctx, `
			SELECT passed, (
				SELECT coalesce(array_agg(virtualtransaction), '{}') FROM `+locksOf("$3")+`
				AND passed AND objid::bigint <= $4
				AND ($5::text[] IS NULL OR virtualtransaction = ANY($5)))
			FROM (SELECT clock_timestamp() + $1::interval > $2 OFFSET 0) now(passed)`,
			db.clock.Shift(), moment, int64(writingLock), moment.Unix()/60, writers).Scan(&passed, &found)
		if err != nil {
			return false, err
		}
		if passed && len(found) == 0 {
			db.written.Store(moment.UnixMicro())
			return true, nil
		}
		if passed {
			writers = found
		}
		select {
		case <-ctx.Done():
			return false, ctx.Err()
		case <-time.After(awaitEvery):
		}
	}
}
