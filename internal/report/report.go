// Package report puts what monitors have published before people: as figures, and as
// the cards of the overview. It knows no kind, and nothing of HTTP.
package report

import (
	"cmp"
	"context"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Reporter reports on what was known at one cutoff. It serves one request, and one goroutine.
type Reporter struct {
	db        *store.DB
	engine    *engine.Engine
	cutoff    series.Cutoff
	describer *engine.Describer
}

// New returns a reporter. No write under way may still change what the cutoff
// selects: see [engine.AwaitCutoff].
func New(ctx context.Context, db *store.DB, e *engine.Engine, cutoff series.Cutoff) *Reporter {
	return &Reporter{db: db, engine: e, cutoff: cutoff, describer: e.Describer(ctx, db.Reader, cutoff.Moment())}
}

// Subject returns what a monitor had published, or a fault if that was nothing.
func (r *Reporter) Subject(ctx context.Context, id string) (*monitor.Subject, error) {
	m, err := engine.Find(ctx, r.db.Reader, id)
	if err != nil {
		return nil, err
	}
	p, err := r.engine.Published(ctx, m, r.cutoff.Moment())
	if p == nil {
		return nil, cmp.Or(err, fault.NotFoundf("monitor %q has nothing to draw: wait until it is ready, or give a later as_of", m.ID))
	}
	return r.subjectOf(m.ID, p)
}

// caseOf returns a monitor with what it had at the cutoff, and the results that it had published or nil.
func (r *Reporter) caseOf(ctx context.Context, id string) (c engine.Case, p *monitor.Published, err error) {
	m, err := engine.Find(ctx, r.db.Reader, id)
	if err != nil {
		return c, nil, err
	}
	if c, err = engine.CaseAt(ctx, r.db.Reader, m, r.cutoff.Moment()); err != nil {
		return c, nil, err
	}
	p, err = r.engine.PublishedIn(ctx, c)
	return c, p, err
}

func (r *Reporter) subjectOf(id string, p *monitor.Published) (*monitor.Subject, error) {
	r.describer.Prepare(p.Definition)
	s := &monitor.Subject{
		Published: p, ID: id, Title: cmp.Or(p.Definition.Shared().Title, id),
		Labels: r.describer.Labels(p.Definition), Input: r.describer.Inputs(p.Definition),
		Headline: monitor.HeadlineOf(p.Definition), Simulated: r.describer.Simulated(p.Definition),
	}
	// Results from an earlier release may lack an indicator that has been added since.
	if _, err := (monitor.Layout{Indicators: p.Indicators}).Find("", s.Headline); err != nil {
		s.Headline = p.Definition.Shared().Watched(p.Indicators[0])
	}
	return s, r.describer.Err()
}

// Labels returns those of a monitor's indicators, also before it has published.
func (r *Reporter) Labels(ctx context.Context, id string) (labels monitor.Labels, headline string, err error) {
	c, p, err := r.caseOf(ctx, id)
	if err != nil {
		return nil, "", err
	}
	if p == nil {
		d, err := r.engine.Decode(*c.Definition)
		if err != nil {
			return nil, "", err
		}
		labels = r.describer.Labels(d)
		return labels, monitor.HeadlineOf(d), r.describer.Err()
	}
	s, err := r.subjectOf(id, p)
	if err != nil {
		return nil, "", err
	}
	for _, name := range s.Indicators {
		labels = append(labels, s.Labels.Of(name))
	}
	return labels, s.Headline, nil
}

// knownNote says which moment a report is of, unless that is now.
func (r *Reporter) knownNote() string {
	if !r.cutoff.Frozen() {
		return ""
	}
	return " As known on " + figure.Moment(r.cutoff.Moment()) + "."
}
