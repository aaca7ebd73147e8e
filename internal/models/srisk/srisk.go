// Package srisk computes the capital that a firm would lack if the market crashed:
// the SRISK of Brownlees and Engle (2017), with the firm's loss in the crash (its
// long-run marginal expected shortfall, LRMES) in closed form or by simulation. It
// also has the plain marginal expected shortfall (MES) of Acharya, Pedersen,
// Philippon and Richardson (2017). Returns are 100 times the change in the
// logarithm of a price, and losses are positive.
package srisk

import "math"

// LRMES is the share of its value that a firm loses when the market falls by a
// share, if its beta holds throughout.
func LRMES(beta, fall float64) float64 { return -math.Expm1(math.Log1p(-fall) * beta) }

// Position is what a firm's shortfall depends on.
type Position struct {
	// Debt is its book liabilities, and Cap the market value of its equity.
	Debt, Cap float64
	LRMES     float64
}

// Shortfall is the equity that it would need after the crash to have a capital ratio
// of k, less what it would have. A surplus is negative.
func (p Position) Shortfall(k float64) float64 { return k*p.Debt - (1-k)*(1-p.LRMES)*p.Cap }

// SRISK is the shortfall, or 0 for a surplus, which no other firm could draw on.
func (p Position) SRISK(k float64) float64 { return max(0, p.Shortfall(k)) }

// Causes are the parts of a change in SRISK that come from the debt, the market
// value of the equity, and the LRMES.
type Causes struct{ Debt, Equity, Risk float64 }

// Attribute splits a change in SRISK exactly, along the straight line between two
// positions. If one of them has a surplus, the parts shrink in proportion.
func Attribute(from, to Position, k float64) Causes {
	change := to.SRISK(k) - from.SRISK(k)
	counted := 1.0
	switch {
	case to.SRISK(k) == 0 && from.SRISK(k) == 0:
		return Causes{}
	case to.SRISK(k) == 0 || from.SRISK(k) == 0:
		counted = change / (to.Shortfall(k) - from.Shortfall(k))
	}
	return Causes{
		Debt:   counted * k * (to.Debt - from.Debt),
		Equity: counted * (1 - k) * (1 - (from.LRMES+to.LRMES)/2) * (from.Cap - to.Cap),
		Risk:   counted * (1 - k) * (from.Cap + to.Cap) / 2 * (to.LRMES - from.LRMES),
	}
}
