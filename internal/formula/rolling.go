package formula

import (
	"math"

	"github.com/sysrisk/sysrisk/internal/series"
)

// summary describes some values. The zero value describes none.
type summary struct {
	count, sum, mean float64
	// squares is the sum of the squared deviations from the mean.
	squares  float64
	min, max float64
}

func summaryOf(value float64) summary {
	return summary{count: 1, sum: value, mean: value, min: value, max: value}
}

// merge describes the values of both, by the update of Chan, Golub and LeVeque (1979).
func (s summary) merge(other summary) summary {
	if s.count == 0 {
		return other
	}
	if other.count == 0 {
		return s
	}
	count := s.count + other.count
	distance := other.mean - s.mean
	return summary{
		count:   count,
		sum:     s.sum + other.sum,
		mean:    s.mean + distance*other.count/count,
		squares: s.squares + other.squares + distance*distance*s.count*other.count/count,
		min:     min(s.min, other.min),
		max:     max(s.max, other.max),
	}
}

// deviation is the sample standard deviation, or NaN for one value.
func (s summary) deviation() float64 { return math.Sqrt(s.squares / (s.count - 1)) }

// ofNone describes an empty window, which has a sum and nothing else.
var ofNone = summary{mean: math.NaN(), squares: math.NaN(), min: math.NaN(), max: math.NaN()}

// window summarises a stretch of values whose ends only move on, in constant time
// on average. It never subtracts a value that leaves, so an outlier leaves no
// rounding error behind.
type window struct {
	values []float64
	// tails[i] describes values[i:split], and recent describes values[split:end].
	tails      []summary
	recent     summary
	split, end int
}

// over describes values[start:end].
func (w *window) over(start, end int) summary {
	for ; w.end < end; w.end++ {
		w.recent = w.recent.merge(summaryOf(w.values[w.end]))
	}
	if start >= w.split {
		var tail summary
		for i := end - 1; i >= start; i-- {
			tail = summaryOf(w.values[i]).merge(tail)
			w.tails[i] = tail
		}
		w.split = end
		w.recent = summary{}
	}
	return w.tails[start].merge(w.recent)
}

// rolling gives, on each date with a value, a statistic of the last n periods. It
// is missing if they reach into a gap, or back before the first value.
func (c call) rolling(x Operand, statistic func(summary) float64) Operand {
	x = c.byPeriods(x)
	if x.Events {
		return c.rollingOverEvents(x, statistic)
	}
	result := x.blank()
	w := window{values: x.Values, tails: make([]summary, x.Len())}
	periods := make([]int, x.Len())
	start := 0
	unbrokenFrom := 0
	lastHoled := -1
	for i, date := range x.Dates {
		periods[i] = x.period(date)
		if i == 0 || (periods[i] > periods[i-1]+1 && !x.holidayBefore(i)) {
			unbrokenFrom = periods[i]
		}
		if x.isHoled(date) {
			lastHoled = i
		}
		first := periods[i] - int(c.parameter) + 1
		for periods[start] < first {
			start++
		}
		if first >= unbrokenFrom {
			result.add(date, statistic(w.over(start, i+1)), lastHoled >= start)
		}
	}
	return result
}

// rollingOverEvents gives a statistic of the events of the last n days, on every day
// that was watched. The result is a daily series like any other, and no list.
func (c call) rollingOverEvents(x Operand, statistic func(summary) float64) Operand {
	result := x.blank()
	result.Events = false
	result.Watched = nil
	result.Week = series.EveryDay
	if x.Len() == 0 {
		return result
	}
	days := series.Span{From: x.Dates[0], Through: x.Last()}
	if x.Watched != nil {
		days.From = max(days.From, x.Watched.From)
		days.Through = max(days.Through, x.Watched.Through)
	}
	result.Reach = days.Through
	if x.AwaitedFrom > x.Last() {
		result.AwaitedFrom = days.Through + 1
	}
	w := window{values: x.Values, tails: make([]summary, x.Len())}
	length := series.Date(c.parameter)
	start := 0
	end := 0
	lastHoled := -1
	for day := days.From + length - 1; day <= days.Through; day++ {
		for ; end < x.Len() && x.Dates[end] <= day; end++ {
			if x.isHoled(x.Dates[end]) {
				lastHoled = end
			}
		}
		for start < end && x.Dates[start] <= day-length {
			start++
		}
		events := ofNone
		if start < end {
			events = w.over(start, end)
		}
		result.add(day, statistic(events), lastHoled >= start)
	}
	return result
}
