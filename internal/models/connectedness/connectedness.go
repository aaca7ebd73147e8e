// Package connectedness computes the spillover table of Diebold and Yilmaz
// (2012): how much of each variable's forecast error variance comes from shocks
// to each of the others. It is the generalised decomposition (Pesaran and Shin
// 1998) of a VAR with a constant, so neither the order of the variables nor
// their units matter.
//
// [Decompose] follows the paper, on package autoreg. [Rolling] gives the same for
// many windows from their cross products, and hands Decompose each window in
// which those would lose precision.
package connectedness

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/autoreg"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Spec is the model.
type Spec struct {
	Lags int
	// Horizon is the H of the H-step forecast. At 1, only the residuals' correlations count.
	Horizon int
	// Missing is the share of a rolling window's rows that gaps may cost it.
	Missing float64
}

const (
	// spareRows are needed beyond an equation's coefficients. With one, all
	// residuals would be perfectly correlated.
	spareRows = 2
	// exactFit is the share of a variable's standard deviation below which its
	// residuals are only rounding. It is package ortho's limit for regressors.
	exactFit = 1e-7
)

// FewestPeriods is the shortest sample, its first lags included, that has a table.
func (s Spec) FewestPeriods(variables int) int { return s.Lags + s.Coefficients(variables) + spareRows }

// SoundPeriods is the shortest sample with five rows to a coefficient. In a shorter one,
// unrelated variables show a total of over a fifth, unless there are only a few of them.
func (s Spec) SoundPeriods(variables int) int { return s.Lags + 5*s.Coefficients(variables) }

// fewestRows is how many complete rows a window of some periods needs.
func (s Spec) fewestRows(variables, periods int) int {
	rows := periods - s.Lags
	return max(rows-int(s.Missing*float64(rows)), s.Coefficients(variables)+spareRows)
}

// Coefficients counts those of one equation.
func (s Spec) Coefficients(variables int) int { return 1 + variables*s.Lags }

func (s Spec) check(variables []sample.Column) error {
	if len(variables) < 2 || s.Lags < 1 || s.Horizon < 1 {
		return errors.New("connectedness needs at least two variables, one lag and a horizon of one period")
	}
	return sample.Check(variables...)
}

// Spillovers are the margins of a table, in percent.
type Spillovers struct {
	// Total is the mean of From, and of To.
	Total float64
	// From is what each variable receives from the others, and To what it sends them.
	From, To []float64
}

// Net is what a variable sends, less what it receives.
func (s Spillovers) Net(i int) float64 { return s.To[i] - s.From[i] }

// Table is a variance decomposition.
type Table struct {
	Spillovers
	// Shares[i][j] is the percentage of i's variance that comes from j. Rows add up to 100.
	Shares [][]float64
	// Rows counts the periods that the VAR was fitted to.
	Rows int
}

// Decompose returns the table of a sample, over the periods that have all
// variables and their lags. The error is a [*SingularError] or a
// [*sample.TooFewRowsError] if the data has no table.
func Decompose(variables []sample.Column, spec Spec) (*Table, error) {
	if err := spec.check(variables); err != nil {
		return nil, err
	}
	variables = sample.Map(variables, rescaled)
	model, err := autoreg.FitWideVAR(variables, spec.Lags, spareRows)
	if err != nil {
		return nil, nameVariables(err, variables, spec.Lags)
	}
	if err := checkShocks(model, variables); err != nil {
		return nil, err
	}
	n := len(variables)
	theta := make([]float64, n*n)
	for j, impulse := range model.Covariance {
		for _, response := range model.Responses(impulse, spec.Horizon-1) {
			for i, r := range response {
				theta[i*n+j] += r * r / impulse[j]
			}
		}
	}
	table := &Table{Spillovers: newSpillovers(n), Shares: slices.Collect(slices.Chunk(theta, n)), Rows: model.Equations[0].Rows}
	if !table.normalise(theta) {
		return nil, &SingularError{Cause: Explosive}
	}
	return table, nil
}

func newSpillovers(n int) Spillovers {
	both := make([]float64, 2*n)
	return Spillovers{From: both[:n:n], To: both[n:]}
}

// normalise scales each row of theta to 100 and sets the margins. It reports
// whether they are numbers.
func (s *Spillovers) normalise(theta []float64) bool {
	n := len(s.From)
	clear(s.From)
	clear(s.To)
	for i := range n {
		row := theta[i*n:][:n]
		sum := floats.Sum(row)
		if !(sum > 0 && sum <= math.MaxFloat64) {
			return false
		}
		scale := 100 / sum
		from := 0.0
		for j := range row {
			row[j] *= scale
			if j != i {
				from += row[j]
				s.To[j] += row[j]
			}
		}
		s.From[i] = from
	}
	s.Total = floats.Sum(s.From) / float64(n)
	return true
}

// rescaled returns a variable in units in which its fourth powers stay finite. A
// power of two rounds nothing.
func rescaled(c sample.Column) sample.Column {
	_, exponent := math.Frexp(floats.Norm(c.Observed(), math.Inf(1)))
	values := make([]float64, len(c.Values))
	for t, v := range c.Values {
		values[t] = math.Ldexp(v, -exponent)
	}
	return sample.Column{Name: c.Name, Values: values}
}

// checkShocks refuses a variable without residuals, whose shares would be 0/0.
func checkShocks(model *autoreg.VAR, variables []sample.Column) error {
	rows := sample.CompleteRows(sample.Column{Values: model.Equations[0].Residuals})
	for i, c := range sample.Take(variables, rows) {
		if sample.Constant(c.Values) {
			return &SingularError{Cause: Flat, Variable: c.Name}
		}
		if math.Sqrt(model.Covariance[i][i]) <= exactFit*stat.StdDev(c.Values, nil) {
			return &SingularError{Cause: Predictable, Variable: c.Name}
		}
	}
	return nil
}

// Cause is why a sample has no table.
type Cause int

// The causes.
const (
	Incomplete Cause = iota + 1
	Flat
	Collinear
	Predictable
	Explosive
)

// SingularError says why a sample that is long enough has no table.
type SingularError struct {
	Cause Cause
	// Variable is the one to leave out. It is empty if the VAR is Explosive.
	Variable string
	// With are the others that a Collinear variable is a combination of.
	With []string
}

func (e *SingularError) Error() string {
	switch e.Cause {
	case Incomplete:
		return fmt.Sprintf("%q lacks values", e.Variable)
	case Flat:
		return fmt.Sprintf("%q does not move", e.Variable)
	case Collinear:
		return fmt.Sprintf("%q is a combination of %q", e.Variable, e.With)
	case Predictable:
		return fmt.Sprintf("%q follows exactly from earlier values", e.Variable)
	default:
		return "the VAR's forecasts explode"
	}
}

// nameVariables turns an error about lags into one about their variables.
func nameVariables(err error, variables []sample.Column, lags int) error {
	var collinear *sample.CollinearError
	if !errors.As(err, &collinear) {
		return err
	}
	lagged := sample.Names(autoreg.Lagged(variables, lags))
	variableOf := func(lag string) string { return variables[slices.Index(lagged, lag)%len(variables)].Name }
	singular := &SingularError{Cause: Collinear, Variable: variableOf(collinear.Column)}
	for _, lag := range collinear.With {
		if name := variableOf(lag); name != singular.Variable && !slices.Contains(singular.With, name) {
			singular.With = append(singular.With, name)
		}
	}
	switch {
	case len(collinear.With) == 0:
		singular.Cause = Flat
	case len(singular.With) == 0:
		singular.Cause = Predictable
	}
	return singular
}
