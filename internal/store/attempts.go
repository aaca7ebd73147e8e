package store

import (
	"context"
	"time"
)

// task names the work that a right is for.
func (r Right) task() string {
	switch r {
	case ToEstimate:
		return "estimation"
	case ToReplay:
		return "replay"
	default:
		return "update"
	}
}

// Attempt is the record that a server is at a monitor's task, which outlasts that server.
type Attempt struct {
	Monitor int32
	Right   Right
	Server  string
	Began   time.Time
	// Short says that most of the memory that was free when it began has gone.
	Short bool
}

// unhurried is the condition, always true, that spares a statement the wait for the disk.
// Postgres has the row at once all the same, and it is not Postgres whose death is recorded.
const unhurried = `set_config('synchronous_commit', 'off', true) = 'off'`

// SaveAttempt records one, and keeps the task's strikes.
func (r Reader) SaveAttempt(ctx context.Context, a Attempt) error {
	_, err := r.q.Exec(ctx, `
		INSERT INTO monitor_attempts (monitor, task, server, began_at, short)
		SELECT key, $2, $3, $4, $5 FROM monitors WHERE key = $1 AND `+unhurried+` FOR KEY SHARE
		ON CONFLICT (monitor, task) DO UPDATE SET server = $3, began_at = $4, short = $5`,
		a.Monitor, a.Right.task(), a.Server, a.Began, a.Short)
	return err
}

// EndAttempt removes the record, or with keepStrikes only says that no server is at the task.
func (r Reader) EndAttempt(ctx context.Context, a Attempt, keepStrikes bool) error {
	statement := `DELETE FROM monitor_attempts`
	if keepStrikes {
		statement = `UPDATE monitor_attempts SET server = ''`
	}
	_, err := r.q.Exec(ctx, statement+` WHERE monitor = $1 AND task = $2 AND server IN ($3, '') AND `+unhurried, a.Monitor, a.Right.task(), a.Server)
	return err
}

// AssignBlame closes the record that another server has left of the task that is about to be
// attempted. Each of that server's attempts that was short of memory, or began before
// lastCrash, gets a first strike, but a further one only if it is the only such attempt.
func (l *Lease) AssignBlame(ctx context.Context, next Attempt, lastCrash time.Time) error {
	_, err := l.q.Exec(ctx, `
		WITH left_behind AS (
			SELECT monitor, task, server, short OR began_at < $4 AS blamed FROM monitor_attempts
			WHERE server = (SELECT server FROM monitor_attempts WHERE monitor = $1 AND task = $2 AND server NOT IN ($3, '')))
		UPDATE monitor_attempts a
		SET server = '', strikes = strikes + (blamed AND (strikes = 0 OR (SELECT count(*) FROM left_behind WHERE blamed) = 1))::int
		FROM left_behind b
		WHERE (a.monitor, a.task, a.server) = (b.monitor, b.task, b.server) AND (blamed OR (a.monitor = $1 AND a.task = $2))`,
		next.Monitor, next.Right.task(), next.Server, lastCrash)
	return err
}

// Strikes returns those of the monitor's task, and those of its task that has the most.
func (l *Lease) Strikes(ctx context.Context, right Right) (own, most int, err error) {
	err = l.q.QueryRow(ctx, `
		SELECT coalesce(max(strikes) FILTER (WHERE task = $2), 0), coalesce(max(strikes), 0) FROM monitor_attempts WHERE monitor = $1`,
		l.Key, right.task()).Scan(&own, &most)
	return own, most, err
}

// ForgetAttempts gives a monitor a fresh start.
func (tx *Tx) ForgetAttempts(ctx context.Context, key int32) error {
	_, err := tx.q.Exec(ctx, `DELETE FROM monitor_attempts WHERE monitor = $1 AND strikes > 0`, key)
	return err
}
