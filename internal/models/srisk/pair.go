package srisk

import (
	"context"
	"math"

	"github.com/sysrisk/sysrisk/internal/models/garch"
)

// Path is returns on the market's days, with their variances under a model.
type Path struct {
	Model garch.GJR
	// Shocks are the returns over their volatilities, and Forecasts the variances that
	// each day's close gives for the next. Both are NaN where there is no return.
	Shocks, Forecasts []float64
}

// Filter runs a model over returns. It passes over those that are missing.
func Filter(model garch.GJR, returns []float64) Path {
	p := Path{Model: model, Shocks: make([]float64, len(returns)), Forecasts: make([]float64, len(returns))}
	h := model.First()
	for t, r := range returns {
		p.Shocks[t] = r / math.Sqrt(h)
		p.Forecasts[t] = model.Next(h, r)
		if !math.IsNaN(r) {
			h = p.Forecasts[t]
		}
	}
	return p
}

// shockOn returns the shocks of a day, if both paths have one.
func shockOn(firm, market Path, t int) (z garch.Shock, ok bool) {
	z = garch.Shock{Firm: firm.Shocks[t], Market: market.Shocks[t]}
	return z, !math.IsNaN(z.Firm + z.Market)
}

// FitCorrelation estimates the DCC of a firm with the market, on the firm's days.
func FitCorrelation(ctx context.Context, firm, market Path) (garch.DCC, error) {
	shocks := make([]garch.Shock, 0, len(firm.Shocks))
	for t := range firm.Shocks {
		if z, ok := shockOn(firm, market, t); ok {
			shocks = append(shocks, z)
		}
	}
	return garch.FitDCC(ctx, shocks)
}

// Pair is a firm with the market. The market's path is at least as long as the firm's.
type Pair struct {
	Firm, Market Path
	DCC          garch.DCC
}

// Forecast is what one day's close says of the next. All of it is NaN if the firm
// has no return that day.
type Forecast struct {
	// Volatility is the firm's, in percent a day.
	Volatility, Correlation, Beta float64
}

// Forecasts returns that of each day from a position on.
func (p *Pair) Forecasts(from int) []Forecast {
	forecasts := make([]Forecast, 0, len(p.Firm.Shocks)-from)
	q := p.DCC.Mean
	for t := range p.Firm.Shocks {
		z, ok := shockOn(p.Firm, p.Market, t)
		if ok {
			q = p.DCC.Next(q, z)
		}
		if t < from {
			continue
		}
		f := Forecast{Volatility: math.NaN(), Correlation: math.NaN(), Beta: math.NaN()}
		if ok {
			f.Volatility = math.Sqrt(p.Firm.Forecasts[t])
			f.Correlation = q.Correlation()
			f.Beta = f.Correlation * f.Volatility / math.Sqrt(p.Market.Forecasts[t])
		}
		forecasts = append(forecasts, f)
	}
	return forecasts
}
