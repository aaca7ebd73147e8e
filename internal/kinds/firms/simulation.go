package firms

import (
	"cmp"
	"context"
	"math"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/srisk"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

var simulationParams = []monitor.Param{
	{Name: "days", Doc: "The market days of a simulated path, up to 252. The default is 22."},
	{Name: "paths", Doc: "Simulated paths for each firm, from 1,000 to 1,000,000. The default is 100,000."},
	{Name: "seed", Doc: "Gives other random numbers. The default is 0."},
}

// mostSteps, of a firm by a day, keep a request to some seconds of one core.
const mostSteps = 1e9

// simulationOf starts from the crisis of Brownlees and Engle (2017): 10% in a month.
func (d *Definition) simulationOf(q monitor.Query) (srisk.Simulation, error) {
	days, daysErr := q.Whole("days", 22, 1, 252)
	paths, pathsErr := q.Whole("paths", 100_000, 1000, 1_000_000)
	seed, seedErr := q.Whole("seed", 0, 0, math.MaxInt32)
	if err := cmp.Or(daysErr, pathsErr, seedErr); err != nil {
		return srisk.Simulation{}, err
	}
	if most := mostSteps / (days * len(d.Firms)); paths > most {
		return srisk.Simulation{}, fault.Invalidf("paths", "%d paths of %d days for %d firms would take too long: ask for at most %d", paths, days, len(d.Firms), most)
	}
	return srisk.Simulation{Fall: 0.1, Days: days, Paths: paths, Seed: uint64(seed)}, nil
}

// simulate filters the published returns up to a row with its fit, and goes on from there.
func (d *Definition) simulate(ctx context.Context, p *monitor.Published, row monitor.Row, f *fit, s srisk.Simulation) ([]srisk.Simulated, error) {
	past, err := p.Archive.RowsOf(ctx, p.Revision, series.Span{From: series.MinDate, Through: row.Date}, marketReturn, 1+len(d.Firms))
	if err != nil {
		return nil, err
	}
	returns := func(position int) []float64 {
		values := make([]float64, len(past))
		for t, day := range past {
			values[t] = day.Numbers[position-marketReturn]
		}
		return values
	}
	market := srisk.Filter(f.Market.GJR, returns(marketReturn))
	losses := make([]srisk.Simulated, len(d.Firms))
	return losses, parallel.Each(ctx, len(losses), nil, func(i int) (err error) {
		losses[i].LRMES = math.NaN()
		if !math.IsNaN(d.block(row, i)[ownBeta]) {
			losses[i], err = f.Firms[i].pair(returns(firstReturn+i), market).Simulate(ctx, s)
		}
		return err
	})
}
