package ciss

import (
	"math"
	"slices"
)

// Factors is [Model.Advance] without the index. It returns each component's raw
// stress indicator and its rank, which are missing on the same days, and leaves the
// state's covariance as it is.
func (m *Model) Factors(s *State, histories []History, quotes []Quotes) (raw, ranks [][]float64) {
	var space ranker
	for i := range m.Components {
		values, warmUp := m.measure(s, i, quotes[i])
		raw = append(raw, slices.Clone(values))
		m.rank(s, i, &histories[i], warmUp, values, &space)
		ranks = append(ranks, values)
	}
	s.Day += len(quotes[0].Values)
	return raw, ranks
}

// early counts the days before the recursion among so many from the state's.
func (m *Model) early(s *State, days int) int { return min(max(m.RecursionStart-s.Day, 0), days) }

// rank replaces component i's raw values in x with their ranks. It takes them into its
// history after those of an unpublished warm-up, and returns all that it took in.
func (m *Model) rank(s *State, i int, h *History, warmUp, x []float64, space *ranker) (gained []float64) {
	early := m.early(s, len(x))
	runs := appendRuns(nil, x[:early])
	together := 0
	for _, run := range runs {
		together += len(run)
	}
	runs = appendRuns(runs, warmUp)
	runs = appendRuns(runs, x[early:])
	gained = slices.Concat(runs...)
	ranks := space.rank(h, gained, together, m.Components[i].TiesLow)
	for _, run := range runs {
		ranks = ranks[copy(run, ranks):]
	}
	return gained
}

// appendRuns appends the stretches of x in which no value is missing.
func appendRuns(runs [][]float64, x []float64) [][]float64 {
	for start := 0; start < len(x); start++ {
		end := start
		for end < len(x) && !math.IsNaN(x[end]) {
			end++
		}
		if end > start {
			runs = append(runs, x[start:end])
		}
		start = end
	}
	return runs
}
