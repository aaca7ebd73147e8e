package engine

import (
	"context"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// judgeInherited returns how a live monitor stands whose newest revision has no
// report. Its rows don't show a stopped input or a projection among them, so this
// goes by all that it reads, at any depth, with the usual delays.
func judgeInherited(ctx context.Context, r store.Reader, m *store.Monitor, day series.Date) (monitor.Phase, error) {
	edges, err := r.Upstream(ctx, m.Key)
	if err != nil {
		return monitor.Phase{}, err
	}
	for _, id := range edges.Monitors {
		above, err := r.FindMonitor(ctx, id)
		if err != nil {
			return monitor.Phase{}, err
		}
		if above != nil && above.Outcome != store.Ready {
			return monitor.Phase{Standing: monitor.Stopped, Reason: blockedBy(id, above.Outcome)}, nil
		}
	}
	infos, err := r.FindSeries(ctx, edges.Series)
	if err != nil {
		return monitor.Phase{}, err
	}
	const remedy = ". These results are from before the upgrade: recompute the monitor to judge them in full"
	var support monitor.Support
	for _, info := range infos {
		if info == nil || info.Last == series.Never {
			continue
		}
		source := monitor.Source{Series: info.ID}
		if info.Extent(info.Last).From > day+1 {
			return monitor.Phase{Standing: monitor.Late, Reason: fmt.Sprintf("%s has a projection for %s, which was taken for its newest value", source, info.Last) + remedy}, nil
		}
		support.Inputs = append(support.Inputs, monitor.InputState{
			Source: source, Last: info.Last, Reach: series.Never,
			Timeline: panel.UsualTimeline(info.Calendar, info.Last), Events: info.Events != nil && *info.Events,
		})
	}
	phase := support.Judge("", day, day)
	if phase.Standing != monitor.Current {
		phase.Reason += remedy
	}
	return phase, nil
}
