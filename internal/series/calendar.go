package series

import (
	"fmt"
	"time"
)

// Calendar says which days the dates of a series stand for. A value's date is
// the first day of the calendar period that holds the day which its sender gave,
// and a week's is a Monday. With only Frequency set, those are its periods too.
type Calendar struct {
	Frequency Frequency
	// Weekday is the day that the sender dates weeks on.
	Weekday Weekday
	// YearEnd is the last month of the fiscal year. Zero stands for December.
	YearEnd time.Month
	// DatedAtEnd says that the sender dates a week or a fiscal period by its last
	// day, and not by its first.
	DatedAtEnd bool
	// TradingDays is zero where the values are left to show them.
	TradingDays Week
	// Events is nil where the values are left to show whether the series is a list
	// of events, in which a period without a value had none.
	Events *bool
	// Doubtful says that the sender's dates have another likely reading.
	Doubtful bool
}

// Equal reports whether two calendars say the same.
func (c Calendar) Equal(other Calendar) bool {
	if c.Events != nil && other.Events != nil && *c.Events == *other.Events {
		c.Events = other.Events
	}
	return c == other
}

// Describe says in words which days a week or a fiscal period has.
func (c Calendar) Describe() string {
	if c.Frequency == Weekly {
		week := c.Extent(firstMonday)
		return fmt.Sprintf("weeks from %s to %s", week.From.Time().Weekday(), week.Through.Time().Weekday())
	}
	period := c.Extent(c.Frequency.Start(0))
	return fmt.Sprintf("%s periods such as %s to %s", c.Frequency, period.From.Time().Month(), period.Through.Time().Month())
}

// Doubt says how a doubtful calendar was read and how to settle it, or nothing.
func (c Calendar) Doubt() string {
	switch {
	case !c.Doubtful:
		return ""
	case c.Frequency == Weekly:
		return fmt.Sprintf("is taken to have %s, which its dates leave open: set dated_at to start or end, on an upload or with PATCH", c.Describe())
	}
	return fmt.Sprintf("is taken to have %s, which its dates leave open: set year_end to the last month of its year and dated_at to start or end, on an upload or with PATCH", c.Describe())
}

// DoubtfulWeeks reports whether weeks are taken to start on days that may end them.
func (c Calendar) DoubtfulWeeks() bool { return c.Frequency == Weekly && c.Doubtful && !c.DatedAtEnd }

// FiscalShift is the number of months by which a period starts after its date.
// It is negative for one that starts before.
func (c Calendar) FiscalShift() int {
	months := c.Frequency.Months()
	if months == 0 {
		return 0
	}
	shift := int(c.YearEnd) % months
	if shift > 0 && c.DatedAtEnd {
		shift -= months
	}
	return shift
}

// Extent returns the first and last day of the period that has a date.
func (c Calendar) Extent(date Date) Span {
	switch c.Frequency {
	case Daily:
		return Span{From: date, Through: date}
	case Weekly:
		first := date + Date(c.Weekday)
		if c.DatedAtEnd {
			first -= 6
		}
		return Span{From: first, Through: first + 6}
	}
	first := Monthly.Add(date, c.FiscalShift())
	return Span{From: first, Through: Monthly.Add(first, c.Frequency.Months()) - 1}
}

// Holding returns the date of the period whose extent holds a day.
func (c Calendar) Holding(day Date) Date {
	date := c.Frequency.Start(day)
	switch extent := c.Extent(date); {
	case day < extent.From:
		return c.Frequency.Add(date, -1)
	case day > extent.Through:
		return c.Frequency.Add(date, 1)
	}
	return date
}

// Within returns the date of the calendar period of to in which the period of a
// date counts. A week counts with the day that it was dated on if that ends it,
// and otherwise with its Friday. A fiscal period counts with its date. The
// weekend counts with the days after it where it opens the market's week.
func (c Calendar) Within(date Date, to Frequency) Date {
	if c.Frequency == Daily && to == Weekly && c.TradingDays.StartsAtWeekend() {
		return to.Start(date + 2)
	}
	if c.Frequency != Weekly {
		return to.Start(date)
	}
	week := c.Extent(date)
	if c.DatedAtEnd {
		return to.Start(week.Through)
	}
	return to.Start(week.From + Date(Friday-c.Weekday+7)%7)
}

// WeeksMove reports whether it has weeks that start at a weekend, and so count in
// the calendar week after that of their date.
func (c Calendar) WeeksMove() bool {
	return c.Frequency == Weekly && c.Within(firstMonday, Weekly) != firstMonday
}

// Moved returns the calendar of such weeks on the dates that Within gives. There
// each is the week that ends on the day before the next starts.
func (c Calendar) Moved() Calendar {
	c.Weekday--
	c.DatedAtEnd = true
	return c
}

// At returns the calendar of the periods of a lower frequency that Within gives.
func (c Calendar) At(to Frequency) Calendar {
	if c.Frequency == Daily && to == Weekly && c.TradingDays.StartsAtWeekend() {
		return Calendar{Frequency: to, Weekday: Friday, DatedAtEnd: true}
	}
	return Calendar{Frequency: to}
}

// Parts returns the dates of the first and last period of the series that count
// in a calendar period of to.
func (c Calendar) Parts(period Date, to Frequency) Span {
	first := func(period Date) Date {
		date := c.Frequency.Add(period, -2)
		for c.Within(date, to) < period {
			date = c.Frequency.Add(date, 1)
		}
		return date
	}
	return Span{From: first(period), Through: c.Frequency.Add(first(to.Add(period, 1)), -1)}
}

// Projected reports whether a value is a projection: its period began more than
// a day after the service received it. The day allows for senders east of UTC.
func (c Calendar) Projected(date Date, receipt time.Time) bool {
	return date >= c.FirstProjected(receipt)
}

// FirstProjected returns the first date whose value is a projection if it is
// received at a moment.
func (c Calendar) FirstProjected(receipt time.Time) Date {
	return c.Frequency.Add(c.Holding(DateOf(receipt.UTC())+1), 1)
}

// furthestEast is the greatest lead that a time zone has on UTC.
const furthestEast = 14 * time.Hour

// NewestDay returns the latest day that has begun anywhere at a moment.
func NewestDay(moment time.Time) Date { return DateOf(moment.UTC().Add(furthestEast)) }

// End returns the last microsecond of the day in UTC.
func (d Date) End() time.Time { return (d + 1).Time().Add(-time.Microsecond) }

// typicalDays is the usual length of a period.
func (f Frequency) typicalDays() int {
	switch f {
	case Daily:
		return 1
	case Weekly:
		return 7
	}
	return f.Months() * 365 / 12
}
