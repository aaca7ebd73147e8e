// Package qvar is the recursive structural quantile VAR of Chavleishvili and
// Kremer (2023), equations 15 to 17. Each variable's quantiles are linear in the
// variables before it, in the same period, and in the lags of all.
//
// [Fit] estimates a [Model], which is plain data. [Model.Simulate] gives forecast
// distributions, free or under a scenario, and [Model.Respond] impulse responses.
// A period is a position in the columns.
package qvar

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/autoreg"
	"github.com/sysrisk/sysrisk/internal/models/quantreg"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Grid is the number of evenly spaced quantiles that each equation has. It is odd,
// so that the median is among them, and under 256.
type Grid int

// PaperGrid is 0.05, 0.1, ..., 0.95.
const PaperGrid Grid = 19

// Quantiles returns them in order.
func (g Grid) Quantiles() []float64 {
	quantiles := make([]float64, g)
	for k := range quantiles {
		quantiles[k] = float64(k+1) / float64(g+1)
	}
	return quantiles
}

// Find returns the position of a quantile, or -1.
func (g Grid) Find(quantile float64) int {
	return slices.IndexFunc(g.Quantiles(), func(q float64) bool { return math.Abs(q-quantile) < 1e-9 })
}

// String lists the first quantiles and the last.
func (g Grid) String() string {
	q := g.Quantiles()
	return fmt.Sprintf("%g, %g and so on up to %g", q[0], q[1], q[g-1])
}

// Model is an estimated quantile VAR.
type Model struct {
	Lags      int
	Equations []Equation // one for each variable, in their order
	Rows      []int      // the periods that were fitted
}

// Grid returns that of the equations.
func (m *Model) Grid() Grid { return Grid(len(m.Equations[0].Quantiles)) }

// Equation holds the regressions of one variable.
type Equation struct {
	Name string
	// Terms names the coefficients: "intercept", then the [Regressors].
	Terms     []string
	Quantiles []quantreg.Fit // on the Grid
	// ShockSize is the standard deviation of the median regression's residuals.
	ShockSize float64
	// Lowest, Median and Highest describe the variable over the fitted periods.
	Lowest, Median, Highest float64
}

// Regressors returns those of equation i: the variables before it, then the lags.
func Regressors(variables []sample.Column, i, lags int) []sample.Column {
	return slices.Concat(variables[:i], autoreg.Lagged(variables, lags))
}

// MinRows returns the complete periods, after the lags, that [Fit] needs.
func MinRows(variables, lags int) int { return quantreg.MinRows(variables*(lags+1) - 1) }

// ChooseLags returns the order with the best BIC in the linear VAR, as the paper
// chooses it. Orders up to most compete, if the sample is long enough for them.
func ChooseLags(variables []sample.Column, most int) (int, error) {
	for ; most > 1; most-- {
		if _, err := usableRows(variables, most); err == nil {
			return autoreg.ChooseLags(variables, most)
		}
	}
	return 1, nil
}

func usableRows(variables []sample.Column, lags int) ([]int, error) {
	if len(variables) == 0 || lags < 1 {
		return nil, errors.New("a quantile VAR needs at least one variable and one lag")
	}
	return sample.Usable(MinRows(len(variables), lags), slices.Concat(variables, autoreg.Lagged(variables, lags))...)
}

// Fit estimates every equation on the periods that have all variables and lags.
// Errors include [*sample.TooFewRowsError] and [*sample.CollinearError].
func Fit(variables []sample.Column, lags int, grid Grid) (*Model, error) {
	rows, err := usableRows(variables, lags)
	if err != nil {
		return nil, err
	}
	return fitRows(variables, lags, grid, rows)
}

func fitRows(variables []sample.Column, lags int, grid Grid, rows []int) (*Model, error) {
	m := &Model{Lags: lags, Rows: rows}
	for i, variable := range variables {
		y := variable.Take(rows)
		regressors := sample.Take(Regressors(variables, i, lags), rows)
		fits, err := quantreg.Solve(y, regressors, grid.Quantiles(), nil)
		if err != nil {
			return nil, fmt.Errorf("the equation of %q: %w", y.Name, err)
		}
		e := Equation{Name: y.Name, Terms: append([]string{"intercept"}, sample.Names(regressors)...), Quantiles: fits}
		e.ShockSize = stat.StdDev(e.residuals(y, regressors), nil)
		slices.Sort(y.Values)
		e.Lowest = y.Values[0]
		e.Median = (y.Values[(len(rows)-1)/2] + y.Values[len(rows)/2]) / 2
		e.Highest = y.Values[len(rows)-1]
		m.Equations = append(m.Equations, e)
	}
	return m, nil
}

func (e *Equation) residuals(y sample.Column, regressors []sample.Column) []float64 {
	residuals := make([]float64, len(y.Values))
	for t, value := range y.Values {
		residuals[t] = value - e.Quantiles[len(e.Quantiles)/2].Predict(sample.Row(regressors, t))
	}
	return residuals
}

// Shocks returns each variable less its conditional median, period by period.
func (m *Model) Shocks(variables []sample.Column) [][]float64 {
	shocks := make([][]float64, len(variables))
	for i, y := range variables {
		shocks[i] = m.Equations[i].residuals(y, Regressors(variables, i, m.Lags))
	}
	return shocks
}

// State is what a forecast starts from: every variable at the origin, then every
// variable a period earlier, and so on for the model's lags.
type State []float64

// StateAt returns the state at an origin, unless a value of it is missing.
func (m *Model) StateAt(variables []sample.Column, origin int) (State, bool) {
	if origin < m.Lags-1 || origin >= len(variables[0].Values) {
		return nil, false
	}
	var state State
	for lag := range m.Lags {
		state = append(state, sample.Row(variables, origin-lag)...)
	}
	return state, !floats.HasNaN(state)
}

// Radius returns the largest root of the expected path, which follows each
// equation's mean coefficients. At 1 or more, paths do not return to a mean.
func (m *Model) Radius() float64 {
	var slopes [][]float64
	for i, e := range m.Equations {
		mean := make([]float64, len(e.Terms))
		for _, fit := range e.Quantiles {
			floats.AddScaled(mean, 1/float64(len(e.Quantiles)), fit.Coefficients)
		}
		reduced := mean[1+i:]
		for j, earlier := range slopes {
			floats.AddScaled(reduced, mean[1+j], earlier)
		}
		slopes = append(slopes, reduced)
	}
	return autoreg.Radius(slopes)
}
