package growth

import (
	"cmp"
	"context"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func densityViews() []monitor.View {
	return []monitor.View{
		{
			Name: "density", Summary: "The smooth density of one forecast, by the polynomial and by the skew-t",
			Params: []monitor.Param{forecast.OriginParam, {Name: "horizon", Doc: "The default is 1."}},
			Reply:  monitor.ReplyOf[densityRow, densityFacts](), Serve: serving((*fitted).density),
		},
		{
			Name: "probability", Summary: "The probability that the target falls below a value",
			Params: []monitor.Param{{Name: "below", Doc: "The value. The default is 0."}, forecast.OriginParam, horizonParam},
			Reply:  monitor.ReplyOf[probabilityRow, forecastFacts](), Serve: serving((*fitted).probability),
		},
	}
}

// curves are the smooth distributions through one forecast's percentiles.
type curves struct {
	polynomial density.Polynomial
	skewT      density.SkewTFit
}

func (f *fitted) curves(origin, horizon int, p *density.Percentiles) (curves, error) {
	skewT, err := density.FitSkewT(p)
	if err != nil {
		return curves{}, fault.NotFoundf("the forecast from %s at horizon %d has no smooth distribution: %v. Use the fan chart", f.date(origin), horizon, err)
	}
	return curves{density.FitPolynomial(p), skewT}, nil
}

// shape says how well the curves fit, and gives the skew-t's parameters.
type shape struct {
	RSquared float64 `json:"polynomial_r_squared"`
	Rising   bool    `json:"polynomial_rising" doc:"Whether it is a true quantile function."`
	Location float64 `json:"skew_t_location"`
	Scale    float64 `json:"skew_t_scale"`
	Slant    float64 `json:"skew_t_slant"`
	Freedom  float64 `json:"skew_t_freedom" doc:"Degrees of freedom: few mean fat tails."`
	Misfit   float64 `json:"skew_t_misfit"`
}

func (c curves) shape() shape {
	t := c.skewT
	return shape{c.polynomial.RSquared, c.polynomial.Rising(), t.Location, t.Scale, t.Slant, t.Freedom, t.Misfit}
}

type densityRow struct {
	Value                 float64 `json:"value"`
	PolynomialDensity     float64 `json:"polynomial_density"`
	PolynomialProbability float64 `json:"polynomial_probability" doc:"Of an outcome below the value."`
	SkewTDensity          float64 `json:"skew_t_density"`
	SkewTProbability      float64 `json:"skew_t_probability"`
}

// densitySteps span the percentiles, and a quarter of their range on each side.
const densitySteps = 300

type densityFacts struct {
	forecastFacts
	Horizon int         `json:"horizon"`
	Date    series.Date `json:"date" doc:"The period that is forecast."`
	shape
}

// smoothed is one forecast with its curves, and their values on a grid.
type smoothed struct {
	curves
	percentiles *density.Percentiles
	grid        []densityRow
	facts       densityFacts
}

func (f *fitted) density(_ context.Context, q monitor.Query) (*rows.Table, error) {
	s, err := f.smooth(q)
	if err != nil {
		return nil, err
	}
	return monitor.TableOf(s.grid, s.facts, nil)
}

func (f *fitted) smooth(q monitor.Query) (*smoothed, error) {
	origin, originErr := f.origin(q)
	horizons, err := horizonsOf(q, f.model.Spec.Horizons)
	if err := cmp.Or(originErr, err); err != nil {
		return nil, err
	}
	h := horizons[0]
	p := &f.forecast(origin)[h-1]
	c, err := f.curves(origin, h, p)
	if err != nil {
		return nil, err
	}
	grid := make([]densityRow, densitySteps+1)
	for i := range grid {
		x := p.At(1) + (p.At(99)-p.At(1))*(1.5*float64(i)/densitySteps-0.25)
		grid[i] = densityRow{x, c.polynomial.Density(x), c.polynomial.Probability(x), c.skewT.Density(x), c.skewT.Probability(x)}
	}
	return &smoothed{c, p, grid, densityFacts{f.about(origin), h, f.date(origin + h), c.shape()}}, nil
}

type probabilityRow struct {
	Horizon    int         `json:"horizon"`
	Date       series.Date `json:"date"`
	Below      float64     `json:"below"`
	Polynomial float64     `json:"polynomial_probability"`
	SkewT      float64     `json:"skew_t_probability"`
	shape
}

func (f *fitted) probability(ctx context.Context, q monitor.Query) (*rows.Table, error) {
	origin, originErr := f.origin(q)
	horizons, horizonErr := horizonsOf(q, f.model.Spec.Horizons)
	below, err := q.Number("below", 0)
	if err := cmp.Or(originErr, horizonErr, err); err != nil {
		return nil, err
	}
	forecast := f.forecast(origin)
	list := make([]probabilityRow, len(horizons))
	err = parallel.Each(ctx, len(horizons), nil, func(i int) error {
		h := horizons[i]
		c, err := f.curves(origin, h, &forecast[h-1])
		if err == nil {
			list[i] = probabilityRow{h, f.date(origin + h), below, c.polynomial.Probability(below), c.skewT.Probability(below), c.shape()}
		}
		return err
	})
	return monitor.TableOf(list, f.about(origin), err)
}
