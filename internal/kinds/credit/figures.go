package credit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	regionControl = monitor.Control{
		Name: "region", Label: "Region", Type: monitor.ChoiceControl, Shared: true, Doc: "The default is that of the monitor's headline.",
		Options: func(s *monitor.Subject) []monitor.Option { return monitor.Options(definitionOf(s).spec().Regions...) },
		Default: headlineRegion,
	}
	estimateControl = monitor.Control{
		Name: "estimate", Label: "Estimate", Type: monitor.ChoiceControl, Shared: true, Doc: "filtered, the default, uses the data up to each date, and smoothed all of it.",
		Options: monitor.FixedOptions(monitor.Option{Value: "filtered", Label: "Filtered (real time)"}, monitor.Option{Value: "smoothed", Label: "Smoothed"}),
	}
)

func figures() (list []monitor.Figure) {
	// The gauges' names and titles depend on no field.
	for _, m := range new(Definition).gauges() {
		list = append(list, monitor.Figure{
			Name: strings.ReplaceAll(m.Name, "_", "-"), Title: m.Text, Dated: true, Half: true, Briefed: m.Name == bubble || m.Name == failureRate || m.Name == systemicRisk,
			Controls: []monitor.Control{regionControl, estimateControl},
			Draw: func(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
				return drawGauge(ctx, s, q, definitionOf(s).gauge(m.Name))
			},
		})
	}
	of := monitor.Control{
		Name: "indicator", Label: "Of", Type: monitor.ChoiceControl, Doc: "An indicator without its region. The default is failure_rate.",
		Options: func(s *monitor.Subject) (options []monitor.Option) {
			for _, m := range definitionOf(s).gauges() {
				options = append(options, monitor.Option{Value: m.Name, Label: m.Text})
			}
			return options
		},
		Default: func(*monitor.Subject) string { return failureRate },
	}
	factor := monitor.Control{
		Name: "factor", Label: "Factor", Type: monitor.ChoiceControl, Doc: "The default is the frailty of the headline's region.",
		Options: func(s *monitor.Subject) (options []monitor.Option) {
			spec := definitionOf(s).spec()
			for _, f := range spec.Factors() {
				options = append(options, monitor.Option{Value: f.Name, Label: factorLabel(spec, f).Text})
			}
			return options
		},
		Default: func(s *monitor.Subject) string { return definitionOf(s).spec().InRegion("frailty", headlineRegion(s)) },
	}
	return append(list,
		monitor.ChangeFigure(),
		monitor.Figure{Name: "forecast", Title: "Forecast", Half: true, Controls: []monitor.Control{of, regionControl}, Draw: drawForecast},
		monitor.Figure{Name: "factors", Title: "Factors", Dated: true, Half: true, Controls: []monitor.Control{factor, estimateControl}, Draw: drawFactor},
		monitor.Figure{Name: "variance-shares", Title: "What drives defaults", Draw: drawShares},
		monitor.Figure{Name: "estimates", Title: "Estimates", Draw: drawEstimates},
	)
}

func definitionOf(s *monitor.Subject) *Definition { return s.Definition.(*Definition) }

func (d *Definition) gauge(name string) gauge {
	all := d.gauges()
	return all[slices.IndexFunc(all, func(m gauge) bool { return m.Name == name })]
}

func headlineRegion(s *monitor.Subject) string {
	d := definitionOf(s)
	region := 0
	if at := slices.Index(d.Explained(), s.Headline); at >= 0 {
		region = d.explained()[at].region
	}
	return d.spec().Regions[region]
}

func suffixOf(q monitor.Query) string {
	if q.Get("estimate") == "smoothed" {
		return ""
	}
	return filtered
}

// addLevels adds a gauge's lines, but for those where the chart has a threshold.
func (m gauge) addLevels(c *figure.Chart) {
	for _, level := range m.levels {
		if !slices.ContainsFunc(c.Levels, func(other figure.Level) bool { return other.Value == level.Value }) {
			c.Levels = append(c.Levels, level)
		}
	}
}

func drawGauge(ctx context.Context, s *monitor.Subject, q monitor.Query, m gauge) (*figure.Figure, error) {
	spec := definitionOf(s).spec()
	name := spec.InRegion(m.Name, q.Get("region")) + suffixOf(q)
	observed := spec.InRegion(observedRate, q.Get("region"))
	h, err := s.History(ctx, q.Span, name, observed)
	if err != nil {
		return nil, err
	}
	label, _ := s.Shown(name)
	c := h.Banded(name)
	c.Relabel(label.Text, m.Text)
	m.addLevels(c)
	if m.Name == failureRate {
		c.Lines = append(c.Lines, figure.Line{Label: "Observed", Values: h.Shown(observed), Colour: figure.Muted, Shape: figure.Dots})
	}
	f := &figure.Figure{Subtitle: h.Newest(name), Reading: label.Reading}
	return f.Add(figure.Part{Chart: c}), nil
}

func drawFactor(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	return s.DrawIndicators(ctx, q.Span, q.Get("factor")+suffixOf(q))
}

func drawForecast(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	d := definitionOf(s)
	fitted, now, err := readStanding(ctx, s.Published)
	if err != nil {
		return nil, err
	}
	m := d.gauge(q.Get("indicator"))
	name := d.spec().InRegion(m.Name, q.Get("region"))
	horizon := d.usualHorizon()
	h, err := s.History(ctx, series.Span{From: d.Frequency.Add(now.Date, 1-max(12, 3*horizon)), Through: now.Date}, name+filtered)
	if err != nil {
		return nil, err
	}
	label, factor := s.Shown(name + filtered)
	dates := slices.Clone(h.Dates)
	var forecasts [][]float64
	for ahead := 1; ahead <= horizon; ahead++ {
		dates = append(dates, d.Frequency.Add(now.Date, ahead))
		forecasts = append(forecasts, d.forecastAt(fitted, now, ahead))
	}
	// continued opens a forecast from the filtered value at the origin.
	continued := func(end string) figure.Values {
		values := figure.Gaps(len(h.Dates))
		if last := len(h.Dates) - 1; last >= 0 && h.Dates[last] == now.Date {
			values[last] = h.Served(name + filtered + end)[last]
		}
		position := slices.Index(d.names(""), name+end)
		return append(values, figure.Column(forecasts, func(numbers []float64) float64 { return numbers[position] })...).Times(factor)
	}
	c := figure.Over(s.Calendar(), dates)
	c.Unit = label.Units
	c.Lines = []figure.Line{
		{Label: "Filtered", Values: append(h.Shown(name+filtered), figure.Gaps(horizon)...), Colour: figure.Ink},
		{Label: "Forecast", Values: continued(""), Colour: figure.Nth(0), Shape: figure.Dashed},
	}
	if s.HasBand(name) {
		c.Bands = []figure.Band{{Label: "95% band", Lower: continued("_lower"), Upper: continued("_upper"), Colour: figure.Nth(0)}}
	}
	m.addLevels(c)
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("%s, forecast from %s", inRegion(d.spec(), m.Text, q.Get("region")), s.Period(now.Date)),
		Reading:  m.Reading + " The forecast follows the factors' expected path, which returns to their average.",
	}
	return f.Add(figure.Part{Chart: c}), nil
}

func drawShares(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	list, _, err := varianceShares(ctx, s.Published, q)
	if err != nil {
		return nil, err
	}
	bars := &figure.Bars{Unit: "%"}
	table := figure.NewTable("Firms", "Macro", "Frailty", "Industry", "Standard deviation")
	table.Fold = 12
	for j, name := range table.Headings[1:4] {
		bars.Layers = append(bars.Layers, figure.Layer{Label: name, Colour: figure.Nth(j)})
	}
	for i, row := range list {
		name := inRegion(definitionOf(s).spec(), "Whole sector", row.Region)
		if row.Cohort != nil {
			name = *row.Cohort
		}
		table.Add(figure.TextCell(name), figure.PercentCell(row.Macro, 0), figure.PercentCell(row.Frailty, 0), figure.PercentCell(row.Industry, 0), figure.NumberCell(row.StdDev))
		if i < monitor.MostBars {
			bars.Names = append(bars.Names, name)
			for j, share := range []float64{row.Macro, row.Frailty, row.Industry} {
				bars.Layers[j].Values = append(bars.Layers[j].Values, 100*share)
			}
		}
	}
	f := &figure.Figure{
		Subtitle: "Shares of the variance of the log-odds of default, in each sector and then in each cohort",
		Reading:  "Frailty is what the economy and the industry leave unexplained. The larger its share, the less the macro series can say of defaults.",
	}
	return f.Add(figure.Part{Bars: bars}, figure.Part{Table: table}), nil
}

func drawEstimates(ctx context.Context, s *monitor.Subject, _ monitor.Query) (*figure.Figure, error) {
	fitted, err := fitDocument.Read(ctx, s.Published)
	if err != nil {
		return nil, err
	}
	e := fitted.Model

	span := fitted.Basis.Span()
	f := estimatesOf(e).Leading(monitor.Options("defaults", "factors")...).Figure()
	f.Subtitle = "Fitted from " + figure.Periods(s.Calendar(), span.From, span.Through)
	f.Notes = append(f.Notes, fmt.Sprintf("The %s have an effective sample size of %s.", figure.Count(e.Draws, "draw"), figure.Fixed(e.Effective, 0)))
	return f, nil
}
