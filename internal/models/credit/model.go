// Package credit estimates the mixed-measurement dynamic factor model of Schwaab,
// Koopman and Lucas (2010), equations 4 to 12, and computes its indicators,
// equations 13 to 15.
//
// Macro series and the log-odds of firms' default probabilities are Gaussian,
// and default counts are binomial, given independent AR(1) factors of unit
// variance. The likelihood is simulated by importance sampling around the mode
// (their appendix A1), or from the density of Koopman, Lucas and Scharth (2015), on
// collapsed observations (A3).
package credit

import (
	"math"
	"slices"
)

// Measurement is the kind of a series.
type Measurement int

// The kinds of series, which are the paper's y, x and z.
const (
	Cohort Measurement = iota
	Macro
	Firm
)

// Labels place a cohort or a firm.
type Labels struct{ Region, Industry, Rating string }

// Series is one measured variable. All series cover the same consecutive
// periods, with NaN where a value is missing.
type Series struct {
	Name string
	Kind Measurement
	Labels
	// Values are a cohort's defaults, or a firm's log-odds of default in a period.
	Values []float64
	// Exposures are a cohort's firms at risk, at least as many as its defaults.
	Exposures []float64
}

// Observed reports whether the series says anything about period t.
func (s *Series) Observed(t int) bool {
	return !math.IsNaN(s.Values[t]) && (s.Kind != Cohort || s.Exposures[t] > 0)
}

// Source is a kind of factor.
type Source int

// The sources of risk, which are the paper's m, d and i.
const (
	MacroFactor Source = iota
	Frailty
	IndustryFactor
)

// Factor is one element of f.
type Factor struct {
	Name   string
	Source Source
	// Group is the region of a frailty, or the industry of an industry factor.
	Group       string
	Persistence float64
}

// Equation is the measurement equation of one series.
type Equation struct {
	Name string
	Kind Measurement
	// Center and Scale standardise a macro series before it enters.
	Center, Scale float64
	Intercept     float64
	// Variance is that of the noise. A cohort has none.
	Variance float64
	// Loadings are those on the factors at the positions in Factors.
	Factors  []int
	Loadings []float64
}

// Model is the factors, and an equation for each series in the data's order.
type Model struct {
	Factors   []Factor
	Equations []Equation
}

// The numerics see a model as one vector of coefficients: the persistence and
// the shock variance of each factor, and then for each equation these.
const (
	interceptAt = iota
	varianceAt
	loadingsAt
)

func persistenceAt(factor int) int { return 2 * factor }

func shockAt(factor int) int { return 2*factor + 1 }

// offsets returns where each equation's coefficients begin, and their total.
func (m *Model) offsets() (at []int, total int) {
	total = 2 * len(m.Factors)
	for _, e := range m.Equations {
		at = append(at, total)
		total += loadingsAt + len(e.Factors)
	}
	return at, total
}

func (m *Model) coefficients() (coefs []float64) {
	for _, f := range m.Factors {
		coefs = append(coefs, f.Persistence, 1-f.Persistence*f.Persistence)
	}
	for _, e := range m.Equations {
		coefs = append(append(coefs, e.Intercept, e.Variance), e.Loadings...)
	}
	return coefs
}

// with returns a model of the same shape with other coefficients.
func (m *Model) with(coefs []float64) *Model {
	other := &Model{Factors: slices.Clone(m.Factors), Equations: slices.Clone(m.Equations)}
	for j := range other.Factors {
		other.Factors[j].Persistence = coefs[persistenceAt(j)]
	}
	offsets, _ := m.offsets()
	for i, at := range offsets {
		e := &other.Equations[i]
		e.Intercept = coefs[at+interceptAt]
		e.Variance = coefs[at+varianceAt]
		e.Loadings = slices.Clone(coefs[at+loadingsAt:][:len(e.Factors)])
	}
	return other
}

// PeriodLogOdds returns the log-odds of default in one period, from the
// probability of default within a year.
func PeriodLogOdds(annual, periodsPerYear float64) float64 {
	return math.Log(math.Expm1(-math.Log1p(-annual) / periodsPerYear))
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// table returns a zero matrix by rows.
func table(rows, columns int) [][]float64 {
	cells := make([]float64, rows*columns)
	result := make([][]float64, rows)
	for i := range result {
		result[i] = cells[i*columns : (i+1)*columns]
	}
	return result
}
