package ciss

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// The segments of the paper.
const (
	moneySegment  = "money"
	bondSegment   = "bond"
	equitySegment = "equity"
	bankSegment   = "intermediaries"
	fxSegment     = "fx"
	otherSegment  = "other"
)

var segmentOrder = []string{moneySegment, bondSegment, equitySegment, bankSegment, fxSegment, otherSegment}

const (
	mostComponents = 100
	// fewestQuotes are needed to tell what a series is, or how two compare.
	fewestQuotes = 20
	// peggedShare of days without a change makes ties decide a volatility's ranks.
	peggedShare = 0.5
)

// Wants implements monitor.Suggester.
func (d *Definition) Wants() string {
	return "Choose daily market series: interest rates, bond yields, spreads, share prices and exchange rates. Each gets a measure of stress and a market segment."
}

// proposal is a component with the reason for it.
type proposal struct {
	Component
	reason string
}

// Suggest implements monitor.Suggester. It follows the paper's choice of measures:
// spreads over safe rates, the volatility of rates and currencies, and both the
// volatility of shares and their loss from the peak.
func (d *Definition) Suggest(_ context.Context, _ monitor.Data, offers []monitor.Offer) (notes []monitor.Note, _ error) {
	var quotes []quoted
	for _, offer := range offers {
		q := recognise(offer)
		if reason := q.unfit(); reason != "" {
			notes = append(notes, offer.LeftOut("%s", reason))
		} else {
			quotes = append(quotes, q)
		}
	}
	var proposals []proposal
	for _, q := range quotes {
		proposals = append(proposals, q.propose(quotes)...)
	}
	slices.SortStableFunc(proposals, func(a, b proposal) int {
		return slices.Index(segmentOrder, a.Segment) - slices.Index(segmentOrder, b.Segment)
	})
	if len(proposals) > mostComponents {
		notes = append(notes, monitor.Notef("components", "The series give %d components, of which only the first %d fit. Choose fewer series.", len(proposals), mostComponents))
		proposals = proposals[:mostComponents]
	}
	d.Title = "Systemic stress"
	names := monitor.Names{}
	for i, p := range proposals {
		for n := 2; names[p.name()]; n++ {
			p.Name = fmt.Sprintf("%s_%s_%d", p.Label(), p.Measure, n)
		}
		names[p.name()] = true
		d.Components = append(d.Components, p.Component)
		notes = append(notes, monitor.Notef(fmt.Sprintf("components[%d]", i), "%s", p.reason))
	}
	if segments, _ := d.segments(); len(segments) < 3 {
		notes = append(notes, monitor.Notef("components", "Stress is systemic when it is in several markets at once. Choose daily series from at least three of money, bonds, shares, banks and currencies."))
	}
	return notes, nil
}

// unfit says why a series can be no component, if it can't.
func (q quoted) unfit() string {
	isFlag := !slices.ContainsFunc(q.Record.Values, func(value float64) bool { return value != 0 && value != 1 })
	switch {
	case q.Record.Frequency != series.Daily:
		return fmt.Sprintf("it is %s, and the index needs daily quotes", q.Record.Frequency)
	case q.Record.Len() < fewestQuotes:
		return fmt.Sprintf("it has under %d values", fewestQuotes)
	case q.shape.least == q.shape.most:
		return "it never changes"
	case isFlag || q.Record.Events():
		return "it marks events, and quotes no market"
	case q.class == volume:
		return "it is an amount traded, and no price"
	case q.class == intraday:
		return "the index takes a day's close, and not its open, high or low"
	case q.class == slope:
		return "neither its high nor its low values always mean stress"
	case q.class == unclassified:
		return "neither its name nor its values show what it quotes. Add it as a component yourself"
	}
	return ""
}

func (q quoted) propose(all []quoted) []proposal {
	switch q.class {
	case gauge:
		return []proposal{q.as("level", q.segment(otherSegment), "A spread or a volatility, which is high under stress as it stands.")}
	case bookToPrice:
		return []proposal{q.as("level", q.segment(equitySegment), "A book-to-price ratio, which rises as shares lose value.")}
	case priceToBook:
		p := q.as("level", q.segment(equitySegment), "A price-to-book ratio, turned round because low values mean stress.")
		p.Scale = new(-1.0)
		return []proposal{p}
	case safeRate:
		return []proposal{q.rateVolatility(moneySegment, "A safe short rate")}
	case fundingRate:
		return q.spreadOrVolatility(q.benchmark(all, safeRate), moneySegment, "A funding rate")
	case corporateYield:
		return q.spreadOrVolatility(cmp.Or(q.benchmark(all, corporateYield), q.benchmark(all, governmentYield)), bondSegment, "A corporate yield")
	case governmentYield:
		proposals := []proposal{q.rateVolatility(bondSegment, "A government yield")}
		if safest := q.safestSovereign(all); safest != nil {
			p := q.spread(safest, bondSegment, "A government yield")
			p.reason += " Remove it unless both are in one currency."
			proposals = append(proposals, p)
		}
		return proposals
	case otherRate:
		return []proposal{q.rateVolatility(otherSegment, "An interest rate")}
	case bondPrice:
		return []proposal{q.volatility(bondSegment, "A bond price: the volatility of its returns.")}
	case exchangeRate:
		return []proposal{q.volatility(fxSegment, "An exchange rate: its volatility, as a move either way can be stress.")}
	case commodity:
		return []proposal{q.volatility(otherSegment, "A commodity price: its volatility, as a move either way can be stress.")}
	case bankShares:
		return q.sharePrice(bankSegment, "Financial shares")
	}
	return q.sharePrice(equitySegment, "A share price")
}

func (q quoted) as(measure, segment, reason string) proposal {
	if q.guessed {
		reason = "Check this one: it is a guess from the values alone. " + reason
	}
	return proposal{Component{Source: q.Source, Measure: measure, Segment: segment}, reason}
}

func (q quoted) volatility(segment, reason string) proposal {
	p := q.as("volatility", segment, reason)
	if q.shape.still > peggedShare {
		p.Ties = "low"
		p.reason += " It is unchanged on most days, so equal values rank low."
	}
	return p
}

func (q quoted) rateVolatility(segment, what string) proposal {
	p := q.volatility(segment, what+": the volatility of its daily differences.")
	p.Change = "diff"
	return p
}

func (q quoted) sharePrice(segment, what string) []proposal {
	return []proposal{
		q.volatility(segment, what+": the volatility of the returns."),
		q.as("cmax", segment, what+": the loss from the peak of the last two years."),
	}
}

func (q quoted) spread(over *quoted, segment, what string) proposal {
	p := q.as("spread", segment, fmt.Sprintf("%s: its spread over %s, which is lower.", what, over.Label()))
	p.Minus = over.Series
	return p
}

func (q quoted) spreadOrVolatility(over *quoted, segment, what string) []proposal {
	if over == nil {
		return []proposal{q.rateVolatility(segment, what+" with no safer one beside it")}
	}
	return []proposal{q.spread(over, segment, what)}
}

// premium returns how much higher the series is than another on average. It is not ok
// unless it is higher, and they share at least half of its days.
func (q quoted) premium(other quoted) (mean float64, ok bool) {
	difference := q.Record.Minus(other.Record.Series)
	if other.Series == "" || difference.Len() < max(fewestQuotes, q.Record.Len()/2) {
		return 0, false
	}
	mean = stat.Mean(difference.Values, nil)
	return mean, mean > 0
}

// benchmark returns the series of a class that lies nearest below this one, or nil.
// The nearest leaves least of the spread to a difference in maturity.
func (q quoted) benchmark(all []quoted, c class) (nearest *quoted) {
	var least float64
	for i, other := range all {
		if other.class != c {
			continue
		}
		if premium, ok := q.premium(other); ok && (nearest == nil || premium < least) {
			nearest = &all[i]
			least = premium
		}
	}
	return nearest
}

// safestSovereign returns the lowest government yield of the same stated maturity, or nil.
func (q quoted) safestSovereign(all []quoted) (safest *quoted) {
	var most float64
	for i, other := range all {
		if other.class != governmentYield || q.years() == 0 || other.years() != q.years() {
			continue
		}
		if premium, ok := q.premium(other); ok && premium > most {
			safest = &all[i]
			most = premium
		}
	}
	return safest
}
