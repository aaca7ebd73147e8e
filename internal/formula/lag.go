package formula

import (
	"slices"

	"github.com/sysrisk/sysrisk/internal/series"
)

// byPeriods readies an operand for a function that counts periods. Those pass
// without events too, so the function of a list calls for a value up to the present.
func (c call) byPeriods(x Operand) Operand {
	x = c.warnOfSeams(x)
	if x.Watched != nil && x.Reach == series.Never {
		x.Reach = x.Watched.Through
	}
	others := slices.DeleteFunc(slices.Clone(x.Dates), x.isPeriod)
	if len(others) == 0 {
		return x
	}
	c.warnOf(others, "it counts the trading days "+x.week().String()+", and leaves out the value of %s: if there are more, set the series' trading_days")
	return x.where(x.isPeriod)
}

func (c call) lag(operands []Operand) Operand {
	return lagged(c.byPeriods(operands[0]), int(c.parameter))
}

func (c call) diff(operands []Operand) Operand {
	x := c.byPeriods(operands[0])
	minus := call{evaluator: c.evaluator, term: &term{at: c.at, function: subtraction}}
	return minus.pointwise([]Operand{x, lagged(x, int(c.parameter))})
}

// lagged moves each value n periods on. A holiday has the value of the day before
// it, but only once the market has opened again: until then it may be a hole.
func lagged(x Operand, n int) Operand {
	result := x.blank()
	if x.AwaitedFrom != series.Never {
		result.AwaitedFrom = min(x.date(x.period(x.AwaitedFrom)+n), series.Never)
	}
	if x.Reach != series.Never {
		result.Reach = min(x.date(x.period(x.Reach)+n), series.MaxDate)
	}
	put := func(period, i int) {
		if date := x.date(period); date.Valid() {
			result.add(date, x.Values[i], x.isHoled(x.Dates[i]))
		}
	}
	for i, date := range x.Dates {
		period := x.period(date)
		if i > 0 && x.holidayBefore(i) {
			for day := max(x.period(x.Dates[i-1])+1+n, period); day < period+n; day++ {
				put(day, i-1)
			}
		}
		put(period+n, i)
	}
	return result
}

func (c call) since(operands []Operand) Operand {
	first := series.NewDate(int(c.parameter), 1, 1)
	result := operands[0].where(func(date series.Date) bool { return date >= first })
	result.Seams = seamsWithin(result.Seams, series.Span{From: first + 1, Through: series.MaxDate})
	return result
}

func seamsWithin(seams []Seam, span series.Span) []Seam {
	return slices.DeleteFunc(slices.Clone(seams), func(seam Seam) bool { return !span.Holds(seam.Date) })
}
