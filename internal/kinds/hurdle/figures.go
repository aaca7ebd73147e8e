package hurdle

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

func figures() []monitor.Figure {
	region := []monitor.Control{{
		Name: "region", Label: "Region", Type: monitor.ChoiceControl, Shared: true, Doc: "The default is that of the monitor's headline.",
		Options: func(s *monitor.Subject) (options []monitor.Option) {
			for _, r := range definitionOf(s).Regions {
				options = append(options, monitor.Options(r.Name)...)
			}
			return options
		},
		Default: func(s *monitor.Subject) string {
			regions := definitionOf(s).Regions
			return regions[slices.Index(s.Indicators, s.Headline)/(len(s.Indicators)/len(regions))].Name
		},
	}}
	return []monitor.Figure{
		{Name: "probability", Title: "Probability of a systemic event", Dated: true, Briefed: true, Controls: region, Draw: drawProbability},
		monitor.ChangeFigure(),
		{Name: "events", Title: "Expected number of events", Dated: true, Controls: region, Draw: drawEvents},
		{Name: "estimates", Title: "Estimates", Draw: drawEstimates},
	}
}

func definitionOf(s *monitor.Subject) *Definition { return s.Definition.(*Definition) }

// withEvents draws an indicator of the region that a request names, and returns its events too.
func withEvents(ctx context.Context, s *monitor.Subject, q monitor.Query, name string) (*figure.Figure, figure.Values, error) {
	d := definitionOf(s)
	r := d.Regions[slices.IndexFunc(d.Regions, func(r Region) bool { return r.Name == q.Get("region") })]
	indicator := d.inRegion(name, r)
	h, err := s.History(ctx, q.Span, indicator, d.inRegion(eventsName, r))
	if err != nil {
		return nil, nil, err
	}
	label, _ := s.Shown(indicator)
	c := h.Chart(indicator)
	c.AddZero()
	f := &figure.Figure{Subtitle: h.Newest(indicator), Reading: label.Reading}
	events := h.Served(d.inRegion(eventsName, r))
	var known []int
	for i, n := range events {
		if !math.IsNaN(n) {
			known = append(known, i)
		}
	}
	f.Notes = []string{"No defaults are known for this region on these dates."}
	if known != nil {
		f.Notes = []string{fmt.Sprintf("Events are known from %s. Past values are in sample.", figure.Periods(s.Calendar(), h.Dates[known[0]], h.Dates[known[len(known)-1]]))}
	}
	return f.Add(figure.Part{Chart: c}), events, nil
}

func drawProbability(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	f, events, err := withEvents(ctx, s, q, probabilityName)
	if err != nil {
		return nil, err
	}
	stripes := figure.Column(events, func(n float64) float64 {
		if n > 0 {
			return 100
		}
		return math.NaN()
	})
	if c := f.Parts[0].Chart; !stripes.Empty() {
		noun := figure.Noun(s.Frequency)
		c.Lines = slices.Insert(c.Lines, 0, figure.Line{Label: figure.Capital(noun) + "s with an event", Values: stripes, Colour: figure.Pale, Shape: figure.Columns})
		f.Reading += " A good model is high where the stripes are."
	}
	return f, nil
}

func drawEvents(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	f, events, err := withEvents(ctx, s, q, expectedName)
	if err != nil {
		return nil, err
	}
	c := f.Parts[0].Chart
	c.Unit = "events a " + figure.Noun(s.Frequency)
	if !events.Empty() {
		c.Lines = slices.Insert(c.Lines, 0, figure.Line{Label: "Events that happened", Values: events, Colour: figure.Nth(1), Shape: figure.Columns})
	}
	return f, nil
}

func drawEstimates(ctx context.Context, s *monitor.Subject, _ monitor.Query) (*figure.Figure, error) {
	fitted, err := fitDocument.Read(ctx, s.Published)
	if err != nil {
		return nil, err
	}
	sum := fitted.Summary
	f := fitted.Estimates.Leading(monitor.Option{Value: "zero", Label: "Any event (logit)"}, monitor.Option{Value: "count", Label: "Their number (truncated Poisson)"}).Figure()
	step := "one unit"
	if definitionOf(s).Standardize {
		step = "one standard deviation"
	}
	f.Subtitle = fmt.Sprintf("For %s of each covariate, fitted from %s", step, figure.Periods(s.Calendar(), sum.From, sum.Through))
	f.Notes = append(f.Notes, fmt.Sprintf("McFadden's R² is %s. There were %s in %s of %s, over all regions.",
		figure.Number(sum.McFadden), figure.Count(sum.Events, "event"), figure.Number(float64(sum.EventPeriods)), figure.Count(sum.Periods, figure.Noun(s.Frequency))))
	var gone []string
	for _, term := range sum.Dropped {
		gone = append(gone, fmt.Sprintf("%s (%s equation, p = %s)", term.Term, term.Equation, figure.Number(term.PValue)))
	}
	if gone != nil {
		f.Notes = append(f.Notes, "Stepwise elimination dropped "+strings.Join(gone, ", ")+".")
	}
	return f, nil
}
