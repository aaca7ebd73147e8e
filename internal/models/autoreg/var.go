package autoreg

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/ortho"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// VAR is a vector autoregression with an intercept.
type VAR struct {
	Names []string
	Lags  int
	// Equations has one regression for each variable, on the columns of [Lagged].
	Equations []Regression
	// Covariance is that of the residuals, with the divisor rows less coefficients.
	Covariance [][]float64
}

// Lagged returns every variable's first lag, then every second lag, and so on.
func Lagged(variables []sample.Column, lags int) []sample.Column {
	var lagged []sample.Column
	for lag := 1; lag <= lags; lag++ {
		for _, v := range variables {
			lagged = append(lagged, v.Lag(lag))
		}
	}
	return lagged
}

// FitVAR fits every equation to the periods that have all variables and lags.
func FitVAR(variables []sample.Column, lags int) (*VAR, error) {
	rows, err := usableRows(variables, lags, len(variables))
	if err != nil {
		return nil, err
	}
	return fitRows(variables, lags, rows, regress)
}

// FitWideVAR is FitVAR for many variables, and for uses that never invert the
// covariance: it needs only the given number of rows beyond an equation's
// coefficients, and gives no standard errors.
func FitWideVAR(variables []sample.Column, lags, spare int) (*VAR, error) {
	rows, err := usableRows(variables, lags, spare)
	if err != nil {
		return nil, err
	}
	return fitRows(variables, lags, rows, project)
}

// usableRows asks for spare rows beyond an equation's coefficients. The covariance
// has full rank only with one for each variable.
func usableRows(variables []sample.Column, lags, spare int) ([]int, error) {
	if len(variables) == 0 || lags < 1 {
		return nil, errors.New("a VAR needs at least one variable and one lag")
	}
	need := 1 + len(variables)*lags + spare
	if lags >= len(variables[0].Values) {
		return nil, &sample.TooFewRowsError{Need: need, Column: sample.Shortest(variables)}
	}
	return sample.Usable(need, slices.Concat(variables, Lagged(variables, lags))...)
}

func fitRows(variables []sample.Column, lags int, rows []int, fit func(sample.Column, *ortho.Basis, []int) Regression) (*VAR, error) {
	basis, err := ortho.New(len(rows), sample.Take(Lagged(variables, lags), rows))
	if err != nil {
		return nil, err
	}
	v := &VAR{Names: sample.Names(variables), Lags: lags}
	var residuals [][]float64
	for _, variable := range variables {
		equation := fit(variable, basis, rows)
		v.Equations = append(v.Equations, equation)
		residuals = append(residuals, sample.Observed(equation.Residuals))
	}
	for _, a := range residuals {
		row := make([]float64, len(residuals))
		for j, b := range residuals {
			row[j] = floats.Dot(a, b) / float64(len(rows)-len(basis.Q))
		}
		v.Covariance = append(v.Covariance, row)
	}
	return v, nil
}

// ChooseLags returns the order from 1 to most with the smallest BIC, all
// compared on the rows that the longest can use.
func ChooseLags(variables []sample.Column, most int) (int, error) {
	rows, err := usableRows(variables, most, len(variables))
	if err != nil {
		return 0, err
	}
	criteria := make([]float64, most)
	for i := range criteria {
		v, err := fitRows(variables, i+1, rows, project)
		if err != nil {
			return 0, fmt.Errorf("with %d lags: %w", i+1, err)
		}
		criteria[i] = v.BIC()
	}
	return floats.MinIdx(criteria) + 1, nil
}

// BIC returns Schwarz's criterion for the system, per row.
func (v *VAR) BIC() float64 {
	k := len(v.Names)
	n := float64(v.Equations[0].Rows)
	p := float64(len(v.Equations[0].Coefficients))
	logDet, _ := mat.LogDet(mat.NewDense(k, k, slices.Concat(v.Covariance...)))
	return logDet + float64(k)*(math.Log((n-p)/n)+p*math.Log(n)/n)
}

// Forecast returns the expected values of the variables in each of the periods
// after origin. They are NaN if a value that they depend on is missing.
func (v *VAR) Forecast(variables []sample.Column, origin, steps int) [][]float64 {
	state := sample.Missing(v.Lags * len(v.Names))
	for lag := range min(v.Lags, origin+1) {
		copy(state[lag*len(v.Names):], sample.Row(variables, origin-lag))
	}
	path := make([][]float64, steps)
	for h := range path {
		path[h] = v.advance(state, 1)
	}
	return path
}

// Responses returns how the variables answer an impulse to the residuals, in
// its own period and in each of the steps that follow.
func (v *VAR) Responses(impulse []float64, steps int) [][]float64 {
	state := make([]float64, v.Lags*len(v.Names))
	copy(state, impulse)
	path := [][]float64{slices.Clone(impulse)}
	for range steps {
		path = append(path, v.advance(state, 0))
	}
	return path
}

// advance returns the next period's values and shifts them into state, which
// holds the latest period first. The intercepts count with the given weight.
func (v *VAR) advance(state []float64, intercept float64) []float64 {
	next := make([]float64, len(v.Equations))
	for i, e := range v.Equations {
		next[i] = intercept*e.Coefficients[0] + floats.Dot(e.Coefficients[1:], state)
	}
	copy(state[len(next):], state)
	copy(state, next)
	return next
}

// Radius returns the largest modulus among the eigenvalues of the companion
// matrix. At 1 or more, forecasts do not return to a mean.
func (v *VAR) Radius() float64 {
	slopes := make([][]float64, len(v.Equations))
	for i, e := range v.Equations {
		slopes[i] = e.Coefficients[1:]
	}
	return Radius(slopes)
}

// Radius is [VAR.Radius] for the rows of [A₁ ... Aₚ].
func Radius(slopes [][]float64) float64 {
	k := len(slopes)
	size := len(slopes[0])
	companion := mat.NewDense(size, size, nil)
	for i, row := range slopes {
		companion.SetRow(i, row)
	}
	for i := k; i < size; i++ {
		companion.Set(i, i-k, 1)
	}
	var eigen mat.Eigen
	if !eigen.Factorize(companion, mat.EigenNone) {
		return math.NaN()
	}
	return cmplx.Abs(cmplxs.MaxAbs(eigen.Values(nil)))
}
