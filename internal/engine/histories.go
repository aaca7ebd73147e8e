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
	rest, err := in.readHistories(ctx, wanted, in.tails() == useTails)
	if err == nil {
		_, err = in.readHistories(ctx, rest, false)
	}
	return err
}

// base is what a server has of a history, and the date from which it must read the rest.
type base struct {
	history    *series.History
	isAbridged bool
	from       series.Date
}

// baseOf prefers an abridged history, if that may be used and only new dates have come since.
func (in *inputs) baseOf(info *store.SeriesInfo, mayAbridge bool) base {
	if mayAbridge {
		cached, isCached := in.loader.abridged.get(info.Key)
		if from := info.ChangedSince(cached.edition); isCached && (from == series.Never || cached.EndsBefore(from)) {
			return base{cached.History, true, from}
		}
	}
	if cached, isCached := in.loader.histories.get(info.Key); isCached && in.sharesHistories() {
		return base{cached.History, false, info.ChangedSince(cached.edition)}
	}
	return base{from: series.MinDate}
}

// sharesHistories is false with received_by, when a series may have had another calendar.
func (in *inputs) sharesHistories() bool { return !in.cutoff.ReceivedBy.Before(series.EndOfTime) }

// readHistories brings those of some series up to date. It returns the series whose
// abridged histories can't take in what has come.
func (in *inputs) readHistories(ctx context.Context, infos []*store.SeriesInfo, mayAbridge bool) (rest []*store.SeriesInfo, err error) {
	bases := make([]base, len(infos))
	var stretches []store.Stretch
	for i, info := range infos {
		bases[i] = in.baseOf(info, mayAbridge)
		if from := bases[i].from; from != series.Never {
			stretches = append(stretches, store.Stretch{Series: info, Span: series.Span{From: from, Through: series.MaxDate}, Described: from == series.MinDate})
		}
	}
	pasts, err := in.loader.snapshot.Pasts(ctx, stretches)
	if err != nil {
		return nil, err
	}
	for i, b := range bases {
		history := b.history
		if b.from != series.Never {
			history = b.with(pasts[0])
			pasts = pasts[1:]
		}
		switch {
		case history == nil:
			rest = append(rest, infos[i])
			continue
		case b.isAbridged:
			offer(in.loader.abridged, infos[i], history)
		case in.sharesHistories():
			in.keep(infos[i], history)
		}
		in.histories[series.FoldID(infos[i].ID)] = history
	}
	return rest, nil
}

// with returns the history with what has been read, or nil if an abridged one won't do.
func (b base) with(past store.Past) *series.History {
	switch {
	case b.from == series.MinDate:
		return series.NewHistory(past.Description, past.Versions)
	case b.isAbridged:
		return b.history.Extended(past.Versions)
	}
	return b.history.Revised(b.from, past.Versions)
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
