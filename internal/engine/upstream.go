package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// upstreamKey tells apart the two ways in which a definition can read one monitor:
// at its own cutoff, and for today's values to stand in.
type upstreamKey struct {
	id     string
	todays bool
}

func (in *inputs) keyOf(input monitor.Input) upstreamKey {
	return upstreamKey{id: input.Monitor, todays: input.KnownAfterDays != nil && in.cutoff.AsOf.Before(series.EndOfTime)}
}

// upstream is a monitor that a definition reads.
type upstream struct {
	// monitor is nil if it has not been declared.
	monitor *store.Monitor
	// published has the indicators that it had published by the cutoff.
	published map[string]*monitor.Upstream
	// refusal says why an indicator can be neither read nor computed.
	refusal error
	// inputs are its own, if it has to be computed from them, which happens once.
	inputs  *inputs
	once    sync.Once
	outcome *outcome
	err     error
}

func (in *inputs) loadUpstream(ctx context.Context, input monitor.Input, above []string) (err error) {
	l := in.loader
	key := in.keyOf(input)
	up := in.upstreams[key]
	if up == nil {
		up = &upstream{published: map[string]*monitor.Upstream{}}
		in.upstreams[key] = up
		if up.monitor, err = l.snapshot.FindMonitor(ctx, input.Monitor); err != nil {
			return err
		}
	}
	if up.monitor == nil {
		up.refusal = notDeclared(input.Monitor)
		return nil
	}
	if up.published[input.Indicator] != nil {
		return nil
	}
	cutoff := in.cutoff
	if key.todays {
		cutoff.AsOf = series.EndOfTime
	}
	revision, err := l.snapshot.RevisionAt(ctx, up.monitor.Key, cutoff.Moment())
	switch {
	case err != nil:
		return err
	case revision != nil && slices.Contains(revision.Indicators, input.Indicator):
		up.published[input.Indicator], err = l.readIndicator(ctx, l.snapshot, up.monitor, revision, input.Indicator, cutoff.Moment())
		return err
	case cutoff.Frozen():
		return up.loadInputs(ctx, l, cutoff, above)
	case revision == nil:
		up.refusal = monitor.Waitingf("waiting for monitor %q, which has published nothing", input.Monitor)
	default:
		up.refusal = noIndicator(input.Source, revision.Indicators)
	}
	return nil
}

func notDeclared(id string) error {
	return monitor.Waitingf("waiting for monitor %q, which has not been declared", id)
}

func noIndicator(source monitor.Source, indicators []string) error {
	_, err := monitor.Layout{Indicators: indicators}.Find(fmt.Sprintf("monitor %q", source.Monitor), source.Indicator)
	return err
}

// loadInputs prepares to compute a monitor that had published nothing by a cutoff.
func (up *upstream) loadInputs(ctx context.Context, l *loader, cutoff series.Cutoff, above []string) error {
	if up.inputs != nil {
		return nil
	}
	if slices.Contains(above, up.monitor.ID) {
		return fmt.Errorf("by the definitions that they had when this monitor was declared, %s read each other: declare it anew", monitor.List(above))
	}
	declared := l.declared
	if cutoff.ReceivedBy.Before(declared) {
		// A definition is stored too, so received_by leaves out the later ones if it can.
		received, err := l.snapshot.DefinitionAt(ctx, up.monitor.Key, cutoff.ReceivedBy)
		if err != nil {
			return err
		}
		if received != nil {
			declared = cutoff.ReceivedBy
		}
	}
	stored, err := l.snapshot.DefinitionToCompute(ctx, up.monitor, declared)
	if err != nil {
		return err
	}
	d, err := l.decodePast(ctx, stored)
	if err != nil {
		return err
	}
	if up.inputs, err = l.load(ctx, d, cutoff, append(slices.Clip(above), up.monitor.ID)); err != nil {
		return err
	}
	up.inputs.stored = stored
	return nil
}

// Indicator implements monitor.Sources.
func (in *inputs) Indicator(ctx context.Context, input monitor.Input) (*monitor.Upstream, error) {
	up := in.upstreams[in.keyOf(input)]
	if published := up.published[input.Indicator]; published != nil {
		return published, nil
	}
	if up.inputs == nil {
		return nil, up.refusal
	}
	return up.inputs.indicatorOf(input.Source, func() (*outcome, error) {
		up.once.Do(func() { up.outcome, up.err = up.inputs.compute(ctx, up.monitor.ID, in.loader.mode, monitor.Data{}) })
		return up.outcome, up.err
	})
}

// indicatorOf returns one indicator of the monitor that compute runs on the inputs.
func (in *inputs) indicatorOf(source monitor.Source, compute func() (*outcome, error)) (*monitor.Upstream, error) {
	layout := in.definition.Layout()
	at := slices.Index(layout.Indicators, source.Indicator)
	if at < 0 {
		return nil, noIndicator(source, layout.Indicators)
	}
	found, err := compute()
	if err != nil {
		return nil, err
	}
	revision := found.revision(in.definition)
	return upstreamOf(&revision, source.Indicator, monitor.SeriesOf(found.Rows, at, layout.Frequency), found.Coverage), nil
}

// compute runs a monitor from scratch for one that reads it in some mode, and
// keeps nothing of it but the result. Only a replay gives it data.
func (in *inputs) compute(ctx context.Context, id string, readers mode, data monitor.Data) (*outcome, error) {
	h := &host{mode: deferring, frozen: true}
	if readers == estimating {
		h.mode = estimating
	}
	found, err := in.loader.evaluate(ctx, in, h, monitor.Run{Data: data, From: series.MinDate, RowsOnly: true, Progress: func(float64, string) {}})
	const text = "monitor %q had published nothing then, so it is computed from the data of that time: "
	if waiting, ok := errors.AsType[*monitor.WaitingError](err); ok {
		return nil, monitor.Waitingf(text+"%s", id, waiting.Reason)
	}
	if err != nil {
		return nil, fmt.Errorf(text+"%w", id, err)
	}
	return found, nil
}

// revisionAt returns what a monitor that the update reads had published at a
// moment, leaving out what it has published since the snapshot.
func (in *inputs) revisionAt(ctx context.Context, id string, moment time.Time) (*store.Monitor, *monitor.Revision, error) {
	for key, up := range in.upstreams {
		if key.id != id || up.monitor == nil {
			continue
		}
		if moment.After(in.loader.now) {
			moment = in.loader.now
		}
		revision, err := in.loader.db.RevisionAt(ctx, up.monitor.Key, moment)
		return up.monitor, revision, err
	}
	return nil, nil, nil
}

// Published implements monitor.Sources.
func (in *inputs) Published(ctx context.Context, source monitor.Source, moment time.Time) (*monitor.Upstream, error) {
	m, revision, err := in.revisionAt(ctx, source.Monitor, moment)
	if revision == nil || !slices.Contains(revision.Indicators, source.Indicator) {
		return nil, err
	}
	return in.loader.readIndicator(ctx, in.loader.db.Reader, m, revision, source.Indicator, moment)
}

// Publications implements monitor.Sources.
func (in *inputs) Publications(ctx context.Context, id string, moment time.Time) (int, error) {
	_, revision, err := in.revisionAt(ctx, id, moment)
	if revision == nil {
		return 0, err
	}
	return int(revision.Number), nil
}

// Bounds implements monitor.Sources.
func (in *inputs) Bounds(ctx context.Context, source monitor.Source) (lowest, highest float64, err error) {
	d, err := in.definitionOf(ctx, source.Monitor)
	if bounder, ok := d.(monitor.Bounder); ok && err == nil {
		lowest, highest = bounder.Bounds(source.Indicator)
		return lowest, highest, nil
	}
	return math.Inf(-1), math.Inf(1), err
}

// definitionOf returns the definition behind the values that the update reads of
// a monitor, or nil.
func (in *inputs) definitionOf(ctx context.Context, id string) (monitor.Definition, error) {
	if up := in.upstreams[upstreamKey{id: id}]; up != nil && up.inputs != nil {
		return up.inputs.definition, nil
	}
	m, revision, err := in.revisionAt(ctx, id, in.cutoff.Moment())
	if m == nil || err != nil {
		return nil, err
	}
	version := m.Version
	if revision != nil {
		version = revision.Version
	}
	stored, err := in.loader.db.Definition(ctx, m.Key, version)
	if err != nil {
		return nil, err
	}
	return in.loader.Decode(stored)
}

// readIndicator returns one indicator of a revision, and how its monitor stood at a moment.
func (l *loader) readIndicator(ctx context.Context, r store.Reader, m *store.Monitor, revision *monitor.Revision, indicator string, moment time.Time) (*monitor.Upstream, error) {
	values, err := l.readValues(ctx, r, revision, indicator)
	if err != nil {
		return nil, err
	}
	coverage, err := CoverageOf(ctx, r, revision)
	if err != nil {
		return nil, err
	}
	up := upstreamOf(revision, indicator, values, coverage)
	outage, err := outageAt(ctx, r, m, moment)
	if outage != nil {
		up.Blocked = blockedBy(m.ID, outage.Status)
	}
	return up, err
}

func blockedBy(id string, status store.Status) string {
	return fmt.Sprintf("monitor %q has the status %s", id, status)
}

// outageAt returns how a monitor was waiting, paused or had failed at a moment, or nil.
func outageAt(ctx context.Context, r store.Reader, m *store.Monitor, moment time.Time) (*store.Outage, error) {
	switch {
	case moment.Before(r.Now()):
		return r.OutageAt(ctx, m.Key, moment)
	case m.Outcome == store.Ready:
		return nil, nil
	}
	return &store.Outage{Status: m.Outcome, Reason: m.Reason}, nil
}

func upstreamOf(revision *monitor.Revision, indicator string, values series.Series, coverage monitor.Coverage) *monitor.Upstream {
	projected := revision.ProjectedFrom(indicator)
	record := series.NewRecord(values.Between(series.MinDate, projected-1), revision.Calendar())
	record.Projections = values.Between(projected, series.MaxDate)
	record.ProvisionalFrom = revision.ProvisionalFrom
	up := &monitor.Upstream{Record: record}
	report := revision.Report
	if report == nil {
		return up
	}
	record.Holed = report.Open
	if own, ok := report.Own[indicator]; ok {
		record.ProvisionalFrom = own.ProvisionalFrom
		record.Holed = coverage.Holed[indicator]
	}
	up.Support = &report.Support
	up.Dropouts = coverage.DropoutsOf(report.InputsOf(indicator))
	up.Blocked = report.Blocked()
	return up
}

type indicatorKey struct {
	monitor, model int32
	name           string
}

// cachedIndicator is the values of an indicator in one revision.
type cachedIndicator struct {
	series.Series
	revision int32
	position int
}

func (c cachedIndicator) Bytes() int { return 12*c.Len() + 200 }

// readValues reads of an indicator only what has changed since this server last did.
func (l *loader) readValues(ctx context.Context, r store.Reader, revision *monitor.Revision, indicator string) (series.Series, error) {
	key := indicatorKey{revision.Monitor, revision.Model, indicator}
	position := slices.Index(revision.Indicators, indicator)
	cached, isCached := l.indicators.get(key)
	from := series.MinDate
	if isCached && cached.revision <= revision.Number && cached.position == position {
		var err error
		if from, err = r.ChangedSince(ctx, revision, cached.revision); err != nil || from == series.Never {
			return cached.Series, err
		}
	}
	rows, err := r.RowsOf(ctx, revision, series.Span{From: from, Through: series.MaxDate}, position, 1)
	if err != nil {
		return series.Series{}, err
	}
	values := monitor.SeriesOf(rows, 0, revision.Frequency).Merge(cached.Between(series.MinDate, from-1))
	if cached.revision <= revision.Number {
		l.indicators.put(key, cachedIndicator{values, revision.Number, position})
	}
	return values, nil
}
