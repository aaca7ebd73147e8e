// Package warning scores how well an indicator has warned of dated crises, pooled
// over cases such as countries. The losses and the usefulness of a threshold are
// those of Alessi and Detken (2011). The area under the ROC curve is used as by
// Drehmann and Juselius (2014).
//
// An indicator signals when it is above a threshold. Nothing is ever flipped: one
// that is low before crises gets an area below a half.
package warning

import (
	"cmp"
	"math"
	"slices"
)

// Case is one country, say, over consecutive periods that all cases share. NaN
// marks a missing value.
type Case struct {
	Name   string
	Signal []float64
	// Crises is above zero during a crisis.
	Crises []float64
}

// Lead is how many periods before the start of a crisis a signal is wanted.
type Lead struct{ From, Through int }

// Observation is a period of a case whose outcome is known.
type Observation struct {
	Case, Period int
	Value        float64
	// Ahead are the crises that start within the lead, as positions among the sample's.
	Ahead []int
}

// Positive reports whether a signal was wanted.
func (o Observation) Positive() bool { return len(o.Ahead) > 0 }

// Crisis is the start of one in a case.
type Crisis struct{ Case, Start int }

// Sample is what an indicator is scored on.
type Sample struct {
	// Observations are in the order of their values.
	Observations []Observation
	// Crises has all that start, also those with no observation before them.
	Crises []Crisis
}

// Label returns the periods that can be scored. It leaves out those in a crisis, those
// too close before one, and those without a signal. It also leaves out a period unless
// the crises are known through its whole lead, even if one has started by then:
// otherwise the newest periods would count only when they are positive.
func Label(cases []Case, lead Lead) Sample {
	var s Sample
	for i, c := range cases {
		first := len(s.Crises)
		for t := 1; t < len(c.Crises); t++ {
			if c.Crises[t-1] == 0 && c.Crises[t] > 0 {
				s.Crises = append(s.Crises, Crisis{Case: i, Start: t})
			}
		}
		for t, value := range c.Signal[:max(len(c.Signal)-lead.Through, 0)] {
			if math.IsNaN(value) || slices.ContainsFunc(c.Crises[t:t+lead.Through+1], math.IsNaN) || slices.Max(c.Crises[t:t+lead.From]) > 0 {
				continue
			}
			o := Observation{Case: i, Period: t, Value: value}
			for k := first; k < len(s.Crises); k++ {
				if ahead := s.Crises[k].Start - t; lead.From <= ahead && ahead <= lead.Through {
					o.Ahead = append(o.Ahead, k)
				}
			}
			s.Observations = append(s.Observations, o)
		}
	}
	slices.SortStableFunc(s.Observations, func(a, b Observation) int { return cmp.Compare(a.Value, b.Value) })
	return s
}

// Where returns the sample with only some of its observations.
func (s Sample) Where(keep func(Observation) bool) Sample {
	s.Observations = slices.DeleteFunc(slices.Clone(s.Observations), func(o Observation) bool { return !keep(o) })
	return s
}

// Counts are the outcomes of a rule for signalling.
type Counts struct {
	TruePositives, FalsePositives, FalseNegatives, TrueNegatives int
	// Crises have a positive observation, and those that are Called had a signal in one.
	Crises, Called int
}

// Positives counts the observations in which a signal was wanted.
func (c Counts) Positives() int { return c.TruePositives + c.FalseNegatives }

// Negatives counts the other observations.
func (c Counts) Negatives() int { return c.FalsePositives + c.TrueNegatives }

// Missed is the rate of type 1 errors: the share of the positives without a signal.
func (c Counts) Missed() float64 { return float64(c.FalseNegatives) / float64(c.Positives()) }

// FalseAlarms is the rate of type 2 errors: the share of the negatives with a signal.
func (c Counts) FalseAlarms() float64 { return float64(c.FalsePositives) / float64(c.Negatives()) }

// NoiseToSignal is the rate of false alarms over that of hits.
func (c Counts) NoiseToSignal() float64 { return c.FalseAlarms() / (1 - c.Missed()) }

// Usefulness is the loss that the rule saves beside always or never signalling,
// where misses have the weight theta and false alarms the rest.
func (c Counts) Usefulness(theta float64) float64 {
	return min(theta, 1-theta) - theta*c.Missed() - (1-theta)*c.FalseAlarms()
}

// RelativeUsefulness is the usefulness as a share of a perfect rule's.
func (c Counts) RelativeUsefulness(theta float64) float64 {
	return c.Usefulness(theta) / min(theta, 1-theta)
}

// Count returns the outcomes of a rule.
func (s Sample) Count(signals func(Observation) bool) Counts {
	var c Counts
	for _, o := range s.Observations {
		switch signalled := signals(o); {
		case o.Positive() && signalled:
			c.TruePositives++
		case o.Positive():
			c.FalseNegatives++
		case signalled:
			c.FalsePositives++
		default:
			c.TrueNegatives++
		}
	}
	for _, run := range s.RunUps(signals) {
		if run.Periods > 0 {
			c.Crises++
		}
		if run.Signals > 0 {
			c.Called++
		}
	}
	return c
}

// Above is the rule of a fixed threshold.
func Above(threshold float64) func(Observation) bool {
	return func(o Observation) bool { return o.Value > threshold }
}

// RunUp describes the positive observations of one crisis.
type RunUp struct {
	Periods, Signals int
	// Highest is their highest value, or NaN if there are none.
	Highest float64
	// Lead is the number of periods from the first signal to the start, or 0 without one.
	Lead int
}

// RunUps returns one for each of the sample's crises, under a rule.
func (s Sample) RunUps(signals func(Observation) bool) []RunUp {
	runs := slices.Repeat([]RunUp{{Highest: math.NaN()}}, len(s.Crises))
	for _, o := range s.Observations {
		for _, k := range o.Ahead {
			runs[k].Periods++
			runs[k].Highest = o.Value
			if signals(o) {
				runs[k].Signals++
				runs[k].Lead = max(runs[k].Lead, s.Crises[k].Start-o.Period)
			}
		}
	}
	return runs
}
