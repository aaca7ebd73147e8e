package engine

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Grace is how long a monitor may wait, or a threshold be in doubt after a change,
// before that is news. Files often arrive one by one.
const Grace = 5 * time.Minute

// review holds the one rule of what is news. It compares how a live monitor
// stands with what its events have told so far.
type review struct {
	Case
	reader   store.Reader
	now      time.Time
	declared *monitor.Common
	verdict  Verdict
	// byClock says that no change has prompted the review.
	byClock bool
	// before is the revision that the transaction replaces, and recorded are the
	// crossings that it adds. Both are nil if it publishes nothing.
	before   *monitor.Revision
	recorded []store.Crossing

	store.Review
	events []store.Event
}

// run finds the events, and brings Review up to date.
func (r *review) run(ctx context.Context) error {
	r.dueBy((series.DateOf(r.now) + 1).Time()) // Standings change from day to day.
	// An expired monitor is renewed at a review by the clock, which is repeated until it has been.
	if r.Monitor.Behind > longestBehind || hasExpired(r.Monitor, r.Revision, series.DateOf(r.now)) {
		r.dueBy(r.now.Add(longestBehind / 2))
	}
	if r.verdict.Bounded {
		r.Told = store.Told{}
		return nil
	}
	r.outage()
	before := r.Told.Thresholds
	r.Told.Thresholds = map[string]store.ToldThreshold{}
	for _, t := range r.verdict.Thresholds {
		if !slices.ContainsFunc(r.declared.Thresholds, func(d monitor.Threshold) bool { return d.Name == t.Name }) {
			continue
		}
		told := before[t.Name]
		if err := r.crossings(ctx, t, &told); err != nil {
			return err
		}
		if err := r.doubt(ctx, t, &told); err != nil {
			return err
		}
		if told != (store.ToldThreshold{}) {
			r.Told.Thresholds[t.Name] = told
		}
	}
	return nil
}

func (r *review) dueBy(moment time.Time) {
	if r.Due == nil || moment.Before(*r.Due) {
		r.Due = &moment
	}
}

// hasLasted reports whether the grace is over for what began at *since, or now
// if that is zero. If not, it has the monitor reviewed when it will be.
func (r *review) hasLasted(since *time.Time) bool {
	if since.IsZero() {
		*since = r.now
	}
	if end := since.Add(Grace); r.now.Before(end) {
		r.dueBy(end)
		return false
	}
	return true
}

// isSummingUp reports whether the events go into the summary of an upgrade or a
// restore, which waits for nothing.
func (r *review) isSummingUp() bool { return r.Resumed && r.byClock }

// outage tells of a failure or a pause at once, and of waiting once that has lasted.
func (r *review) outage() {
	m := r.Monitor
	if m.Outcome != store.Waiting {
		r.Told.WaitingSince = time.Time{}
	}
	switch {
	case m.Outcome == r.Told.Outage:
	case m.Outcome == store.Failed:
		r.events = append(r.events, r.event(store.MonitorFailed, m.Reason))
		r.Told.Outage = store.Failed
	case m.Outcome == store.Paused:
		r.events = append(r.events, r.event(store.MonitorPaused, m.Reason))
		r.Told.Outage = store.Paused
	case m.Outcome == store.Ready && r.Told.Outage != "":
		r.events = append(r.events, r.event(store.MonitorRecovered, ""))
		r.Told.Outage = ""
	// A monitor whose first update is under way has no reason to wait.
	case m.Outcome == store.Waiting && m.Reason != "" && (r.isSummingUp() || r.hasLasted(&r.Told.WaitingSince)):
		r.events = append(r.events, r.event(store.MonitorWaiting, m.Reason))
		r.Told.Outage = store.Waiting
	}
}

// crossings tells of those on new dates, and then of any other change in how the
// threshold stands. A clearing is held back while the state is unknown.
func (r *review) crossings(ctx context.Context, t ThresholdVerdict, told *store.ToldThreshold) error {
	if t.Level == nil || r.Revision.Version != r.Definition.Version {
		return nil
	}
	// standing says that the last breach to be told has not ended since.
	standing := told.Breached
	prior := r.prior(t.Name)
	if prior != nil {
		if r.Resumed {
			told.Breached = prior.Breached
		}
		standing = told.Breached && prior.Breached && watchesSame(*prior, t.ThresholdRecord)
	}
	fresh := r.freshCrossings(t, prior)
	for i, c := range fresh {
		if c.Breached == standing {
			continue
		}
		standing = c.Breached
		if !c.Breached && i == len(fresh)-1 && t.State != Clear {
			break
		}
		e := r.thresholdEvent(crossingType(c.Breached), t)
		e.Breached = c.Breached
		e.Value = &c.Value
		e.Level = &c.Level
		e.Date = &c.Date
		e.Since = &c.Date
		r.events = append(r.events, e)
		told.Breached = c.Breached
	}
	isBreach := t.State == Breached && !standing && r.isRecent(t, newestOf(r.Revision, t.Indicator))
	if isBreach || (t.State == Clear && told.Breached) {
		told.Breached = isBreach
		return r.tellState(ctx, crossingType(isBreach), t)
	}
	return nil
}

func crossingType(breached bool) store.EventType {
	if breached {
		return store.ThresholdBreached
	}
	return store.ThresholdCleared
}

func watchesSame(a, b monitor.ThresholdRecord) bool {
	return a.Indicator == b.Indicator && a.Below == b.Below
}

// prior returns what the replaced revision said of a threshold, or nil if it had no level.
func (r *review) prior(name string) *monitor.ThresholdRecord {
	if r.before == nil {
		return nil
	}
	for _, t := range r.before.Thresholds {
		if t.Name == name && t.Level != nil {
			return &t
		}
	}
	return nil
}

// freshCrossings returns the recent ones that new data has brought. The newest
// and the provisional dates count as new, since their values were still coming in.
func (r *review) freshCrossings(t ThresholdVerdict, prior *monitor.ThresholdRecord) (fresh []store.Crossing) {
	if prior == nil || r.before.Model != r.Revision.Model || !watchesSame(*prior, t.ThresholdRecord) {
		return nil
	}
	newest := newestOf(r.before, t.Indicator)
	if newest == series.Never {
		return nil
	}
	from := min(newest, r.before.ProvisionalFrom)
	if *prior.Level != *t.Level || r.before.Version != r.Revision.Version {
		from = newest + 1
	}
	for _, c := range r.recorded {
		if c.Threshold == t.Name && c.Date >= from && r.isRecent(t, c.Date) {
			fresh = append(fresh, c)
		}
	}
	return fresh
}

// newestOf returns the date of an indicator's newest value, or series.Never.
func newestOf(revision *monitor.Revision, indicator string) series.Date {
	if revision.Report != nil {
		if date, ok := revision.Report.Newest[indicator]; ok {
			return date
		}
	}
	return revision.LastDate
}

// isRecent reports whether a date is more than history: an input that ended on it
// would not count as gone. Data that is current is measured from its own end,
// however slowly it is published.
func (r *review) isRecent(t ThresholdVerdict, date series.Date) bool {
	day := r.verdict.Day
	if t.Doubt == "" {
		day = min(day, newestOf(r.Revision, t.Indicator))
	}
	return date != series.Never && panel.UsualTimeline(r.Revision.Calendar(), date).On(day).Standing != monitor.Gone
}

// doubt tells of a threshold that goes unwatched, as a stale breach does too, and
// of its return. What the clock alone brings has had its allowance already.
func (r *review) doubt(ctx context.Context, t ThresholdVerdict, told *store.ToldThreshold) error {
	inDoubt := t.State == Unknown || t.Doubt != ""
	if inDoubt == told.Unknown {
		told.DoubtSince = time.Time{}
		return nil
	}
	if !inDoubt {
		told.Unknown = false
		return r.tellState(ctx, store.ThresholdKnown, t)
	}
	isByClock := r.byClock && !r.Monitor.Pending && told.DoubtSince.IsZero()
	if !isByClock && !r.isSummingUp() && !r.hasLasted(&told.DoubtSince) {
		return nil
	}
	told.Unknown = true
	told.DoubtSince = time.Time{}
	return r.tellState(ctx, store.ThresholdUnknown, t)
}

func (r *review) event(what store.EventType, reason string) store.Event {
	m := r.Monitor
	return store.Event{
		Type: what, Monitor: m.ID, Title: r.Definition.Title, MonitorKey: m.Key, Revision: m.Revision, Reason: reason, Notify: r.declared.Notify,
	}
}

func (r *review) thresholdEvent(what store.EventType, t ThresholdVerdict) store.Event {
	e := r.event(what, t.Doubt)
	e.Notify = r.declared.NotifyOf(t.Name)
	e.Threshold = t.Name
	e.Indicator = t.Indicator
	e.Below = t.Below
	e.Breached = t.Breached
	e.Level = t.Level
	e.Since = t.Since
	return e
}

// tellState adds an event that gives the indicator's newest value, if it has one.
func (r *review) tellState(ctx context.Context, what store.EventType, t ThresholdVerdict) error {
	e := r.thresholdEvent(what, t)
	if t.Level != nil && newestOf(r.Revision, t.Indicator) != series.Never {
		date := newestOf(r.Revision, t.Indicator)
		rows, err := r.reader.RowsOf(ctx, r.Revision, series.Span{From: date, Through: date}, slices.Index(r.Revision.Indicators, t.Indicator), 1)
		if err != nil {
			return err
		}
		if len(rows) > 0 && !math.IsNaN(rows[0].Numbers[0]) {
			e.Date = &date
			e.Value = &rows[0].Numbers[0]
		}
	}
	r.events = append(r.events, e)
	return nil
}
