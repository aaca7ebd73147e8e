package ciss

import "math"

// measure returns component i's raw values, from the state's day on. A component
// that is warming up is absent. The values of a warm-up are published only if it ends
// before the recursion starts, as a volatility's start looks ahead to its end. Otherwise
// they are returned apart, for later days to be ranked against.
func (m *Model) measure(s *State, i int, quotes Quotes) (x, warmUp []float64) {
	c := &m.Components[i]
	meter := &s.Meters[i]
	x = meter.signals(c, s.Day, quotes)
	early := m.early(s, len(x))
	t := 0
	for ; t < len(x) && !meter.Warm; t++ {
		ended := meter.hold(s.Day+t, x[t])
		x[t] = math.NaN()
		// Data that stops inside a warm-up which will end in time is used as far as it goes.
		cutShort := t == early-1 && meter.Started && meter.FirstDay+WarmUp <= m.RecursionStart
		switch {
		case cutShort, ended && t < early:
			copy(x[meter.FirstDay-s.Day:], meter.release(c, m.VolatilityDecay))
		case ended:
			warmUp = meter.release(c, m.VolatilityDecay)
		}
	}
	if c.Measure.volatility() {
		meter.smooth(s.Day+t, x[t:], m.VolatilityDecay, c.Carry)
	}
	return x, warmUp
}

// hold keeps a signal of the warm-up, and reports whether it was the last.
func (s *Meter) hold(day int, signal float64) bool {
	if !s.Started {
		if math.IsNaN(signal) {
			return false
		}
		s.Started = true
		s.FirstDay = day
	}
	s.Held = append(s.Held, signal)
	return len(s.Held) == WarmUp
}

// release ends the warm-up and returns its values, from FirstDay on. A
// variance starts at the mean of the squared changes that were held.
func (s *Meter) release(c *Component, decay float64) []float64 {
	values := s.Held
	s.Warm = true
	s.Held = nil
	if !c.Measure.volatility() {
		return values
	}
	var sum, count float64
	for _, squared := range values {
		if !math.IsNaN(squared) {
			sum += squared
			count++
		}
	}
	s.Variance.Value = sum / count
	s.smooth(s.FirstDay, values, decay, c.Carry)
	return values
}
