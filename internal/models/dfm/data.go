package dfm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/hpfilter"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Period is a run of positions on the grid, from First through Last.
type Period struct {
	First, Last int
	// A date can straddle two periods of a sum, as a week does two months. It is
	// then the Last of the earlier one. Spill is the share of Last that belongs to
	// the next period, and Inherited that of the date before First in this one.
	Inherited, Spill float64
}

func (p Period) length() int { return p.Last - p.First + 1 }

// extent is the length with the shares of straddling dates.
func (p Period) extent() float64 { return float64(p.length()) + p.Inherited - p.Spill }

// Start returns the first position that has a share in the period.
func (p Period) Start() int {
	if p.Inherited > 0 {
		return p.First - 1
	}
	return p.First
}

// Share returns how much of a position, from Start through Last, lies in the period.
func (p Period) Share(t int) float64 {
	switch {
	case t < p.First:
		return p.Inherited
	case t == p.Last:
		return 1 - p.Spill
	}
	return 1
}

// Regular returns periods of equal length that cover a grid of n dates. The
// first starts at position first, which is zero or less.
func Regular(first, length, n int) (periods []Period) {
	for ; length > 0 && first < n; first += length {
		periods = append(periods, Period{First: first, Last: first + length - 1})
	}
	return periods
}

// Series is one input.
type Series struct {
	Name string
	// Values has one element for each date of the grid, NaN where missing. A
	// lower-frequency input has each value at the last position of its period.
	Values []float64
	// Periods is nil for an input at the grid's own frequency. Otherwise it lists
	// adjoining periods that cover the grid, and may reach beyond either end. If
	// a growth link needs the period before the first, it is taken to be as long.
	Periods []Period
	// Link is required with Periods, and ignored without.
	Link Link
	// Uneven says that the values are totals, whose mean and trend are in
	// proportion to the lengths of their periods.
	Uneven bool
	// Excluded, unless nil, takes the place of the panel's for this input.
	Excluded []Period
}

// Data is a panel on one grid. To forecast, extend the grid with NaN.
type Data struct {
	Series []Series
	// Excluded lists dates to leave out of the estimation, and with them every
	// value whose period overlaps them or, by a growth link, is compared with them.
	Excluded []Period
}

func (d Data) dates() int { return len(d.Series[0].Values) }

func (d Data) names() []string {
	names := make([]string, len(d.Series))
	for i, s := range d.Series {
		names[i] = s.Name
	}
	return names
}

func (d Data) validate() error {
	if len(d.Series) == 0 || d.dates() == 0 {
		return errors.New("the model has no data")
	}
	columns := make([]sample.Column, len(d.Series))
	for i, s := range d.Series {
		columns[i] = sample.Column{Name: s.Name, Values: s.Values}
		if s.Periods != nil && s.Link != Growth && s.Link != Sum && s.Link != Stock {
			return fmt.Errorf("%q has a lower frequency than the model, so it needs a link: %s, %s or %s", s.Name, Growth, Sum, Stock)
		}
		if err := s.CheckPeriods(); err != nil {
			return err
		}
	}
	return sample.Check(columns...)
}

// CheckPeriods checks that the periods adjoin, cover the grid and hold the values.
func (s Series) CheckPeriods() error {
	if s.Periods == nil {
		return nil
	}
	if len(s.Periods) == 0 || s.Periods[0].First > 0 || s.Periods[len(s.Periods)-1].Last < len(s.Values)-1 {
		return fmt.Errorf("the periods of %q do not cover the model's dates", s.Name)
	}
	for q, p := range s.Periods {
		if p.length() < 1 || q > 0 && p.First != s.Periods[q-1].Last+1 {
			return fmt.Errorf("period %d of %q is empty, or does not adjoin the one before", q+1, s.Name)
		}
		for t := max(p.First, 0); t < min(p.Last, len(s.Values)); t++ {
			if !math.IsNaN(s.Values[t]) {
				return fmt.Errorf("%q has a value at position %d, where none of its periods ends", s.Name, t)
			}
		}
	}
	return nil
}

// link returns the link in force: none at the grid's frequency.
func (s Series) link() Link {
	if s.Periods == nil {
		return ""
	}
	return s.Link
}

// periodAt returns the period that holds a position of the grid.
func (s Series) periodAt(t int) Period {
	if s.Periods == nil {
		return Period{First: t, Last: t}
	}
	return s.Periods[periodIndex(s.Periods, t)]
}

func periodIndex(periods []Period, t int) int {
	q, _ := slices.BinarySearchFunc(periods, t, func(p Period, t int) int { return p.Last - t })
	return q
}

// ends returns the positions of the grid at which a period ends.
func (s Series) ends() (positions []int) {
	for t := range s.Values {
		if s.periodAt(t).Last == t {
			positions = append(positions, t)
		}
	}
	return positions
}

// Detrend returns the input less its Hodrick-Prescott trend, found at the input's
// own frequency. Unless oneSided, each value depends on later ones.
func (s Series) Detrend(lambda float64, oneSided bool) (Series, error) {
	if err := s.CheckPeriods(); err != nil {
		return Series{}, err
	}
	ends := s.ends()
	usual := s.meanExtent()
	evened := sample.Column{Name: s.Name, Values: s.evened(s.Values, usual)}
	cycle, err := hpfilter.Cycle(evened.Take(ends), lambda, oneSided)
	if err != nil {
		return Series{}, err
	}
	s.Values = sample.Missing(len(s.Values))
	for q, t := range ends {
		s.Values[t] = cycle[q] * s.relativeExtent(t, usual)
	}
	return s, nil
}

// meanExtent returns the average length of an uneven input's periods, and else zero.
func (s Series) meanExtent() (mean float64) {
	if !s.Uneven {
		return 0
	}
	for _, p := range s.Periods {
		mean += p.extent() / float64(len(s.Periods))
	}
	return mean
}

// relativeExtent returns the length of the period that holds a position over a
// usual one. If that is zero, all periods count as equally long.
func (s Series) relativeExtent(t int, usual float64) float64 {
	if usual == 0 {
		return 1
	}
	return s.periodAt(t).extent() / usual
}

// evened returns totals as they would be over periods of the usual length.
func (s Series) evened(totals []float64, usual float64) []float64 {
	values := make([]float64, len(totals))
	for t, total := range totals {
		values[t] = total / s.relativeExtent(t, usual)
	}
	return values
}

func observed(v float64) bool { return !math.IsNaN(v) }
