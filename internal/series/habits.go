package series

import (
	"math"
	"slices"
)

// habits sums up the dates of a record. Each new value adds to it in constant time.
type habits struct {
	// quotes counts the values on each day of the week, and moves those that
	// differ from the value before.
	quotes, moves [7]int
	// closeSteps counts the values that follow another within a weekend.
	closeSteps int
	gaps       []Gap
	jumps      []Seam
}

// Gap is a stretch without values between the two dates that have one.
type Gap struct{ Before, After Date }

const (
	// weekendDays and longWeekendDays part a Friday from a Monday, and a Thursday
	// from a Tuesday.
	weekendDays     = 3
	longWeekendDays = 5
	// recentValues is about a quarter of trading days, and recentSteps a month.
	recentValues = 60
	recentSteps  = 20
	// fewestQuotes on a day of the week make it a habit.
	fewestQuotes = 2
)

// note takes in a value that is about to follow those of s.
func (h *habits) note(s Series, date Date, value float64) {
	h.quotes[date.Weekday()]++
	if s.Len() == 0 {
		return
	}
	if value != s.Values[s.Len()-1] {
		h.moves[date.Weekday()]++
	}
	step := int(date - s.Last())
	if step <= weekendDays {
		h.closeSteps++
	}
	if step > max(longWeekendDays, s.Frequency.typicalDays()*3/2) {
		h.gaps = append(h.gaps, Gap{Before: s.Last(), After: date})
	}
	if ratio, ok := powerOfTenJump(s.Values, value); ok {
		h.jumps = append(h.jumps, Seam{Date: date, Cause: NewScale, Ratio: ratio})
	}
}

// Gaps returns the stretches that lack a period, or in a daily series more than
// a long weekend and than twice its usual step.
func (r *Record) Gaps() []Gap {
	if !r.sparse() {
		return slices.Clip(r.gaps)
	}
	usual := Date(r.usualStep())
	return slices.DeleteFunc(slices.Clone(r.gaps), func(gap Gap) bool { return gap.After-gap.Before <= 2*usual })
}

// Week returns the trading days of a daily series: those of its calendar, or
// else those on which it has usually had a value, all along or of late.
func (r *Record) Week() Week {
	if r.Calendar.TradingDays != 0 {
		return r.Calendar.TradingDays
	}
	return usualDays(r.quotes) | r.RecentWeek()
}

// RecentWeek is Week without the days on which the market has ceased to trade.
func (r *Record) RecentWeek() Week {
	if r.Calendar.TradingDays != 0 {
		return r.Calendar.TradingDays
	}
	var quotes [7]int
	for _, date := range r.Dates[max(r.Len()-recentValues, 0):] {
		quotes[date.Weekday()]++
	}
	return usualDays(quotes)
}

// usualDays returns the days with at least half as many values as the fullest.
// Fewer than five such days show too little, and stand for Monday to Friday.
func usualDays(quotes [7]int) Week {
	week := busyDays(quotes)
	if week.Len() < MondayToFriday.Len() || week == 0 {
		return MondayToFriday
	}
	return week
}

// busyDays is usualDays, however few they are.
func busyDays(quotes [7]int) Week {
	var week Week
	most := slices.Max(quotes[:])
	for day, n := range quotes {
		if n >= fewestQuotes && 2*n >= most {
			week = week.with(Weekday(day))
		}
	}
	return week
}

// MarketWeek is Week without the weekend of a series that only repeats Friday's
// value then, as a spreadsheet's filled-down column does.
func (r *Record) MarketWeek() Week {
	week := r.Week()
	if r.Calendar.TradingDays == 0 && week == EveryDay && 20*(r.moves[Saturday]+r.moves[Sunday]) <= r.quotes[Saturday]+r.quotes[Sunday] {
		return MondayToFriday
	}
	return week
}

// MarketCalendar returns the calendar with the trading days that the values show,
// where those decide in which week a day counts.
func (r *Record) MarketCalendar() Calendar {
	calendar := r.Calendar
	if r.Frequency == Daily && !r.sparse() && !r.Events() && r.Week().StartsAtWeekend() {
		calendar.TradingDays = r.Week()
	}
	return calendar
}

// MovesOutside counts the values on other days than those of a week that differ
// from the value before.
func (r *Record) MovesOutside(week Week) (n int) {
	for day, moves := range r.moves {
		if !week.Has(Weekday(day)) {
			n += moves
		}
	}
	return n
}

// sparse reports whether most values of a daily series are days apart.
func (r *Record) sparse() bool { return r.Frequency == Daily && 2*r.closeSteps < r.count()-1 }

// steps returns the days between the last values, from the shortest.
func (r *Record) steps() (steps []int) {
	for i := max(r.Len()-recentSteps, 1); i < r.Len(); i++ {
		steps = append(steps, int(r.Dates[i]-r.Dates[i-1]))
	}
	slices.Sort(steps)
	return steps
}

// usualStep is the number of days from one value to the next.
func (r *Record) usualStep() int {
	if !r.sparse() {
		return r.Frequency.typicalDays()
	}
	steps := r.steps()
	return steps[len(steps)/2]
}

// fewestEvents are enough for their scatter to be no accident.
const fewestEvents = 6

// Events reports whether the series is a list of events: its calendar says so,
// or it is daily, with dates that are far apart and keep no rhythm.
func (r *Record) Events() bool {
	if r.Calendar.Events != nil {
		return *r.Calendar.Events
	}
	if r.Len() < fewestEvents || !r.sparse() {
		return false
	}
	steps := r.steps()
	median := steps[len(steps)/2]
	var total, regular int
	for _, step := range steps {
		total += step
		if math.Abs(float64(step-median)) <= 1+float64(median)/4 {
			regular++
		}
	}
	oneIsLong := steps[len(steps)-1]*len(steps) > 2*total
	return median > weekendDays && oneIsLong && 5*regular < 3*len(steps)
}

const (
	// FarDays is what a gap must be longer than to be far.
	FarDays = 5 * 365
	// FarSteps usual steps are what it must be longer than too.
	FarSteps = 20
	// mostStrays dates in a row can have been mistyped together, or any number
	// that lie hopelessYears from the rest.
	mostStrays    = 25
	hopelessYears = 100
)

// Strays returns the dates that lie far from all the others, as mistyped years do.
func (r *Record) Strays() (strays []Date) {
	far := Date(max(FarDays, FarSteps*r.usualStep()))
	if r.Events() {
		far = max(far, hopelessYears/2*365)
	}
	type group struct {
		Series
		// distance is to the nearest other group.
		distance Date
	}
	var groups []group
	from := MinDate
	before := Never - MinDate
	for _, gap := range r.gaps {
		if length := gap.After - gap.Before; length > far {
			groups = append(groups, group{r.Between(from, gap.Before), min(before, length)})
			from = gap.After
			before = length
		}
	}
	groups = append(groups, group{r.Between(from, MaxDate), before})
	body := slices.MaxFunc(groups, func(a, b group) int { return a.Len() - b.Len() })
	few := min(max(3, r.Len()/50), mostStrays)
	for _, g := range groups {
		if 2*g.Len() <= body.Len() && (g.Len() <= few || g.distance > hopelessYears*365) {
			strays = append(strays, g.Dates...)
		}
	}
	return strays
}
