package garch

import (
	"context"
	"errors"
	"math"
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
	best, err := maximise(ctx, len(dccStarts), func(k int) (likelihood, []float64) {
		return newDCCLikelihood(shocks, mean), mostMemory.free(dccStarts[k])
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

// dccLikelihood writes Q as mean + a·news, where news is the past surprises in zz′,
// discounted by b. Its passes are kept short enough for the processor to overlap days.
type dccLikelihood struct {
	shocks []Shock
	mean   Moments
	// a, b and days are those of the point last valued.
	a, b float64
	days []dccDay
}

type dccDay struct {
	news Moments
	// scale is 1/√(Q₁₁Q₂₂), and slope the derivative of the day's likelihood in rho.
	scale, rho, slope float64
}

func newDCCLikelihood(shocks []Shock, mean Moments) *dccLikelihood {
	return &dccLikelihood{shocks: shocks, mean: mean, days: make([]dccDay, len(shocks))}
}

// filter sets each day's correlation.
func (l *dccLikelihood) filter(x []float64) {
	p := mostMemory.parts(x)
	l.a = p[0]
	l.b = p[1]
	mean := l.mean
	days := l.days[:len(l.shocks)]
	var news Moments
	for t, z := range l.shocks {
		q := mean.plus(l.a, news)
		day := &days[t]
		day.news = news
		day.scale = 1 / math.Sqrt(q.Firm*q.Market)
		day.rho = q.Cross * day.scale
		news = Moments{z.Firm*z.Firm - mean.Firm, z.Market*z.Market - mean.Market, z.Firm*z.Market - mean.Cross}.plus(l.b, news)
	}
}

// Value implements mle.Objective.
func (l *dccLikelihood) Value(_ context.Context, x []float64) (float64, error) {
	l.filter(x)
	sum := -float64(len(l.shocks)) * (l.mean.Firm + l.mean.Market)
	for start := 0; start < len(l.shocks); start += daysPerLogarithm {
		block := l.shocks[start:min(start+daysPerLogarithm, len(l.shocks))]
		days := l.days[start:][:len(block)]
		product := 1.0
		for t, z := range block {
			rho := days[t].rho
			cross := z.Firm * z.Market
			unexplained := 1 - rho*rho
			inverse := 1 / unexplained
			distance := (z.Firm*z.Firm + z.Market*z.Market - 2*rho*cross) * inverse
			product *= unexplained
			sum += distance
			days[t].slope = (rho + cross - rho*distance) * inverse
		}
		sum += math.Log(product)
	}
	return -sum / 2, nil
}

// byMoments returns the derivatives of a day's correlation in its Q.
func (d *dccDay) byMoments(q Moments) Moments {
	byVariances := -0.5 * d.rho * d.scale * d.scale
	return Moments{Firm: byVariances * q.Market, Market: byVariances * q.Firm, Cross: d.scale}
}

func (q Moments) dot(other Moments) float64 {
	return q.Firm*other.Firm + q.Market*other.Market + q.Cross*other.Cross
}

// Gradient implements mle.Objective.
func (l *dccLikelihood) Gradient(dst, x []float64) error {
	var newsByB Moments
	var byA, byB float64
	for t := range l.days {
		day := &l.days[t]
		byQ := day.byMoments(l.mean.plus(l.a, day.news))
		byA += day.slope * byQ.dot(day.news)
		byB += day.slope * byQ.dot(newsByB)
		newsByB = day.news.plus(l.b, newsByB)
	}
	l.chain(dst, x, slopes{byA, l.a * byB})
	return nil
}

func (l *dccLikelihood) chain(dst, x []float64, byParams slopes) {
	mostMemory.gradient(dst, x, parts{byParams[0], byParams[1]})
}
