package ciss

import (
	"slices"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// ReadsTails implements monitor.TailReader. Projections have every row computed again.
func (d *Definition) ReadsTails() bool {
	return !slices.ContainsFunc(d.Reads(), func(in monitor.Input) bool { return in.Projections })
}

// checkTails returns monitor.ErrAbridged if an update from a position, or from the
// start if that is nil, needs quotes that the inputs have left out.
func (m *market) checkTails(at *position) error {
	for _, l := range m.legs {
		complete := l.Record().CompleteFrom()
		if complete == series.MinDate {
			continue
		}
		if at == nil || m.Date(at.State.Day) <= complete || l.newest < complete || l.newest == series.Never {
			return monitor.ErrAbridged
		}
		// Warnings and dropouts name the days of such quotes and gaps, however long ago.
		if l.Bridge() > 0 || at.State.Meters[l.component].NonPositive > 0 || l.Record().MovesOutside(m.week) > 0 {
			return monitor.ErrAbridged
		}
	}
	return nil
}
