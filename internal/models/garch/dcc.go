package garch

import (
	"context"
	"errors"
	"math"

	"github.com/sysrisk/sysrisk/internal/models/mle"
)

// Shock is one day's returns of a firm and the market, each over its volatility.
type Shock struct{ Firm, Market float64 }

// Moments is a symmetric matrix of a pair's second moments.
type Moments struct{ Firm, Market, Cross float64 }

func (z Shock) moments() Moments {
	return Moments{Firm: z.Firm * z.Firm, Market: z.Market * z.Market, Cross: z.Firm * z.Market}
}

// plus returns q + weight·other.
func (q Moments) plus(weight float64, other Moments) Moments {
	return Moments{Firm: q.Firm + weight*other.Firm, Market: q.Market + weight*other.Market, Cross: q.Cross + weight*other.Cross}
}

// Correlation is the one that the moments imply.
func (q Moments) Correlation() float64 { return q.Cross / math.Sqrt(q.Firm*q.Market) }

// DCC is the moments Q(t) = (1 - A - B)·Mean + A·z(t-1)z(t-1)′ + B·Q(t-1), from Q(1) = Mean.
type DCC struct {
	A, B float64
	// Mean is that of zz′ over the fitted days.
	Mean Moments
	// LogLikelihood is what the correlations add to those of the two variances.
	LogLikelihood float64
}

// Next returns the moments of the day after one with moments q and shock z.
func (d *DCC) Next(q Moments, z Shock) Moments {
	return d.Mean.plus(-d.A-d.B, d.Mean).plus(d.A, z.moments()).plus(d.B, q)
}

// ErrLockstep says that a pair's correlation is 1 or -1.
var ErrLockstep = errors.New("its returns are those of the market")

// dccStarts are values of a and b.
var dccStarts = [][]float64{{0.008, 0.987}, {0.033, 0.917}, {0.06, 0.54}}

const (
	mostMemory simplex = 0.9999
	// lockstep is a correlation that only a copy of a series has, rounded or not.
	lockstep = 0.9999
)

// FitDCC estimates the model under a ≥ 0, b ≥ 0 and a + b ≤ 0.9999. Where a is 0,
// b has no effect, and is given as 0.
func FitDCC(ctx context.Context, shocks []Shock) (DCC, error) {
	var mean Moments
	for _, z := range shocks {
		mean = mean.plus(1/float64(len(shocks)), z.moments())
	}
	switch correlation := math.Abs(mean.Correlation()); {
	case math.IsNaN(correlation):
		return DCC{}, ErrConstant
	case correlation > lockstep:
		return DCC{}, ErrLockstep
	}
	best, err := maximise(ctx, len(dccStarts), func(k int) (mle.Objective, []float64) {
		return &dccLikelihood{shocks: shocks, mean: mean}, mostMemory.free(dccStarts[k])
	})
	if err != nil {
		return DCC{}, err
	}
	settle(best.Estimate)
	p := mostMemory.parts(best.Estimate)
	if p[0] == 0 {
		p[1] = 0
	}
	return DCC{A: p[0], B: p[1], Mean: mean, LogLikelihood: best.Value}, nil
}

type dccLikelihood struct {
	shocks   []Shock
	mean     Moments
	gradient parts
}

// Value implements mle.Objective. The gradient comes from the same pass.
func (l *dccLikelihood) Value(_ context.Context, x []float64) (value float64, err error) {
	p := mostMemory.parts(x)
	value, l.gradient = dccScore(p[0], p[1], l.mean, l.shocks)
	return value, nil
}

// Gradient implements mle.Objective.
func (l *dccLikelihood) Gradient(dst, x []float64) error {
	mostMemory.gradient(dst, x, l.gradient)
	return nil
}

// dccScore returns the log-likelihood and its gradient in a and b. It writes Q as
// mean + a·news, where news is the past surprises in zz′, discounted by b.
func dccScore(a, b float64, mean Moments, shocks []Shock) (value float64, gradient parts) {
	var news, newsByB Moments
	var byA, byB float64
	for len(shocks) > 0 {
		block := shocks[:min(daysPerLogarithm, len(shocks))]
		shocks = shocks[len(block):]
		product := 1.0
		for _, z := range block {
			zz := z.moments()
			q := mean.plus(a, news)
			scale := 1 / math.Sqrt(q.Firm*q.Market)
			rho := q.Cross * scale
			unexplained := 1 - rho*rho
			inverse := 1 / unexplained
			distance := (zz.Firm + zz.Market - 2*rho*zz.Cross) * inverse
			product *= unexplained
			value += distance

			byCross := (rho + zz.Cross - rho*distance) * inverse * scale
			byVariances := -0.5 * byCross * rho * scale
			byFirm := byVariances * q.Market
			byMarket := byVariances * q.Firm
			byA += byCross*news.Cross + byFirm*news.Firm + byMarket*news.Market
			byB += byCross*newsByB.Cross + byFirm*newsByB.Firm + byMarket*newsByB.Market

			newsByB = news.plus(b, newsByB)
			news = zz.plus(-1, mean).plus(b, news)
		}
		value += math.Log(product) - float64(len(block))*(mean.Firm+mean.Market)
	}
	return -value / 2, parts{byA, a * byB}
}
