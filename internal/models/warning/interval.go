package warning

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Bootstrap sets the interval of the area.
type Bootstrap struct {
	Draws int
	// Coverage is such as 0.95.
	Coverage float64
	Seed     uint64
}

// Interval returns the percentile interval of the area, from drawing whole cases with
// replacement: a case's periods are far from independent. It passes over draws without
// a crisis or without a calm period. It is NaN unless two cases have a positive.
func (s Sample) Interval(ctx context.Context, b Bootstrap) (lower, upper float64, err error) {
	if s.CasesWithCrises() < 2 {
		return math.NaN(), math.NaN(), nil
	}
	pairs := s.pairs()
	random := rand.New(rand.NewPCG(b.Seed, 0))
	drawn := make([]float64, len(pairs.positives))
	var areas []float64
	for range b.Draws {
		if err := ctx.Err(); err != nil {
			return 0, 0, err
		}
		clear(drawn)
		for range drawn {
			drawn[random.IntN(len(drawn))]++
		}
		if area := pairs.area(drawn); !math.IsNaN(area) {
			areas = append(areas, area)
		}
	}
	if areas == nil {
		return math.NaN(), math.NaN(), nil
	}
	slices.Sort(areas)
	tail := (1 - b.Coverage) / 2
	return stat.Quantile(tail, stat.Empirical, areas, nil), stat.Quantile(1-tail, stat.Empirical, areas, nil), nil
}

// CasesWithCrises counts those that have a positive observation.
func (s Sample) CasesWithCrises() int {
	cases := map[int]bool{}
	for _, o := range s.Observations {
		if o.Positive() {
			cases[o.Case] = true
		}
	}
	return len(cases)
}

// pairs compares each case's positives with each case's negatives, once, so that a
// draw needs no sorting. It has only the cases with observations.
type pairs struct {
	positives, negatives []float64
	// wins[a][b] counts the pairs in which a's positive is above b's negative, and half the ties.
	wins [][]float64
}

func (s Sample) pairs() pairs {
	var cases []int
	for _, o := range s.Observations {
		if at, found := slices.BinarySearch(cases, o.Case); !found {
			cases = slices.Insert(cases, at, o.Case)
		}
	}
	n := len(cases)
	p := pairs{positives: make([]float64, n), negatives: make([]float64, n), wins: slices.Collect(slices.Chunk(make([]float64, n*n), n))}
	// A positive gets half of the negatives below it, and half of those not above it.
	addHalves := func(tied []Observation) {
		for _, o := range tied {
			if o.Positive() {
				at, _ := slices.BinarySearch(cases, o.Case)
				floats.AddScaled(p.wins[at], 0.5, p.negatives)
			}
		}
	}
	for rest := s.Observations; len(rest) > 0; {
		end := 1
		for end < len(rest) && rest[end].Value == rest[0].Value {
			end++
		}
		addHalves(rest[:end])
		for _, o := range rest[:end] {
			at, _ := slices.BinarySearch(cases, o.Case)
			if o.Positive() {
				p.positives[at]++
			} else {
				p.negatives[at]++
			}
		}
		addHalves(rest[:end])
		rest = rest[end:]
	}
	return p
}

// area is that of a sample which has each case the given number of times.
func (p pairs) area(times []float64) float64 {
	wins := 0.0
	for a, row := range p.wins {
		wins += times[a] * floats.Dot(row, times)
	}
	return wins / (floats.Dot(p.positives, times) * floats.Dot(p.negatives, times))
}
