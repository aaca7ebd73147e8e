package engine

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// reviewsAtOnce bounds how long a sweep keeps monitors locked.
const reviewsAtOnce = 50

// findNews reviews a locked monitor, of which r has at least the Monitor. The
// caller must record the events in the same transaction.
func (e *Engine) findNews(ctx context.Context, tx *store.Tx, r review) (_ []store.Event, err error) {
	m := r.Monitor
	if r.Definition == nil || r.Definition.Version != m.Version {
		definition, err := tx.Definition(ctx, m.Key, m.Version)
		if err != nil {
			return nil, err
		}
		r.Definition = &definition
	}
	if r.declared, err = declaredIn(r.Definition); err != nil {
		return nil, err
	}
	if r.Revision == nil {
		if r.Revision, err = tx.RevisionAt(ctx, m.Key, series.EndOfTime); err != nil {
			return nil, err
		}
	}
	r.Moment = series.EndOfTime
	r.reader = tx.Reader
	r.now = tx.Now()
	if r.verdict, err = Judge(ctx, tx.Reader, r.Case); err != nil {
		return nil, err
	}
	if r.Review, err = tx.LastReview(ctx, m.Key); err != nil {
		return nil, err
	}
	r.Due = nil
	if err := r.run(ctx); err != nil {
		return nil, err
	}
	r.Resumed = r.Resumed && !r.byClock
	tx.SaveReview(m.Key, r.Review)
	return r.events, nil
}

// recordNews is findNews with the recording.
func (e *Engine) recordNews(ctx context.Context, tx *store.Tx, r review) error {
	events, err := e.findNews(ctx, tx, r)
	if err != nil {
		return err
	}
	return tx.RecordEvents(ctx, events...)
}

// reviewOutcome records the news of an update that has been stored and settled.
func (u *update) reviewOutcome(ctx context.Context, tx *store.Tx, m *store.Monitor) (err error) {
	if m.Behind > longestBehind { // It may just have caught up.
		if m, err = tx.FindMonitor(ctx, m.ID); err != nil {
			return err
		}
	}
	r := review{Case: Case{Monitor: m, Definition: u.inForce}}
	if u.publication != nil && u.failure == nil {
		r.Revision = &u.publication.Revision
		r.before = u.last
		r.recorded = u.publication.Record
	}
	return u.recordNews(ctx, tx, r)
}

// sweepNews records the news that only the passing of time has made. A review
// and its events commit under the monitor's lock, so each is recorded once.
func (e *Engine) sweepNews(ctx context.Context) error {
	due, resumed, err := e.db.ReviewsDue(ctx, longestBehind)
	if resumed {
		err = e.db.Write(ctx, func(tx *store.Tx) error { return e.sumUp(ctx, tx) })
	}
	for due && err == nil {
		var expired []string
		err = e.db.Write(ctx, func(tx *store.Tx) error {
			expired = nil
			monitors, err := tx.LockDue(ctx, longestBehind, reviewsAtOnce)
			due = len(monitors) == reviewsAtOnce
			for i := range monitors {
				events, err := e.findNewsByClock(ctx, tx, &monitors[i])
				if err != nil {
					return err
				}
				if err := tx.RecordEvents(ctx, events...); err != nil {
					return err
				}
				if needsRenewal(ctx, tx, &monitors[i]) {
					expired = append(expired, monitors[i].ID)
				}
			}
			return err
		})
		for _, id := range expired {
			err = errors.Join(err, e.renew(ctx, id))
		}
	}
	return err
}

// findNewsByClock takes a monitor whose stored results can't be read for failed,
// so that it keeps no other from its review.
func (e *Engine) findNewsByClock(ctx context.Context, tx *store.Tx, m *store.Monitor) ([]store.Event, error) {
	events, err := e.findNews(ctx, tx, review{Case: Case{Monitor: m}, byClock: true})
	if err == nil || ctx.Err() != nil || store.Passing(err) {
		return events, err
	}
	e.log.Error("could not judge a monitor", "monitor", m.ID, "error", err)
	last, err := tx.LastReview(ctx, m.Key)
	if err != nil {
		return nil, err
	}
	if last.Told.Outage != store.Failed {
		events = []store.Event{{Type: store.MonitorFailed, Monitor: m.ID, MonitorKey: m.Key, Reason: "its stored results can't be read: see the server's log"}}
	}
	last.Told.Outage = store.Failed
	tx.SaveReview(m.Key, store.Review{Told: last.Told, Due: new(tx.Now().Add(longestBehind / 2))})
	return events, nil
}

// sumUp records one event for all that is amiss, and has not been told, after an
// upgrade or a restore.
func (e *Engine) sumUp(ctx context.Context, tx *store.Tx) error {
	monitors, err := tx.LockResumed(ctx)
	if len(monitors) == 0 {
		return err
	}
	var found []store.Event
	for i := range monitors {
		events, err := e.findNewsByClock(ctx, tx, &monitors[i])
		if err != nil {
			return err
		}
		found = append(found, events...)
	}
	sources, err := tx.Sources(ctx)
	if err != nil {
		return err
	}
	for _, s := range sources {
		if s.Failures > 0 {
			found = append(found, store.Event{Type: store.SourceFailed, Source: s.ID})
		}
	}
	if len(found) == 0 {
		return nil
	}
	summary := summaryOf(found)
	summary.Notify = []string{}
	for _, event := range found {
		summary.Notify = append(summary.Notify, tx.Routes().ChannelsOf(event)...)
	}
	return tx.RecordEvents(ctx, summary)
}

func summaryOf(events []store.Event) store.Event {
	names := map[store.EventType][]string{}
	for _, e := range events {
		name := e.Monitor + e.Source
		if e.Threshold != "" {
			name = fmt.Sprintf("%q of %s", e.Threshold, name)
		}
		names[e.Type] = append(names[e.Type], name)
	}
	var sentences []string
	add := func(what store.EventType, heading string) {
		if list := names[what]; list != nil {
			sentences = append(sentences, fmt.Sprintf("%s (%d): %s", heading, len(list), monitor.List(list)))
		}
	}
	add(store.ThresholdBreached, "Breached thresholds")
	add(store.ThresholdUnknown, "Unwatched thresholds")
	add(store.MonitorFailed, "Failed monitors")
	add(store.MonitorWaiting, "Waiting monitors")
	add(store.MonitorPaused, "Paused monitors")
	add(store.SourceFailed, "Failed sources")
	add(store.ThresholdCleared, "Cleared thresholds")
	add(store.ThresholdKnown, "Thresholds that are watched again")
	add(store.MonitorRecovered, "Recovered monitors")
	return store.Event{Type: store.ServiceResumed, Reason: strings.Join(sentences, "\n")}
}
