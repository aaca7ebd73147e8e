package ciss

import (
	"context"
	"fmt"
	"math"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

func figures() []monitor.Figure {
	const dayDoc = "The day. A day outside the market's week stands for the trading day before. "
	return []monitor.Figure{
		{Name: "history", Title: "Systemic stress", Dated: true, Briefed: true, Draw: drawHistory},
		monitor.ChangeFigure(),
		{Name: "contributions", Title: "Contributions of the market segments", Dated: true, Redrawn: true, Briefed: true, Draw: drawContributions},
		{
			Name: "heat-map", Title: "Stress on one day", Half: true, Draw: drawHeatMap,
			Controls: []monitor.Control{{Name: "date", Label: "Day", Type: monitor.DateControl, Shared: true, Doc: dayDoc + "The default is the newest."}},
		},
		{
			Name: "peak-heat-map", Title: "For comparison", Half: true, Draw: drawPeak,
			Controls: []monitor.Control{{Name: "date", Label: "Day", Type: monitor.DateControl, Doc: dayDoc + "The default is that of the highest index."}},
		},
	}
}

func drawHistory(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	f, err := s.DrawIndicators(ctx, q.Span, "ciss")
	if err != nil {
		return nil, err
	}
	f.Subtitle = "Composite Indicator of Systemic Stress, daily"
	c := f.Parts[0].Chart
	c.Picks = "date"
	if len(c.Levels) == 0 || c.Levels[len(c.Levels)-1] != figure.Zero {
		c.Levels = append(c.Levels, figure.Zero)
	}
	return f, nil
}

// mostStackedDays is three years, beyond which stacked days are not legible.
const mostStackedDays = 3 * 366

// drawContributions is Figure 5 of the paper.
func drawContributions(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	segments, _ := s.Definition.(*Definition).segments()
	h, err := s.History(ctx, q.Span, "ciss", "segment_"+segments[len(segments)-1])
	if err != nil {
		return nil, err
	}
	c := h.Chart()
	c.Unit = UnitScale
	c.Levels = []figure.Level{figure.Zero}
	for i, name := range segments {
		c.Lines = append(c.Lines, figure.Line{Label: name, Values: h.Served("segment_" + name), Colour: figure.Nth(i), Shape: figure.Stack})
	}
	discount := figure.Column(h.Served("correlation_discount"), func(value float64) float64 { return -value })
	c.Lines = append(c.Lines,
		figure.Line{Label: "correlation discount", Values: discount, Colour: figure.Pale, Shape: figure.Stack},
		figure.Line{Label: "CISS", Values: h.Served("ciss"), Colour: figure.Ink})
	f := &figure.Figure{
		Subtitle: "Daily values",
		Reading: "The segments add up to what the index would be if all stress moved together. " +
			"The correlation discount takes off the part that does not, which leaves the CISS.",
	}
	if n := len(c.Dates); n > 0 && c.Dates[n-1]-c.Dates[0] > mostStackedDays {
		f.Subtitle = "Monthly averages of daily values"
		averageByMonth(c)
	}
	return f.Add(figure.Part{Chart: c}), nil
}

// averageByMonth counts a day without a segment as zero, so that the parts add up.
// The API's own means leave such days out.
func averageByMonth(c *figure.Chart) {
	var months []series.Date
	var days []float64
	monthOf := make([]int, len(c.Dates))
	for t, date := range c.Dates {
		if month := series.Monthly.Start(date); len(months) == 0 || months[len(months)-1] != month {
			months = append(months, month)
			days = append(days, 0)
		}
		monthOf[t] = len(months) - 1
		days[monthOf[t]]++
	}
	for i, line := range c.Lines {
		means := make(figure.Values, len(months))
		for t, value := range line.Values {
			if !math.IsNaN(value) {
				means[monthOf[t]] += value / days[monthOf[t]]
			}
		}
		c.Lines[i].Values = means
	}
	c.Dates = months
	c.Frequency = series.Monthly
	if c.ProvisionalFrom != nil {
		c.ProvisionalFrom = new(series.Monthly.Start(*c.ProvisionalFrom))
	}
}

// drawHeatMap is one panel of Figure 3 of the paper.
func drawHeatMap(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	day, h, err := dayOf(ctx, s.Published, q)
	if err != nil {
		return nil, err
	}
	index, err := s.History(ctx, series.Span{From: day.Date, Through: day.Date}, "ciss")
	if err != nil {
		return nil, err
	}
	names := s.Definition.(*Definition).names()
	grid := &figure.Grid{Rows: names, Columns: names, Decimals: 2, Scales: []figure.Scale{
		{Label: "Correlation", Low: -1, High: 1}, {Label: "Rank, extremeness", Low: 0, High: 1},
	}}
	for i := range names {
		values := make(figure.Values, len(names))
		heat := make(figure.Values, len(names))
		for j := range names {
			values[j] = math.Sqrt(extremeness(day.Numbers, h, i, j))
			heat[j] = values[j]
			if j > i {
				values[j] = correlation(day.Numbers, h, i, j)
				heat[j] = (values[j] + 1) / 2
			}
		}
		grid.Values = append(grid.Values, values)
		grid.Heat = append(grid.Heat, heat)
	}
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("%s, when the CISS was %s", s.Period(day.Date), figure.Number(index.Served("ciss")[0])),
		Reading: "On the diagonal is each component's rank, and below it the extremeness of each pair: the geometric mean of their ranks. " +
			"Above it is their correlation. A systemic crisis is red on both sides. A dot marks an absent component.",
	}
	return f.Add(figure.Part{Grid: grid}), nil
}

func drawPeak(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	if q.Get("date") != "" {
		return drawHeatMap(ctx, s, q)
	}
	h, err := s.History(ctx, series.Span{From: series.MinDate, Through: s.LastDate}, "ciss")
	if err != nil {
		return nil, err
	}
	index := h.Served("ciss")
	peak := 0
	for t, value := range index {
		if value > index[peak] {
			peak = t
		}
	}
	q.Set("date", h.Dates[peak].String())
	f, err := drawHeatMap(ctx, s, q)
	if err != nil {
		return nil, err
	}
	f.Subtitle += ", its highest on record"
	return f, nil
}
