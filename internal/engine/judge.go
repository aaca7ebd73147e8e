package engine

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// State is what can be said of a threshold.
type State string

// The states. A stale breach is still breached, but nothing stale is clear. Those of
// a paused monitor are unknown, though their records keep any breach.
const (
	Breached State = "breached"
	Clear    State = "clear"
	Unknown  State = "unknown"
)

// Verdict is how a monitor stands at one moment. The API and the metrics serve
// this one answer.
type Verdict struct {
	// Day is the one on which it is judged, and Bounded says that its time has stopped.
	Day     series.Date
	Bounded bool
	// Paused says that it is, or has yet to catch up.
	Paused bool
	// Standing is that of its newest row, or of a headline that has ended with an
	// input. Reason says why unless that is current.
	Standing monitor.Standing
	Reason   string
	// RowAge is the days since the period of the newest row ended, and Age is the same
	// for whichever of the two Standing is about.
	RowAge, Age int
	Inputs      []monitor.InputState
	Thresholds  []ThresholdVerdict
}

// ThresholdVerdict is how a threshold stands.
type ThresholdVerdict struct {
	monitor.ThresholdRecord
	State State
	// Doubt says why the state is unknown, or why a breach may be out of date.
	Doubt string
}

// Case is a monitor to judge, with what it had at the moment in question.
type Case struct {
	Monitor    *store.Monitor
	Definition *store.Definition
	// Revision is nil if it had published nothing.
	Revision *monitor.Revision
	// Moment is series.EndOfTime for now.
	Moment time.Time
}

// Cases returns every monitor as it is now, by id. r must be a snapshot.
func Cases(ctx context.Context, r store.Reader) ([]Case, error) {
	monitors, err := r.Monitors(ctx)
	if err != nil {
		return nil, err
	}
	definitions, err := r.Definitions(ctx)
	if err != nil {
		return nil, err
	}
	revisions, err := r.NewestRevisions(ctx)
	cases := make([]Case, len(monitors))
	for i := range monitors {
		cases[i] = Case{Monitor: &monitors[i], Definition: &definitions[i], Revision: revisions[monitors[i].Key], Moment: series.EndOfTime}
	}
	return cases, err
}

// CaseAt returns a monitor with what it had at a moment, or a fault if it was declared later.
func CaseAt(ctx context.Context, r store.Reader, m *store.Monitor, moment time.Time) (c Case, err error) {
	c = Case{Monitor: m, Moment: moment}
	if c.Revision, c.Definition, err = r.InForceAt(ctx, m.Key, moment); c.Definition == nil && err == nil {
		err = fault.NotFoundf("monitor %q had not been declared then: give a later as_of", m.ID)
	}
	return c, err
}

// longestBehind is how long a monitor may take to show new data before its
// thresholds count as unwatched.
const longestBehind = time.Minute

// Judge returns how a monitor stands.
func Judge(ctx context.Context, r store.Reader, c Case) (Verdict, error) {
	if c.Definition == nil {
		return Verdict{Standing: monitor.Stopped, Reason: "the monitor had not been declared"}, nil
	}
	declared, err := declaredIn(c.Definition)
	if err != nil {
		return Verdict{}, err
	}
	moment := c.Moment
	if now := r.Now(); now.Before(moment) {
		moment = now
	}
	today := series.DateOf(moment.UTC())
	v := Verdict{Day: min(today, declared.JudgedBy()), Bounded: declared.JudgedBy() <= today, Standing: monitor.Stopped}
	outage, err := outageAt(ctx, r, c.Monitor, c.Moment)
	if err != nil {
		return v, err
	}
	v.Paused = outage != nil && outage.Status == store.Paused
	blocked := c.blocked(outage, !c.Moment.Before(r.Now()))
	if c.Revision == nil {
		v.Reason = blocked
		v.addUnpublished(declared.Thresholds, blocked)
		return v, nil
	}
	report := c.Revision.Report
	if report == nil {
		if report, err = inferReport(ctx, r, c.Revision, declared.JudgedBy()); err != nil {
			return v, err
		}
	}
	v.Day = min(series.DateOf(moment.UTC()), report.JudgedBy)
	if c.Revision.Report != nil {
		v.Inputs = report.Inputs
	}
	if !v.Bounded && (c.Monitor.Pending || c.Moment.Before(r.Now())) {
		if report, err = withPausesAbove(ctx, r, report, c.Moment, v.Day); err != nil {
			return v, err
		}
	}
	var inherited monitor.Phase
	if c.Revision.Report == nil && !v.Bounded && !c.Moment.Before(r.Now()) {
		if inherited, err = judgeInherited(ctx, r, c.Monitor, v.Day); err != nil {
			return v, err
		}
	}
	judge := func(indicator string, newest series.Date) monitor.Phase {
		if blocked != "" {
			return monitor.Phase{Standing: monitor.Stopped, Reason: blocked}
		}
		phase := report.Judge(indicator, newest, v.Day)
		if inherited.Standing > phase.Standing {
			return inherited
		}
		return phase
	}
	age := func(date series.Date) int { return max(int(today-c.Revision.Calendar().Extent(date).Through), 0) }
	overall := judge("", c.Revision.LastDate)
	v.RowAge = age(c.Revision.LastDate)
	v.Age = v.RowAge
	// The other inputs carry the rows on without one that is gone, but perhaps not the headline.
	if newest, ok := report.Newest[report.Headline]; ok && newest < c.Revision.LastDate && v.hasGoneInput() {
		if headline := judge(report.Headline, newest); headline.Standing > overall.Standing {
			overall = headline
			overall.Reason = fmt.Sprintf("its headline, %q, has ended: %s", report.Headline, headline.Reason)
			v.Age = age(newest)
		}
	}
	v.Standing = overall.Standing
	v.Reason = overall.Reason
	for _, t := range c.Revision.Thresholds {
		verdict := ThresholdVerdict{ThresholdRecord: t, State: Unknown, Doubt: judge(t.Indicator, report.Newest[t.Indicator]).Reason}
		switch {
		case t.Level == nil:
			verdict.Doubt = t.Reason
		case t.Breached && v.Paused:
			verdict.Doubt += ". The threshold was breached when the pause began"
		case t.Breached:
			verdict.State = Breached
		case verdict.Doubt == "":
			verdict.State = Clear
		}
		v.Thresholds = append(v.Thresholds, verdict)
	}
	if c.Revision.Version != c.Definition.Version {
		v.addUnpublished(declared.Thresholds, blocked)
	}
	return v, nil
}

func (v *Verdict) hasGoneInput() bool {
	return slices.ContainsFunc(v.Inputs, func(in monitor.InputState) bool { return in.Standing(v.Day) == monitor.Gone })
}

// blocked says why the monitor's results can't be relied on to follow its data, if so.
func (c Case) blocked(outage *store.Outage, isNow bool) string {
	switch {
	case outage != nil && outage.Reason != "":
		return fmt.Sprintf("the monitor has the status %s: %s", outage.Status, outage.Reason)
	case c.Revision == nil:
		return "the monitor has published nothing yet"
	case c.Revision.Version != c.Definition.Version:
		return "the monitor has yet to publish under its new definition"
	case isNow && c.Monitor.Behind > longestBehind:
		return "the monitor has been taking in a change for over a minute"
	}
	return ""
}

// addUnpublished adds the declared thresholds of which nothing has been published.
func (v *Verdict) addUnpublished(declared []monitor.Threshold, reason string) {
	for _, t := range declared {
		if !slices.ContainsFunc(v.Thresholds, func(other ThresholdVerdict) bool { return other.Name == t.Name }) {
			record := monitor.ThresholdRecord{Name: t.Name, Indicator: t.Indicator, Below: t.WatchesBelow()}
			v.Thresholds = append(v.Thresholds, ThresholdVerdict{ThresholdRecord: record, State: Unknown, Doubt: reason})
		}
	}
}

// inferReport stands in for the report of a revision that has none. It knows
// nothing of the inputs, and goes by the newest row.
func inferReport(ctx context.Context, r store.Reader, revision *monitor.Revision, judgedBy series.Date) (*monitor.Report, error) {
	last := revision.LastDate
	timeline := panel.UsualTimeline(revision.Calendar(), last)
	for i := range timeline {
		timeline[i].Reason = fmt.Sprintf("its newest row is dated %s", last)
	}
	report := &monitor.Report{JudgedBy: judgedBy, Newest: map[string]series.Date{}}
	report.Inputs = []monitor.InputState{{Last: last, Reach: last, Timeline: timeline}}
	if len(revision.Thresholds) == 0 {
		return report, nil
	}
	rows, err := r.Rows(ctx, revision, series.Span{From: last, Through: last})
	for i, name := range revision.Indicators {
		report.Newest[name] = series.Never
		if len(rows) > 0 && !math.IsNaN(rows[0].Numbers[i]) {
			report.Newest[name] = last
		}
	}
	return report, err
}
