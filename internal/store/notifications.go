package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

const notify = `SELECT pg_notify(` + ownChannel + `, unnest($1::text[]))`

// Notify tells every server that the standing or results of monitors have changed.
func (db *DB) Notify(ctx context.Context, monitors ...string) error {
	_, err := db.q.Exec(ctx, notify, monitors)
	return err
}

// Notify is [DB.Notify] at the commit.
func (tx *Tx) Notify(monitors ...string) { tx.pipeline.later(notify, monitors) }

// quietLimit is how long a listener trusts a silent connection.
const quietLimit = 2 * time.Second

// Listen calls ready once it is listening and then hear for each notification, until
// ctx ends or the connection fails. Meanwhile ExcludeServers knows of this server.
func (db *DB) Listen(ctx context.Context, ready func(), hear func(monitor string)) error {
	conn, err := pgx.ConnectConfig(ctx, db.Pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	if _, err := conn.Exec(ctx, `SELECT pg_advisory_lock_shared(`+ownClass("$1")+`, 0)`, serverLock); err != nil {
		return err
	}
	var channel string
	if err := conn.QueryRow(ctx, `SELECT `+ownChannel).Scan(&channel); err != nil {
		return err
	}
	if _, err := conn.Exec(ctx, `LISTEN `+pgx.Identifier{channel}.Sanitize()); err != nil {
		return err
	}
	ready()
	for {
		if err := db.listenOnce(ctx, conn, hear); err != nil {
			return err
		}
	}
}

func (db *DB) listenOnce(ctx context.Context, conn *pgx.Conn, hear func(monitor string)) error {
	waiting, cancel := context.WithTimeout(ctx, quietLimit)
	defer cancel()
	message, err := conn.WaitForNotification(waiting)
	if err == nil {
		hear(message.Payload)
		return nil
	}
	if waiting.Err() == nil {
		return err
	}
	pinging, cancel := context.WithTimeout(ctx, quietLimit)
	defer cancel()
	return db.setClock(pinging, conn)
}

// ExcludeServers reports whether no server is running on the database. If none
// is, none trusts its caches before conn has closed.
func ExcludeServers(ctx context.Context, conn *pgx.Conn) (alone bool, err error) {
	// Postgres frees the lock of a server or a restore a moment after that has ended.
	const patience, pause = 2 * time.Second, 50 * time.Millisecond
	for deadline := time.Now().Add(patience); ; time.Sleep(pause) {
		err = conn.QueryRow(ctx, `SELECT pg_try_advisory_lock(`+ownClass("$1")+`, 0)`, serverLock).Scan(&alone)
		if alone || err != nil || time.Now().After(deadline) {
			return alone, err
		}
	}
}
