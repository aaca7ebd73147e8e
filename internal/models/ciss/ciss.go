// Package ciss computes the daily Composite Indicator of Systemic Stress of
// Chavleishvili and Kremer (2023): raw stress measures (section 4.1), their
// recursive ranks (equation 2), EWMA rank correlations (equation 4), the index
// and its decomposition (equations 7 and 9), and the bootstrap critical value
// (algorithm 1).
//
// Days are consecutive numbers of trading days. NaN marks a missing quote, an absent
// component or a day without an index.
package ciss

import (
	"math"
	"slices"
)

// DefaultDecay is the paper's smoothing parameter, for volatilities and
// correlations alike.
const DefaultDecay = 0.85

// Model declares an index.
type Model struct {
	Components []Component
	// RecursionStart is the first day that is ranked against its own past
	// only. Earlier days are ranked against all days before it.
	RecursionStart   int
	VolatilityDecay  float64
	CorrelationDecay float64
}

// Component is one raw stress indicator.
type Component struct {
	Measure Measure
	// Weight is relative to those of the other components present on a day.
	Weight float64
	// Carry is that of its quotes, and MinusCarry that of those a spread subtracts.
	Carry, MinusCarry Carry
	// TiesLow ranks a value as the lowest of those equal to it, where equation 2
	// ranks it as the highest.
	TiesLow bool
}

// Carry returns the last day on which the quote of a day stands in for later ones.
type Carry func(day int) (last int)

// Quotes are a component's observations on consecutive days. Only a spread
// has Minus.
type Quotes struct {
	Values, Minus []float64
	// Excluded, unless it is nil, marks the days whose quotes count for nothing. No
	// quote is carried into them, and no change is taken across them.
	Excluded []bool
}

// State is all that the next day needs, apart from the Histories of values to
// rank against. Its size does not grow with time.
type State struct {
	// Day is the next day to compute.
	Day        int
	Meters     []Meter
	Covariance Covariance
}

// Day is the index on one day.
type Day struct {
	// Ranks are the stress factors z, by component.
	Ranks   []float64
	Present int
	// Index is NaN, as are the fields below, if under half of the components
	// are present.
	Index           float64
	MeanRank        float64
	MeanCorrelation float64
	// totalWeight is the weight of the components present.
	totalWeight float64
}

// Discount is the correlation discount of equation 9: what the index falls
// short of its value under perfect correlation. It is never negative.
func (d *Day) Discount() float64 { return d.MeanRank*d.MeanRank - d.Index }

// Contribution is component i's part of the first term of equation 9.
func (m *Model) Contribution(d *Day, i int) float64 {
	return d.MeanRank * m.Components[i].Weight / d.totalWeight * d.Ranks[i]
}

// Start returns the state before the first day, and empty histories.
func (m *Model) Start(day int) (*State, []History) {
	n := len(m.Components)
	return &State{Day: day, Meters: make([]Meter, n), Covariance: NewCovariance(n)}, make([]History, n)
}

// Resumable reports whether Advance may go on from s. Before the recursion
// starts, each new day changes every earlier rank.
func (m *Model) Resumable(s *State) bool { return s.Day >= m.RecursionStart }

// Advance computes the days that quotes cover, from s.Day on, and moves s and
// the histories past them. The state is fresh from Start, or Resumable. It
// also returns the values that each history gained.
func (m *Model) Advance(s *State, histories []History, quotes []Quotes) (days []Day, gained [][]float64) {
	n := len(m.Components)
	length := len(quotes[0].Values)
	early := m.early(s, length)

	ranks := make([]float64, length*n)
	column := make([]float64, length)
	gained = make([][]float64, n)
	var space sorter
	for i := range m.Components {
		warmUp := m.measure(s, i, quotes[i], column)
		gained[i] = slices.Concat(column[:early], warmUp, column[early:])
		gained[i] = slices.DeleteFunc(gained[i], math.IsNaN)
		m.rank(s, i, &histories[i], warmUp, column, &space)
		for t, z := range column {
			ranks[t*n+i] = z
		}
	}

	days = make([]Day, length)
	scratch := make([]float64, 2*n)
	for t := range days {
		z := ranks[t*n : (t+1)*n : (t+1)*n]
		s.Covariance.Update(z, m.CorrelationDecay)
		days[t] = m.aggregate(z, &s.Covariance, scratch)
	}
	s.Day += length
	return days, gained
}

// aggregate is equation 7, (w∘z)' R (w∘z), over the components present. It
// folds the standard deviations of R into the vectors, to spare N² divisions.
func (m *Model) aggregate(z []float64, h *Covariance, scratch []float64) Day {
	n := len(z)
	day := Day{Ranks: z, Index: math.NaN(), MeanRank: math.NaN(), MeanCorrelation: math.NaN()}
	unit, stress := scratch[:n], scratch[n:]
	var sum, squares float64
	for i, rank := range z {
		unit[i] = 0
		stress[i] = 0
		if math.IsNaN(rank) {
			continue
		}
		weighted := m.Components[i].Weight * rank
		day.Present++
		day.totalWeight += m.Components[i].Weight
		sum += weighted
		squares += weighted * weighted
		unit[i] = h.inverseDeviation(i)
		stress[i] = weighted * unit[i]
	}
	if 2*day.Present < n {
		return day
	}
	crossStress, correlations := h.crossProducts(stress, unit)
	day.MeanRank = sum / day.totalWeight
	index := (squares + 2*crossStress) / (day.totalWeight * day.totalWeight)
	// The bounds hold in exact arithmetic; rounding can overstep them by an ulp.
	day.Index = min(max(index, 0), day.MeanRank*day.MeanRank)
	if day.Present > 1 {
		day.MeanCorrelation = min(correlations/float64(day.Present*(day.Present-1)/2), 1)
	}
	return day
}
