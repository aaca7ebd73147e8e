package stress

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return d.Watched("average_cdf") }

// Labels implements monitor.Labeller.
func (d *Definition) Labels(monitor.InputLabels) []monitor.Label {
	const deviations = "standard deviations"
	index := func(name, text, units, reading string) monitor.Label {
		return monitor.Label{Name: name, Text: text, Units: units, Risk: monitor.Higher, Reading: reading}
	}
	return []monitor.Label{
		index("average_cdf", "Average of the ranks", ciss.UnitScale, "How strained the components are on average, each against its own past. 0.5 is usual."),
		index("pca_cdf", "Principal component of the ranks", "index points", "The ranks, weighted by how much each moves with the others. Compare it with its own past."),
		index("average_std", "Average of the z-scores", deviations, "How far the components are above their means, on average. 0 is usual."),
		index("pca_std", "Principal component of the z-scores", "index points", "The z-scores, weighted by how much each moves with the others. 0 is usual."),
		index("dynamic_factor", "Dynamic factor", deviations, "The persistent part that the components have in common. 0 is usual."),
		index("turbulence", "Turbulence", "index points", "How unusual the day's components are together, in either direction. It is near 0 on a usual day."),
		ciss.ComponentsLabel,
	}
}

func figures() []monitor.Figure {
	return []monitor.Figure{
		{Name: "history", Title: "Six indices of stress", Dated: true, Briefed: true, Draw: drawIndices},
		{Name: "estimates", Title: "Estimates", Draw: drawEstimates},
	}
}

func drawIndices(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	names := []string{"average_cdf", "pca_cdf", "average_std", "pca_std", "dynamic_factor", "turbulence"}
	h, err := s.History(ctx, q.Span, names...)
	if err != nil {
		return nil, err
	}
	f := &figure.Figure{
		Subtitle: "Daily, with the estimates of each day's own time",
		Reading:  "Higher is more stress in each. They differ in scale, so compare each with its own past.",
	}
	if s.Definition.(*Definition).Form == wholeSample {
		f.Subtitle = "Daily, with estimates from the whole sample, so past values use later data"
	}
	for _, name := range names {
		f.Add(figure.Part{Heading: s.Labels.Of(name).Text, Small: true, Chart: h.Chart(name)})
	}
	return f, nil
}

func drawEstimates(ctx context.Context, s *monitor.Subject, _ monitor.Query) (*figure.Figure, error) {
	e, err := estimatesDocument.Read(ctx, s.Published)
	if err != nil {
		return nil, err
	}
	f := e.Figure()
	f.Subtitle = "Those behind the newest day"
	f.Reading = "mean and std_dev turn a component into a z-score. pca_cdf and pca_std are its weights in the two principal components."
	return f, nil
}
