package engine

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Find returns a monitor, or a fault if there is none.
func Find(ctx context.Context, r store.Reader, id string) (*store.Monitor, error) {
	if monitor.CheckID("id", id) == nil {
		if m, err := r.FindMonitor(ctx, id); m != nil || err != nil {
			return m, err
		}
	}
	return nil, fault.NotFoundf("there is no monitor %q: GET /v1/monitors lists them", id)
}

// AsItStood returns a monitor with the status that it had at a past moment, as far
// as that is kept: that it was running is not.
func AsItStood(ctx context.Context, r store.Reader, m *store.Monitor, hadPublished bool, moment time.Time) (*store.Monitor, error) {
	then := store.Monitor{Node: m.Node, Version: m.Version, Revision: m.Revision, Outcome: store.Ready}
	outage, err := r.OutageAt(ctx, m.Key, moment)
	switch {
	case outage != nil:
		then.Outcome = outage.Status
		then.Reason = outage.Reason
	case !hadPublished:
		then.Outcome = store.Waiting
	}
	return &then, err
}

// Published returns what a monitor had published at asOf, or nil if nothing.
// It is never changed afterwards, so reading it needs no transaction.
func (e *Engine) Published(ctx context.Context, m *store.Monitor, asOf time.Time) (*monitor.Published, error) {
	revision, err := e.db.RevisionAt(ctx, m.Key, asOf)
	if revision == nil {
		return nil, err
	}
	return e.PublishedIn(ctx, Case{Monitor: m, Revision: revision, Moment: asOf})
}

// PublishedIn returns what a case's revision has, or nil if it has none. It asks the
// database only if the case lacks the definition that gave those results.
func (e *Engine) PublishedIn(ctx context.Context, c Case) (*monitor.Published, error) {
	revision := c.Revision
	if revision == nil {
		return nil, nil
	}
	var d monitor.Definition
	var err error
	if c.Definition != nil && c.Definition.Version == revision.Version {
		d, err = e.Decode(*c.Definition)
	} else {
		d, err = e.definition(ctx, e.db.Reader, c.Monitor.Key, revision.Version)
	}
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, fault.NotFoundf("monitor %q has just been deleted", c.Monitor.ID)
	}
	if err != nil {
		return nil, err
	}
	kind, err := e.Kind(d.Shared().Kind)
	if err != nil {
		return nil, err
	}
	return &monitor.Published{Revision: revision, Definition: d, Archive: e.db.Reader, Forms: kind.Forms, Annex: annex{e.db.Reader, revision, c.Moment}}, nil
}

func (e *Engine) definition(ctx context.Context, r store.Reader, key, version int32) (monitor.Definition, error) {
	stored, err := r.Definition(ctx, key, version)
	if err != nil {
		return nil, err
	}
	return e.Decode(stored)
}

// CoverageOf returns where the history of a revision's inputs falls short.
func CoverageOf(ctx context.Context, archive monitor.Archive, revision *monitor.Revision) (monitor.Coverage, error) {
	if revision.Report == nil || revision.Report.CoverageDigest == 0 {
		return monitor.Coverage{}, nil
	}
	coverage, err := monitor.CoverageDocument.Read(ctx, &monitor.Published{Revision: revision, Archive: archive})
	if err != nil {
		return monitor.Coverage{}, err
	}
	return *coverage, nil
}

// RecordOf returns an indicator's values as another monitor would read them: with
// their projections, and their open and holed periods.
func RecordOf(revision *monitor.Revision, indicator string, values series.Series, coverage monitor.Coverage) *series.Record {
	return upstreamOf(revision, indicator, values, coverage).Record
}
