package panel

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// found is an input without a pattern, with what was known of its sources.
type found struct {
	monitor.Input
	position  int
	legs      []*leg
	hindsight bool
}

// note tells a replay where the values of the input's sources came from.
func (f found) note(data monitor.Data) {
	for _, l := range f.legs {
		if data.Past != nil {
			data.Past.Note(monitor.Use{Source: l.source, Usage: l.usage})
		}
	}
}

// find looks up the sources of the inputs, and replaces each pattern with its series.
func find(ctx context.Context, data monitor.Data, inputs []monitor.Input) ([]found, error) {
	if err := checkExistence(data, inputs); err != nil {
		return nil, err
	}
	var all []found
	for i, in := range inputs {
		in.Tolerance = in.Or(data.Definition.Shared().Tolerance)
		members, err := findMembers(ctx, data, in)
		if err != nil {
			return nil, err
		}
		for _, member := range members {
			member.position = i
			if in.Minus != "" {
				record, usage := known(data, in, data.Sources.Series(in.Minus))
				member.legs = append(member.legs, &leg{source: currentSource(data, in.Minus), record: record, usage: usage})
			}
			member.hindsight = data.Uncut && slices.ContainsFunc(member.legs, (*leg).hasHindsight)
			member.note(data)
			all = append(all, member)
		}
	}
	return all, nil
}

func checkExistence(data monitor.Data, inputs []monitor.Input) error {
	var missing []string
	for _, in := range inputs {
		for _, id := range []string{in.Series, in.Minus} {
			if id != "" && data.Sources.Series(id) == nil && !slices.Contains(missing, currentSource(data, id).Series) {
				missing = append(missing, currentSource(data, id).Series)
			}
		}
	}
	if missing != nil {
		return monitor.Waitingf("waiting for series that have not been uploaded: %s", monitor.List(missing))
	}
	return nil
}

func findMembers(ctx context.Context, data monitor.Data, in monitor.Input) ([]found, error) {
	switch {
	case in.Monitor != "":
		member, err := findIndicator(ctx, data, in)
		return []found{member}, err
	case in.Match == "":
		return []found{findSeries(data, in, data.Sources.Series(in.Series))}, nil
	}
	// A series matches only once it has a value that the monitor sees. In a replay,
	// today's values stand in only if no series of the pattern was known.
	var known, hindsight []found
	for _, history := range data.Sources.Match(in.Match) {
		in.Series = data.Definition.Shared().Renamed.Known(history.ID)
		switch member := findSeries(data, in, history); {
		case member.legs[0].record.Len() == 0:
			warnOfProjections(data, in, member.legs[0])
		case member.legs[0].hasHindsight():
			hindsight = append(hindsight, member)
		default:
			known = append(known, member)
		}
	}
	switch {
	case known != nil:
		return known, nil
	case hindsight != nil:
		return hindsight, nil
	}
	return nil, monitor.Waitingf("waiting for series that match %q%s", in.Match, knownThen(data))
}

// knownThen is what to add to a complaint of missing data in a frozen monitor.
func knownThen(data monitor.Data) string {
	if !data.Cutoff.AsOf.Before(data.Now) {
		return ""
	}
	return fmt.Sprintf(" with a vintage up to %s: upload that vintage, or set known_after_days on the input", series.DateOf(data.Cutoff.AsOf.UTC()))
}

func findSeries(data monitor.Data, in monitor.Input, history *series.History) found {
	record, usage := known(data, in, history)
	return found{Input: in, legs: []*leg{{source: currentSource(data, in.Series), record: record, usage: usage}}}
}

// currentSource names a series as users can look it up, if it has been renamed.
func currentSource(data monitor.Data, known string) monitor.Source {
	return monitor.Source{Series: data.Definition.Shared().Renamed.Current(known)}
}

func (l *leg) hasHindsight() bool { return l.usage == monitor.ByHindsight }

// known returns what was known of a series at the cutoff, or what stands in for that.
func known(data monitor.Data, in monitor.Input, history *series.History) (*series.Record, monitor.Usage) {
	record := history.At(data.Cutoff)
	switch {
	case in.KnownAfterDays != nil && data.Cutoff.AsOf.Before(series.EndOfTime):
		// True vintages come first, unless they end before what the rule gives.
		today := history.At(series.Cutoff{AsOf: series.EndOfTime, ReceivedBy: data.Cutoff.ReceivedBy})
		standIn := knownByRule(today, data.Cutoff.AsOf, *in.KnownAfterDays)
		if standIn.Len() > 0 && (record.Len() == 0 || record.Last() < standIn.Last()) {
			standIn.TransformCode = record.TransformCode
			return standIn, monitor.ByRule
		}
		if record.Len() == 0 {
			return record, monitor.ByRule
		}
	case data.Past != nil && record.Len() == 0:
		today := history.At(data.Past.Present())
		if !data.Uncut {
			today = knownByRule(today, data.Cutoff.AsOf, 0)
		}
		return today, monitor.ByHindsight
	}
	return record, monitor.ByVintage
}

// LastWholeDay returns the last day that had ended by a moment.
func LastWholeDay(moment time.Time) series.Date {
	return series.DateOf(moment.UTC().Add(time.Microsecond)) - 1
}

// knownByRule returns the values whose periods had ended some days before a moment.
func knownByRule(today *series.Record, moment time.Time, days int) *series.Record {
	record := today.EndedBy(LastWholeDay(moment) - series.Date(days))
	record.Projections = series.Series{Frequency: record.Frequency}
	return record
}

func findIndicator(ctx context.Context, data monitor.Data, in monitor.Input) (found, error) {
	upstream, usage, err := knownIndicator(ctx, data, in)
	if err != nil {
		return found{}, err
	}
	if upstream.Blocked != "" {
		data.Warnf("%s, so its last good results are used", upstream.Blocked)
	}
	if days := upstream.Withheld.Longest(); days > 0 {
		// Its values come that much later, and are not overdue meanwhile.
		in.KnownAfterDays = new(*in.KnownAfterDays + days)
	}
	return found{Input: in, legs: []*leg{{source: in.Source, record: upstream.Record, upstream: upstream, usage: usage}}}, nil
}

// knownIndicator is known for another monitor's indicator.
func knownIndicator(ctx context.Context, data monitor.Data, in monitor.Input) (*monitor.Upstream, monitor.Usage, error) {
	standsIn := in.KnownAfterDays != nil && data.Cutoff.AsOf.Before(series.EndOfTime)
	if data.Past == nil && !standsIn {
		upstream, err := data.Sources.Indicator(ctx, in)
		return upstream, monitor.AsPublished, err
	}
	if upstream, err := data.Sources.Published(ctx, in.Source, data.Cutoff.Moment()); upstream != nil || err != nil {
		return upstream, monitor.AsPublished, err
	}
	if standsIn {
		today, err := data.Sources.Indicator(ctx, in)
		if err != nil {
			return nil, "", err
		}
		overhang := today.Support.Overhang(in.Indicator)
		ended := overhang.Before(LastWholeDay(data.Cutoff.AsOf) - series.Date(*in.KnownAfterDays))
		record := knownByRule(today.Record, ended.End(), 0)
		return &monitor.Upstream{Record: record, Dropouts: today.Dropouts, Withheld: overhang}, monitor.ByRule, nil
	}
	if data.Uncut {
		edition, err := data.Past.Edition(ctx, in.Monitor)
		if err != nil {
			return nil, "", err
		}
		if edition == 0 {
			today, err := data.Sources.Indicator(ctx, in)
			return today, monitor.ByHindsight, err
		}
	}
	upstream, err := data.Past.Compute(ctx, in.Source)
	return upstream, monitor.Computed, err
}

// Edition identifies all that was known of the inputs' chain at a replay's cutoff. It
// is zero if nothing was, and so a replay has only today's values to go on.
func Edition(ctx context.Context, data monitor.Data, inputs []monitor.Input) (edition uint64, err error) {
	for _, in := range inputs {
		histories := []*series.History{data.Sources.Series(in.Series), data.Sources.Series(in.Minus)}
		if in.Match != "" {
			histories = append(histories, data.Sources.Match(in.Match)...)
		}
		for _, history := range histories {
			if history != nil {
				edition += history.Edition(data.Cutoff)
			}
		}
		if in.KnownAfterDays != nil {
			edition++
		}
		if in.Monitor != "" {
			publications, err := data.Sources.Publications(ctx, in.Monitor, data.Cutoff.Moment())
			if err != nil {
				return 0, err
			}
			own, err := data.Past.Edition(ctx, in.Monitor)
			if err != nil {
				return 0, err
			}
			edition += uint64(publications) + own
		}
	}
	return edition, nil
}
