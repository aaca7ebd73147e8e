package charts

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
)

type tick struct {
	value float64
	label string
}

// valueTicks returns round values that enclose a range, in about so many steps at most.
func valueTicks(low, high float64, mostSteps int) (ticks []tick) {
	if size := max(math.Abs(low), math.Abs(high)); high-low <= 1e-9*size || size < 1e-100 {
		low -= max(size/10, 1)
		high += max(size/10, 1)
	}
	least := (high - low) / float64(mostSteps)
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, multiple := range []float64{1, 2, 5, 10} {
		if multiple*step >= least {
			step *= multiple
			break
		}
	}
	places := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	// The slack keeps a rounding error from adding a step.
	for i, last := math.Floor(low/step+1e-9), math.Ceil(high/step-1e-9); i <= last; i++ {
		value := i * step
		label := figure.Fixed(value, places)
		switch {
		case i == 0:
			label = "0"
		case len(label) > 16:
			label = strings.ReplaceAll(strconv.FormatFloat(value, 'g', 11, 64), "-", "−")
		}
		ticks = append(ticks, tick{value, label})
	}
	return ticks
}

// horizontalTicks returns at least one, and about so many at most, from low to high.
func horizontalTicks(c *figure.Chart, low, high float64, most int) []tick {
	if len(c.Dates) > 0 {
		ticks := dateTicks(series.Date(math.Ceil(low)), series.Date(math.Floor(high)), c.Frequency, most)
		if len(ticks) < 2 && len(c.Dates) > 1 && most > 1 {
			last := len(c.Dates) - 1
			return []tick{{float64(c.Dates[0]), c.PeriodAt(0)}, {float64(c.Dates[last]), c.PeriodAt(last)}}
		}
		if len(ticks) == 0 || len(c.Dates) == 1 {
			return []tick{{float64(c.Dates[0]), c.PeriodAt(0)}}
		}
		return ticks
	}
	// Horizons are whole numbers, and so are their ticks.
	if !slices.ContainsFunc(c.X, func(x float64) bool { return x != math.Trunc(x) }) {
		most = int(min(float64(most), max(high-low, 1)))
	}
	slack := 1e-9 * (high - low)
	ticks := slices.DeleteFunc(valueTicks(low, high, most), func(t tick) bool { return t.value < low-slack || t.value > high+slack })
	if len(ticks) == 0 {
		return []tick{{c.X[0], figure.Number(c.X[0])}}
	}
	return ticks
}

// dateTicks returns the starts of years, months or days, whichever the span allows.
func dateTicks(first, last series.Date, frequency series.Frequency, most int) (ticks []tick) {
	days := int(last - first)
	if frequency.Months() == 0 && days < 90 {
		for date := first; date <= last; date += series.Date(days/most + 1) {
			ticks = append(ticks, tick{float64(date), figure.Day(date)})
		}
		return ticks
	}
	months := 0
	for _, months = range []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 12000, 60000} {
		if months >= frequency.Months() && days <= most*months*31 {
			break
		}
	}
	names := series.Calendar{Frequency: series.Monthly}
	if months >= 12 {
		names.Frequency = series.Annual
	} else if frequency.Months() > 1 {
		names.Frequency = frequency
	}
	for month := first.Time().Year() * 12 / months * months; ; month += months {
		date := series.NewDate(month/12, time.Month(month%12+1), 1)
		if date > last {
			return ticks
		}
		if date >= first {
			ticks = append(ticks, tick{float64(date), figure.Period(names, date)})
		}
	}
}
