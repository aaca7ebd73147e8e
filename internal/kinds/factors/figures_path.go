package factors

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// sighting is a period's nowcast as it stood at the end of a day.
type sighting struct {
	day             series.Date
	value, stdError float64
	// hindsight marks a replay in which today's values stood in for some of that day.
	hindsight bool
}

// path is the nowcasts of one period of an input.
type path struct {
	target member
	date   series.Date
}

func drawPath(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	m, input, err := subject(ctx, s.Published, q)
	if err != nil {
		return nil, err
	}
	grid, err := m.grid()
	if err != nil {
		return nil, err
	}
	p := path{target: m.Members[input], date: m.current(grid, m.Members[input])}
	if q.Get("date") != "" {
		day, err := q.Date("date", 0)
		if err != nil {
			return nil, err
		}
		p.date = p.target.Calendar.Holding(day)
	}
	published, isCut, err := p.published(ctx, m)
	if err != nil {
		return nil, err
	}
	replayed, err := p.replayed(ctx, s)
	if err != nil {
		return nil, err
	}
	label := describe(s, p.target.Name)
	period := figure.Period(p.target.Calendar, p.date)
	if len(published)+len(replayed) == 0 {
		return nil, fault.NotFoundf("the monitor has made no nowcast of %s before the figure was out: pick a later period, or add a backtest that covers this one", period)
	}
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("%s in %s, by the day of the estimate", label.Text, period),
		Reading:  "Each point is the estimate of this one period as it stood on a day. The band narrows as more of the period's data comes out.",
	}
	outcome := m.values[input].At(p.date)
	if len(published) > 0 {
		f.Add(pathPart("As published", published, label, outcome))
	}
	if len(replayed) > 0 {
		f.Add(pathPart("As replayed from the data of each day", replayed, label, outcome))
	}
	if slices.ContainsFunc(replayed, func(s sighting) bool { return s.hindsight }) {
		f.Warnings = []string{"the replay rests on today's values, which flatters it: upload vintages, or set known_after_days on the inputs"}
	}
	if isCut {
		f.Warnings = append(f.Warnings, "the operator's retention has removed the earlier publications")
	}
	return f, nil
}

func pathPart(heading string, sightings []sighting, label monitor.Label, outcome float64) figure.Part {
	if only := sightings[0]; len(sightings) == 1 {
		const text = "There is one estimate so far, of %s: %s, with a standard error of %s."
		return figure.Part{Heading: heading, Text: fmt.Sprintf(text, figure.Day(only.day), figure.WithUnits(figure.Number(only.value), label.Units), figure.Number(only.stdError))}
	}
	c := &figure.Chart{Frequency: series.Daily, Unit: label.Units}
	for _, s := range sightings {
		c.Dates = append(c.Dates, s.day)
	}
	values := figure.Column(sightings, func(s sighting) float64 { return s.value })
	c.Lines = []figure.Line{{Label: "Estimate", Values: values, Colour: figure.Nth(0), Joined: true}, {Values: values, Colour: figure.Nth(0), Shape: figure.Dots}}
	c.Bands = []figure.Band{figure.NormalBand(values, figure.Column(sightings, func(s sighting) float64 { return s.stdError }))}
	if !math.IsNaN(outcome) {
		c.Lines = append(c.Lines, figure.Line{Label: "Outcome", Values: slices.Repeat(figure.Values{outcome}, c.Len()), Colour: figure.Ink, Shape: figure.Dashed, Joined: true})
	}
	c.AddZeroIfNear()
	return figure.Part{Heading: heading, Chart: c}
}

// published returns the last publication of each day that had an estimate of the
// period, from the period before it on. isCut says that a retention has removed the earlier ones.
func (p path) published(ctx context.Context, newest *moment) (sightings []sighting, isCut bool, err error) {
	// Each costs a pass of the filter.
	const mostDays = 200
	from := p.target.Calendar.Extent(p.target.Calendar.Frequency.Add(p.date, -1)).From
	for m := newest; m != nil && m.published.Calendar().Extent(m.published.LastDate).Through >= from && len(sightings) < mostDays; {
		input := m.find(p.target)
		if input < 0 {
			break
		}
		day := series.DateOf(m.published.PublishedAt.UTC())
		row, err := p.estimateAt(ctx, m, input)
		if err != nil {
			return nil, false, err
		}
		if row != nil {
			sightings = append(sightings, sighting{day: day, value: row.Value, stdError: row.StdError})
		}
		m, err = momentAt(ctx, newest.published, day.Time().Add(-time.Microsecond))
		isCut = fault.Is(err, fault.Gone)
		if err != nil && !isCut {
			return nil, false, err
		}
	}
	slices.Reverse(sightings)
	return sightings, isCut, nil
}

// estimateAt returns nil if the figure was out, or the period lay too far back to be awaited.
func (p path) estimateAt(ctx context.Context, m *moment, input int) (*nowcastRow, error) {
	if m.published.LastDate > p.target.Calendar.Frequency.Add(p.date, mostBackcasts+1) {
		return nil, nil
	}
	if err := m.load(ctx); err != nil || m.values[input].Has(p.date) {
		return nil, err
	}
	params := &m.fit.Model.Params
	list, err := m.nowcasts(ctx, params, input, min(1, mostAhead(params, input)))
	if at := slices.IndexFunc(list, func(r nowcastRow) bool { return r.Date == p.date }); at >= 0 {
		return &list[at], nil
	}
	return nil, err
}

// replayed returns the estimates of the backtest, or else of the replay in real time.
func (p path) replayed(ctx context.Context, s *monitor.Subject) (sightings []sighting, err error) {
	if d := definitionOf(s); d.Backtest == nil && d.RealTime == nil {
		return nil, nil
	}
	replay, err := s.Annex.Replay(ctx)
	if fault.Is(err, fault.NotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	isTarget := func(name string) bool { return series.FoldID(name) == series.FoldID(p.target.Name) }
	nowcast := slices.IndexFunc(definitionOf(s).Nowcasts, isTarget)
	position := -1
	if nowcast >= 0 {
		position = slices.Index(replay.Indicators, nowcastPrefix+definitionOf(s).Nowcasts[nowcast])
	}
	for _, o := range replay.Origins {
		at := slices.IndexFunc(o.Forecasts, func(f monitor.Forecast) bool { return isTarget(f.Series) && f.Date == p.date && f.Horizon <= 1 })
		hindsight := monitor.DataUsed(o.Uses) != string(monitor.ByVintage)
		switch {
		case at >= 0:
			sightings = append(sightings, sighting{o.MadeOn, o.Forecasts[at].Value, o.Forecasts[at].StdError, hindsight})
		// The standard error is the next indicator, and is zero for a figure that is out.
		case position >= 0 && o.Date != series.Never && p.target.Calendar.Holding(s.Calendar().Within(o.Date, series.Daily)) == p.date && o.Numbers[position+1] > 0:
			sightings = append(sightings, sighting{o.MadeOn, o.Numbers[position], o.Numbers[position+1], hindsight})
		}
	}
	return sightings, nil
}
