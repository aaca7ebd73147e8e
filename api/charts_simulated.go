package api

import (
	"context"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// markedSimulated recognises the titles of the demo.
func markedSimulated(title string) bool { return strings.HasSuffix(title, "(simulated)") }

// simulated reports whether a monitor rests on the demo's series, at any remove.
// seen holds the monitors that have been looked at.
func (s *server) simulated(ctx context.Context, d monitor.Definition, seen map[string]bool) (bool, error) {
	if markedSimulated(d.Shared().Title) {
		return true, nil
	}
	for _, in := range d.Reads() {
		if found, err := s.simulatedInput(ctx, in, seen); found || err != nil {
			return found, err
		}
	}
	return false, nil
}

func (s *server) simulatedInput(ctx context.Context, in monitor.Input, seen map[string]bool) (bool, error) {
	for _, pattern := range []string{in.Series, in.Minus, in.Match} {
		if !strings.HasPrefix(strings.ToLower(pattern), "demo.") {
			continue
		}
		infos, err := s.db.MatchSeries(ctx, pattern)
		if err != nil || slices.ContainsFunc(infos, func(info store.SeriesInfo) bool { return markedSimulated(info.Title) }) {
			return err == nil, err
		}
	}
	if in.Monitor == "" || seen[in.Monitor] {
		return false, nil
	}
	seen[in.Monitor] = true
	_, upstream, err := s.published(ctx, in.Monitor, param.Known{})
	if upstream != nil {
		return s.simulated(ctx, upstream.Definition, seen)
	}
	if fault.Is(err, fault.NotFound) {
		return false, nil
	}
	return false, err
}
