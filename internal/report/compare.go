package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Scale says how unlike values share a chart.
type Scale string

// The scales.
const (
	// Own puts the first line's units on the left axis, and the next units on the right.
	Own Scale = "own"
	// Standardised subtracts each line's mean over the dates drawn, and divides by its deviation.
	Standardised Scale = "standardised"
)

// compared is one series or indicator, on its own dates.
type compared struct {
	chart     *figure.Chart
	calendar  series.Calendar
	source    string
	simulated bool
}

func (r *Reporter) comparedSeries(ctx context.Context, id string, span series.Span) (compared, error) {
	info, history, err := r.series(ctx, id)
	if err != nil {
		return compared{}, err
	}
	record := history.At(r.cutoff)
	return compared{seriesChart(info, record, span), record.Calendar, "series " + info.ID, engine.MarkedSimulated(info.Title)}, nil
}

// SplitIndicator reads an item of the parameter indicators, which is written monitor:name.
func SplitIndicator(item string) (id, indicator string, err error) {
	id, indicator, found := strings.Cut(item, ":")
	if !found {
		return "", "", fault.Invalidf("indicators", "%q names no monitor and indicator: write it like stress:ciss", item)
	}
	return id, indicator, nil
}

func (r *Reporter) comparedIndicator(ctx context.Context, name string, span series.Span) (compared, error) {
	id, indicator, err := SplitIndicator(name)
	if err != nil {
		return compared{}, err
	}
	s, err := r.Subject(ctx, id)
	if err != nil {
		return compared{}, err
	}
	if _, err := (monitor.Layout{Indicators: s.Indicators}).Find("indicators", indicator); err != nil {
		return compared{}, err
	}
	history, err := s.History(ctx, span, indicator)
	if err != nil {
		return compared{}, err
	}
	c := history.Chart(indicator)
	c.Lines = slices.DeleteFunc(c.Lines, func(line figure.Line) bool { return line.Colour == figure.Alert })
	for i := range c.Lines {
		c.Lines[i].Label += " (" + s.ID + ")"
	}
	return compared{c, s.Calendar(), "monitor " + s.ID, s.Simulated}, nil
}

// Compare draws series, and indicators that are written monitor:name, on one chart.
func (r *Reporter) Compare(ctx context.Context, ids, indicators []string, scale Scale, request Request) (*figure.Figure, error) {
	if n := len(ids) + len(indicators); n == 0 || n > figure.MostLines {
		return nil, fault.Invalidf("series", "name from 1 to %d series and indicators, as in series=gdp&indicators=stress:ciss", figure.MostLines)
	}
	var list []compared
	for i, name := range slices.Concat(ids, indicators) {
		read := r.comparedSeries
		if i >= len(ids) {
			read = r.comparedIndicator
		}
		c, err := read(ctx, name, request.Span)
		if err != nil {
			return nil, err
		}
		list = append(list, c)
	}
	drawn := &figure.Figure{Title: "Comparison"}
	var sources []string
	for _, c := range list {
		drawn.Simulated = drawn.Simulated || c.simulated
		if !slices.Contains(sources, c.source) {
			sources = append(sources, c.source)
		}
		if c.chart.Empty() {
			drawn.Warnings = append(drawn.Warnings, c.source+" has no values on these dates")
		}
	}
	drawn.Source = "Source: sysrisk " + strings.Join(sources, ", ") + "."
	drawn.Add(figure.Part{Chart: together(drawn, list, scale)})
	return drawn, r.finish(ctx, drawn, request)
}

// together joins charts into one, and says in the figure what that took.
func together(drawn *figure.Figure, list []compared, scale Scale) *figure.Chart {
	axes := axesOf(list)
	if len(axes) > 2 && scale != Standardised {
		drawn.Notes = append(drawn.Notes, "The lines are standardised, as their units or sizes would need more than two axes.")
		scale = Standardised
	}
	mixed := slices.ContainsFunc(list, func(c compared) bool { return !slices.Equal(periodsOf(c), periodsOf(list[0])) })
	charts := make([]*figure.Chart, len(list))
	for i, c := range list {
		charts[i] = c.chart
		if mixed {
			c.moveToLastDays()
		}
		if scale == Standardised {
			standardise(c.chart)
		}
	}
	if mixed {
		drawn.Notes = append(drawn.Notes, "The periods differ in length, so each value stands at the last day of its own.")
	}
	figure.Align(charts...)
	first := charts[0]
	joint := &figure.Chart{Dates: first.Dates, Frequency: first.Frequency, Periods: first.Periods, History: true, Unit: first.Unit}
	for i, c := range charts {
		right := scale != Standardised && len(axes) == 2 && slices.Contains(axes[1], i)
		if right {
			joint.RightUnit = c.Unit
		}
		for _, line := range c.Lines {
			line.Colour = figure.Nth(i)
			line.Right = right
			joint.Lines = append(joint.Lines, line)
		}
		if c.ProvisionalFrom != nil {
			drawn.Notes = append(drawn.Notes, fmt.Sprintf("%s is provisional from %s.", c.Lines[0].Label, figure.Period(list[i].calendar, *c.ProvisionalFrom)))
		}
	}
	if scale == Standardised {
		joint.Unit = "standard deviations from the mean of the dates shown"
		joint.Levels = []figure.Level{figure.Zero}
	}
	return joint
}

// periodsOf tells calendars apart by the days of one period.
func periodsOf(c compared) []series.Date {
	days := c.calendar.Extent(c.calendar.Frequency.Start(series.NewDate(2022, 1, 3)))
	return []series.Date{days.From, days.Through}
}

func (c compared) moveToLastDays() {
	dates := make([]series.Date, len(c.chart.Dates))
	for i, date := range c.chart.Dates {
		dates[i] = c.calendar.Extent(date).Through
	}
	c.chart.Dates = dates
	c.chart.Frequency = series.Daily
	c.chart.Periods = nil
}

// axesOf groups the positions of those that can share an axis: they have the same
// units, and where those are unknown, ranges that do not flatten one another.
func axesOf(list []compared) (axes [][]int) {
	const flattening = 5
	shares := func(a, b *figure.Chart) bool {
		if a.Unit != "" || b.Unit != "" {
			return a.Unit == b.Unit
		}
		aLow, aHigh := extent(a.Lines[0].Values)
		bLow, bHigh := extent(b.Lines[0].Values)
		narrowest := min(aHigh-aLow, bHigh-bLow)
		return narrowest <= 0 || max(aHigh, bHigh)-min(aLow, bLow) <= flattening*narrowest
	}
	for i, c := range list {
		at := slices.IndexFunc(axes, func(axis []int) bool { return shares(list[axis[0]].chart, c.chart) })
		if at < 0 {
			axes = append(axes, []int{i})
		} else {
			axes[at] = append(axes[at], i)
		}
	}
	return axes
}

func present(values figure.Values) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}

func extent(values figure.Values) (low, high float64) {
	if values.Empty() {
		return 0, 0
	}
	return slices.Min(present(values)), slices.Max(present(values))
}

// standardise measures a chart's lines by the mean and deviation of the first.
func standardise(c *figure.Chart) {
	mean, deviation := stat.MeanStdDev(present(c.Lines[0].Values), nil)
	if math.IsNaN(deviation) || deviation == 0 {
		deviation = 1
	}
	for i, line := range c.Lines {
		c.Lines[i].Label += ", standardised"
		c.Lines[i].Values = figure.Column(line.Values, func(value float64) float64 { return (value - mean) / deviation })
	}
}
