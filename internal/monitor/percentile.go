package monitor

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Percentile declares a level that the indicator's own history sets. Each value is
// judged by earlier ones alone, and the level moves only once a year, so a new
// value changes no earlier crossing.
type Percentile struct {
	Above   *float64     `json:"above,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"100" doc:"Breached by a value above this percentile, such as 95." label:"Above percentile" either:"Side"`
	Below   *float64     `json:"below,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"100" doc:"Breached by a value below this percentile, such as 5." label:"Below percentile" either:"Side"`
	From    *series.Date `json:"from,omitempty" format:"date" doc:"First date of the values that set the level."`
	Through *series.Date `json:"through,omitempty" format:"date" doc:"Last date of the values that set the level, which stays as it is from then on."`
}

func (p Percentile) check(field string) error {
	if count(p.Above != nil, p.Below != nil) != 1 {
		return fault.Invalidf(field, "give exactly one of above and below")
	}
	// Quantiles elsewhere are fractions, and 0.95 percent would always be breached.
	if p.Above != nil && *p.Above < 1 {
		return fault.Invalidf(field+".above", "%g is in percent, so nearly all values would breach it: for the highest 5%% of values, give 95", *p.Above)
	}
	return CheckSpan(field+".through", p.span())
}

func (p Percentile) percent() float64 { return *cmp.Or(p.Above, p.Below) }

func (p Percentile) span() series.Span { return SpanOf(p.From, p.Through) }

// FewestValues is how many it takes for one of them to be expected in the tail.
func (p Percentile) FewestValues() int {
	const least, most, rounding = 10, math.MaxInt32, 1e-6
	tail := min(p.percent(), 100-p.percent())
	return int(min(max(math.Ceil(100/tail-rounding), least), most))
}

// SetOn returns the day on which the level of a date was set, from the values
// dated before that day.
func (p Percentile) SetOn(date series.Date) series.Date {
	if p.Through != nil && date > *p.Through {
		return *p.Through + 1
	}
	return series.NewDate(date.Time().Year(), time.January, 1)
}

// Levels returns the levels by which a whole history is judged.
func (p Percentile) Levels(history series.Series) (levels Levels) {
	var earlier []float64
	span := p.span()
	setOn := series.MinDate
	for i, date := range history.Dates {
		if day := p.SetOn(date); day != setOn {
			setOn = day
			if len(earlier) >= p.FewestValues() {
				slices.Sort(earlier)
				levels = append(levels, Level{From: day, Value: percentileOf(earlier, p.percent())})
			}
		}
		if span.Holds(date) {
			earlier = append(earlier, history.Values[i])
		}
	}
	return levels
}

// percentileOf interpolates as R's quantile and Excel's PERCENTILE do by default.
func percentileOf(sorted []float64, percent float64) float64 {
	whole, fraction := math.Modf(percent * float64(len(sorted)-1) / 100)
	lower := sorted[int(whole)]
	upper := sorted[min(int(whole)+1, len(sorted)-1)]
	if lower == upper {
		return lower // Rounding must not put a tie beyond the level.
	}
	return (1-fraction)*lower + fraction*upper
}

// Reversed returns the same threshold for the values with their signs reversed.
func (p Percentile) Reversed() *Percentile {
	reversed := &Percentile{From: p.From, Through: p.Through}
	if p.Above != nil {
		reversed.Below = new(100 - *p.Above)
	} else {
		reversed.Above = new(100 - *p.Below)
	}
	return reversed
}

func (p Percentile) meaning() string {
	text := fmt.Sprintf("percentile %.10g of the indicator's own values", p.percent())
	if p.From != nil {
		text += fmt.Sprintf(" from %s", p.From)
	}
	if p.Through != nil {
		return text + fmt.Sprintf(" through %s, and until then of those in earlier years", p.Through)
	}
	return text + " in earlier years, set anew each 1 January"
}
