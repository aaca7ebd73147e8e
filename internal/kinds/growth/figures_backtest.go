package growth

import (
	"context"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/trackrecord"
	"github.com/sysrisk/sysrisk/internal/models/backtest"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

func backtestFigures() []monitor.Figure {
	declared := func(s *monitor.Subject) bool { return definitionOf(s).Backtest != nil }
	record := trackrecord.Backtests{
		Read: readRecord, Horizons: horizonOptions, Scored: "0.05",
		Target: func(s *monitor.Subject) string { return definitionOf(s).Target.Label() },
		Declared: func(s *monitor.Subject) *monitor.Backtest {
			b := definitionOf(s).Backtest
			if b == nil {
				return nil
			}
			return &monitor.Backtest{Schedule: monitor.Schedule{Every: b.Every}, Outcome: b.Outcome}
		},
	}
	return append(record.Figures(),
		monitor.Figure{Name: "backtest-histogram", Title: "Were the probabilities right?", Applies: declared, Controls: []monitor.Control{horizonControl}, Draw: drawHistogram},
		monitor.Figure{Name: "backtest", Title: "How often outcomes fell in the tail", Applies: declared, Draw: drawCoverage},
	)
}

// note says what a trial out of sample rests on.
func (f trialFacts) note() string {
	data := map[string]string{
		string(monitor.ByHindsight): "today's revised data", string(monitor.ByVintage): "the vintages known at each origin", monitor.Mixed: "a mix of vintages and revised data",
	}[f.Data]
	text := fmt.Sprintf("Out of sample, from %s (%d skipped), on %s.", figure.Count(f.Origins, "origin"), f.Skipped, data)
	if f.Corrected {
		text += " The forecasts are corrected by their past misses."
	}
	return text
}

func drawHistogram(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	d := definitionOf(s)
	horizon, err := q.Whole("horizon", 1, 1, d.Horizons)
	if err != nil {
		return nil, err
	}
	t, facts, err := d.readTrial(ctx, s.Published, monitor.Query{})
	if err != nil {
		return nil, err
	}
	bins := t.Scores[horizon-1].Histogram
	if len(bins) == 0 {
		return nil, fault.NotFoundf("no forecast at this horizon has an outcome yet: pick a shorter one, or start the backtest earlier")
	}
	c := &figure.Chart{
		X:      figure.Column(bins, func(b backtest.Bin) float64 { return 50 * (b.From + b.To) }),
		XLabel: "Percentile of the forecast at which the outcome fell", Unit: "outcomes", Resting: new(0),
		Lines:  []figure.Line{{Label: "Outcomes", Values: figure.Column(bins, func(b backtest.Bin) float64 { return float64(b.Count) }), Colour: figure.Nth(0), Shape: figure.Columns}},
		Levels: []figure.Level{figure.Zero, {Label: "Fewest by chance", Value: float64(bins[0].Lower)}, {Label: "Most by chance", Value: float64(bins[0].Upper)}},
	}
	o := d.outlook(s.Input, horizon)
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("Where outcomes fell in past forecasts of %s, %s", o.Target.Text, o.When()),
		Reading:  "Right probabilities give bars of equal height, 95% of them between the two lines. A tall first bar means that low outcomes came too often.",
		Notes:    []string{facts.note()},
	}
	return f.Add(figure.Part{Chart: c}), nil
}

func drawCoverage(ctx context.Context, s *monitor.Subject, _ monitor.Query) (*figure.Figure, error) {
	d := definitionOf(s)
	t, facts, err := d.readTrial(ctx, s.Published, monitor.Query{})
	if err != nil {
		return nil, err
	}
	table := figure.NewTable("Horizon", "Forecasts", "Below 5%", "Below 10%", "Below 20%", "Inside 5–95%", "Pearson Q at 20%", "p-value", "Gain at 10%")
	table.Fold = 12
	for _, score := range t.Scores {
		r := summaryOf(score)
		p := trackrecord.PValueCell(r.PValue)
		if r.PValue < 0.05 {
			p.Tone = figure.Warn
		}
		table.Add(figure.TextCell(figure.Count(r.Horizon, figure.Noun(s.Frequency))), figure.NumberCell(float64(r.Forecasts)),
			figure.PercentCell(r.Coverage05, 0), figure.PercentCell(r.Coverage10, 0), figure.PercentCell(r.Coverage20, 0), figure.PercentCell(r.Inside, 0),
			figure.NumberCell(r.PearsonQ), p, figure.PercentCell(r.Gain10/100, 1))
	}
	f := &figure.Figure{
		Subtitle: "Outcomes below the percentiles of past forecasts of " + s.Input(d.Target).Text,
		Reading: "Right forecasts have 5, 10 and 20% of outcomes below those percentiles. A p-value under 0.05 says that the share below the 20th is further off than chance explains. " +
			"The gain is in tick loss, over a quantile autoregression.",
		Notes: []string{facts.note()},
	}
	return f.Add(figure.Part{Table: table}), nil
}
