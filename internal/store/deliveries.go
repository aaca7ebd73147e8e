package store

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// channelLock is the class of the advisory locks on channels.
const channelLock = 0x73797340

// DeliveryStatus is how far a delivery has got.
type DeliveryStatus string

// The statuses. A failing delivery is tried again, and a dropped one is not.
const (
	Pending   DeliveryStatus = "pending"
	Failing   DeliveryStatus = "failing"
	Delivered DeliveryStatus = "delivered"
	Dropped   DeliveryStatus = "dropped"
)

// NoticeDelivery is an event on its way through one channel.
type NoticeDelivery struct {
	Event Event
	// Channels are all that the event goes to, this one too.
	Channel  string
	Channels []string
	Status   DeliveryStatus
	Attempts int
	// NextAt is nil once it has ended, and EndedAt until then.
	NextAt, EndedAt *time.Time
	LastError       string
	seq             int64
}

const selectDelivery = `
	SELECT ` + eventColumns + `, d.channel, ARRAY(SELECT channel FROM deliveries WHERE event = d.event ORDER BY channel),
		d.status, d.attempts, CASE WHEN d.ended_at IS NULL THEN d.next_at END, d.ended_at, d.last_error, d.event
	FROM deliveries d JOIN events e ON e.seq = d.event `

func scanDelivery(row pgx.Row, d *NoticeDelivery) error {
	err := scanEvent(row, &d.Event, &d.Channel, &d.Channels, &d.Status, &d.Attempts, &d.NextAt, &d.EndedAt, &d.LastError, &d.seq)
	inUTC(d.NextAt, d.EndedAt)
	return err
}

func inUTC(moments ...*time.Time) {
	for _, moment := range moments {
		if moment != nil {
			*moment = moment.UTC()
		}
	}
}

// DeliveryFilter picks deliveries. An empty text picks all, and so does a Limit of 0.
type DeliveryFilter struct {
	// Span is of the days on which their events were recorded.
	Span             series.Span
	Channel, Monitor string
	Status           DeliveryStatus
	Offset, Limit    int
}

// Deliveries returns deliveries, newest first.
func (r Reader) Deliveries(ctx context.Context, f DeliveryFilter) ([]NoticeDelivery, error) {
	return collect(ctx, r.q, scanDelivery, selectDelivery+`
		WHERE e.at >= $1 AND e.at < $2 AND $3 IN ('', d.channel) AND $4 IN ('', e.monitor) AND $5 IN ('', d.status)
		ORDER BY d.event DESC, d.channel OFFSET $6 LIMIT nullif($7::bigint, 0)`,
		f.Span.From.Time(), (f.Span.Through + 1).Time(), f.Channel, f.Monitor, f.Status, f.Offset, f.Limit)
}

// DropDeliveries gives up those that await a channel: of one event, or with no id of all.
func (tx *Tx) DropDeliveries(ctx context.Context, channel, id string) (dropped int64, err error) {
	tag, err := tx.q.Exec(ctx, `
		UPDATE deliveries SET status = 'dropped', ended_at = $3 FROM events e
		WHERE e.seq = event AND deliveries.channel = $1 AND $2 IN ('', e.id::text) AND ended_at IS NULL`, channel, id, tx.Now())
	if err != nil || tag.RowsAffected() == 0 {
		return 0, err
	}
	return tag.RowsAffected(), tx.Audit(ctx, "deliveries.drop", channel, fmt.Sprint(tag.RowsAffected(), " dropped"))
}

// Backlog is what awaits one channel.
type Backlog struct {
	Channel string
	// Pending counts them all, and Failing those of which an attempt has failed.
	Pending, Failing int
	Oldest           time.Time
}

// Backlogs returns those of the channels that have one.
func (r Reader) Backlogs(ctx context.Context) ([]Backlog, error) {
	return collect(ctx, r.q, func(row pgx.Row, b *Backlog) error { return row.Scan(&b.Channel, &b.Pending, &b.Failing, &b.Oldest) }, `
		SELECT d.channel, count(*), count(*) FILTER (WHERE status = 'failing'), min(e.at)
		FROM deliveries d JOIN events e ON e.seq = d.event WHERE ended_at IS NULL GROUP BY d.channel`)
}

// nameKey is the key of the lock on the name that an expression gives.
func nameKey(name string) string { return `(hashtext(` + name + `) & 2147483647)` }

// OwedChannels returns those whose oldest delivery is due, and that have no job queued or under way.
func (r Reader) OwedChannels(ctx context.Context, jobKind string) ([]string, error) {
	return collect(ctx, r.q, scanOne[string], `
		SELECT channel FROM (
			SELECT DISTINCT ON (channel) channel, next_at FROM deliveries WHERE ended_at IS NULL ORDER BY channel, event) oldest
		WHERE next_at <= $3
		AND `+nameKey("channel")+` NOT IN (
			SELECT objid::bigint FROM `+locksOf("$1")+`)
		AND channel NOT IN (SELECT args->>'channel' FROM river_job WHERE kind = $2 AND `+isQueued+`)`,
		int64(channelLock), jobKind, r.Now())
}

// Outbox is the sole right to send through a channel. It lives in one connection,
// so it ends with a server that dies.
type Outbox struct {
	Reader
	conn    *pgx.Conn
	channel string
}

// WithOutbox calls f unless another worker has the channel.
func (db *DB) WithOutbox(ctx context.Context, channel string, f func(*Outbox) error) error {
	return db.withNameLocked(ctx, channelLock, channel, func(conn *pgx.Conn) error {
		return f(&Outbox{Reader: db.on(conn), conn: conn, channel: channel})
	})
}

// withNameLocked calls f unless another connection has the lock. Its own is not the
// pool's, which slow receivers could otherwise drain.
func (db *DB) withNameLocked(ctx context.Context, class int32, name string, f func(*pgx.Conn) error) error {
	conn, err := pgx.ConnectConfig(ctx, db.Pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	var locked bool
	if err := conn.QueryRow(ctx, `SELECT pg_try_advisory_lock(`+ownClass("$1")+`, `+nameKey("$2")+`)`, class, name).Scan(&locked); !locked {
		return err
	}
	return f(conn)
}

// Next returns the oldest delivery that has not ended, or nil unless that is due.
func (o *Outbox) Next(ctx context.Context) (*NoticeDelivery, error) {
	return first(collect(ctx, o.q, scanDelivery, selectDelivery+`
		WHERE d.channel = $1 AND d.next_at <= $2
		AND d.event = (SELECT min(event) FROM deliveries WHERE channel = $1 AND ended_at IS NULL)`, o.channel, o.Now()))
}

// Succeeded ends a delivery. A warning takes the place of its last error.
func (o *Outbox) Succeeded(ctx context.Context, d *NoticeDelivery, warning string, events ...Event) error {
	return o.attempted(ctx, events, `
		UPDATE deliveries SET status = 'delivered', attempts = attempts + 1, ended_at = $3, last_error = coalesce(nullif($4, ''), last_error)
		WHERE event = $1 AND channel = $2`, d.seq, d.Channel, o.Now(), warning)
}

// Failed has a delivery tried again after a pause, unless it was dropped meanwhile.
func (o *Outbox) Failed(ctx context.Context, d *NoticeDelivery, reason string, pause time.Duration, events ...Event) error {
	return o.attempted(ctx, events, `
		UPDATE deliveries SET status = 'failing', attempts = attempts + 1, next_at = $3, last_error = $4
		WHERE event = $1 AND channel = $2 AND ended_at IS NULL`, d.seq, d.Channel, o.Now().Add(pause), reason)
}

func (o *Outbox) attempted(ctx context.Context, events []Event, sql string, args ...any) error {
	return o.transact(ctx, o.conn, pgx.TxOptions{}, func(tx *Tx) error {
		if _, err := tx.q.Exec(ctx, sql, args...); err != nil {
			return err
		}
		return tx.RecordEvents(ctx, events...)
	})
}
