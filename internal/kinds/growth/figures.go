package growth

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

func figures() []monitor.Figure {
	return slices.Concat(forecastFigures(), []monitor.Figure{monitor.ChangeFigure()}, replayFigures(), structuralFigures(), backtestFigures())
}

func definitionOf(s *monitor.Subject) *Definition { return s.Definition.(*Definition) }

// drawing makes a figure of a function of the published model.
func drawing(draw func(*fitted, *monitor.Subject, monitor.Query) (*figure.Figure, error)) func(context.Context, *monitor.Subject, monitor.Query) (*figure.Figure, error) {
	return func(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
		f, err := readFitted(ctx, s.Published)
		if err != nil {
			return nil, err
		}
		return draw(f, s, q)
	}
}

// horizonControl starts at the horizon of the headline.
var horizonControl = monitor.Control{
	Name: "horizon", Label: "Horizon", Type: monitor.ChoiceControl, Doc: "Periods ahead. The default is that of the monitor's headline.",
	Options: horizonOptions,
	Default: func(s *monitor.Subject) string { return strconv.Itoa(max(s.Labels.Of(s.Headline).Ahead, 1)) },
}

func horizonOptions(s *monitor.Subject) (options []monitor.Option) {
	d := definitionOf(s)
	for _, h := range upTo(d.Horizons) {
		options = append(options, monitor.Option{Value: strconv.Itoa(h), Label: d.outlook(s.Input, h).When()})
	}
	return options
}

// polynomialFit is the value of the control fit that is not skewT.
const polynomialFit = "polynomial"

func forecastFigures() []monitor.Figure {
	variable := monitor.Control{
		Name: "variable", Label: "Variable", Type: monitor.ChoiceControl, Doc: "Name of what is forecast.",
		Options: func(s *monitor.Subject) []monitor.Option { return monitor.Options(definitionOf(s).Target.Label()) },
	}
	fit := monitor.Control{
		Name: "fit", Label: "Curve", Type: monitor.ChoiceControl, Doc: "The smooth distribution that is fitted to the percentiles.",
		Options: monitor.FixedOptions(monitor.Option{Value: skewT, Label: "Skew-t"}, monitor.Option{Value: polynomialFit, Label: "Polynomial"}),
	}
	return []monitor.Figure{
		{Name: "fan-chart", Title: "Fan chart", Briefed: true, Controls: []monitor.Control{forecast.OriginControl, variable}, Draw: drawing((*fitted).drawFan)},
		{Name: "density", Title: "Distribution of the forecast", Half: true, Controls: []monitor.Control{horizonControl, fit, forecast.OriginControl}, Draw: drawing((*fitted).drawDensity)},
		{Name: "shortfall", Title: "The lower tail over time", Half: true, Dated: true, Briefed: true, Controls: []monitor.Control{horizonControl}, Draw: drawShortfalls},
	}
}

func (f *fitted) drawFan(s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	origin, err := f.origin(q)
	if err != nil {
		return nil, err
	}
	d := f.definition
	fan := forecast.Fan{Target: d.outlook(s.Input, 1).Target, History: f.targetHistory(), Origin: f.date(origin), Cumulative: d.Cumulative}
	for i, p := range f.forecast(origin) {
		fan.Points = append(fan.Points, forecast.Point{Date: f.date(origin + i + 1), Percentiles: &p, Shortfall: d.risks(&p)[0], Outcome: f.outcomes(i + 1)[origin]})
	}
	drawn := fan.Draw(s)
	drawn.Warnings = f.extrapolation(origin)
	return drawn, nil
}

func (f *fitted) drawDensity(s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	smooth, err := f.smooth(q)
	if err != nil {
		return nil, err
	}
	height := func(r densityRow) float64 { return r.SkewTDensity }
	below := smooth.skewT.Probability(0)
	if q.Get("fit") == polynomialFit {
		height = func(r densityRow) float64 { return r.PolynomialDensity }
		below = smooth.polynomial.Probability(0)
	}
	heights := figure.Column(smooth.grid, height)
	negative := figure.Column(smooth.grid, func(r densityRow) float64 {
		if r.Value > 0 {
			return math.NaN()
		}
		return height(r)
	})
	o := f.definition.outlook(s.Input, smooth.facts.Horizon)
	c := &figure.Chart{
		X: figure.Column(smooth.grid, func(r densityRow) float64 { return r.Value }), XLabel: cmp.Or(o.Target.Units, o.Target.Text),
		Levels: []figure.Level{figure.Zero}, Resting: new(forecast.Largest(heights)),
		Lines: []figure.Line{{Label: "Density", Values: heights, Colour: figure.Nth(0)}},
	}
	if !negative.Empty() {
		c.Lines = append(c.Lines, figure.Line{Label: "Below zero", Values: negative, Colour: figure.Nth(3), Shape: figure.Area})
	}
	origin := smooth.facts.Origin
	period := "in " + o.Period(s.Calendar(), origin)
	if o.Cumulative && o.Horizon > 1 {
		period = "on average from " + o.Period(s.Calendar(), origin)
	}
	drawn := &figure.Figure{
		Subtitle: fmt.Sprintf("%s %s, forecast from %s", o.Target.Text, period, s.Period(origin)),
		Reading:  "The higher the curve, the likelier the outcome. The shaded area is the probability of a value below zero.",
		Warnings: f.extrapolation(f.position(origin)), Notes: forecast.HindsightNote(s, origin),
	}
	const text = "The probability of a value below zero is %s by this curve, and %s by the percentiles that it is fitted to."
	return drawn.Add(figure.Part{Chart: c}, figure.Part{Text: fmt.Sprintf(text, figure.Percent(below, 1), figure.Percent(smooth.percentiles.Below(0), 1))}), nil
}

func drawShortfalls(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	d := definitionOf(s)
	horizon, err := q.Whole("horizon", 1, 1, d.Horizons)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, name := range shortfallNames {
		names = append(names, indicatorName(name, horizon))
	}
	o := d.outlook(s.Input, horizon)
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("%s in the lowest outcomes, %s", o.Target.Text, o.When()),
		Reading:  "Each line is the average of the lowest 5, 10 or 20% of the outcomes that the model forecasts, with its natural sign.",
		Notes:    []string{fmt.Sprintf("Each forecast stands at the %s from which it is made, and uses today's coefficients.", figure.Noun(s.Frequency))},
	}
	return addTails(ctx, f, s, q, names)
}

// addTails adds the history of an indicator for each of shortfallPercents.
func addTails(ctx context.Context, f *figure.Figure, s *monitor.Subject, q monitor.Query, names []string) (*figure.Figure, error) {
	h, err := s.History(ctx, q.Span, names...)
	if err != nil {
		return nil, err
	}
	c := h.Chart(names...)
	o := definitionOf(s).outlook(s.Input, 1)
	for i, name := range names {
		label, _ := s.Shown(name)
		c.Relabel(label.Text, figure.Capital(o.Tail(shortfallPercents[i])))
	}
	return f.Add(figure.Part{Chart: c}), nil
}
