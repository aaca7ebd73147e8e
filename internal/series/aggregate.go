package series

// Aggregation says how the values within a longer period become one.
type Aggregation string

// The aggregations. The zero value means Mean.
const (
	Mean Aggregation = "mean"
	Last Aggregation = "last"
	Sum  Aggregation = "sum"
)

// Within returns the first day of the period of to that holds the period of f
// dated d. A week counts where its Friday falls.
func (f Frequency) Within(d Date, to Frequency) Date {
	if f == Weekly {
		d += 4
	}
	return to.Start(d)
}

// Aggregate returns s at the frequency to, which must not be finer. A mean or
// last value uses whatever the period has. A sum of months or quarters needs
// them all, because a part would pass for the whole.
func (s Series) Aggregate(to Frequency, how Aggregation) Series {
	if to == s.Frequency {
		return s
	}
	result := Series{Frequency: to}
	for start, end := 0, 0; start < s.Len(); start = end {
		period := s.Frequency.Within(s.Dates[start], to)
		last := to.End(period)
		if s.Frequency == Weekly {
			last -= 4
		}
		var sum float64
		for ; end < s.Len() && s.Dates[end] <= last; end++ {
			sum += s.Values[end]
		}
		switch {
		case how == Last:
			result.Append(period, s.Values[end-1])
		case how != Sum:
			result.Append(period, sum/float64(end-start))
		case s.Frequency.Months() == 0 || (end-start)*s.Frequency.Months() == to.Months():
			result.Append(period, sum)
		}
	}
	return result
}

// Provisional returns the first period of to that is not final, for a series of
// frequency f whose last value is dated last and whose values are provisional
// from a date, or Never. A period is finished by its last weekday.
func (f Frequency) Provisional(last, from Date, to Frequency) Date {
	if to == f {
		return from
	}
	next := f.Add(last, 1)
	if f == Daily {
		next = FromWeekdayIndex(next.WeekdayIndex())
	}
	return f.Within(min(next, from), to)
}

// FirstWhole returns the first period of to that a series of frequency f covers
// from its beginning, if the series' first value is dated first. A period begins
// with its first weekday.
func (f Frequency) FirstWhole(first Date, to Frequency) Date {
	if to == f {
		return first
	}
	return to.Add(f.Within(f.Shift(first, -1), to), 1)
}
