// Package absorption computes the absorption ratio of Kritzman, Li, Page and Rigobon
// (2011): the share of some assets' variance that a fifth as many principal
// components explain. A high ratio says that they move as one.
package absorption

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// The paper's spans, in days.
const (
	Window   = 500
	HalfLife = 250
	// Year and recent are the spans of the ratios that a shift compares.
	Year   = 252
	recent = 15
)

// Weights are those of a window's days, oldest first. They add up to 1.
type Weights []float64

// Decaying returns weights that halve with each half-life of age. An infinite one
// makes them equal.
func Decaying(days int, halfLife float64) Weights {
	w := make(Weights, days)
	for t := range w {
		w[t] = math.Exp2(-float64(days-1-t) / halfLife)
	}
	floats.Scale(1/floats.Sum(w), w)
	return w
}

// Ratio takes each asset's returns over the window, none of them missing. It is NaN
// for fewer than two assets.
func (w Weights) Ratio(returns [][]float64) float64 {
	n := len(returns)
	if n < 2 {
		return math.NaN()
	}
	covariance := mat.NewSymDense(n, nil)
	weighted := make([]float64, len(w))
	for i, own := range returns {
		// The weighted deviations add up to zero, so the other asset's mean drops out.
		mean := floats.Dot(w, own)
		for t, r := range own {
			weighted[t] = w[t] * (r - mean)
		}
		for j := i; j < n; j++ {
			covariance.SetSym(i, j, floats.Dot(weighted, returns[j]))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(covariance, false) {
		return math.NaN()
	}
	components := max(1, int(float64(n)/5+0.5))
	return floats.Sum(eigen.Values(nil)[n-components:]) / covariance.Trace()
}

// Shift is how far the last 15 of some daily ratios stand above the last year's, in
// that year's standard deviations. It is NaN unless the whole year has ratios.
func Shift(ratios []float64) float64 {
	if len(ratios) < Year {
		return math.NaN()
	}
	mean, deviation := stat.MeanStdDev(ratios[len(ratios)-Year:], nil)
	return (stat.Mean(ratios[len(ratios)-recent:], nil) - mean) / deviation
}
