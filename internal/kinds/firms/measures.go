package firms

import (
	"context"
	"fmt"
	"math"

	"github.com/sysrisk/sysrisk/internal/models/merton"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/srisk"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// addFirms fills in each firm's own measures, with each fit from its day up to the
// next one's. It returns the last fit that it has used.
func (u *update) addFirms(ctx context.Context, fits schedule) (newest *fit, err error) {
	progress := monitor.Step{From: fittingShare, To: 1, Note: "measuring each day"}.Progress(u.run)
	for k := max(fits.inForce(u.days[u.first]), 0); k < len(fits); k++ {
		start := max(u.position(fits[k].Date), u.first)
		end := len(u.days)
		if k+1 < len(fits) {
			end = u.position(fits[k+1].Date)
		}
		if newest, err = fits[k].document().Current(ctx, u.run); err != nil {
			return nil, err
		}
		if newest == nil {
			return nil, fmt.Errorf("the fit of %s is not stored: declare the monitor anew under another id", fits[k].Date)
		}
		if err := u.addSpan(ctx, newest, start, end); err != nil {
			return nil, err
		}
		progress(k+1, len(fits))
	}
	return newest, nil
}

// addSpan fills in the days from one position up to another.
func (u *update) addSpan(ctx context.Context, f *fit, start, end int) error {
	market := srisk.Filter(f.Market.GJR, u.market.all[:end])
	worstDays := make([][]int, end-start)
	for t := max(start, srisk.MESWindow); t < end; t++ {
		worstDays[t-start] = srisk.WorstDays(u.market.all[t+1-srisk.MESWindow : t+1])
	}
	err := parallel.Each(ctx, len(u.firms), nil, func(i int) error {
		data := &u.firms[i]
		var forecasts []srisk.Forecast
		if f.Firms[i].Unfit == "" {
			forecasts = f.Firms[i].pair(data.all[:end], market).Forecasts(start)
		}
		var solver merton.Solver
		for t := start; t < end; t++ {
			own := u.block(*u.row(t), i)
			own[ownCap] = data.cap[t]
			own[ownDebt] = data.debt[t]
			if forecasts != nil {
				u.addSRISK(own, forecasts[t-start], u.capitalRatio(i))
			}
			if year := data.window(t, srisk.MESWindow); year != nil {
				own[ownMES] = srisk.MES(year, worstDays[t-start])
			}
			if tail := f.Firms[i].Tail; tail != nil && !math.IsNaN(data.all[t]) && u.weeks.upTo(t) > 0 {
				own[ownDeltaCoVaR] = tail.at(u.CoVaRQuantile).At(sample.Row(u.weeks.state, u.weeks.upTo(t)-1)).DeltaCoVaR
			}
			u.addDefault(own, &solver, data.window(t, merton.Window), u.rate[t])
		}
		return nil
	})
	for t := start; t < end; t++ {
		u.row(t).Numbers[marketVolatility] = math.Sqrt(market.Forecasts[t])
		u.addTotals(u.row(t))
	}
	return err
}

// pair filters a firm's returns with its estimates.
func (f firmFit) pair(returns []float64, market srisk.Path) *srisk.Pair {
	return &srisk.Pair{Firm: srisk.Filter(f.Variance.GJR, returns), Market: market, DCC: f.Correlation}
}

func (d *Definition) addSRISK(own *block, f srisk.Forecast, capitalRatio float64) {
	own[ownVolatility] = f.Volatility
	own[ownCorrelation] = f.Correlation
	own[ownBeta] = f.Beta
	own[ownLRMES] = srisk.LRMES(f.Beta, d.MarketFall)
	own[ownSRISK] = own.position().SRISK(capitalRatio)
}

func (d *Definition) addDefault(own *block, solver *merton.Solver, year []float64, rate float64) {
	if year == nil {
		return
	}
	if implied, ok := solver.Solve(own[ownCap], own[ownDebt], rate, year); ok {
		own[ownDistance] = implied.Distance
		own[ownPD] = max(100*implied.Probability(), d.PDFloorPercent)
		own[ownAssets] = implied.Assets
		own[ownAssetVolatility] = implied.Volatility
	}
}
