package credit

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// Exceptional is the 97.5% point of the standard normal: the line of the bubble
// indicator, and the half-width of a band in standard errors.
const Exceptional = 1.96

// Crisis is the systemic risk of the worst fifth of times.
const Crisis = 0.8

// Sector is cohorts taken together, each by its share of the firms at risk. If
// there are no such firms, its indicators are NaN.
type Sector struct {
	model  *Model
	shares []float64
	// loadings are the cohorts' mean loadings on every factor.
	loadings []float64
}

// Sector takes the firms at risk of each equation, with zero for those outside.
func (m *Model) Sector(exposures []float64) Sector {
	s := Sector{model: m, shares: make([]float64, len(exposures)), loadings: make([]float64, len(m.Factors))}
	floats.ScaleTo(s.shares, 1/floats.Sum(exposures), exposures)
	for i, e := range m.Equations {
		for k, j := range e.Factors {
			s.loadings[j] += s.shares[i] * e.Loadings[k]
		}
	}
	return s
}

// FailureRate is the share of firms that fail in a period, by equation 7.
func (s Sector) FailureRate(factors []float64) float64 { return s.rate(factors, 0) }

// FailureBand is the 95% band of the failure rate, from the uncertainty of the
// sector's mean log-odds.
func (s Sector) FailureBand(f Moments) (lower, upper float64) {
	n := len(s.loadings)
	z := mat.NewVecDense(n, s.loadings)
	width := Exceptional * math.Sqrt(mat.Inner(z, mat.NewDense(n, n, f.Cov), z))
	return s.rate(f.Mean, -width), s.rate(f.Mean, width)
}

func (s Sector) rate(factors []float64, shift float64) (rate float64) {
	for i, e := range s.model.Equations {
		if s.shares[i] != 0 {
			z := signal{factors: e.Factors, loadings: e.Loadings}
			rate += s.shares[i] * logistic(e.Intercept+z.dot(factors)+shift)
		}
	}
	return rate
}

// SystemicRisk is equation 13.
func (s Sector) SystemicRisk(factors []float64) float64 {
	return distuv.UnitNormal.CDF(floats.Dot(s.loadings, factors) / floats.Norm(s.loadings, 2))
}

// Deviation is equation 15 before its absolute value is taken. It is negative
// when firms fail less than macro conditions imply.
func (s Sector) Deviation(factors []float64) float64 {
	var signal, variance float64
	for j, f := range s.model.Factors {
		if f.Source != MacroFactor {
			signal += s.loadings[j] * factors[j]
			variance += s.loadings[j] * s.loadings[j]
		}
	}
	return signal / math.Sqrt(variance)
}

// Shares splits the variance of the sector's log-odds by Source, as in table 4.
func (s Sector) Shares() (shares [IndustryFactor + 1]float64, variance float64) {
	variance = floats.Dot(s.loadings, s.loadings)
	for j, f := range s.model.Factors {
		shares[f.Source] += s.loadings[j] * s.loadings[j] / variance
	}
	return shares, variance
}

// AtLeast is the probability that k or more of n firms fail, for k from 1 to n.
func AtLeast(k, n int, rate float64) float64 {
	if math.IsNaN(rate) {
		return rate
	}
	return mathext.RegIncBeta(float64(k), float64(n-k+1), min(rate, 1))
}

// Stability is equation 14: how many of n firms are expected to fail within a
// year, given that one does.
func Stability(n int, rate, periodsPerYear float64) float64 {
	logSurvival := periodsPerYear * math.Log1p(-min(rate, 1))
	return float64(n) * math.Expm1(logSurvival) / math.Expm1(float64(n)*logSurvival)
}
