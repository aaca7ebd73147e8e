package trackrecord

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Backtests is what the figure of a record needs to know of a kind.
type Backtests struct {
	Read Reader
	// Declared returns a monitor's backtest, or nil.
	Declared func(s *monitor.Subject) *monitor.Backtest
	// Horizons has the usual one first.
	Horizons func(s *monitor.Subject) []monitor.Option
	// Target names the variable that is shown first.
	Target func(s *monitor.Subject) string
	// Scored is the usual value of the control quantile.
	Scored string
}

// Central is the value of the control quantile that scores the point forecasts.
const Central = "central"

// anyStep is the value of the control step that picks none.
const anyStep = "any"

// Figures returns the record of a monitor with a backtest, and for any other how to get one.
func (b Backtests) Figures() []monitor.Figure {
	advice := monitor.Figure{
		Name: "no-track-record", Title: "Past forecasts and their scores",
		Applies: func(s *monitor.Subject) bool { return b.Declared(s) == nil },
		Draw: func(context.Context, *monitor.Subject, monitor.Query) (*figure.Figure, error) {
			f := &figure.Figure{Subtitle: "This monitor has no backtest", Reading: "A backtest makes each past forecast again from the data of its time, and scores it against simple rivals."}
			return f.Add(figure.Part{Text: "To see how its forecasts would have fared, press Edit, then More settings, and set up a backtest."}), nil
		},
	}
	return []monitor.Figure{b.record(), advice}
}

// record sets a monitor's past forecasts beside the outcomes, and scores them.
func (b Backtests) record() monitor.Figure {
	scored := append([]monitor.Option{{Value: Central, Label: "Central forecast"}}, forecast.QuantileOptions("%dth percentile", 5, 10, 20, 25, 75, 90, 95)...)
	return monitor.Figure{
		Name: "track-record", Title: "Past forecasts and their scores", Draw: b.draw,
		Applies: func(s *monitor.Subject) bool { return b.Declared(s) != nil },
		Controls: []monitor.Control{
			{Name: "series", Label: "Of", Type: monitor.ChoiceControl, Doc: "The variable that is forecast.", Options: targetOptions, Default: b.Target},
			{Name: "horizon", Label: "Horizon", Type: monitor.ChoiceControl, Doc: "Periods ahead.", Options: b.Horizons},
			{Name: "step", Label: "Made in", Type: monitor.ChoiceControl, Doc: "Picks the origins at one place in their period, or any.", Options: b.stepOptions},
			{
				Name: "quantile", Label: "Score the", Type: monitor.ChoiceControl, Doc: "central scores the point forecast by its squared error, and a quantile is scored by its tick loss.",
				Options: monitor.FixedOptions(scored...), Default: func(*monitor.Subject) string { return b.Scored },
			},
			{
				Name: "outcome", Label: "Outcome", Type: monitor.ChoiceControl, Doc: "The release that forecasts are compared with. The default is the definition's.",
				Options: monitor.FixedOptions(monitor.Option{Value: monitor.LatestRelease, Label: "Latest release"}, monitor.Option{Value: monitor.FirstRelease, Label: "First release"}),
				Default: b.release,
			},
			{Name: "from", Label: "From", Type: monitor.DateControl, Doc: "The first period that is scored."},
			{Name: "to", Label: "To", Type: monitor.DateControl, Doc: "The last period that is scored."},
			{Name: "against", Label: "Against", Type: monitor.SeriesControl, Doc: "Id of a series of someone else's forecasts."},
			{Name: "against_lag", Label: "Its lag", Type: monitor.NumberControl, Doc: "Periods by which those are dated before the ones that they forecast."},
			{
				Name: "compounded", Label: "Growth", Type: monitor.ChoiceControl, Doc: "true turns growth in log percent into ordinary percent, as surveys give it.",
				Options: monitor.FixedOptions(monitor.Option{Value: "false", Label: "As modelled"}, monitor.Option{Value: "true", Label: "Compounded, as in surveys"}),
			},
		},
	}
}

func (b Backtests) release(s *monitor.Subject) string {
	return cmp.Or(b.Declared(s).Outcome, monitor.LatestRelease)
}

func targets(s *monitor.Subject) []monitor.Input { return s.Definition.(monitor.Backtester).Targets() }

func targetOptions(s *monitor.Subject) []monitor.Option { return s.InputOptions(targets(s)) }

// stepOptions counts the origins in the longest period of any target.
func (b Backtests) stepOptions(s *monitor.Subject) []monitor.Option {
	options := []monitor.Option{{Value: anyStep, Label: "Any part of the period"}}
	every := b.Declared(s).Every
	longest := s.Frequency
	for _, in := range targets(s) {
		if own := s.Input(in).Frequency; longest.Finer(own) {
			longest = own
		}
	}
	if every == "" || !every.Finer(longest) {
		return options
	}
	// The month, quarter, half and year that hold this day are as long as any.
	day := series.NewDate(2024, 7, 1)
	for step := 1; step <= every.Period(longest.End(day))-every.Period(longest.Start(day))+1; step++ {
		options = append(options, monitor.Option{Value: strconv.Itoa(step), Label: stepName(every, step)})
	}
	return options
}

func stepName(every series.Frequency, step int) string {
	return fmt.Sprintf("%s %d", figure.Capital(figure.Noun(every)), step)
}

func (b Backtests) draw(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	for name, none := range map[string]string{"step": anyStep, "quantile": Central} {
		if q.Get(name) == none {
			q.Del(name)
		}
	}
	c, err := contestOf(ctx, b.Read, s.Published, q)
	if err != nil {
		return nil, err
	}
	t := c.targets[0]
	if len(t.forecasts) == 0 {
		return nil, fault.NotFoundf("the backtest has no forecast at this horizon of these periods: widen from and to, or pick another horizon or step")
	}
	in := targets(s)[slices.IndexFunc(targets(s), func(in monitor.Input) bool { return in.Label() == t.Series })]
	label := s.Input(in)
	horizons := b.Horizons(s)
	when := horizons[slices.IndexFunc(horizons, func(o monitor.Option) bool { return o.Value == q.Get("horizon") })].Label
	chart := c.chart(t)
	chart.Unit = label.Units
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("%s, %s, against its %s release, %s", label.Text, when, c.release, figure.Periods(t.Calendar, chart.Dates[0], chart.Dates[chart.Len()-1])),
		Reading:  "Each forecast stands at the period that it is for, and is from a model fitted on the data up to its making. " + c.how.reading(),
		Warnings: c.warnings(),
	}
	if periods := t.forecasts[0].Periods; periods > 1 {
		f.Notes = append(f.Notes, fmt.Sprintf("Forecasts and outcomes are averages of the %s up to each date.", figure.Count(periods, figure.Noun(t.Calendar.Frequency))))
	}
	if len(t.forecasts) > chart.Len() {
		f.Notes = append(f.Notes, "Where a period was forecast more than once, the chart has the last forecast.")
	}
	f.Add(figure.Part{Chart: chart})
	if scores := c.scores(); len(scores) > 0 {
		return f.Add(figure.Part{Table: c.table(scores)}), nil
	}
	return f.Add(figure.Part{Text: "None of these forecasts has an outcome yet, so there are no scores."}), nil
}

func (s scoring) reading() string {
	const gain = " The model's gain is by how much its loss is smaller than that forecaster's, over the periods that both forecast."
	if s.level > 0 {
		return fmt.Sprintf("A good forecast of this percentile has %s of the outcomes below it, and a small tick loss.", figure.Percent(s.level, 0)) + gain
	}
	return "The typical miss is the root mean squared error, and a positive bias means that forecasts were too high." + gain
}

// chart has the last forecast of each period.
func (c *contest) chart(t target) *figure.Chart {
	list := slices.Clone(t.forecasts)
	slices.SortStableFunc(list, func(a, b judged) int { return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(b.MadeOn, a.MadeOn)) })
	list = slices.CompactFunc(list, func(a, b judged) bool { return a.Date == b.Date })
	var dates []series.Date
	for _, f := range list {
		dates = append(dates, f.Date)
	}
	chart := figure.Over(t.Calendar, dates)
	band := func(label string, tail float64) {
		chart.Bands = append(chart.Bands, figure.Band{
			Label: label, Colour: figure.Nth(0),
			Lower: figure.Column(list, func(f judged) float64 { return c.how.quantile(f.Prediction, tail) }),
			Upper: figure.Column(list, func(f judged) float64 { return c.how.quantile(f.Prediction, 1-tail) }),
		})
	}
	name := "Forecast"
	if list[0].Percentiles == nil {
		band("95% band", 0.025)
	} else {
		name = "Median forecast"
		band("5–95%", 0.05)
		band("10–90%", 0.1)
		band("25–75%", 0.25)
	}
	if c.how.level > 0 {
		name = fmt.Sprintf("Forecast of the %.0fth percentile", 100*c.how.level)
	}
	chart.AddLine(name, figure.Column(list, func(f judged) float64 { return c.how.claim(f.Prediction, f.Data).value }))
	for _, u := range c.rivals {
		chart.AddLine(u.history.ID, figure.Column(list, func(f judged) float64 {
			value, _ := u.value(f)
			return value
		}))
	}
	outcomes := figure.Column(list, func(f judged) float64 { return c.how.inUnits(f.outcome) })
	chart.Lines = append(chart.Lines, figure.Line{Label: "Outcome", Values: outcomes, Colour: figure.Ink})
	chart.AddZeroIfNear()
	return chart
}

var forecasterNames = map[string]string{
	"model": "This model", "ar1": "Autoregression", "mean": "Past average", "no_change": "No change", "quantile_autoregression": "Quantile autoregression",
}

func (c *contest) table(scores []scoreRow) *figure.Table {
	table := figure.NewTable("Forecaster", "Forecasts", "Typical miss", "Bias", "In 95% band", "Model's gain", "p-value", "Verdict")
	if c.how.level > 0 {
		table.Headings[2] = "Tick loss"
		table.Headings[3] = "Outcomes below"
	}
	table.Fold = 16
	stepped := slices.ContainsFunc(scores, func(r scoreRow) bool { return r.Step != scores[0].Step })
	if stepped {
		table.Headings = slices.Insert(table.Headings, 0, "Made in")
	}
	for _, r := range scores {
		gain := math.NaN()
		if r.Significant != nil {
			gain = r.Gain / 100
		}
		cells := []figure.Cell{
			figure.TextCell(cmp.Or(forecasterNames[r.Forecaster], r.Forecaster)), figure.NumberCell(float64(r.Forecasts)),
			figure.NumberCell(r.RMSE), figure.SignedCell(r.Bias), figure.PercentCell(r.Inside, 0), signedPercent(gain), PValueCell(r.PValue), r.verdictCell(),
		}
		if c.how.level > 0 {
			cells[2] = figure.NumberCell(r.Loss)
			cells[3] = figure.PercentCell(r.Below, 1)
		}
		if stepped {
			cells = slices.Insert(cells, 0, figure.TextCell(stepName(c.Every, r.Step)))
		}
		table.Add(cells...)
	}
	return table
}

func signedPercent(share float64) figure.Cell {
	cell := figure.PercentCell(share, 1)
	if share >= 0.001 {
		cell.Text = "+" + cell.Text
	}
	return cell
}

// PValueCell returns a p-value with three decimals.
func PValueCell(p float64) figure.Cell {
	if p < 0.001 {
		return figure.WrittenCell(p, "under 0.001")
	}
	return figure.WrittenCell(p, figure.Fixed(p, 3))
}

// verdictCell has a tone only for a difference that is significant.
func (r scoreRow) verdictCell() figure.Cell {
	cell := figure.TextCell(figure.Capital(r.Verdict))
	switch {
	case r.Significant == nil || !*r.Significant:
	case r.ModelLoss < r.Loss:
		cell.Tone = figure.Good
	default:
		cell.Tone = figure.Bad
	}
	return cell
}
