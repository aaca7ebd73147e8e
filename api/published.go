package api

import (
	"context"
	"fmt"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// resultRequest asks for a table of what a monitor had at some moment.
type resultRequest struct {
	param.MonitorID
	param.Table
	param.Known
}

// cutoff returns what a read selects, once no write under way can change that.
func (s *server) cutoff(ctx context.Context, p param.Known) (series.Cutoff, error) {
	cutoff, err := p.Cutoff()
	if err != nil {
		return cutoff, err
	}
	return cutoff, engine.AwaitCutoff(ctx, s.db, cutoff)
}

// published returns a monitor with what it had published at the moment asked
// for, which is nil if that was nothing.
func (s *server) published(ctx context.Context, id string, p param.Known) (*store.Monitor, *monitor.Published, error) {
	cutoff, err := s.cutoff(ctx, p)
	if err != nil {
		return nil, nil, err
	}
	m, err := engine.Find(ctx, s.db.Reader, id)
	if err != nil {
		return nil, nil, err
	}
	published, err := s.engine.Published(ctx, m, cutoff.Moment())
	if err != nil || !cutoff.ReceivedBy.Before(series.EndOfTime) {
		return m, published, err
	}
	m, err = engine.AsItStood(ctx, s.db.Reader, m, published != nil, cutoff.Moment())
	return m, published, err
}

// stood returns how a monitor stood at the moment asked for. The case has no
// definition if it had not been declared.
func (s *server) stood(ctx context.Context, id string, p param.Known) (c engine.Case, verdict engine.Verdict, err error) {
	cutoff, err := s.cutoff(ctx, p)
	if err != nil {
		return c, verdict, err
	}
	c.Moment = cutoff.Moment()
	if c.Monitor, err = engine.Find(ctx, s.db.Reader, id); err != nil {
		return c, verdict, err
	}
	if c.Revision, c.Definition, err = s.db.InForceAt(ctx, c.Monitor.Key, c.Moment); err != nil {
		return c, verdict, err
	}
	if cutoff.ReceivedBy.Before(series.EndOfTime) {
		if c.Monitor, err = engine.AsItStood(ctx, s.db.Reader, c.Monitor, c.Revision != nil, c.Moment); err != nil {
			return c, verdict, err
		}
	}
	verdict, err = engine.Judge(ctx, s.db.Reader, c)
	return c, verdict, err
}

// readMonitor streams a time series of what a monitor has published, if anything.
func (s *server) readMonitor(ctx context.Context, id string, in *param.History, build func(*monitor.Published, series.Span) (*rows.Table, error)) (*stream, error) {
	span, err := in.Span()
	if err != nil {
		return nil, err
	}
	_, p, err := s.published(ctx, id, in.Known)
	if err != nil {
		return nil, err
	}
	return s.streamTable(&in.Table, versionOf(p), func() (*rows.Table, error) { return build(p, span) })
}

// versionOf identifies published results, for their ETag.
func versionOf(p *monitor.Published) string {
	if p == nil {
		return "nothing"
	}
	return fmt.Sprintln(p.Monitor, p.Number, p.PublishedAt.UnixMicro())
}
