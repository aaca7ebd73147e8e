package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

// Notice tells every server that a monitor's standing or results have changed.
type Notice struct {
	Monitor string
	// Epoch, if not zero, voids the monitor's updates that began in an earlier one.
	Epoch int32
}

// Notify sends notices, at commit if it is in a transaction.
func (r Reader) Notify(ctx context.Context, notices ...Notice) error {
	payloads := make([]string, len(notices))
	for i, n := range notices {
		payloads[i] = fmt.Sprintln(n.Epoch, n.Monitor)
	}
	_, err := r.q.Exec(ctx, `SELECT pg_notify('sysrisk_monitors', unnest($1::text[]))`, payloads)
	return err
}

// quietLimit is how long a listener trusts a silent connection.
const quietLimit = 2 * time.Second

// Listen calls ready once it is listening and then hear for each notice, until
// ctx ends or the connection fails.
func (db *DB) Listen(ctx context.Context, ready func(), hear func(Notice)) error {
	conn, err := pgx.ConnectConfig(ctx, db.Pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	if _, err := conn.Exec(ctx, `LISTEN sysrisk_monitors`); err != nil {
		return err
	}
	ready()
	for {
		if err := listenOnce(ctx, conn, hear); err != nil {
			return err
		}
	}
}

func listenOnce(ctx context.Context, conn *pgx.Conn, hear func(Notice)) error {
	waiting, cancel := context.WithTimeout(ctx, quietLimit)
	defer cancel()
	message, err := conn.WaitForNotification(waiting)
	if err == nil {
		var n Notice
		if _, err := fmt.Sscan(message.Payload, &n.Epoch, &n.Monitor); err != nil {
			return fmt.Errorf("read the notice %q: %w", message.Payload, err)
		}
		hear(n)
		return nil
	}
	if waiting.Err() == nil {
		return err
	}
	pinging, cancel := context.WithTimeout(ctx, quietLimit)
	defer cancel()
	return conn.Ping(pinging)
}
