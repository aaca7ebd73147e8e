package api

import (
	"context"
	"fmt"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/engine"
	"github.com/sysrisk/sysrisk/internal/store"
)

// published returns a monitor with what it had published at the moment asked
// for, which is nil if that was nothing.
func (s *server) published(ctx context.Context, id string, p param.Known) (*store.Monitor, *monitor.Published, error) {
	asOf, err := p.Moment()
	if err != nil {
		return nil, nil, err
	}
	m, err := engine.Find(ctx, s.db.Reader, id)
	if err != nil {
		return nil, nil, err
	}
	published, err := s.engine.Published(ctx, m, asOf)
	return m, published, err
}

// versionOf identifies published results, for their ETag.
func versionOf(p *monitor.Published) string {
	if p == nil {
		return "nothing"
	}
	return fmt.Sprintln(p.Monitor, p.Number, p.PublishedAt.UnixMicro())
}
