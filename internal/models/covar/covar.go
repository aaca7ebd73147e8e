// Package covar estimates the ΔCoVaR of Adrian and Brunnermeier (2016): how much
// the system's value at risk rises when one firm goes from its median week to its
// own value at risk. Losses are positive, and in percent a week.
package covar

import (
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/ortho"
	"github.com/sysrisk/sysrisk/internal/models/quantreg"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// FewestWeeks is the paper's least sample for a firm.
const FewestWeeks = 260

// SystemLoss returns each week's mean of the firms' losses, weighted by their
// values at the start of that week. It takes the firms that have both.
func SystemLoss(losses, values [][]float64) []float64 {
	system := make([]float64, len(losses[0]))
	for w := range system {
		var sum, weights float64
		for i := range losses {
			if weighted := values[i][w] * losses[i][w]; !math.IsNaN(weighted) {
				sum += weighted
				weights += values[i][w]
			}
		}
		system[w] = sum / weights
	}
	return system
}

// Model is one firm's regressions at one quantile. Each list of coefficients has
// the intercept, and then one for each state variable.
type Model struct {
	Quantile float64
	// Median and VaR are of the firm's loss.
	Median, VaR []float64
	// System is of the system's loss, beside Beta on the firm's.
	System []float64
	Beta   float64
}

// Risk is what a model gives for one week.
type Risk struct{ Median, VaR, CoVaR, DeltaCoVaR float64 }

// At returns the risk of a week, from the state variables of the week before.
func (m Model) At(state []float64) Risk {
	r := Risk{Median: ortho.Predict(m.Median, state), VaR: ortho.Predict(m.VaR, state)}
	r.CoVaR = ortho.Predict(m.System, state) + m.Beta*r.VaR
	r.DeltaCoVaR = m.Beta * (r.VaR - r.Median)
	return r
}

// Fit returns a model for each quantile, and the weeks that were complete. The state
// variables must already be those of the week before. Errors include
// [*sample.TooFewRowsError] and [*sample.CollinearError].
func Fit(firm, system sample.Column, state []sample.Column, quantiles []float64) (models []Model, weeks []int, err error) {
	weeks, err = sample.Usable(FewestWeeks, append([]sample.Column{firm, system}, state...)...)
	if err != nil {
		return nil, nil, err
	}
	firm = firm.Keep(weeks)
	own, err := quantreg.Solve(firm, state, append([]float64{0.5}, quantiles...), nil)
	if err != nil {
		return nil, nil, err
	}
	joint, err := quantreg.Solve(system, append(slices.Clip(state), firm), quantiles, nil)
	if err != nil {
		return nil, nil, err
	}
	for k, q := range quantiles {
		c := joint[k].Coefficients
		models = append(models, Model{Quantile: q, Median: own[0].Coefficients, VaR: own[k+1].Coefficients, System: c[:len(c)-1], Beta: c[len(c)-1]})
	}
	return models, weeks, nil
}
