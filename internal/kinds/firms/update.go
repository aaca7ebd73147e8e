package firms

import (
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// update is the work in hand.
type update struct {
	*Definition
	*dataset
	in  *inputs
	run *monitor.Run
	// rows are those of the days from the position first on.
	first int
	rows  []monitor.Row
	// resumed says that the rows before them stand as they were published.
	resumed bool
}

// fittingShare is the part of a first update's time that the fits take.
const fittingShare = 0.75

// Update implements monitor.Definition.
func (d *Definition) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	in, err := d.read(ctx, run.Data)
	if err != nil {
		return nil, err
	}
	u := &update{Definition: d, dataset: d.layOut(run.Data, in), in: in, run: run}
	fits, err := u.currentSchedule(ctx)
	if err != nil {
		return nil, err
	}
	if err := u.resume(ctx, fits); err != nil {
		return nil, err
	}
	u.startRows()
	newest, err := u.addFirms(ctx, fits)
	if err != nil {
		return nil, err
	}
	if err := u.addSystem(ctx); err != nil {
		return nil, err
	}
	u.warn(fits, newest)
	from := series.MinDate
	if u.resumed {
		from = u.days[u.first-1] + 1
	}
	result := u.support(fits).Result(run.Data, from, u.rows)
	u.markAbsences(result.Support.Inputs, fits, newest)
	return result, nil
}

// lastActive returns the position of the last day on which a firm has a return.
func (p *dataset) lastActive() int {
	t := len(p.days) - 1
	for t > 0 && !slices.ContainsFunc(p.firms, func(f firm) bool { return f.streak[t] > 0 }) {
		t--
	}
	return t
}

// resume finds the first day whose row may have changed. The newest is always
// computed, since the warnings speak of it.
func (u *update) resume(ctx context.Context, fits schedule) error {
	if u.run.NewestOnly {
		u.first = u.lastActive()
		return nil
	}
	digests := u.digestsOfDays(fits)
	if u.run.Previous != nil {
		before, err := daysPart.Last(ctx, u.run, series.MaxDate)
		if err != nil {
			return err
		}
		newest := u.lastActive()
		for before != nil && u.first < min(len(*before), newest) && (*before)[u.first] == digests[u.first] {
			u.first++
		}
	}
	u.resumed = u.first > 0
	daysPart.Save(u.run, series.MinDate, &digests)
	return nil
}

// startRows gives each day a row with its returns. It is withheld until some firm
// has a beta, and then serves only the simulation, which draws on all past returns.
func (u *update) startRows() {
	width := u.blockStart(len(u.firms))
	u.rows = make([]monitor.Row, len(u.days)-u.first)
	for t := u.first; t < len(u.days); t++ {
		numbers := sample.Missing(width)
		numbers[marketReturn] = u.market.all[t]
		for i := range u.firms {
			numbers[firstReturn+i] = u.firms[i].all[t]
		}
		*u.row(t) = monitor.Row{Date: u.days[t], Withheld: true, Numbers: numbers}
	}
}

// row returns that of the day at a position.
func (u *update) row(t int) *monitor.Row { return &u.rows[t-u.first] }

// addTotals sums up the firms that have an SRISK, and serves the row if any has a beta.
func (u *update) addTotals(row *monitor.Row) {
	var count, srisk, capitalisation, debt float64
	for i := range u.firms {
		own := u.block(*row, i)
		row.Withheld = row.Withheld && math.IsNaN(own[ownBeta])
		if !math.IsNaN(own[ownSRISK]) {
			count++
			srisk += own[ownSRISK]
			capitalisation += own[ownCap]
			debt += own[ownDebt]
		}
	}
	row.Numbers[firmCount] = count
	if count > 0 {
		row.Numbers[totalSRISK] = srisk
		row.Numbers[totalCap] = capitalisation
		row.Numbers[totalDebt] = debt
	}
}
