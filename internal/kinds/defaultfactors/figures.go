package defaultfactors

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

func figures() []monitor.Figure {
	factor := monitor.BandFigure()
	factor.Title = "Factors"
	factor.Briefed = true
	return []monitor.Figure{factor, {Name: "estimates", Title: "Estimates", Draw: drawEstimates}}
}

func drawEstimates(ctx context.Context, s *monitor.Subject, _ monitor.Query) (*figure.Figure, error) {
	fitted, err := fitDocument.Read(ctx, s.Published)
	if err != nil {
		return nil, err
	}
	f := fitted.Model.Estimates.Figure()
	span := fitted.Basis.Span()
	f.Subtitle = "Fitted from " + figure.Periods(s.Calendar(), span.From, span.Through)
	return f, nil
}
