package growth

import (
	"context"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/stresstest"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

func structuralFigures() []monitor.Figure {
	declared := func(s *monitor.Subject) bool { return definitionOf(s).StressTests.Structural != nil }
	shock := monitor.Control{Name: "shock", Label: "Shock number", Type: monitor.NumberControl, Doc: "From 1. The default is the first that has a label."}
	response := monitor.Control{
		Name: "response", Label: "Show", Type: monitor.ChoiceControl, Doc: "response, the default, or cumulative.",
		Options: monitor.FixedOptions(monitor.Option{Value: "response", Label: "Each period"}, monitor.Option{Value: "cumulative", Label: "Summed"}),
	}
	horizon := monitor.Control{
		Name: "horizon", Label: "Horizon", Type: monitor.ChoiceControl, Doc: "Periods after the shock. The default is the last.",
		Options: func(s *monitor.Subject) []monitor.Option {
			return append([]monitor.Option{{Value: "0", Label: "On impact"}}, monitor.Horizons(structuralHorizons(s), s.Frequency)...)
		},
		Default: func(s *monitor.Subject) string { return strconv.Itoa(structuralHorizons(s)) },
	}
	variable := monitor.Control{
		Name: "variable", Label: "Variable", Type: monitor.ChoiceControl, Doc: "The default is es05.",
		Options: func(s *monitor.Subject) (options []monitor.Option) {
			for _, v := range structuralVariables(s) {
				options = append(options, monitor.Option{Value: v.Name, Label: v.Text})
			}
			return options
		},
		Default: func(*monitor.Subject) string { return shortfallNames[0] },
	}
	return []monitor.Figure{
		{Name: "responses", Title: "Responses to structural shocks", Applies: declared, Controls: []monitor.Control{shock, response}, Draw: drawResponses},
		{Name: "variance-shares", Title: "What each shock explains", Applies: declared, Controls: []monitor.Control{horizon}, Draw: drawVarianceShares},
		{
			Name: "resilience", Title: "Resilience", Controls: []monitor.Control{variable}, Draw: drawResilience,
			Applies: func(s *monitor.Subject) bool {
				return declared(s) && definitionOf(s).StressTests.Structural.Resilience != nil
			},
		},
	}
}

func structuralHorizons(s *monitor.Subject) int {
	spec, _ := definitionOf(s).structuralSpec() // The definition has passed its check.
	return spec.Horizons
}

// structuralVariable is one of the test's, with the sign that makes a loss the target again.
type structuralVariable struct {
	monitor.Label
	sign float64
}

func structuralVariables(s *monitor.Subject) (variables []structuralVariable) {
	d := definitionOf(s)
	for _, in := range slices.Concat([]monitor.Input{d.Target}, d.StressTests.Structural.Variables) {
		variables = append(variables, structuralVariable{s.Input(in), 1})
	}
	o := d.outlook(s.Input, 1)
	for i, name := range shortfallNames {
		text := fmt.Sprintf("%s in the %s", o.Target.Text, o.Tail(shortfallPercents[i]))
		variables = append(variables, structuralVariable{monitor.Label{Name: name, Text: text, Units: o.Target.Units}, -1})
	}
	return variables
}

// shockName keeps the number, as labels can repeat.
func shockName(position int, label string) string {
	return fmt.Sprintf("Shock %d: %s", position+1, label)
}

func drawResponses(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	list, facts, err := responses(ctx, s.Published, monitor.Query{})
	if err != nil {
		return nil, err
	}
	labelled := slices.IndexFunc(facts.Labels, func(label string) bool { return label != stresstest.Unidentified })
	number, err := q.Whole("shock", max(labelled, 0)+1, 1, len(facts.Labels))
	if err != nil {
		return nil, err
	}
	shock := numbered("shock%d", number)[number-1]
	summed := q.Get("response") == "cumulative"
	f := &figure.Figure{
		Subtitle: shockName(number-1, facts.Labels[number-1]) + ", of one standard deviation",
		Reading:  "Each chart shows how far the shock moves a variable, with its natural sign. A shock is labelled by the signs of its responses.",
	}
	if summed {
		f.Subtitle += ", with the responses summed over time"
	}
	for _, v := range structuralVariables(s) {
		var own []forecast.Response
		for _, row := range list {
			if row.Shock == shock && row.Variable == v.Name {
				own = append(own, row.shown(v.sign, summed))
			}
		}
		f.Add(figure.Part{Heading: v.Text, Small: true, Chart: forecast.ResponseChart(own, s.Frequency, v.ChangeUnits(), "90% of rotations")})
	}
	for j, label := range facts.Labels {
		if j+1 != number {
			f.Notes = append(f.Notes, fmt.Sprintf("Shock %d is %s.", j+1, label))
		}
	}
	if facts.Rotations > 0 {
		const text = "%s of %s were accepted. A band shows what the signs leave open, not sampling error."
		f.Notes = append(f.Notes, fmt.Sprintf(text, figure.Number(float64(facts.Accepted)), figure.Count(facts.Rotations, "rotation")))
	}
	return f, nil
}

func (r responseRow) shown(sign float64, summed bool) forecast.Response {
	if summed {
		return forecast.Response{Horizon: r.Horizon, Value: sign * r.Cumulative, Lower: math.NaN(), Upper: math.NaN()}
	}
	a := sign * valueOr(r.Lower, math.NaN())
	b := sign * valueOr(r.Upper, math.NaN())
	return forecast.Response{Horizon: r.Horizon, Value: sign * r.Response, Lower: min(a, b), Upper: max(a, b)}
}

func drawVarianceShares(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	list, facts, err := varianceShares(ctx, s.Published, monitor.Query{})
	if err != nil {
		return nil, err
	}
	horizon, err := q.Whole("horizon", 0, 0, structuralHorizons(s))
	if err != nil {
		return nil, err
	}
	headings := []string{"Variable"}
	bars := &figure.Bars{Unit: "%"}
	for j, label := range facts.Labels {
		bars.Layers = append(bars.Layers, figure.Layer{Label: shockName(j, label), Colour: figure.Nth(j)})
	}
	bars.Layers = append(bars.Layers, figure.Layer{Label: "Its own shocks", Colour: figure.Pale})
	for _, layer := range bars.Layers {
		headings = append(headings, layer.Label)
	}
	table := figure.NewTable(headings...)
	for _, v := range structuralVariables(s) {
		bars.Names = append(bars.Names, v.Text)
		cells := []figure.Cell{figure.TextCell(v.Text)}
		own := slices.DeleteFunc(slices.Clone(list), func(r shareRow) bool { return r.Variable != v.Name || r.Horizon != horizon })
		for j, row := range own {
			bars.Layers[j].Values = append(bars.Layers[j].Values, 100*row.Share)
			cells = append(cells, figure.PercentCell(row.Share, 0))
		}
		table.Add(cells...)
	}
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("Shares of the variance of forecast errors, through %s after the shock", figure.Count(horizon, figure.Noun(s.Frequency))),
		Reading:  "The larger a shock's share, the more of a variable's surprises it accounts for.",
	}
	return f.Add(figure.Part{Bars: bars}, figure.Part{Table: table}), nil
}

func drawResilience(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	variables := structuralVariables(s)
	v := variables[slices.IndexFunc(variables, func(v structuralVariable) bool { return v.Name == q.Get("variable") })]
	list, facts, err := resilience(ctx, s.Published, monitor.Query{Values: url.Values{"variable": {v.Name}}})
	if err != nil {
		return nil, err
	}
	if len(list) < 2 {
		return nil, fault.NotFoundf("the structural test has no shocks")
	}
	worst := list[len(list)-1]
	table := figure.NewTable("Shock", "Likeness", "Reference", "Recent", "Difference")
	bars := &figure.Bars{Unit: v.ChangeUnits(), Signed: true, Layers: []figure.Layer{{Label: "Recent less reference", Colour: figure.Nth(0)}}}
	for j, row := range list[:len(list)-1] {
		name := shockName(j, *row.RecentLabel)
		if *row.ReferenceLabel != *row.RecentLabel {
			name += " (was " + *row.ReferenceLabel + ")"
		}
		table.Add(figure.TextCell(name), figure.NumberCell(valueOr(row.Likeness, math.NaN())),
			figure.NumberCell(v.sign*row.Reference), figure.NumberCell(v.sign*row.Recent), figure.SignedCell(v.sign*row.Difference))
		bars.Names = append(bars.Names, name)
		bars.Layers[0].Values = append(bars.Layers[0].Values, v.sign*row.Difference)
	}
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("%s: responses to adverse shocks, summed through %s", v.Text, figure.Count(facts.Horizons, figure.Noun(s.Frequency))),
		Reading: "Each sample is estimated alone. For the target and its lowest outcomes, a negative difference means that the shock now does more harm. " +
			"Where likeness is low, the two samples' shocks are not the same thing.",
		Notes: []string{fmt.Sprintf("The reference sample is %s, and the recent one %s.",
			figure.Periods(s.Calendar(), facts.ReferenceFrom, facts.ReferenceThrough), figure.Periods(s.Calendar(), facts.RecentFrom, facts.RecentThrough))},
	}
	before, after := figure.Apart(worst.Reference, worst.Recent)
	text := fmt.Sprintf("The size of the largest response to any mix of shocks went from %s to %s.", before, figure.WithUnits(after, v.ChangeUnits()))
	return f.Add(figure.Part{Text: text}, figure.Part{Heading: "Recent less reference", Bars: bars}, figure.Part{Table: table}), nil
}
