package merton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// curve gives the daily changes in the logarithm of the implied assets. That is a
// smooth function of the logarithm of the equity, so the call is inverted at a dozen
// Chebyshev nodes, and not on each day.
type curve struct {
	nodes []node
	// moves has, for each polynomial after the constant, its daily changes.
	moves        []float64
	coefficients []float64
	sum          []float64
}

type node struct {
	// position is from -1 to 1, over the range of the equity.
	position, equity float64
	// assets are those of the last volatility, and the guess for the next.
	assets float64
}

const (
	// smoothness is how far off the real line the function stays analytic, with a
	// margin. Each further node then cuts the error by a known factor.
	smoothness = 2
	// leastError is the logarithm of the relative error that the nodes aim at.
	leastError = -22
	mostNodes  = 250
)

// reset lays the nodes over the logarithms of the equity.
func (c *curve) reset(logEquity []float64) {
	low := floats.Min(logEquity)
	radius := (floats.Max(logEquity) - low) / 2
	n := min(3+int(-leastError/math.Asinh(smoothness/radius)), mostNodes)
	c.nodes = c.nodes[:0]
	for j := range n {
		position := math.Cos(math.Pi * (float64(j) + 0.5) / float64(n))
		c.nodes = append(c.nodes, node{position: position, equity: math.Exp(low + radius*(1+position)), assets: math.Inf(1)})
	}
	days := len(logEquity)
	c.coefficients = resize(c.coefficients, n-1)
	c.sum = resize(c.sum, days-1)

	// Each row first holds a polynomial's values, by the recurrence T(k) = 2x·T(k-1) - T(k-2).
	c.moves = resize(c.moves, n*days)
	row := func(k int) []float64 { return c.moves[k*days:][:days] }
	x := row(1)
	for t, value := range logEquity {
		c.moves[t] = 1
		x[t] = (value-low)/radius - 1
	}
	for k := 2; k < n; k++ {
		current := row(k)
		last := row(k - 1)
		before := row(k - 2)
		for t := range current {
			current[t] = 2*x[t]*last[t] - before[t]
		}
	}
	for k := 1; k < n; k++ {
		floats.SubTo(c.moves[(k-1)*(days-1):][:days-1], row(k)[:days-1], row(k)[1:])
	}
}

// changes returns those at a volatility. The next call overwrites them.
func (c *curve) changes(sigma float64) []float64 {
	clear(c.coefficients)
	for j := range c.nodes {
		at := &c.nodes[j]
		at.assets = impliedAssets(at.equity, sigma, at.assets)
		weight := 2 * math.Log(at.assets) / float64(len(c.nodes))
		before := 1.0
		polynomial := at.position
		for k := range c.coefficients {
			c.coefficients[k] += weight * polynomial
			before, polynomial = polynomial, 2*at.position*polynomial-before
		}
	}
	clear(c.sum)
	for k, coefficient := range c.coefficients {
		floats.AddScaled(c.sum, coefficient, c.moves[k*len(c.sum):][:len(c.sum)])
	}
	return c.sum
}

func resize(values []float64, n int) []float64 { return slices.Grow(values[:0], n)[:n] }
