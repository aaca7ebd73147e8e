package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// EventType says what has happened.
type EventType string

// The types of event.
const (
	ThresholdBreached EventType = "threshold.breached"
	ThresholdCleared  EventType = "threshold.cleared"
	ThresholdUnknown  EventType = "threshold.unknown"
	ThresholdKnown    EventType = "threshold.known"
	MonitorFailed     EventType = "monitor.failed"
	MonitorWaiting    EventType = "monitor.waiting"
	MonitorPaused     EventType = "monitor.paused"
	MonitorRecovered  EventType = "monitor.recovered"
	SourceFailed      EventType = "source.failed"
	SourceRecovered   EventType = "source.recovered"
	ChannelFailed     EventType = "channel.failed"
	ChannelRecovered  EventType = "channel.recovered"
	// ServiceResumed sums up what was found after an upgrade or a restore.
	ServiceResumed EventType = "service.resumed"
)

// Event is one piece of news. Notices and metrics are both made from events.
type Event struct {
	// ID and At are set when it is recorded.
	ID   string
	At   time.Time
	Type EventType

	Channel, Source, Monitor, Title string
	// MonitorKey and Revision name the results that it speaks of, or are zero.
	MonitorKey, Revision int32

	Threshold, Indicator string
	Below, Breached      bool
	Level                *float64
	// Value is the indicator's on Date, and Since is the date of the last crossing up to then.
	Value       *float64
	Date, Since *series.Date

	Reason string
	// Notify names the channels of a monitor's event, or is nil for the default ones.
	// It is not read back.
	Notify []string
}

// RecordEvents adds events, in order and with their deliveries, to the transaction of their cause.
func (tx *Tx) RecordEvents(ctx context.Context, events ...Event) error {
	if len(events) == 0 {
		return nil
	}
	var batch pgx.Batch
	for _, e := range events {
		batch.Queue(`
			WITH recorded AS (
				INSERT INTO events (at, type, source, monitor, title, monitor_key, revision,
					threshold, indicator, below, breached, level, value, date, since, reason, channel)
				VALUES (clock_timestamp() + $1::interval, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)
				RETURNING seq, at)
			INSERT INTO deliveries (event, next_at, channel) SELECT seq, at, unnest($18::text[]) FROM recorded`,
			tx.clock.Shift(), e.Type, e.Source, e.Monitor, e.Title, e.MonitorKey, e.Revision,
			e.Threshold, e.Indicator, e.Below, e.Breached, e.Level, e.Value, dayOrNull(e.Date), dayOrNull(e.Since), e.Reason,
			e.Channel, tx.Routes().ChannelsOf(e))
	}
	return tx.q.SendBatch(ctx, &batch).Close()
}

func dayOrNull(date *series.Date) day {
	if date == nil {
		return day(series.Never)
	}
	return day(*date)
}

const eventColumns = `e.id::text, e.at, e.type, e.source, e.monitor, e.title, e.monitor_key, e.revision,
	e.threshold, e.indicator, e.below, e.breached, e.level, e.value, e.date, e.since, e.reason, e.channel`

// scanEvent reads eventColumns, and any that follow them into more.
func scanEvent(row pgx.Row, e *Event, more ...any) error {
	var date, since series.Date
	fields := []any{&e.ID, &e.At, &e.Type, &e.Source, &e.Monitor, &e.Title, &e.MonitorKey, &e.Revision,
		&e.Threshold, &e.Indicator, &e.Below, &e.Breached, &e.Level, &e.Value, (*day)(&date), (*day)(&since), &e.Reason, &e.Channel}
	err := row.Scan(append(fields, more...)...)
	e.At = e.At.UTC()
	e.Date = date.OrNil()
	e.Since = since.OrNil()
	return err
}

// EventFilter picks events. An empty text picks all, and so does a Limit of 0.
type EventFilter struct {
	// Span is of the days on which they were recorded.
	Span            series.Span
	Type            EventType
	Monitor, Source string
	Offset, Limit   int
}

// Events returns events, newest first.
func (r Reader) Events(ctx context.Context, f EventFilter) ([]Event, error) {
	return collect(ctx, r.q, func(row pgx.Row, e *Event) error { return scanEvent(row, e) }, `
		SELECT `+eventColumns+` FROM events e
		WHERE at >= $1 AND at < $2 AND $3 IN ('', type) AND $4 IN ('', monitor) AND $5 IN ('', source)
		ORDER BY seq DESC OFFSET $6 LIMIT nullif($7::bigint, 0)`,
		f.Span.From.Time(), (f.Span.Through + 1).Time(), f.Type, f.Monitor, f.Source, f.Offset, f.Limit)
}

// BreachCount is how often a breach of one threshold has been news.
type BreachCount struct {
	Monitor, Threshold string
	Count              int64
	// Last is when the newest was recorded.
	Last time.Time
}

// BreachCounts covers the monitors that exist, and leaves out the thresholds
// with no such breach. It may name a threshold that is no longer declared.
func (r Reader) BreachCounts(ctx context.Context) ([]BreachCount, error) {
	return collect(ctx, r.q, func(row pgx.Row, b *BreachCount) error {
		return row.Scan(&b.Monitor, &b.Threshold, &b.Count, &b.Last)
	}, `
		SELECT m.id, e.threshold, count(*), max(e.at) FROM events e JOIN monitors m ON m.key = e.monitor_key
		WHERE e.type = 'threshold.breached' GROUP BY m.id, e.threshold ORDER BY m.id, e.threshold`)
}
