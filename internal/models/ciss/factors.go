package ciss

import "slices"

// Factors is [Model.Advance] without the index. It returns each component's raw
// stress indicator and its rank, which are missing on the same days, and leaves the
// state's covariance as it is.
func (m *Model) Factors(s *State, histories []History, quotes []Quotes) (raw, ranks [][]float64) {
	length := len(quotes[0].Values)
	var space sorter
	for i := range m.Components {
		values := make([]float64, length)
		warmUp := m.measure(s, i, quotes[i], values)
		raw = append(raw, slices.Clone(values))
		m.rank(s, i, &histories[i], warmUp, values, &space)
		ranks = append(ranks, values)
	}
	s.Day += length
	return raw, ranks
}

// early counts the days before the recursion among so many from the state's.
func (m *Model) early(s *State, days int) int { return min(max(m.RecursionStart-s.Day, 0), days) }

// measure fills x with component i's raw values. It returns those of a warm-up
// that has ended unpublished.
func (m *Model) measure(s *State, i int, quotes Quotes, x []float64) (warmUp []float64) {
	early := m.early(s, len(x))
	m.measureEarly(&m.Components[i], &s.Meters[i], s.Day, quotes, x[:early])
	return m.measureFrom(early, &m.Components[i], &s.Meters[i], s.Day, quotes, x)
}

// rank replaces component i's raw values with their ranks, and takes them into its history.
func (m *Model) rank(s *State, i int, h *History, warmUp, x []float64, space *sorter) {
	early := m.early(s, len(x))
	tiesLow := m.Components[i].TiesLow
	h.rankTogether(x[:early], tiesLow, space)
	h.rankInTurn(warmUp, tiesLow, space)
	h.rankInTurn(x[early:], tiesLow, space)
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
