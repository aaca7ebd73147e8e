package engine

import (
	"context"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// annex implements monitor.Annex for a read of a revision as of a moment.
type annex struct {
	reader   store.Reader
	revision *monitor.Revision
	asOf     time.Time
}

// Replay implements monitor.Annex.
func (a annex) Replay(ctx context.Context) (*monitor.Replay, error) {
	published, err := a.reader.ReplayAt(ctx, a.revision.Monitor, a.asOf)
	if err != nil {
		return nil, err
	}
	if published == nil || published.Model != a.revision.Model {
		return nil, monitor.ErrUnreplayed
	}
	summary, err := monitor.ReplayForm.Decode(published.Body)
	if err != nil {
		return nil, err
	}
	bodies, err := a.reader.OriginsOf(ctx, published)
	if err != nil {
		return nil, err
	}
	replay := &monitor.Replay{ReplaySummary: *summary}
	for _, body := range bodies {
		origin, err := monitor.OriginForm.Decode(body)
		if err != nil {
			return nil, err
		}
		replay.Origins = append(replay.Origins, *origin)
	}
	return replay, nil
}

// Series implements monitor.Annex.
func (a annex) Series(ctx context.Context, id string, span series.Span) (*series.History, series.Cutoff, error) {
	cutoff := series.Cutoff{AsOf: a.asOf, ReceivedBy: a.asOf}
	missing := fault.NotFoundf("there is no series %q: GET /v1/series lists them", id)
	if series.CheckID(id) != nil {
		return nil, cutoff, missing
	}
	infos, err := a.reader.FindSeries(ctx, []string{id})
	if err != nil {
		return nil, cutoff, err
	}
	if len(infos) == 0 || infos[0] == nil {
		return nil, cutoff, missing
	}
	info, err := a.reader.AsReceivedBy(ctx, infos[0], a.asOf)
	if err != nil {
		return nil, cutoff, err
	}
	if info == nil {
		return nil, cutoff, missing
	}
	history, err := a.reader.History(ctx, info, span)
	return history, cutoff, err
}
