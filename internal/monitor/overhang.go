package monitor

import "github.com/sysrisk/sysrisk/internal/series"

// Overhang is how long after its own period a row may draw on an input. A year to
// June that counts as the calendar year in which it starts has one of six months.
type Overhang struct{ Months, Days int }

// OverhangOf returns the one from the end of a row to the end of what it draws on.
func OverhangOf(row, source series.Date) Overhang {
	switch {
	case source <= row:
		return Overhang{}
	case row == series.Monthly.End(row) && source == series.Monthly.End(source):
		return Overhang{Months: series.Monthly.Period(source) - series.Monthly.Period(row)}
	}
	return Overhang{Days: int(source - row)}
}

// Covering returns one that is as long as both.
func (o Overhang) Covering(other Overhang) Overhang {
	return Overhang{Months: max(o.Months, other.Months), Days: max(o.Days, other.Days)}
}

// After returns the last day on which a row that ends on a day may draw.
func (o Overhang) After(end series.Date) series.Date {
	if o.Months > 0 {
		end = series.Monthly.Add(end, o.Months+1) - 1
	}
	return end + series.Date(o.Days)
}

// Before returns the day by which a row must end to draw on nothing after another.
func (o Overhang) Before(day series.Date) series.Date {
	day -= series.Date(o.Days)
	if o.Months > 0 {
		day = series.Monthly.Add(day+1, -o.Months) - 1
	}
	return day
}

// Longest is the most days that it comes to.
func (o Overhang) Longest() int { return 31*o.Months + o.Days }

// Overhang returns that of an indicator. There is none without a support.
func (s *Support) Overhang(indicator string) (longest Overhang) {
	if s == nil {
		return longest
	}
	for _, i := range s.InputsOf(indicator) {
		longest = longest.Covering(s.Inputs[i].Overhang)
	}
	return longest
}
