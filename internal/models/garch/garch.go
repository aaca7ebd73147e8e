// Package garch fits the volatilities and correlations of daily returns that
// Brownlees and Engle (2017) use for SRISK: the GJR-GARCH(1,1) of Glosten,
// Jagannathan and Runkle (1993) with a zero mean, and the dynamic conditional
// correlation (DCC) of Engle (2002) for a pair. Both maximise a Gaussian
// quasi-likelihood, from several starts, and can end on any bound.
package garch

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/mle"
)

// GJR is the variance h(t) = Omega + (Alpha + Gamma·[r(t-1) < 0])·r(t-1)² + Beta·h(t-1).
type GJR struct {
	Omega, Alpha, Gamma, Beta float64
	// MeanSquare is that of the fitted returns. It stands for the day before the first,
	// since a persistence of 1 leaves no long-run variance to start from.
	MeanSquare    float64
	LogLikelihood float64
}

// Persistence is the share of a rise in variance that is expected to last a day.
func (g *GJR) Persistence() float64 { return g.Alpha + g.Gamma/2 + g.Beta }

// Impact is what a return adds to the next day's variance.
func (g *GJR) Impact(r float64) float64 {
	fall := int64(math.Float64bits(r) >> 63) // A branch on the sign would be mispredicted half the time.
	return (g.Alpha + g.Gamma*float64(fall)) * r * r
}

// Next returns the variance of the day after one with variance h and return r.
func (g *GJR) Next(h, r float64) float64 { return g.Omega + g.Impact(r) + g.Beta*h }

// First returns the variance of the first day.
func (g *GJR) First() float64 { return g.Omega + g.Persistence()*g.MeanSquare }

// ErrConstant says that returns are all zero.
var ErrConstant = errors.New("the price never changes")

// gjrStarts are values of α, γ and β. Real returns give the likelihood several maxima.
var gjrStarts = [][3]float64{{0.03, 0.08, 0.9}, {0.01, 0.03, 0.97}, {0.15, 0.2, 0.6}, {0.05, 0.05, 0.3}}

// leastOmega is a share of the mean square. It keeps the variance positive.
var leastOmega = mle.Above{Floor: 1e-10}

// FitGJR estimates the model under ω > 0, α ≥ 0, α + γ ≥ 0, β ≥ 0 and a
// persistence of at most 1. No return may be missing.
func FitGJR(ctx context.Context, returns []float64) (GJR, error) {
	return fitVariance(ctx, returns, false)
}

// FitSymmetric is FitGJR with γ = 0, which is the GARCH(1,1) of Bollerslev (1986).
func FitSymmetric(ctx context.Context, returns []float64) (GJR, error) {
	return fitVariance(ctx, returns, true)
}

func fitVariance(ctx context.Context, returns []float64, symmetric bool) (GJR, error) {
	n := float64(len(returns))
	meanSquare := floats.Dot(returns, returns) / n
	if !(meanSquare > 0) {
		return GJR{}, ErrConstant
	}
	squares := make([]square, len(returns))
	for t, r := range returns {
		if r < 0 {
			squares[t].fall = r * r / meanSquare
		} else {
			squares[t].rise = r * r / meanSquare
		}
	}
	best, err := maximise(ctx, len(gjrStarts), func(k int) (likelihood, []float64) {
		l := newGJRLikelihood(squares, symmetric)
		return l, l.free(gjrStarts[k])
	})
	if err != nil {
		return GJR{}, err
	}
	settle(best.Estimate[1:])
	p := (&gjrLikelihood{symmetric: symmetric}).params(best.Estimate)
	return GJR{
		Omega: p.omega * meanSquare, Alpha: p.rise, Gamma: p.fall - p.rise, Beta: p.beta,
		MeanSquare: meanSquare, LogLikelihood: best.Value - n/2*math.Log(2*math.Pi*meanSquare),
	}, nil
}

// square is a squared return over the mean square, under the return's sign.
type square struct{ rise, fall float64 }

// gjrParams are in units of the mean square. rise is α, and fall is α + γ.
type gjrParams struct{ omega, rise, fall, beta float64 }

func (p gjrParams) first() float64 { return p.omega + (p.rise+p.fall)/2 + p.beta }

func (p gjrParams) next(h float64, s square) float64 {
	return p.omega + p.rise*s.rise + p.fall*s.fall + p.beta*h
}

// gjrLikelihood leaves out the constant. Its free variables are that of ω, and
// then those of the parts of the persistence: α/2, (α + γ)/2 and β, or if
// symmetric, α and β.
type gjrLikelihood struct {
	squares   []square
	symmetric bool
	// days are those of the point last valued, and beta is its β.
	days []gjrDay
	beta float64
}

// gjrDay has a day's variance, and twice the derivative in it of that day's likelihood.
type gjrDay struct{ h, slope float64 }

func newGJRLikelihood(squares []square, symmetric bool) *gjrLikelihood {
	return &gjrLikelihood{squares: squares, symmetric: symmetric, days: make([]gjrDay, len(squares))}
}

const mostPersistence simplex = 1

func (l *gjrLikelihood) free(start [3]float64) []float64 {
	alpha := start[0]
	gamma := start[1]
	beta := start[2]
	parts := []float64{alpha / 2, (alpha + gamma) / 2, beta}
	if l.symmetric {
		parts = []float64{alpha + gamma/2, beta}
	}
	return append([]float64{leastOmega.Free(1 - floats.Sum(parts))}, mostPersistence.free(parts)...)
}

func (l *gjrLikelihood) params(x []float64) gjrParams {
	omega := leastOmega.Value(x[0])
	parts := mostPersistence.parts(x[1:])
	if l.symmetric {
		return gjrParams{omega: omega, rise: parts[0], fall: parts[0], beta: parts[1]}
	}
	return gjrParams{omega: omega, rise: 2 * parts[0], fall: 2 * parts[1], beta: parts[2]}
}

// Value implements mle.Objective. It is -½ Σ (ln h + r²/h).
func (l *gjrLikelihood) Value(_ context.Context, x []float64) (float64, error) {
	p := l.params(x)
	l.beta = p.beta
	h := p.first()
	sum := 0.0
	for start := 0; start < len(l.squares); start += daysPerLogarithm {
		block := l.squares[start:min(start+daysPerLogarithm, len(l.squares))]
		days := l.days[start:][:len(block)]
		product := 1.0
		for t, s := range block {
			inverse := 1 / h
			ratio := (s.rise + s.fall) * inverse
			product *= h
			sum += ratio
			days[t] = gjrDay{h: h, slope: (ratio - 1) * inverse}
			h = p.next(h, s)
		}
		sum += math.Log(product)
	}
	return -sum / 2, nil
}

// Gradient implements mle.Objective. It goes backwards, so that one recursion serves
// all the parameters: later is the derivative of all later days in the next variance.
func (l *gjrLikelihood) Gradient(dst, x []float64) error {
	var later float64
	var g gjrParams
	beta := l.beta
	squares := l.squares[:len(l.days)]
	for t, day := range slices.Backward(l.days) {
		g.omega += later
		g.rise += later * squares[t].rise
		g.fall += later * squares[t].fall
		g.beta += later * day.h
		later = day.slope + beta*later
	}
	l.chain(dst, x, slopes{(g.omega + later) / 2, (g.rise + later/2) / 2, (g.fall + later/2) / 2, (g.beta + later) / 2})
	return nil
}

func (l *gjrLikelihood) chain(dst, x []float64, byParams slopes) {
	omega := byParams[0]
	rise := byParams[1]
	fall := byParams[2]
	beta := byParams[3]
	byPart := parts{2 * rise, 2 * fall, beta}
	if l.symmetric {
		byPart = parts{rise + fall, beta}
	}
	dst[0] = omega * leastOmega.Derivative(x[0])
	mostPersistence.gradient(dst[1:], x[1:], byPart)
}
