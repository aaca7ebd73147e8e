package monitor

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
)

// RealTimeFigure sets what a monitor would have said on past days beside what it says of them today.
func RealTimeFigure() Figure {
	return Figure{
		Name: "real-time", Title: "Real-time record", Dated: true,
		Applies: func(s *Subject) bool { return s.Definition.Shared().RealTime != nil },
		Controls: []Control{{
			Name: "indicator", Label: "Indicator", Type: ChoiceControl, Doc: "The default is the monitor's headline.",
			Options: func(s *Subject) []Option { return s.IndicatorOptions(s.Indicators) },
			Default: func(s *Subject) string { return s.Headline },
		}},
		Draw: drawRealTime,
	}
}

func drawRealTime(ctx context.Context, s *Subject, q Query) (*figure.Figure, error) {
	replay, err := s.Annex.Replay(ctx)
	if err != nil {
		return nil, err
	}
	name := q.Get("indicator")
	position := slices.Index(replay.Indicators, name)
	if replay.RealTime.Every == "" || position < 0 {
		return nil, ErrUnreplayed
	}
	origins := slices.DeleteFunc(replay.On(replay.RealTime), func(o Origin) bool { return o.Date == series.Never || !q.Covers(o.MadeOn) })
	if len(origins) == 0 {
		return nil, fault.NotFoundf("the monitor would have had no results on these days: widen from and to")
	}
	history, err := s.History(ctx, series.AllDates, name)
	if err != nil {
		return nil, err
	}
	label, factor := s.Shown(name)
	today := series.Series{Frequency: s.Frequency, Dates: history.Dates, Values: history.Shown(name)}
	then := figure.Column(origins, func(o Origin) float64 { return factor * o.Numbers[position] })
	now := figure.Column(origins, func(o Origin) float64 { return today.At(o.Date) })
	breached := figure.Column(origins, func(o Origin) float64 {
		if slices.ContainsFunc(o.Thresholds, func(t PastThreshold) bool { return t.Indicator == name && t.State == "breached" }) {
			return factor * o.Numbers[position]
		}
		return math.NaN()
	})
	c := &figure.Chart{Frequency: series.Daily, Unit: label.Units, History: true}
	for _, o := range origins {
		c.Dates = append(c.Dates, o.MadeOn)
	}
	c.AddLine("As it would have been said then", then)
	c.AddLine("The same period, as it stands today", now)
	if !breached.Empty() {
		c.Lines = append(c.Lines, figure.Line{Label: "A threshold was breached", Values: breached, Colour: figure.Alert, Shape: figure.Dots})
	}
	c.AddZeroIfNear()
	f := &figure.Figure{
		Subtitle: label.Text,
		Reading:  "Each point is the newest value that the monitor would have had on that day, with the data of that day. The gap between the lines is what later data changed.",
		Warnings: hindsightWarnings(tallyUses(origins)),
	}
	return f.Add(figure.Part{Chart: c}), nil
}

// hindsightWarnings names the series whose past values had to be taken from today's.
func hindsightWarnings(tallies []InputTally) []string {
	var ids []string
	for _, t := range tallies {
		if t.Series != "" && !t.TrueVintages {
			ids = append(ids, t.Series)
		}
	}
	if ids == nil {
		return nil
	}
	return []string{fmt.Sprintf("no vintages reach back this far for %s, so today's values stand in, and revisions to them do not show", List(ids))}
}
