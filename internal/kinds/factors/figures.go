package factors

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/trackrecord"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

func figures() []monitor.Figure {
	factor := monitor.BandFigure()
	factor.Title = "Factors"
	since := monitor.Control{Name: "since", Label: "Since", Type: monitor.DateControl, Doc: "The earlier moment. The default is just before the last change."}
	loaded := monitor.Control{
		Name: "factor", Label: "Factor", Type: monitor.ChoiceControl, Doc: "The default is the first.",
		Options: func(s *monitor.Subject) (options []monitor.Option) {
			d := definitionOf(s)
			for _, name := range d.factorNames() {
				options = append(options, monitor.Option{Value: name, Label: d.factorText(name)})
			}
			return options
		},
	}
	record := trackrecord.Backtests{
		Read: trackrecord.Replayed, Horizons: backtestHorizons, Scored: trackrecord.Central,
		Declared: func(s *monitor.Subject) *monitor.Backtest { return definitionOf(s).Backtest },
		Target:   func(s *monitor.Subject) string { return definitionOf(s).backtested()[0] },
	}
	return slices.Concat([]monitor.Figure{
		{Name: "nowcast", Title: "Nowcast", Half: true, Briefed: true, Controls: []monitor.Control{inputControl}, Draw: drawNowcast},
		{Name: "nowcast-path", Title: "The nowcast through its period", Half: true, Controls: []monitor.Control{inputControl, periodControl}, Draw: drawPath},
		{Name: "news", Title: "News behind the nowcast", Briefed: true, Controls: []monitor.Control{inputControl, periodControl, since}, Draw: drawNews},
		factor,
		{Name: "loadings", Title: "Loadings", Controls: []monitor.Control{loaded}, Draw: drawLoadings},
		changeFigure(),
	}, record.Figures())
}

func definitionOf(s *monitor.Subject) *Definition { return s.Definition.(*Definition) }

func describe(s *monitor.Subject, name string) monitor.Label {
	return definitionOf(s).describe(s.Input, name)
}

var (
	// inputControl has the name of the views' parameter.
	inputControl = monitor.Control{
		Name: "series", Label: "Series", Type: monitor.ChoiceControl, Shared: true, Options: inputOptions,
		Doc: "Name of an input. The default is the first of nowcasts, or else the first of a lower frequency.",
	}
	periodControl = monitor.Control{Name: "date", Label: "Period", Type: monitor.DateControl, Shared: true, Doc: "A day of the period. The default is the current one."}
)

// inputOptions has the nowcasts first, and then the inputs of a lower frequency.
func inputOptions(s *monitor.Subject) (options []monitor.Option) {
	d := definitionOf(s)
	var lower, others []string
	for _, in := range d.Inputs {
		names := []string{in.Label()}
		if in.Match != "" {
			names = matched(s, in.Match)
		}
		if in.Link != "" {
			lower = append(lower, names...)
		} else {
			others = append(others, names...)
		}
	}
	var listed []string
	for _, name := range slices.Concat(d.Nowcasts, lower, others) {
		if !slices.Contains(listed, series.FoldID(name)) {
			listed = append(listed, series.FoldID(name))
			options = append(options, monitor.Option{Value: name, Label: describe(s, name).Text})
		}
	}
	return options
}

// matched returns the ids of the series that a pattern stood for.
func matched(s *monitor.Subject, pattern string) []string {
	if s.Report == nil {
		return nil
	}
	var ids []string
	for _, in := range s.Report.Inputs {
		// A series that is declared by itself goes by the name that it has there.
		if !slices.ContainsFunc(definitionOf(s).Inputs, func(own Input) bool { return series.FoldID(own.Series) == series.FoldID(in.Series) }) {
			ids = append(ids, in.Series)
		}
	}
	return slices.DeleteFunc(matching(ids, pattern), func(id string) bool { return id == "" || id == pattern })
}

func backtestHorizons(*monitor.Subject) []monitor.Option {
	options := []monitor.Option{{Value: "0", Label: "nowcast in the period itself"}}
	for h := 1; h <= mostBackcasts; h++ {
		options = append(options, monitor.Option{Value: strconv.Itoa(-h), Label: "backcast " + figure.Count(h, "period") + " later"})
	}
	for h := 1; h <= defaultHorizon; h++ {
		options = append(options, monitor.Option{Value: strconv.Itoa(h), Label: "forecast " + figure.Count(h, "period") + " ahead"})
	}
	return options
}

// changeFigure compares a nowcast with that of the period before, as the rows within
// a period are all alike. The briefing has the news instead.
func changeFigure() monitor.Figure {
	f := monitor.ChangeFigure()
	f.Title = "What moved it from one period to the next"
	f.Briefed = false
	draw := f.Draw
	f.Draw = func(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
		if own := s.Labels.Of(q.Get("indicator")).Frequency; q.Get("from") == "" && s.Frequency.Finer(own) {
			period := s.Calendar().Within(s.Calendar().Holding(min(q.Span.Through, s.LastDate)), own)
			q.Set("from", (s.Calendar().Parts(period, own).From - 1).String())
		}
		return draw(ctx, s, q)
	}
	return f
}

func drawNowcast(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	const pastPeriods = 20
	m, input, err := subject(ctx, s.Published, q)
	if err != nil {
		return nil, err
	}
	params := &m.fit.Model.Params
	list, err := m.nowcasts(ctx, params, input, min(defaultHorizon, mostAhead(params, input)))
	if err != nil {
		return nil, err
	}
	target := m.column(input)
	ahead := slices.DeleteFunc(slices.Clone(list), func(r nowcastRow) bool { return target.Len() > 0 && r.Date <= target.Last() })
	list = list[max(len(list)-len(ahead)-pastPeriods, 0):]
	label := describe(s, target.Name)
	c := nowcastChart(list, target.Calendar)
	c.Unit = label.Units
	c.Resting = new(len(list) - max(len(ahead), 1))
	c.FocusOnLast(figure.LeastHistory + len(ahead))
	c.AddZeroIfNear()
	table := figure.NewTable("Period", "Type", "Value", "Standard error")
	table.Fold = 6
	f := &figure.Figure{
		Subtitle: label.Text,
		Reading:  "The dashed line is the model's estimate for periods whose figure is not out. The outcome should fall inside the band 19 times in 20.",
	}
	for _, row := range ahead {
		table.Add(figure.PeriodCell(target.Calendar, row.Date), figure.TextCell(figure.Capital(row.Type)), figure.NumberCell(row.Value), figure.NumberCell(row.StdError))
	}
	if len(ahead) > 0 {
		first := ahead[max(slices.IndexFunc(ahead, func(r nowcastRow) bool { return r.Type == "nowcast" }), 0)]
		f.Subtitle += fmt.Sprintf(": %s for %s", figure.WithUnits(figure.Number(first.Value), label.Units), figure.Period(target.Calendar, first.Date))
	}
	return f.Add(figure.Part{Chart: c}, figure.Part{Table: table}), nil
}

// nowcastChart joins each run of estimates to the observation before it, which has no error.
func nowcastChart(list []nowcastRow, calendar series.Calendar) *figure.Chart {
	var dates []series.Date
	observed := figure.Gaps(len(list))
	estimate := figure.Gaps(len(list))
	stdErrors := figure.Gaps(len(list))
	isObserved := func(i int) bool { return i >= len(list) || list[i].Type == "observed" }
	for i, row := range list {
		dates = append(dates, row.Date)
		if isObserved(i) {
			observed[i] = row.Value
		}
		if !isObserved(i) || !isObserved(i+1) {
			estimate[i] = row.Value
			stdErrors[i] = row.StdError
		}
	}
	c := figure.Over(calendar, dates)
	c.Bands = []figure.Band{figure.NormalBand(estimate, stdErrors)}
	c.Lines = []figure.Line{{Label: "Observed", Values: observed, Colour: figure.Ink}, {Label: "Estimate", Values: estimate, Colour: figure.Nth(0), Shape: figure.Dashed}}
	return c
}

func drawLoadings(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	list, _, err := loadings(ctx, s.Published, q)
	if err != nil {
		return nil, err
	}
	list = slices.DeleteFunc(list, func(r loadingRow) bool { return r.Factor != q.Get("factor") })
	if len(list) == 0 {
		return nil, fault.NotFoundf("no input loads on %q, which acts only through other factors: pick one of those", q.Get("factor"))
	}
	slices.SortStableFunc(list, func(a, b loadingRow) int { return cmp.Compare(math.Abs(b.Loading), math.Abs(a.Loading)) })
	largest := list[:min(len(list), monitor.MostBars)]
	bars := &figure.Bars{Signed: true, Layers: []figure.Layer{{Label: "Loading", Values: figure.Column(largest, func(r loadingRow) float64 { return r.Loading }), Colour: figure.Nth(0)}}}
	for _, row := range largest {
		bars.Names = append(bars.Names, describe(s, row.Series).Text)
	}
	f := &figure.Figure{
		Subtitle: definitionOf(s).factorText(q.Get("factor")) + ": how the standardised inputs move with it",
		Reading:  "An input with a bar to the right rises with the factor, and one with a bar to the left falls. The longer the bar, the more.",
	}
	f.Add(figure.Part{Bars: bars})
	if len(list) > len(largest) {
		table := figure.NewTable("Input", "Loading")
		table.Fold = 5
		for _, row := range list[len(largest):] {
			table.Add(figure.TextCell(describe(s, row.Series).Text), figure.SignedCell(row.Loading))
		}
		f.Add(figure.Part{Heading: "The smaller ones", Table: table})
	}
	return f, nil
}
