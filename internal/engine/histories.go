package engine

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// cachedHistory is the history of a series at one edition.
type cachedHistory struct {
	*series.History
	edition int64
}

// tails is what an update does about abridged histories.
type tails int

const (
	ignoreTails tails = iota
	// keepTails reads whole histories, and keeps their abridgements for the next update.
	keepTails
	// useTails makes do with those where it can.
	useTails
)

// tailsOf returns what an update of a definition does about them.
func tailsOf(d monitor.Definition, needsWhole bool) tails {
	reader, ok := d.(monitor.TailReader)
	switch {
	case !ok || d.Shared().Bounded() || !reader.ReadsTails():
		return ignoreTails
	case needsWhole:
		return keepTails
	}
	return useTails
}

// tails leaves a monitor upstream its whole histories, from which its past is computed.
func (in *inputs) tails() tails {
	if len(in.above) > 1 {
		return ignoreTails
	}
	return in.loader.tails
}

// loadHistories reads of each series only what has changed since this server last did.
func (in *inputs) loadHistories(ctx context.Context, infos []*store.SeriesInfo) error {
	seen := map[int32]bool{}
	var wanted []*store.SeriesInfo
	for _, info := range infos {
		if info == nil || seen[info.Key] {
			continue
		}
		seen[info.Key] = true
		info, err := in.loader.snapshot.AsReceivedBy(ctx, info, in.cutoff.ReceivedBy)
		if err != nil {
			return err
		}
		if info != nil {
			in.reach.add(info.First, info.Last, info.Count)
			wanted = append(wanted, info)
		}
	}
	if in.tails() == useTails {
		var err error
		if wanted, err = in.loadAbridged(ctx, wanted); err != nil {
			return err
		}
	}
	return in.loadWhole(ctx, wanted)
}

// loadAbridged extends the abridged histories that this server has, and returns the
// series for which that will not do.
func (in *inputs) loadAbridged(ctx context.Context, infos []*store.SeriesInfo) (rest []*store.SeriesInfo, err error) {
	cache := in.loader.abridged
	var stretches []store.Stretch
	var bases []*series.History
	for _, info := range infos {
		cached, isCached := cache.get(info.Key)
		switch from := info.ChangedSince(cached.edition); {
		case !isCached || (from != series.Never && !cached.EndsBefore(from)):
			rest = append(rest, info)
		case from == series.Never:
			in.histories[series.FoldID(info.ID)] = cached.History
		default:
			stretches = append(stretches, store.Stretch{Series: info, Span: series.Span{From: from, Through: series.MaxDate}})
			bases = append(bases, cached.History)
		}
	}
	pasts, err := in.loader.snapshot.Pasts(ctx, stretches)
	if err != nil {
		return nil, err
	}
	for i, s := range stretches {
		history := bases[i].Extended(pasts[i].Versions)
		if history == nil {
			rest = append(rest, s.Series)
			continue
		}
		in.histories[series.FoldID(s.Series.ID)] = history
		offer(cache, s.Series, history)
	}
	return rest, nil
}

func (in *inputs) loadWhole(ctx context.Context, infos []*store.SeriesInfo) error {
	// With received_by a series may have had another calendar, which no cache holds.
	shared := !in.cutoff.ReceivedBy.Before(series.EndOfTime)
	var stretches []store.Stretch
	var bases []cachedHistory
	for _, info := range infos {
		from := series.MinDate
		cached, isCached := in.loader.histories.get(info.Key)
		if shared && isCached {
			from = info.ChangedSince(cached.edition)
		}
		if from == series.Never {
			in.histories[series.FoldID(info.ID)] = cached.History
			in.keep(info, cached.History)
			continue
		}
		stretches = append(stretches, store.Stretch{Series: info, Span: series.Span{From: from, Through: series.MaxDate}, Described: from == series.MinDate})
		bases = append(bases, cached)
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
		if shared {
			in.keep(s.Series, history)
		}
	}
	return nil
}

// keep offers a whole history to the caches. If its abridgement can serve the update's
// monitor, it takes room only once that has fallen short.
func (in *inputs) keep(info *store.SeriesInfo, history *series.History) {
	l := in.loader
	if in.tails() != ignoreTails {
		_, fellShort := l.abridged.get(info.Key)
		if abridged := history.Abridged(); abridged != nil {
			offer(l.abridged, info, abridged)
			if !fellShort {
				return
			}
		}
	}
	offer(l.histories, info, history)
}

// offer gives a cache a history, unless it has one as new.
func offer(c *cache[int32, cachedHistory], info *store.SeriesInfo, history *series.History) {
	if newest, ok := c.get(info.Key); !ok || newest.edition < info.Edition() {
		c.put(info.Key, cachedHistory{history, info.Edition()})
	}
}
