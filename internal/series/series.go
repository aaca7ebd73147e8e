package series

import (
	"math"
	"slices"
)

// Series is numbers by period, in date order. A missing period is left out.
type Series struct {
	Frequency Frequency
	Dates     []Date
	Values    []float64
}

// Len is the number of values.
func (s Series) Len() int { return len(s.Dates) }

// Append adds a value after the last, unless it is NaN or infinite.
func (s *Series) Append(date Date, value float64) {
	if !math.IsNaN(value) && !math.IsInf(value, 0) {
		s.Dates, s.Values = append(s.Dates, date), append(s.Values, value)
	}
}

// At returns the value dated d, or NaN.
func (s Series) At(d Date) float64 {
	if i, found := slices.BinarySearch(s.Dates, d); found {
		return s.Values[i]
	}
	return math.NaN()
}

// Between returns the part dated from through through. It shares memory with s.
func (s Series) Between(from, through Date) Series {
	start, _ := slices.BinarySearch(s.Dates, from)
	end, _ := slices.BinarySearch(s.Dates, through+1)
	end = max(start, end)
	return Series{s.Frequency, s.Dates[start:end:end], s.Values[start:end:end]}
}

// Dense returns n consecutive periods from the one that holds first, with NaN
// for those that are missing.
func (s Series) Dense(first Date, n int) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, n)
	origin := s.Frequency.Period(first)
	for i, date := range s.Dates {
		if at := s.Frequency.Period(date) - origin; 0 <= at && at < n {
			values[at] = s.Values[i]
		}
	}
	return values
}

// Minus subtracts other, on the dates that both have.
func (s Series) Minus(other Series) Series {
	return s.each(func(i int) float64 { return s.Values[i] - other.At(s.Dates[i]) })
}

// Scale multiplies each value by factor.
func (s Series) Scale(factor float64) Series {
	return s.each(func(i int) float64 { return factor * s.Values[i] })
}

// Lag dates each value n periods later. A daily series moves by weekdays, and
// loses any weekend values.
func (s Series) Lag(n int) Series {
	if n == 0 {
		return s
	}
	lagged := Series{Frequency: s.Frequency}
	for i, date := range s.Dates {
		if s.Frequency != Daily || !date.Weekend() {
			lagged.Append(s.Frequency.Shift(date, n), s.Values[i])
		}
	}
	return lagged
}

// Shift is Add, except that days are counted Monday to Friday.
func (f Frequency) Shift(d Date, n int) Date {
	if f == Daily && n != 0 {
		return FromWeekdayIndex(d.WeekdayIndex() + n)
	}
	return f.Add(d, n)
}

// each returns the finite values of f at the dates of s.
func (s Series) each(f func(i int) float64) Series {
	result := Series{s.Frequency, make([]Date, 0, s.Len()), make([]float64, 0, s.Len())}
	for i, date := range s.Dates {
		result.Append(date, f(i))
	}
	return result
}
