// Package autoreg fits least squares regressions and the linear vector
// autoregression y[t] = c + A₁y[t-1] + ... + Aₚy[t-p] + u[t], which is equation
// 6 of De Nicolò and Lucchetta (2010). Estimates and criteria follow Lütkepohl
// (2005), sections 3.2 and 4.3.
package autoreg

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/ortho"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Regression is a least squares fit with an intercept.
type Regression struct {
	Coefficients []float64 // the intercept, then one for each regressor
	StdErrors    []float64 // for independent errors of equal variance
	Residuals    []float64 // at the positions of the input, NaN where unused
	Rows         int
	SumSquares   float64 // of the residuals
}

// OLS regresses y on an intercept and the regressors, over the complete rows.
func OLS(y sample.Column, regressors []sample.Column) (Regression, error) {
	rows, err := sample.Usable(len(regressors)+2, append([]sample.Column{y}, regressors...)...)
	if err != nil {
		return Regression{}, err
	}
	basis, err := ortho.New(len(rows), sample.Take(regressors, rows))
	if err != nil {
		return Regression{}, err
	}
	return regress(y, basis, rows), nil
}

// project is regress without the standard errors, which cost the cube of the
// number of regressors.
func project(y sample.Column, basis *ortho.Basis, rows []int) Regression {
	residuals := y.Take(rows).Values
	fit := Regression{
		Coefficients: basis.Coefficients(basis.Project(residuals)),
		Residuals:    sample.Missing(len(y.Values)),
		Rows:         len(rows),
		SumSquares:   floats.Dot(residuals, residuals),
	}
	for i, row := range rows {
		fit.Residuals[row] = residuals[i]
	}
	return fit
}

func regress(y sample.Column, basis *ortho.Basis, rows []int) Regression {
	fit := project(y, basis, rows)
	fit.StdErrors = make([]float64, len(basis.Q))
	// The weights on Q are uncorrelated, each with the errors' variance.
	for j := range basis.Q {
		weights := make([]float64, len(basis.Q))
		weights[j] = math.Sqrt(fit.SumSquares / float64(len(rows)-len(basis.Q)))
		for i, c := range basis.Coefficients(weights) {
			fit.StdErrors[i] = math.Hypot(fit.StdErrors[i], c)
		}
	}
	return fit
}

// Predict returns the fitted mean at the given values of the regressors.
func (r Regression) Predict(regressors []float64) float64 {
	return ortho.Predict(r.Coefficients, regressors)
}

// BIC returns Schwarz's criterion, per row. Among fits to the same rows the
// smallest is best.
func (r Regression) BIC() float64 {
	n := float64(r.Rows)
	return math.Log(r.SumSquares/n) + float64(len(r.Coefficients))*math.Log(n)/n
}
