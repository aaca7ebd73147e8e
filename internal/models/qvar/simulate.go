package qvar

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

// Simulation says how paths are drawn. A draw depends only on the seed, the
// path, the horizon and the variable. So scenarios share their random numbers,
// and the result is the same on any number of cores.
type Simulation struct {
	Paths, Horizons int
	Seed            uint64
	// Bounds, if any, are by variable. A value beyond one, fixed or drawn, is set to it.
	Bounds []Bounds
}

// Bounds are the least and the greatest value of a variable. Either may be infinite.
type Bounds struct{ Min, Max float64 }

// MaxHeld is the most values that a simulation holds at once: 160 MB.
const MaxHeld = 20_000_000

// MaxPaths returns the most paths that fit in [MaxHeld].
func MaxPaths(variables, lags int) int { return MaxHeld / (variables * (lags + 1)) }

// Condition restricts one variable. Each list starts at horizon 1, and says
// nothing where it is NaN or has ended.
type Condition struct {
	// Values replace the equation. Variables earlier in the order learn of them a
	// period later, through the lags: this sets a variable, and infers nothing.
	Values []float64
	// Quantiles, which are on the Grid, replace the draw.
	Quantiles []float64
	// Shocks are added to what the equation gives.
	Shocks []float64
}

// Scenario has a condition for each variable. Nil leaves all of them free.
type Scenario []Condition

// Fan is the distribution of simulated paths.
type Fan struct {
	// Percentiles are by variable, then horizon h at h-1. They are NaN where a
	// path has overflowed.
	Percentiles [][]density.Percentiles
	// Exploded is the largest share of paths, over variables and horizons, that
	// lie beyond the sample by more than ExplodedRanges times its range.
	Exploded float64
}

// ExplodedRanges is far enough for the worst crises to count as ordinary paths.
const ExplodedRanges = 5

// blockPaths are stepped together, on one core and from one generator.
const blockPaths = 1024

// Simulate draws paths from a state. In each period, each equation in turn takes
// one of its quantiles at random, unless the scenario says otherwise.
func (m *Model) Simulate(ctx context.Context, start State, scenario Scenario, s Simulation) (*Fan, error) {
	k := len(m.Equations)
	if scenario == nil {
		scenario = make(Scenario, k)
	}
	if err := m.check(start, scenario, s); err != nil {
		return nil, err
	}
	// Only a few periods are held at once: enough to give every core percentiles to find.
	window := min(s.Horizons, (2*runtime.GOMAXPROCS(0)+k-1)/k, MaxHeld/(k*s.Paths)-m.Lags)
	p := newPaths(m, start, scenario, s, window)
	fan := &Fan{Percentiles: make([][]density.Percentiles, k)}
	exploded := make([]int, k*s.Horizons)
	for i := range k {
		fan.Percentiles[i] = make([]density.Percentiles, s.Horizons)
	}
	for first := 0; first < s.Horizons; first += window {
		periods := min(window, s.Horizons-first)
		err := parallel.Each(ctx, (s.Paths+blockPaths-1)/blockPaths, nil, func(block int) error {
			for cell := range periods * k {
				p.step(block, first+cell/k, cell%k)
				p.confine(block, first+cell/k, cell%k)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		err = parallel.Each(ctx, periods*k, nil, func(cell int) error {
			h, i := first+cell/k, cell%k
			e := &m.Equations[i]
			reach := ExplodedRanges * (e.Highest - e.Lowest)
			fan.Percentiles[i][h], exploded[h*k+i] = summarise(p.at(h, i), e.Lowest-reach, e.Highest+reach)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	fan.Exploded = float64(slices.Max(exploded)) / float64(s.Paths)
	return fan, nil
}

func (m *Model) check(start State, scenario Scenario, s Simulation) error {
	k := len(m.Equations)
	switch most := MaxPaths(k, m.Lags); {
	case s.Paths < 1 || s.Paths > most:
		return fmt.Errorf("%d variables with %d lags take 1 to %d paths, not %d", k, m.Lags, most, s.Paths)
	case s.Horizons < 1:
		return fmt.Errorf("a simulation needs at least one horizon, not %d", s.Horizons)
	case len(start) != k*m.Lags || len(scenario) != k || (s.Bounds != nil && len(s.Bounds) != k):
		return fmt.Errorf("the state, the scenario or the list of bounds is not that of %d variables with %d lags", k, m.Lags)
	}
	for _, c := range scenario {
		for _, q := range c.Quantiles {
			if !math.IsNaN(q) && m.Grid().Find(q) < 0 {
				return fmt.Errorf("the quantile %g is not one of %s", q, m.Grid())
			}
		}
	}
	return nil
}

// paths holds the latest periods of every path, in a ring. Period 0 is horizon 1.
type paths struct {
	Simulation
	model    *Model
	scenario Scenario
	periods  int
	values   []float64
	// weights are by equation and term, then quantile.
	weights [][]weights
}

// weights is one coefficient at each quantile. It has room for any byte as an
// index, which spares the inner loop its bounds checks.
type weights [256]float64

func newPaths(m *Model, start State, scenario Scenario, s Simulation, window int) *paths {
	k := len(m.Equations)
	p := &paths{Simulation: s, model: m, scenario: scenario, periods: m.Lags + window}
	p.values = make([]float64, p.periods*k*s.Paths)
	for j, value := range start {
		fill(p.at(-1-j/k, j%k), value)
	}
	for _, e := range m.Equations {
		byTerm := make([]weights, len(e.Terms))
		for q, fit := range e.Quantiles {
			for term, c := range fit.Coefficients {
				byTerm[term][q] = c
			}
		}
		p.weights = append(p.weights, byTerm)
	}
	return p
}

// at returns variable i on every path.
func (p *paths) at(period, i int) []float64 {
	slot := (period+p.periods)%p.periods*len(p.model.Equations) + i
	return p.values[slot*p.Paths:][:p.Paths]
}

// step is equation 15 for variable i, on one block of paths.
func (p *paths) step(block, period, i int) {
	from := block * blockPaths
	to := min((block+1)*blockPaths, p.Paths)
	y := p.at(period, i)[from:to]
	c := p.scenario[i]
	if value, fixed := entry(c.Values, period); fixed {
		fill(y, value)
		return
	}
	var drawn [blockPaths]uint8
	if quantile, chosen := entry(c.Quantiles, period); chosen {
		fill(drawn[:], uint8(p.model.Grid().Find(quantile)))
	} else {
		draw(&drawn, p.model.Grid(), generator(p.Seed, block, period, i))
	}
	shock, _ := entry(c.Shocks, period)
	w, k := p.weights[i], len(p.weights)
	for n, q := range drawn[:len(y)] {
		y[n] = w[0][q] + shock
	}
	regressor := func(term int) []float64 {
		if term <= i {
			return p.at(period, term-1)[from:to]
		}
		lagged := term - 1 - i
		return p.at(period-1-lagged/k, lagged%k)[from:to]
	}
	term := 1
	for ; term+3 <= len(w); term += 3 {
		addThreeTerms(y, drawn[:], (*[3]weights)(w[term:]), regressor(term), regressor(term+1), regressor(term+2))
	}
	for ; term < len(w); term++ {
		addTerm(y, drawn[:], &w[term], regressor(term))
	}
}

// confine keeps variable i within its bounds, on one block of paths.
func (p *paths) confine(block, period, i int) {
	if p.Bounds == nil {
		return
	}
	b := p.Bounds[i]
	y := p.at(period, i)[block*blockPaths : min((block+1)*blockPaths, p.Paths)]
	for n, value := range y {
		if value < b.Min {
			y[n] = b.Min
		} else if value > b.Max {
			y[n] = b.Max
		}
	}
}

func addTerm(y []float64, drawn []uint8, w *weights, x []float64) {
	drawn = drawn[:len(y)]
	x = x[:len(y)]
	for n, q := range drawn {
		y[n] += w[q] * x[n]
	}
}

// addThreeTerms is addTerm with a third of the passes over y.
func addThreeTerms(y []float64, drawn []uint8, w *[3]weights, a, b, c []float64) {
	drawn = drawn[:len(y)]
	a = a[:len(y)]
	b = b[:len(y)]
	c = c[:len(y)]
	for n, q := range drawn {
		y[n] += w[0][q]*a[n] + w[1][q]*b[n] + w[2][q]*c[n]
	}
}

// generator returns the stream for one use of a seed. The use is scrambled,
// since PCG streams that start from neighbouring states are related.
func generator(seed uint64, block, period, variable int) rand.PCG {
	var g rand.PCG
	g.Seed(seed, uint64(block)<<32|uint64(period)<<16|uint64(variable))
	g.Uint64()
	g.Seed(g.Uint64(), g.Uint64())
	return g
}

// draw picks quantiles as the leading digits, with the grid's size as the base, of
// random fractions. They use at most 34 of the 64 bits, so they are as good as uniform.
func draw(drawn *[blockPaths]uint8, grid Grid, g rand.PCG) {
	digits := 8
	if grid > PaperGrid {
		digits = 4
	}
	for n := 0; n < blockPaths; n += digits {
		fraction := g.Uint64()
		for d := range digits {
			var digit uint64
			digit, fraction = bits.Mul64(fraction, uint64(grid))
			drawn[n+d] = uint8(digit)
		}
	}
}

func entry(list []float64, period int) (value float64, given bool) {
	if period >= len(list) || math.IsNaN(list[period]) {
		return 0, false
	}
	return list[period], true
}

func fill[T any](list []T, value T) {
	for n := range list {
		list[n] = value
	}
}
