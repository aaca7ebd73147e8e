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
	"context"
	"runtime"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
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

// Clone returns a state that shares no memory with s.
func (s *State) Clone() *State {
	meters := slices.Clone(s.Meters)
	for i := range meters {
		meters[i].Highs = slices.Clone(meters[i].Highs)
		meters[i].Held = slices.Clone(meters[i].Held)
	}
	return &State{Day: s.Day, Meters: meters, Covariance: Covariance{slices.Clone(s.Covariance.Lower)}}
}

// Day is the index on one day.
type Day struct {
	Present int
	// Index is NaN, as are the fields below, if under half of the components
	// are present.
	Index           float64
	MeanRank        float64
	MeanCorrelation float64
	// totalWeight is the weight of the components present.
	totalWeight float64
}

// Days are the results of consecutive days.
type Days struct {
	Each []Day
	// Ranks are the stress factors z, by component and then by day.
	Ranks [][]float64
	// Gained are the values that each component's history has gained.
	Gained [][]float64
}

// Discount is the correlation discount of equation 9: what the index falls
// short of its value under perfect correlation. It is never negative.
func (d *Day) Discount() float64 { return d.MeanRank*d.MeanRank - d.Index }

// Contribution is component i's part of the first term of equation 9 on day t.
func (m *Model) Contribution(days *Days, t, i int) float64 {
	d := &days.Each[t]
	return d.MeanRank * m.Components[i].Weight / d.totalWeight * days.Ranks[i][t]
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
// the histories past them. The state is fresh from Start, or Resumable.
func (m *Model) Advance(s *State, histories []History, quotes []Quotes) *Days {
	n := len(m.Components)
	days := &Days{Ranks: make([][]float64, n), Gained: make([][]float64, n)}
	terms := make([]term, n)
	inShares(n, len(quotes[0].Values), func(first, end int) {
		var space ranker
		for i := first; i < end; i++ {
			z, warmUp := m.measure(s, i, quotes[i])
			days.Gained[i] = m.rank(s, i, &histories[i], warmUp, z, &space)
			days.Ranks[i] = z
			terms[i] = term{ranks: z, weight: m.Components[i].Weight}
		}
	})
	days.Each = make([]Day, len(quotes[0].Values))
	for t := range days.Each {
		days.Each[t].aggregate(t, terms, &s.Covariance, m.CorrelationDecay)
	}
	s.Day += len(days.Each)
	return days
}

// manyDays are worth ranking on every core.
const manyDays = 1000

// inShares calls rank for all the components, which are independent: in one go, or
// over many days in a share for each core.
func inShares(components, days int, rank func(first, end int)) {
	if days < manyDays {
		rank(0, components)
		return
	}
	shares := min(components, runtime.GOMAXPROCS(0))
	if panicked := parallel.Each(context.Background(), shares, nil, func(i int) error {
		rank(i*components/shares, (i+1)*components/shares)
		return nil
	}); panicked != nil {
		panic(panicked)
	}
}
