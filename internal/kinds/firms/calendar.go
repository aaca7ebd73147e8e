package firms

import (
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/series"
)

// calendar is the days on which the market index has a value.
type calendar struct {
	days []series.Date
	// next is the day on which the market is expected to trade after the last.
	next series.Date
}

const (
	// carryDays is the greatest age of a price or a capitalisation that still counts.
	carryDays = 7
	// holidayYears of closure on a date make it a holiday, as 31 December is in Frankfurt.
	holidayYears = 2
)

// newCalendar takes the days shortly before through for holidays if they have no value.
func newCalendar(days []series.Date, week series.Week, through series.Date) calendar {
	last := days[len(days)-1]
	c := calendar{days: days, next: week.After(last, 1)}
	for c.next-last < carryDays && c.isHoliday(c.next, week) {
		c.next = week.After(c.next, 1)
	}
	if through-last < carryDays {
		c.next = max(c.next, week.After(through, 1))
	}
	return c
}

// isHoliday reports whether the market was closed on a date in the last years in which
// that was one of its days of the week.
func (c calendar) isHoliday(day series.Date, week series.Week) bool {
	for years, closures := 1, 0; closures < holidayYears; years++ {
		earlier := series.DateOf(day.Time().AddDate(-years, 0, 0))
		if _, open := slices.BinarySearch(c.days, earlier); open || earlier < c.days[0] {
			return false
		}
		if week.Trades(earlier) {
			closures++
		}
	}
	return true
}

// closes reports whether the day at a position is the market's last in its period.
func (c calendar) closes(t int, period series.Frequency) bool {
	next := c.next
	if t+1 < len(c.days) {
		next = c.days[t+1]
	}
	return period.Period(next) > period.Period(c.days[t])
}

// position is the number of days that come before a date.
func (c calendar) position(date series.Date) int {
	at, _ := slices.BinarySearch(c.days, date)
	return at
}

// latest returns for each day the newest value up to it, unless that is older than some days.
func (c calendar) latest(s series.Series, mostDays series.Date) []float64 {
	values := sample.Missing(len(c.days))
	next := 0
	for t, day := range c.days {
		for next < len(s.Dates) && s.Dates[next] <= day {
			next++
		}
		if next > 0 && day-s.Dates[next-1] <= mostDays {
			values[t] = s.Values[next-1]
		}
	}
	return values
}

// inForce is latest for values that hold until the next.
func (c calendar) inForce(s series.Series) []float64 {
	return c.latest(s, series.MaxDate-series.MinDate)
}
