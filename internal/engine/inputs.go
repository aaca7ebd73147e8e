package engine

import (
	"context"
	"sync"
	"time"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// inputs is all that a definition reads, loaded from one snapshot. It implements
// monitor.Sources, and needs that snapshot no longer.
type inputs struct {
	loader     *loader
	definition monitor.Definition
	// stored is the definition as it was sent. Only the keys of origins need it.
	stored store.Definition
	cutoff series.Cutoff
	// histories are by folded id.
	histories map[string]*series.History
	patterns  map[string][]*series.History
	upstreams map[upstreamKey]*upstream
	// reach is that of the histories.
	reach reach
	// above are the monitors that wait for these inputs, their own last.
	above []string
	// links has a *link for each id of a monitor upstream that a replay has needed.
	links sync.Map
}

// loader loads the inputs of one update, and those of the monitors that it has to compute.
type loader struct {
	*Engine
	snapshot store.Reader
	now      time.Time
	// declared is when the monitor's model was.
	declared time.Time
	// mode is the update's.
	mode mode
	// tails holds for the series of the update's own monitor.
	tails tails
	// standsIn says that some input takes today's values for those of the past.
	standsIn bool
}

// load reads the inputs of a definition. above are the monitors that wait for it.
func (l *loader) load(ctx context.Context, d monitor.Definition, cutoff series.Cutoff, above []string) (*inputs, error) {
	own, err := d.Shared().Cutoff()
	if err != nil {
		return nil, err
	}
	in := &inputs{
		loader: l, definition: d, cutoff: cutoff.And(own), above: above,
		histories: map[string]*series.History{}, patterns: map[string][]*series.History{}, upstreams: map[upstreamKey]*upstream{},
	}
	for _, input := range d.Reads() {
		l.standsIn = l.standsIn || input.KnownAfterDays != nil
	}
	if err := in.loadSeries(ctx); err != nil {
		return nil, err
	}
	for _, input := range d.Reads() {
		if input.Monitor == "" {
			continue
		}
		if err := in.loadUpstream(ctx, input, above); err != nil {
			return nil, err
		}
	}
	return in, nil
}

func (in *inputs) loadSeries(ctx context.Context) error {
	edges := edgesOf(in.definition)
	var infos []*store.SeriesInfo
	if len(edges.Series) > 0 {
		var err error
		if infos, err = in.loader.snapshot.FindSeries(ctx, edges.Series); err != nil {
			return err
		}
	}
	matches := map[string][]store.SeriesInfo{}
	for _, pattern := range edges.Patterns {
		found, err := in.loader.snapshot.MatchSeries(ctx, pattern)
		if err != nil {
			return err
		}
		if found, err = in.followPattern(ctx, pattern, found); err != nil {
			return err
		}
		matches[pattern] = found
		for i := range found {
			infos = append(infos, &found[i])
		}
	}
	if err := in.loadHistories(ctx, infos); err != nil {
		return err
	}
	for pattern, found := range matches {
		for _, info := range found {
			if history := in.histories[series.FoldID(info.ID)]; history != nil {
				in.patterns[pattern] = append(in.patterns[pattern], history)
			}
		}
	}
	return nil
}

// Series implements monitor.Sources.
func (in *inputs) Series(id string) *series.History {
	return in.histories[series.FoldID(in.definition.Shared().Renamed.Current(id))]
}

// Match implements monitor.Sources.
func (in *inputs) Match(pattern string) []*series.History { return in.patterns[pattern] }

// data returns the inputs as a kind gets them.
func (in *inputs) data() monitor.Data {
	return monitor.Data{Sources: in, Definition: in.definition, Cutoff: in.cutoff, Now: in.loader.now}
}
