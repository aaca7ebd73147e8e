package firms

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// inputs are the columns of a definition.
type inputs struct {
	market panel.Column
	// rate has one column or none.
	rate, state []panel.Column
	firms       []firmInputs
}

type firmInputs struct {
	price, size panel.Column
	// accounts are in the order of [Definition.accounts].
	accounts []panel.Column
}

// rateReach is how many days before the definition's from a rate may be dated.
const rateReach = 370

func (d *Definition) read(ctx context.Context, data monitor.Data) (*inputs, error) {
	market, err := panel.ReadMixed(ctx, data, []monitor.Input{d.Market}, series.Daily)
	if err != nil {
		return nil, err
	}
	in := &inputs{market: market[0], firms: make([]firmInputs, len(d.Firms))}
	if in.market.Len() == 0 {
		return nil, monitor.Waitingf("waiting for data: %s has no values in the sample", d.Market.Source)
	}
	if err := checkLevels(in.market, series.MaxDate, "the market must be the level of an index, not its returns"); err != nil {
		return nil, err
	}
	if in.market.Frequency != series.Daily {
		return nil, fmt.Errorf("%s is %s, but the market needs daily closing levels: use another series", d.Market.Source, in.market.Frequency)
	}
	if d.Rate != nil {
		if in.rate, err = panel.ReadEarlier(ctx, data, []monitor.Input{*d.Rate}, series.Daily, rateReach); err != nil {
			return nil, err
		}
	}
	if in.state, err = panel.ReadMixed(ctx, data, d.State, series.Weekly); err != nil {
		return nil, err
	}
	for _, c := range in.state {
		if c.Frequency != series.Weekly {
			return nil, fmt.Errorf("the state variable %q is %s, but CoVaR needs weekly or daily ones: leave it out", c.Name, c.Frequency)
		}
	}
	columns, err := panel.ReadFirmsInForce(ctx, data, d.firmInputs())
	if err != nil {
		return nil, err
	}
	for i, f := range d.Firms {
		count := 2 + len(d.accounts(f))
		if in.firms[i], err = d.firmOf(f, columns[:count]); err != nil {
			return nil, err
		}
		columns = columns[count:]
	}
	return in, nil
}

func (d *Definition) firmOf(f Firm, columns []panel.Column) (firmInputs, error) {
	in := firmInputs{price: columns[0], size: columns[1], accounts: columns[2:]}
	if in.price.Frequency != series.Daily {
		return in, fmt.Errorf("the price of %q, series %q, is %s: give daily closing prices", f.Name, in.price.Name, in.price.Frequency)
	}
	in.price = in.price.With(in.price.Unscreened().Between(d.Sample().From, series.MaxDate))
	if f.Cap != "" && in.size.Frequency == series.Daily {
		in.size = in.size.With(in.size.Between(d.Sample().From, series.MaxDate))
	}
	const remedy = "if the firm had left by then, set its through to its last day, and otherwise correct or withdraw the value"
	for _, c := range []panel.Column{in.price, in.size} {
		if err := checkLevels(c, f.lastDay(), remedy); err != nil {
			return in, err
		}
	}
	return in, nil
}

func (f Firm) lastDay() series.Date {
	if f.Through == nil {
		return series.MaxDate
	}
	return *f.Through
}

func checkLevels(c panel.Column, through series.Date, remedy string) error {
	values := c.Between(series.MinDate, through).Values
	if t := slices.IndexFunc(values, func(v float64) bool { return v <= 0 }); t >= 0 {
		return fmt.Errorf("%q is %g on %s, but must be above zero: %s", c.Name, values[t], c.Dates[t], remedy)
	}
	return nil
}

// atPeriodEnds returns a column's values under the last days of their periods.
func atPeriodEnds(c panel.Column) series.Series {
	if c.Frequency == series.Daily {
		return c.Series
	}
	ends := series.Series{Frequency: series.Daily}
	for t, date := range c.Dates {
		ends.Append(c.Calendar.Extent(date).Through, c.Values[t])
	}
	return ends
}

// heldFor says that a column's values bear on the rows from some days after their
// periods, and hold until the next. So they call for no row of their own.
func heldFor(c panel.Column, days int) panel.Column {
	return c.AtPeriodEnd().Delayed(days).Using(series.Never, nil)
}

// quoted is for a column that counts as soon as its period has ended.
func quoted(c panel.Column) panel.Column {
	if c.Frequency == series.Daily && !c.Record().Events() {
		return c
	}
	return heldFor(c, 0)
}

// support says what the rows rest on. One firm can be most of the total, so the rows
// are stale if any lacks its data, until that firm is gone.
func (u *update) support(fits schedule) panel.Support {
	prices := []panel.Column{u.in.market}
	for _, f := range u.in.firms {
		prices = append(prices, f.price)
	}
	standings := panel.Standings(prices)[1:]
	prices[0] = u.in.market.Essential()
	var figures []panel.Column
	for i, f := range u.in.firms {
		own := []panel.Column{quoted(u.lacking(f.size, nil))}
		for _, c := range f.accounts {
			delay := u.delay(u.Firms[i], c.Frequency)
			own = append(own, heldFor(c, delay).NeededAfter(max(delay-usualDelay, 0)))
		}
		prices[i+1] = u.lacking(f.price, u.lapses(fits, i))
		switch {
		case u.Firms[i].lastDay() < u.days[len(u.days)-1]:
			prices[i+1] = retired(f.price)
		case standings[i] != monitor.Gone:
			prices[i+1] = prices[i+1].Essential()
		}
		for _, c := range own {
			if u.firms[i].listed(len(u.days) - 1) {
				figures = append(figures, c.Essential())
			} else {
				figures = append(figures, retired(c))
			}
		}
	}
	support := panel.Support{Columns: slices.Concat(prices, figures), Own: map[string][]panel.Column{}}
	for _, position := range []int{totalSRISK, firmCount, totalCap, totalDebt} {
		support.Own[systemIndicators[position]] = slices.Clip(support.Columns)
	}
	for _, position := range []int{totalConnectedness, absorptionRatio, absorptionShift} {
		support.Own[systemIndicators[position]] = prices
	}
	for _, c := range u.in.rate {
		support.Columns = append(support.Columns, quoted(c).Essential())
	}
	// A week's state is first needed on the Friday after.
	const sundayToFriday = 5
	for _, c := range u.in.state {
		support.Columns = append(support.Columns, heldFor(c, sundayToFriday))
	}
	return support
}

// retired is for a column that no new row needs.
func retired(c panel.Column) panel.Column { return c.Aside().Replaced() }
