package series

import (
	"fmt"
	"slices"
	"time"
)

// Frequency is the length of the periods of a series. A period is dated by its
// first day, and a week runs from Monday to Sunday.
type Frequency string

// The frequencies, from the shortest period to the longest.
const (
	Daily      Frequency = "daily"
	Weekly     Frequency = "weekly"
	Monthly    Frequency = "monthly"
	Quarterly  Frequency = "quarterly"
	Semiannual Frequency = "semiannual"
	Annual     Frequency = "annual"
)

var frequencies = []Frequency{Daily, Weekly, Monthly, Quarterly, Semiannual, Annual}

// ParseFrequency checks the name of a frequency.
func ParseFrequency(name string) (Frequency, error) {
	if f := Frequency(name); slices.Contains(frequencies, f) {
		return f, nil
	}
	return "", fmt.Errorf("%q is not a frequency: use one of %v", name, frequencies)
}

// Finer reports whether the periods of f are shorter than those of other.
func (f Frequency) Finer(other Frequency) bool {
	return slices.Index(frequencies, f) < slices.Index(frequencies, other)
}

// Months returns the months in a period, or zero for days and weeks.
func (f Frequency) Months() int {
	switch f {
	case Monthly:
		return 1
	case Quarterly:
		return 3
	case Semiannual:
		return 6
	case Annual:
		return 12
	}
	return 0
}

// PerYear returns the number of whole periods in a common year.
func (f Frequency) PerYear() int {
	switch f {
	case Daily:
		return 365
	case Weekly:
		return 52
	}
	return 12 / f.Months()
}

// Period numbers the period that holds d. Consecutive periods have consecutive
// numbers.
func (f Frequency) Period(d Date) int {
	if months := f.Months(); months > 0 {
		year, month, _ := d.Time().Date()
		return (12*year + int(month) - 1) / months
	}
	if f == Weekly {
		week, _ := floorDiv(int(d-firstMonday), 7)
		return week
	}
	return int(d)
}

// Date returns the first day of a period numbered by Period.
func (f Frequency) Date(period int) Date {
	if months := f.Months(); months > 0 {
		return NewDate(0, time.Month(period*months+1), 1)
	}
	if f == Weekly {
		return firstMonday + Date(7*period)
	}
	return Date(period)
}

// Start returns the first day of the period that holds d.
func (f Frequency) Start(d Date) Date {
	if f == Monthly { // The commonest case takes half the time this way.
		return d - Date(d.Time().Day()-1)
	}
	return f.Date(f.Period(d))
}

// End returns the last day of the period that holds d.
func (f Frequency) End(d Date) Date { return f.Add(d, 1) - 1 }

// Add returns the first day of the period n after the one that holds d.
func (f Frequency) Add(d Date, n int) Date { return f.Date(f.Period(d) + n) }
