package interpolation

import (
	"context"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return d.Target.Label() }

// Labels implements monitor.Labeller.
func (d *Definition) Labels(input monitor.InputLabels) []monitor.Label {
	target := input(d.Target)
	period := figure.Noun(d.Frequency)
	return []monitor.Label{
		{
			Name: d.Target.Label(), Text: target.Text + ", by " + period, Units: target.Units, Risk: target.Risk,
			Reading: fmt.Sprintf("An estimate for each %s. The %s of a longer period's estimates is its published value.", period, d.Constraint),
		},
		{
			Name: "std_error", Text: "Standard error of the estimate", Units: target.Units, Risk: monitor.Neither,
			Reading: "How far the estimate may be from the truth. It is larger after the last published value.",
		},
		{
			Name: "constrained", Text: "Held to a published value", Risk: monitor.Neither,
			Reading: "1 where the longer period has been published, and 0 where the estimate rests on the related series alone.",
		},
	}
}

func figures() []monitor.Figure {
	return []monitor.Figure{
		{Name: "history", Title: "The interpolated series", Dated: true, Briefed: true, Draw: drawSeries},
		{Name: "estimates", Title: "Estimates", Draw: drawEstimates},
	}
}

func drawSeries(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	h, err := s.History(ctx, q.Span, s.Headline, "std_error")
	if err != nil {
		return nil, err
	}
	c := h.Chart(s.Headline)
	c.Bands = append(c.Bands, figure.NormalBand(h.Served(s.Headline), h.Served("std_error")))
	label := s.Labels.Of(s.Headline)
	f := &figure.Figure{Subtitle: label.Text, Reading: label.Reading}
	return f.Add(figure.Part{Chart: c}), nil
}

func drawEstimates(ctx context.Context, s *monitor.Subject, _ monitor.Query) (*figure.Figure, error) {
	fitted, err := fitDocument.Read(ctx, s.Published)
	if err != nil {
		return nil, err
	}
	f := estimatesOf(fitted.Model).Figure()
	f.Subtitle = "The weights of the related series, and the error's autocorrelation and variance"
	return f, nil
}
