package growth

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Breakdown splits a forecast percentile: Value is Baseline plus the effects.
type Breakdown struct {
	Value    float64
	Baseline float64 // the fit with every regressor at its mean
	// Regression is the percent of the regression that gave the value. It differs
	// from the one asked for where fitted quantiles crossed and were sorted.
	Regression    int
	Contributions []Contribution // in the order of the terms, without the intercept
}

// Contribution is the part of a percentile that is due to one regressor. Its
// effect is measured from the mean, so it does not depend on where zero lies.
type Contribution struct {
	Term                     string
	Value, Mean, Coefficient float64
	Effect                   float64 // Coefficient × (Value - Mean)
}

// Explain splits one percentile of the forecast from an origin. Beyond the first
// horizon of an iterated model, the regressors' values are forecasts.
func (f *Forecaster) Explain(origin, horizon, percent int) (Breakdown, error) {
	switch {
	case !slices.Contains(f.origins, origin):
		return Breakdown{}, fmt.Errorf("there is no forecast from period %d, which lacks a regressor", origin)
	case horizon < 1 || horizon > f.model.Spec.Horizons:
		return Breakdown{}, fmt.Errorf("the horizon must be from 1 to %d, not %d", f.model.Spec.Horizons, horizon)
	case percent < 1 || percent > density.Count:
		return Breakdown{}, fmt.Errorf("the percentile must be from 1 to %d, not %d", density.Count, percent)
	}
	e := f.model.equation(horizon)
	row := f.rows(origin)[horizon-1]
	source := ranked(e.predict(row))[percent-1]
	fit := e.Quantiles[source]
	b := Breakdown{Value: fit.Predict(row), Baseline: fit.Predict(e.Centre), Regression: source + 1}
	for j, value := range row {
		c := Contribution{Term: f.model.Terms[j+1], Value: value, Mean: e.Centre[j], Coefficient: fit.Coefficients[j+1]}
		c.Effect = c.Coefficient * (c.Value - c.Mean)
		b.Contributions = append(b.Contributions, c)
	}
	return b, nil
}

// ranked returns the indices of the fitted values in rising order. Regressions
// that pass through this very row differ only by rounding, and keep their order.
func ranked(fitted [density.Count]float64) []int {
	order := sample.Positions(density.Count)
	sorted := density.Rearrange(fitted)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sorted.PIT(fitted[a]), sorted.PIT(fitted[b])) })
	return order
}
