package firms

import (
	"cmp"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// dataset is the inputs on the market's days, each as it counted on that day.
type dataset struct {
	calendar
	market returns
	firms  []firm
	rate   []float64
	weeks  weeks
	// excluded marks the days that no fit may use. It is nil if there are none.
	excluded []bool
	// screened says that no result may use them either.
	screened bool
}

// returns are 100 times the daily changes in the logarithm of a price.
type returns struct {
	all, forFit []float64
}

// firm is missing in every figure on the days on which it has no price.
type firm struct {
	name string
	returns
	price, cap, debt []float64
	// accountsDue has each debt under the day from which it counts.
	accountsDue series.Series
	// streak counts the days in a row, up to each, that have a return, and still those
	// on which it is zero.
	streak, still []int32
}

func (f *firm) listed(t int) bool { return !math.IsNaN(f.price[t]) }

// window returns the last returns up to a day, or nil if one is missing or all are zero.
func (f *firm) window(t, days int) []float64 {
	if int(f.streak[t]) < days || int(f.still[t]) >= days {
		return nil
	}
	return f.all[t+1-days : t+1]
}

func (d *Definition) layOut(data monitor.Data, in *inputs) *dataset {
	market := in.market.Unscreened()
	p := &dataset{
		calendar: newCalendar(market.Dates, market.Record().RecentWeek(), d.Sample().Through),
		firms:    make([]firm, len(d.Firms)),
		rate:     make([]float64, market.Len()),
		screened: d.Screen == monitor.ScreenEverything,
	}
	if len(d.Exclude) > 0 {
		for _, day := range p.days {
			p.excluded = append(p.excluded, market.Excluded(day))
		}
	}
	p.market = p.returnsOf(market.Values)
	for _, c := range in.rate {
		p.rate = p.inForce(atPeriodEnds(c))
	}
	for i, f := range d.Firms {
		p.firms[i] = p.firmOf(d, f, in.firms[i], d.debtOf(data, f, in.firms[i].accounts))
	}
	p.weeks = p.weeksOf(in.state)
	return p
}

func (p *dataset) returnsOf(prices []float64) returns {
	all := make([]float64, len(prices))
	all[0] = math.NaN()
	for t := 1; t < len(prices); t++ {
		all[t] = 100 * math.Log(prices[t]/prices[t-1])
	}
	r := returns{all: all, forFit: all}
	if p.excluded != nil && !p.screened {
		r.forFit = slices.Clone(all)
	}
	for t, excluded := range p.excluded {
		if excluded {
			r.forFit[t] = math.NaN()
		}
	}
	return r
}

func (p *dataset) firmOf(d *Definition, declared Firm, in firmInputs, debt series.Series) firm {
	f := firm{name: declared.Name, price: p.latest(in.price.Series, carryDays), debt: p.inForce(debt), accountsDue: debt}
	for t := p.position(declared.lastDay() + 1); t < len(p.days); t++ {
		f.price[t] = math.NaN()
	}
	f.returns = p.returnsOf(f.price)
	f.cap = p.capOf(declared, in, f.price)
	scale := cmp.Or(declared.CapScale, d.CapScale, 1)
	f.streak = make([]int32, len(p.days))
	f.still = make([]int32, len(p.days))
	for t, r := range f.all {
		f.cap[t] *= scale
		if !f.listed(t) {
			f.cap[t] = math.NaN()
			f.debt[t] = math.NaN()
		}
		if !math.IsNaN(r) {
			f.streak[t] = f.streak[t-1] + 1
		}
		if r == 0 {
			f.still[t] = f.still[t-1] + 1
		}
	}
	return f
}

// capOf takes a capitalisation that is not daily for a count of shares, which holds
// until the next.
func (p *dataset) capOf(declared Firm, in firmInputs, prices []float64) []float64 {
	if declared.Cap != "" && in.size.Frequency == series.Daily {
		return p.latest(in.size.Series, carryDays)
	}
	shares := atPeriodEnds(in.size)
	if declared.Cap != "" {
		caps := shares
		shares = series.Series{}
		for k, price := range (calendar{days: caps.Dates}).latest(in.price.Series, carryDays) {
			shares.Append(caps.Dates[k], caps.Values[k]/price)
		}
	}
	caps := p.inForce(shares)
	for t, price := range prices {
		caps[t] *= price
	}
	return caps
}

// separateShare of an insurer's separate accounts is at its clients' risk, as V-Lab has it.
const separateShare = 0.6

// shortestYear is a fiscal one of 52 weeks.
const shortestYear = 364

// debtOf returns a firm's debts under the days from which they count.
func (d *Definition) debtOf(data monitor.Data, f Firm, accounts []panel.Column) series.Series {
	debt := atPeriodEnds(accounts[0])
	frequency := accounts[0].Frequency
	if f.Equity != "" {
		debt = debt.Minus(atPeriodEnds(accounts[1]))
		if frequency.Finer(accounts[1].Frequency) {
			frequency = accounts[1].Frequency
		}
		if debt.Len() == 0 && accounts[0].Len() > 0 && accounts[1].Len() > 0 {
			data.Warnf("the assets and the equity of %q have no period in common: check the dates and calendars of %q and %q", f.Name, accounts[0].Name, accounts[1].Name)
		}
	}
	separate := sample.Missing(debt.Len())
	if f.SeparateAccounts != "" {
		separate = calendar{days: debt.Dates}.inForce(atPeriodEnds(accounts[len(accounts)-1]))
	}
	var due series.Series
	var negative []series.Date
	for k, value := range debt.Values {
		if !math.IsNaN(separate[k]) {
			value -= separateShare * separate[k]
		}
		if value <= 0 {
			negative = append(negative, debt.Dates[k])
			continue
		}
		covered := frequency
		// A firm that once reported annually has those years in its quarterly series.
		if k > 0 && debt.Dates[k]-debt.Dates[k-1] >= shortestYear {
			covered = series.Annual
		}
		day := debt.Dates[k] + series.Date(d.delay(f, covered))
		if due.Len() > 0 {
			day = max(day, due.Last()+1)
		}
		due.Append(day, value*cmp.Or(f.AccountsScale, d.AccountsScale, 1))
	}
	if negative != nil {
		const text = "%q has a debt of zero or less in %d of its accounts, first in those to %s, and these are passed over: check that assets and equity are not swapped, and have the same units"
		data.Warnf(text, f.Name, len(negative), negative[0])
	}
	return due
}
