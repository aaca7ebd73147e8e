package qvar

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/kinds/trackrecord"
	"github.com/sysrisk/sysrisk/internal/models/density"
	model "github.com/sysrisk/sysrisk/internal/models/qvar"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

func figures() []monitor.Figure {
	last := func(s *monitor.Subject) string { return definitionOf(s).lastVariable() }
	variable := monitor.Control{
		Name: "variable", Label: "Variable", Type: monitor.ChoiceControl, Doc: "Which variable of a quantile_var. The default is the last.",
		Options: variableOptions, Default: last,
	}
	shock := monitor.Control{
		Name: "shock", Label: "Shock to", Type: monitor.ChoiceControl, Doc: "The default is the first.",
		Options: func(s *monitor.Subject) []monitor.Option {
			return slices.DeleteFunc(variableOptions(s), func(o monitor.Option) bool {
				return !slices.ContainsFunc(definitionOf(s).shocks(), func(shock Shock) bool { return shock.Variable == o.Value })
			})
		},
	}
	quantile := monitor.Control{
		Name: "quantile", Label: "Percentile", Type: monitor.ChoiceControl, Doc: "The default is 0.5.",
		Options: monitor.FixedOptions(forecast.QuantileOptions("%dth", model.ResponsePercents()...)...),
		Default: func(*monitor.Subject) string { return "0.5" },
	}
	record := trackrecord.Backtests{
		Read: trackrecord.Replayed, Target: last, Scored: trackrecord.Central,
		Declared: func(s *monitor.Subject) *monitor.Backtest { return definitionOf(s).Backtest },
		Horizons: func(s *monitor.Subject) []monitor.Option {
			return monitor.Horizons(definitionOf(s).Horizons, s.Frequency)
		},
	}
	return slices.Concat(
		[]monitor.Figure{{Name: "fan-chart", Title: "Fan chart", Briefed: true, Controls: []monitor.Control{variable, forecast.OriginControl}, Draw: drawing((*reader).drawFan)}},
		scenarioFigures(),
		[]monitor.Figure{
			{Name: "responses", Title: "Impulse responses", Controls: []monitor.Control{shock, quantile}, Draw: drawing((*reader).drawResponses)},
			monitor.ChangeFigure(),
		},
		record.Figures(),
	)
}

func definitionOf(s *monitor.Subject) *Definition { return s.Definition.(*Definition) }

func variableOptions(s *monitor.Subject) []monitor.Option {
	return s.InputOptions(definitionOf(s).Variables)
}

// drawing makes a figure of a function of the published model.
func drawing(draw func(*reader, context.Context, *monitor.Subject, monitor.Query) (*figure.Figure, error)) func(context.Context, *monitor.Subject, monitor.Query) (*figure.Figure, error) {
	return func(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
		r, err := read(ctx, s.Published)
		if err != nil {
			return nil, err
		}
		return draw(r, ctx, s, q)
	}
}

// fanOf returns a variable's part of a simulation from an origin.
func (r *reader) fanOf(s *monitor.Subject, simulated *model.Fan, origin series.Date, variable int) forecast.Fan {
	fan := forecast.Fan{Target: s.Input(r.Variables[variable]), History: series.Series{Frequency: r.Frequency}, Origin: origin}
	for t, value := range r.Columns[variable].Values {
		fan.History.Append(r.Grid.Date(t), value)
	}
	for h := range simulated.Percentiles[variable] {
		p := &simulated.Percentiles[variable][h]
		date := r.Frequency.Add(origin, h+1)
		fan.Points = append(fan.Points, forecast.Point{Date: date, Percentiles: p, Shortfall: forecast.Risks(p, density.MeanTail)[0], Outcome: r.outcome(variable, date)})
	}
	return fan
}

func (r *reader) drawFan(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	a, err := r.baseline(ctx, q)
	if err != nil {
		return nil, err
	}
	f := r.fanOf(s, a.Baseline, a.Question.Origin, slices.Index(r.names(), q.Get("variable"))).Draw(s)
	f.Warnings = r.cautions(a, Scenario{})
	return f, nil
}

func (r *reader) drawResponses(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	list, facts, err := r.responseRows(ctx, q)
	if err != nil {
		return nil, err
	}
	shocked := s.Input(r.Variables[slices.Index(r.names(), q.Get("shock"))])
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("The %.0fth percentiles after a shock of %s to %s in %s 1",
			100*list[0].Quantile, figure.WithUnits(figure.Signed(list[0].Size), shocked.ChangeUnits()), shocked.Text, figure.Noun(r.Frequency)),
		Reading: "Each line is that percentile of the paths with the shock, less the same without it, starting from each variable's median. " +
			"Where the band leaves out zero, the response is unlikely to be chance.",
		Notes: []string{"The bands come from subsamples, and hold for each horizon alone."},
	}
	for _, in := range r.Variables {
		var own []forecast.Response
		for _, row := range list {
			if row.Variable == in.Label() {
				own = append(own, forecast.Response{Horizon: row.Horizon, Value: row.Response, Lower: row.Lower, Upper: row.Upper})
			}
		}
		label := s.Input(in)
		f.Add(figure.Part{Heading: label.Text, Small: true, Chart: forecast.ResponseChart(own, r.Frequency, label.ChangeUnits(), figure.Number(100*facts.Level)+"% band")})
	}
	if f.Parts[0].Chart.Bands == nil {
		f.Notes = []string{"There are no bands, as no subsamples were fitted."}
	}
	return f, nil
}
