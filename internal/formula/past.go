package formula

import (
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/hpfilter"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/series"
)

// rounding is the share of a number that arithmetic may leave where there should be nothing.
const rounding = 1e-12

// withoutHoled is for the functions that remember every value, and like a fit take
// none that rests on part of a period.
func withoutHoled(x Operand) Operand {
	if len(x.Holed) == 0 {
		return x
	}
	return x.where(func(date series.Date) bool { return !x.isHoled(date) })
}

// rank gives each value's rank among those up to it, as a share of their number.
// Ties share the mean of their ranks, so a peg reads as a half and not as a peak.
func (c call) rank(operands []Operand) Operand {
	x := withoutHoled(c.warnOfSeams(operands[0]))
	result := x.blank()
	levels := slices.Compact(slices.Sorted(slices.Values(x.Values)))
	seen := make(tally, len(levels)+1)
	for i, value := range x.Values {
		level, _ := slices.BinarySearch(levels, value)
		seen.add(level)
		if count := float64(i + 1); count >= c.parameter {
			lowest := seen.below(level) + 1
			highest := seen.below(level + 1)
			result.add(x.Dates[i], float64(lowest+highest)/2/count, false)
		}
	}
	return result
}

// tally counts values by their level, as a binary indexed tree (Fenwick 1994).
type tally []int

func (t tally) add(level int) {
	for i := level + 1; i < len(t); i += i & -i {
		t[i]++
	}
}

func (t tally) below(level int) (count int) {
	for i := level; i > 0; i -= i & -i {
		count += t[i]
	}
	return count
}

// zscore gives each value's distance from the mean of those up to it, in their
// standard deviations.
func (c call) zscore(operands []Operand) Operand {
	x := withoutHoled(c.warnOfSeams(operands[0]))
	result := x.blank()
	var past summary
	var flat []series.Date
	for i, value := range x.Values {
		past = past.merge(summaryOf(value))
		switch deviation := past.deviation(); {
		case past.count < c.parameter || math.IsInf(deviation, 0):
		case deviation <= rounding*math.Abs(past.mean):
			flat = append(flat, x.Dates[i])
		default:
			result.add(x.Dates[i], (value-past.mean)/deviation, false)
		}
	}
	c.warnOf(flat, "the values have not varied by %s, so the result is missing there")
	return result
}

// hpGap gives each value less the last point of the Hodrick-Prescott trend of those up to it.
// The trend starts anew after a far gap, so a mistyped year costs nothing, and bends no trend.
func (c call) hpGap(operands []Operand) Operand {
	x := withoutHoled(c.byPeriods(operands[0]))
	result := x.blank()
	var restarts []series.Date
	start := 0
	for end := 1; end <= x.Len(); end++ {
		if end < x.Len() {
			before := x.Dates[end-1]
			after := x.Dates[end]
			if after-before <= series.FarDays || x.period(after)-x.period(before) <= series.FarSteps {
				continue
			}
			restarts = append(restarts, after)
		}
		c.addGaps(&result, x.Between(x.Dates[start], x.Dates[end-1]))
		start = end
	}
	c.warnOf(restarts, "the trend starts anew on %s, after years without a value")
	if result.Len() == 0 && x.Len() > 0 && x.Len() < int(c.option) {
		c.warnf("there is no gap yet, as it starts with value number %.0f and there are %d: upload earlier data", c.option, x.Len())
	}
	return result
}

// addGaps appends the one-sided cycle of a stretch of values.
func (c call) addGaps(result *Operand, stretch series.Series) {
	if stretch.Len() < int(c.option) {
		return
	}
	origin := result.period(stretch.Dates[0])
	y := sample.Column{Name: c.formula, Values: sample.Missing(result.period(stretch.Last()) - origin + 1)}
	for i, date := range stretch.Dates {
		y.Values[result.period(date)-origin] = stretch.Values[i]
	}
	cycle, err := hpfilter.Cycle(y, c.parameter, true)
	if err != nil {
		c.warnf("the result is missing from %s to %s: %v", stretch.Dates[0], stretch.Last(), err)
		return
	}
	size := 0.0
	for i, date := range stretch.Dates {
		gap := cycle[result.period(date)-origin]
		// The filter drops the rounding of a straight line only if all later values
		// lie on it too. This drops it whatever follows.
		size = max(size, math.Abs(stretch.Values[i]))
		if math.Abs(gap) <= rounding*size {
			gap = 0
		}
		if i+1 >= int(c.option) {
			result.add(date, gap, false)
		}
	}
}
