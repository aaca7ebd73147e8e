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

// cachedHistory is the history of a series at one edition.
type cachedHistory struct {
	*series.History
	edition int64
}

// loadHistories reads of each series only what has changed since this server last did.
func (in *inputs) loadHistories(ctx context.Context, infos []*store.SeriesInfo) error {
	// With received_by a series may have had another calendar, which no cache holds.
	shared := !in.cutoff.ReceivedBy.Before(series.EndOfTime)
	seen := map[int32]bool{}
	var stretches []store.Stretch
	var bases []cachedHistory
	for _, info := range infos {
		if info == nil || seen[info.Key] {
			continue
		}
		seen[info.Key] = true
		info, err := in.loader.snapshot.AsReceivedBy(ctx, info, in.cutoff.ReceivedBy)
		if err != nil {
			return err
		}
		if info == nil {
			continue
		}
		in.reach.add(info.First, info.Last, int(info.Count))
		from := series.MinDate
		cached, isCached := in.loader.histories.get(info.Key)
		if shared && isCached {
			from = info.ChangedSince(cached.edition)
		}
		if from == series.Never {
			in.histories[series.FoldID(info.ID)] = cached.History
			continue
		}
		stretches = append(stretches, store.Stretch{Series: info, Span: series.Span{From: from, Through: series.MaxDate}, Described: from == series.MinDate})
		bases = append(bases, cached)
	}
	if stretches == nil {
		return nil
	}
	pasts, err := in.loader.snapshot.Pasts(ctx, stretches)
	if err != nil {
		return err
	}
	for i, s := range stretches {
		var history *series.History
		if s.Described {
			history = series.NewHistory(pasts[i].Description, pasts[i].Versions)
		} else {
			history = bases[i].Revised(s.Span.From, pasts[i].Versions)
		}
		in.histories[series.FoldID(s.Series.ID)] = history
		if newest, ok := in.loader.histories.get(s.Series.Key); shared && (!ok || newest.edition < s.Series.Edition()) {
			in.loader.histories.put(s.Series.Key, cachedHistory{history, s.Series.Edition()})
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
