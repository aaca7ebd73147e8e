package growth

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Explained implements monitor.Explainer.
func (d *Definition) Explained() []string {
	names := d.Layout().Indicators[:d.Horizons*len(forecast.RiskNames())]
	for h := 1; h <= d.Horizons; h++ {
		for _, percent := range signedPercents {
			names = append(names, indicatorName(forecast.PercentileName(percent), h))
		}
	}
	return names
}

// measure is how an explained indicator follows from the percentiles at a horizon.
type measure struct {
	horizon int
	change  func(*density.Percentiles) float64
	// rest names what the regressors leave unexplained.
	rest string
}

func (d *Definition) measureOf(indicator string) measure {
	const rest = "sorting and correction"
	position := slices.Index(d.Explained(), indicator)
	risks := len(forecast.RiskNames())
	if signed := position - d.Horizons*risks; signed >= 0 {
		percent := signedPercents[signed%len(signedPercents)]
		return measure{signed/len(signedPercents) + 1, func(p *density.Percentiles) float64 { return p.At(percent) }, rest}
	}
	m := measure{position/risks + 1, func(p *density.Percentiles) float64 { return forecast.RiskChanges(p, d.tail())[position%risks] }, rest}
	if d.Shortfall == skewT && position%risks < len(skewTLevels) {
		m.rest = "the skew-t's tail, " + rest
	}
	return m
}

// Moves implements monitor.Explainer. A risk is a mean of percentiles, and so
// splits by regressor as they do. The rest comes from fitted quantiles that
// crossed and were sorted, or from the correction.
func (d *Definition) Moves(ctx context.Context, p *monitor.Published, indicator string, from, to monitor.Row) (moves []monitor.Move, err error) {
	f, err := readFitted(ctx, p)
	if err != nil {
		return nil, err
	}
	m := d.measureOf(indicator)
	terms := f.model.Terms[1:]
	changes := make([]density.Percentiles, len(terms))
	for k := range density.Count {
		before, err := f.Explain(f.position(from.Date), m.horizon, k+1)
		if err != nil {
			return nil, err
		}
		after, err := f.Explain(f.position(to.Date), m.horizon, k+1)
		if err != nil {
			return nil, err
		}
		for j := range terms {
			changes[j][k] = after.Contributions[j].Effect - before.Contributions[j].Effect
		}
	}
	for j, term := range terms {
		moves = append(moves, monitor.Move{Part: term, Group: term, Change: m.change(&changes[j])})
	}
	position := slices.Index(p.Indicators, indicator)
	return monitor.WithRest(moves, m.rest, to.Numbers[position]-from.Numbers[position]), nil
}
