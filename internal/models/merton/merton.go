// Package merton computes a firm's distance to default. Its equity is a call on its
// assets, struck at its debt and due in a year (Merton 1974). The assets' volatility
// is the one that their implied values over the past year have (Vassalou and Xing 2004).
package merton

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Window is the number of daily returns in a year.
const Window = 252

// Firm is what the market's prices imply on one day.
type Firm struct {
	// Assets is in the units of the debt, and Volatility is theirs, as a fraction a year.
	Assets, Volatility float64
	// Distance is in standard deviations, with the riskless rate as the drift.
	Distance float64
}

// Probability is that of default within the year.
func (f Firm) Probability() float64 { return normal(-f.Distance) }

func normal(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

const (
	// tolerance is relative, in the volatility.
	tolerance = 1e-10
	maxRounds = 200
	// longestStep is in the logarithm of the volatility.
	longestStep = 2
)

// Solver keeps its memory from one firm to the next. It is for one goroutine at a time.
type Solver struct {
	logEquity []float64
	curve     curve
}

// Solve takes the equity's market value today, its returns up to today as 100 times
// the change in the logarithm, and the rate in percent. Past values of the equity
// follow from the returns, and the debt is today's throughout, so that neither share
// issues nor new accounts count as volatility. It is not ok if an input is missing,
// or if the price has not moved.
func (s *Solver) Solve(equity, debt, rate float64, returns []float64) (f Firm, ok bool) {
	barrier := debt * math.Exp(-rate/100)
	equityVolatility := annual(returns) / 100
	if !(equity > 0 && barrier > 0 && equityVolatility > 0) {
		return Firm{}, false
	}
	// From here on, values are in units of the barrier, and today comes first.
	s.logEquity = append(s.logEquity[:0], math.Log(equity/barrier))
	for t := range returns {
		s.logEquity = append(s.logEquity, s.logEquity[t]-returns[len(returns)-1-t]/100)
	}
	s.curve.reset(s.logEquity)
	sigma, ok := fixedPoint(func(sigma float64) float64 { return annual(s.curve.changes(sigma)) }, equityVolatility*equity/(equity+barrier))
	if !ok {
		return Firm{}, false
	}
	assets := impliedAssets(equity/barrier, sigma, math.Inf(1))
	return Firm{Assets: assets * barrier, Volatility: sigma, Distance: math.Log(assets)/sigma - sigma/2}, true
}

// annual returns the volatility over a year of some daily changes.
func annual(changes []float64) float64 {
	mean := stat.Mean(changes, nil)
	return math.Sqrt(Window * (floats.Dot(changes, changes)/float64(len(changes)) - mean*mean))
}

// impliedAssets inverts the price of a call with a strike of 1, from a guess. The
// price is convex, so Newton's method descends on the root from equity + 1.
func impliedAssets(equity, sigma, guess float64) float64 {
	// The error after such a step, as a share of the volatility, is about its square.
	const lastStep = 1e-6
	assets := min(guess, equity+1)
	for range maxRounds {
		d := math.Log(assets)/sigma + sigma/2
		next := min((equity+normal(d-sigma))/normal(d), equity+1)
		if math.Abs(next-assets) <= lastStep*sigma*assets {
			return next
		}
		assets = next
	}
	return math.NaN()
}

// fixedPoint solves f(σ) = σ by the secant method in logarithms. Plain iteration
// takes up to 200 rounds for a firm near default.
func fixedPoint(f func(float64) float64, start float64) (sigma float64, ok bool) {
	low := math.Inf(-1)
	high := math.Inf(1)
	x := math.Log(start)
	lastX := math.NaN()
	lastGap := math.NaN()
	for range maxRounds {
		gap := math.Log(f(math.Exp(x))) - x
		switch {
		case math.IsNaN(gap):
			return 0, false
		case gap > 0:
			low = x
		default:
			high = x
		}
		step := gap
		if slope := (gap - lastGap) / (x - lastX); slope < 0 {
			step = -gap / slope
		}
		if math.Abs(step) < tolerance || high-low < tolerance {
			return math.Exp(x + step), true
		}
		lastX = x
		lastGap = gap
		x += max(-longestStep, min(step, longestStep))
		if x <= low || x >= high {
			x = (low + high) / 2
		}
	}
	return 0, false
}
