package ciss

import (
	"math"
	"slices"
)

// Measure says how quotes become a raw stress indicator.
type Measure int

// The measures of section 4.1.
const (
	// Level is the quote itself.
	Level Measure = iota
	// Spread is one quote less another.
	Spread
	// CMAX is the loss of a price from its two-year high.
	CMAX
	// LogVolatility is the EWMA volatility of a price's log changes.
	LogVolatility
	// DiffVolatility is the EWMA volatility of a rate's changes.
	DiffVolatility
)

const (
	// WarmUp is the length of a component's warm-up: two years of five-day weeks.
	WarmUp = 520
	// cmaxWindow is how many days before today the high is taken over.
	cmaxWindow = 520
	// Memory is the most days without any value that make a difference to the days
	// after them. A calendar may leave out the rest of a longer gap.
	Memory = max(WarmUp, cmaxWindow) + 1
	// spreadPrecision rounds spreads to 9 decimals, so that equal quoted
	// spreads tie whatever the rounding error of the subtraction.
	spreadPrecision = 1e9
)

func (m Measure) volatility() bool { return m == LogVolatility || m == DiffVolatility }

func (m Measure) needsPositive() bool { return m == CMAX || m == LogVolatility }

// Quote is a value with the day on which it was observed.
type Quote struct {
	Day   int
	Value float64
}

// Carried is the newest of a run of quotes, if there has been one.
type Carried struct {
	Quote
	Seen bool
}

func (c *Carried) observe(day int, value float64) {
	if !math.IsNaN(value) {
		c.Day = day
		c.Value = value
		c.Seen = true
	}
}

// observeNewest observes the quotes of consecutive days.
func (c *Carried) observeNewest(firstDay int, quotes []float64) {
	for t, quote := range slices.Backward(quotes) {
		if !math.IsNaN(quote) {
			c.observe(firstDay+t, quote)
			return
		}
	}
}

// fill observes the quotes of consecutive days, and carries them into the gaps.
func (c *Carried) fill(firstDay int, quotes []float64, carry Carry) {
	for t, quote := range quotes {
		c.observe(firstDay+t, quote)
		if math.IsNaN(quote) {
			quotes[t] = c.on(firstDay+t, carry)
		}
	}
}

func (c *Carried) on(day int, carry Carry) float64 {
	if !c.Seen || (day > c.Day && day > carry(c.Day)) {
		return math.NaN()
	}
	return c.Value
}

// Meter is the state of one component's measure.
type Meter struct {
	// Reported and MinusReported are the newest quotes, usable or not.
	Reported, MinusReported Carried
	// Usable is the newest quote that the measure could use.
	Usable Carried
	// NonPositive counts the prices at or below zero; FirstNonPositive is the
	// day of the first.
	NonPositive, FirstNonPositive int

	// Highs are the prices in the CMAX window that no later price has reached,
	// so the first is the window's maximum.
	Highs []Quote
	// Variance is v, with the day of its last step.
	Variance Carried

	// Started says that the component has had a value, first on FirstDay.
	Started  bool
	FirstDay int
	// Warm says that the warm-up is over. Until then Held keeps its signals.
	Warm bool
	Held []float64
}

// signals is the part of the measure that needs no warm-up. It returns each
// day's value, or for a volatility the day's squared change.
func (s *Meter) signals(c *Component, firstDay int, quotes Quotes) []float64 {
	x := slices.Clone(quotes.Values)
	start := 0
	run := func(end int) {
		var minus []float64
		if c.Measure == Spread {
			minus = quotes.Minus[start:end]
		}
		s.runOfSignals(c, firstDay+start, x[start:end], minus)
	}
	for t, excluded := range quotes.Excluded {
		if excluded {
			run(t)
			s.Usable = Carried{}
			s.MinusReported = Carried{}
			x[t] = math.NaN()
			start = t + 1
		}
	}
	run(len(x))
	return x
}

// runOfSignals turns the quotes in x, of which none is excluded, into signals.
func (s *Meter) runOfSignals(c *Component, firstDay int, x, minus []float64) {
	s.Reported.observeNewest(firstDay, x)
	if c.Measure.needsPositive() {
		s.dropNonPositive(firstDay, x)
	}
	switch c.Measure {
	case Level:
		s.Usable.fill(firstDay, x, c.Carry)
	case Spread:
		s.Usable.fill(firstDay, x, c.Carry)
		s.subtract(firstDay, x, minus, c.MinusCarry)
	case CMAX:
		s.Usable.fill(firstDay, x, c.Carry)
		s.lossesFromHigh(firstDay, x)
	case LogVolatility, DiffVolatility:
		s.squaredChanges(firstDay, x, c.Measure)
	}
}

func (s *Meter) dropNonPositive(firstDay int, prices []float64) {
	for t, price := range prices {
		if price <= 0 {
			s.NonPositive++
			if s.NonPositive == 1 {
				s.FirstNonPositive = firstDay + t
			}
			prices[t] = math.NaN()
		}
	}
}

// subtract turns the quotes in x into spreads.
func (s *Meter) subtract(firstDay int, x, minus []float64, carry Carry) {
	for t, quote := range minus[:len(x)] {
		s.MinusReported.observe(firstDay+t, quote)
		if math.IsNaN(quote) {
			quote = s.MinusReported.on(firstDay+t, carry)
		}
		x[t] = math.RoundToEven((x[t]-quote)*spreadPrecision) / spreadPrecision
	}
}

// lossesFromHigh turns the prices in x into CMAX.
func (s *Meter) lossesFromHigh(firstDay int, x []float64) {
	highs := s.Highs
	for t, price := range x {
		if math.IsNaN(price) {
			continue
		}
		for len(highs) > 0 && highs[len(highs)-1].Value <= price {
			highs = highs[:len(highs)-1]
		}
		highs = append(highs, Quote{firstDay + t, price})
		for highs[0].Day < firstDay+t-cmaxWindow {
			highs = highs[1:]
		}
		x[t] = 1 - price/highs[0].Value
	}
	s.Highs = highs
}

// squaredChanges turns each quote in x into the square of its change from the last.
func (s *Meter) squaredChanges(firstDay int, x []float64, measure Measure) {
	previous := math.NaN()
	if s.Usable.Seen {
		previous = s.Usable.Value
	}
	s.Usable.observeNewest(firstDay, x)
	for t, quote := range x {
		if math.IsNaN(quote) {
			continue
		}
		change := quote - previous
		if measure == LogVolatility {
			change = math.Log(quote / previous)
		}
		x[t] = change * change
		previous = quote
	}
}

// smooth turns the squared changes in x into volatilities.
func (s *Meter) smooth(firstDay int, x []float64, decay float64, carry Carry) {
	variance := s.Variance.Value
	for t, squared := range x {
		// The conversions forbid fused multiply-adds, which would let ties, and so
		// ranks, differ between processors.
		next := float64(decay*variance) + float64((1-decay)*squared)
		if math.IsNaN(next) {
			x[t] = math.Sqrt(s.Variance.on(firstDay+t, carry))
			continue
		}
		variance = next
		s.Variance.observe(firstDay+t, variance)
		x[t] = math.Sqrt(variance)
	}
}
