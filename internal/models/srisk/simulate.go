package srisk

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/sysrisk/sysrisk/internal/models/garch"
)

// Simulation describes the paths that a crash is sought among.
type Simulation struct {
	// Fall is the least share that the market loses over Days in a crash.
	Fall  float64
	Days  int
	Paths int
	Seed  uint64
}

// Simulated is a firm's loss over the paths with a crash. Without any, LRMES is NaN.
type Simulated struct {
	LRMES, StdError float64
	Crashes         int
}

// innovation is a past day's shock to the market, and the part of the firm's that
// was its own.
type innovation struct{ market, own float64 }

// pathsPerCheck are simulated between two looks at the context.
const pathsPerCheck = 4096

// Simulate draws paths from the day after the firm's last, by resampling its past
// days (Brownlees and Engle 2017). That last day must have a return. A
// path's gain counts as at most 100%, since a few explosive ones would decide the mean.
func (p *Pair) Simulate(ctx context.Context, s Simulation) (Simulated, error) {
	past, q := p.innovations()
	source := rand.NewPCG(s.Seed, 0)
	drawn := make([]innovation, s.Days)
	crash := 100 * math.Log1p(-s.Fall)
	var crashes, sum, squares float64
	for path := range s.Paths {
		if path%pathsPerCheck == 0 && ctx.Err() != nil {
			return Simulated{}, ctx.Err()
		}
		for day := range drawn {
			position, _ := bits.Mul64(source.Uint64(), uint64(len(past)))
			drawn[day] = past[position]
		}
		// The market does not depend on the firm, so most paths need no more than this.
		if p.marketReturn(drawn) >= crash {
			continue
		}
		loss := max(-math.Expm1(p.firmReturn(drawn, q)/100), -1)
		crashes++
		sum += loss
		squares += loss * loss
	}
	mean := sum / crashes
	variance := max(squares-sum*mean, 0) / (crashes - 1)
	return Simulated{LRMES: mean, StdError: math.Sqrt(variance / crashes), Crashes: int(crashes)}, nil
}

// innovations returns those of the firm's days, and the moments of the day after.
func (p *Pair) innovations() (past []innovation, q garch.Moments) {
	q = p.DCC.Mean
	for t := range p.Firm.Shocks {
		if z, ok := shockOn(p.Firm, p.Market, t); ok {
			rho := q.Correlation()
			past = append(past, innovation{market: z.Market, own: (z.Firm - rho*z.Market) / math.Sqrt(1-rho*rho)})
			q = p.DCC.Next(q, z)
		}
	}
	return past, q
}

func (p *Pair) marketReturn(drawn []innovation) (total float64) {
	model := p.Market.Model
	h := p.Market.Forecasts[len(p.Firm.Forecasts)-1]
	for _, day := range drawn {
		total += math.Sqrt(h) * day.market
		// This is Next, in a form that need not wait for the square root.
		h = model.Omega + h*(model.Impact(day.market)+model.Beta)
	}
	return total
}

func (p *Pair) firmReturn(drawn []innovation, q garch.Moments) (total float64) {
	h := p.Firm.Forecasts[len(p.Firm.Forecasts)-1]
	for _, day := range drawn {
		rho := q.Correlation()
		z := garch.Shock{Firm: rho*day.market + math.Sqrt(1-rho*rho)*day.own, Market: day.market}
		r := math.Sqrt(h) * z.Firm
		total += r
		h = p.Firm.Model.Next(h, r)
		q = p.DCC.Next(q, z)
	}
	return total
}
