package credit

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

// Simulation fixes the random numbers.
type Simulation struct {
	// Draws counts paths of the factors. They come in antithetic pairs.
	Draws int
	Seed  uint64
	// Accelerated draws from the density of Koopman, Lucas and Scharth (2015), in
	// place of the paper's at the mode.
	Accelerated bool
}

// batches is the number of parts that the draws are summed in. It is fixed, so
// that rounding does not depend on the number of cores.
const batches = 8

var errNoWeight = errors.New("no simulated path of the factors fits the default counts: look for counts or exposures in the wrong units")

// weighted holds means over the draws, under their importance weights. A draw
// is the centre plus a deviation e, which moves a cell's log-odds by δ = z′e. Its
// log weight, less that of the centre, is the sum over cells of what the quadratic
// approximation leaves out. That remainder has the derivative r in δ. With V the
// covariance of the deviations, b is VZ′r.
type weighted struct {
	// total and squares are the sums of the weights and of their squares.
	total, squares float64
	draws          int
	// residual and spread are, by cell, the means of r and of δ².
	residual, spread []float64
	// cross is, by period, the mean of be′.
	cross [][]float64
	// byCoef are the parts of the derivatives in the coefficients that need each draw.
	byCoef []float64
}

func (a *approximation) newWeighted() *weighted {
	return &weighted{
		residual: make([]float64, len(a.cells)), spread: make([]float64, len(a.cells)),
		cross: table(len(a.Dates), a.factors*a.factors), byCoef: make([]float64, len(a.Params)),
	}
}

func (w *weighted) vectors() [][]float64 {
	return append([][]float64{w.residual, w.spread, w.byCoef}, w.cross...)
}

// correction is what the draws add to the log-likelihood of the approximation.
func (w *weighted) correction() float64 { return math.Log(w.total / float64(w.draws)) }

// effective is the effective sample size of the weights.
func (w *weighted) effective() float64 { return w.total * w.total / w.squares }

// simulate draws and weights paths. The mode must have been found.
func (a *approximation) simulate(ctx context.Context, sim Simulation) (*weighted, error) {
	if sim.Accelerated {
		if err := a.accelerate(ctx); err != nil {
			return nil, err
		}
	}
	pairs := (sim.Draws + 1) / 2
	parts := make([]*weighted, batches)
	err := parallel.Each(ctx, batches, nil, func(batch int) error {
		sampler, err := a.filter.Sampler()
		if err != nil {
			return err
		}
		parts[batch] = a.newWeighted()
		p := a.newPair()
		for draw := batch; draw < pairs && ctx.Err() == nil; draw += batches {
			p.setWeights(sampler.Deviation(sim.Seed, uint64(draw)))
			p.addTo(parts[batch])
			p.addCross(parts[batch], sampler.Tilt(p.pull))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	mean := a.newWeighted()
	mean.draws = 2 * pairs
	for _, part := range parts {
		mean.total += part.total
		mean.squares += part.squares
	}
	if !(mean.effective() > 0) {
		return nil, errNoWeight
	}
	means := mean.vectors()
	for _, part := range parts {
		for k, sums := range part.vectors() {
			floats.AddScaled(means[k], 1/mean.total, sums)
		}
	}
	return mean, nil
}

// pair is a draw and its antithetic.
type pair struct {
	*approximation
	deviation [][]float64
	// up and down are the two weights.
	up, down float64
	// delta, rUp and rDown are δ and r by cell, and pull is the weighted Z′r.
	delta, rUp, rDown []float64
	pull              [][]float64
}

func (a *approximation) newPair() *pair {
	byCell := table(3, len(a.cells))
	return &pair{
		approximation: a, deviation: table(len(a.Dates), a.factors), pull: table(len(a.Dates), a.factors),
		delta: byCell[0], rUp: byCell[1], rDown: byCell[2],
	}
}

func (p *pair) setWeights(deviation [][]float64) {
	for t := range deviation {
		copy(p.deviation[t], deviation[t])
	}
	var up, down float64
	for i := range p.cells {
		c := &p.cells[i]
		delta := c.dot(deviation[c.t])
		odds := math.Exp(delta)
		q := 1 - c.p
		expected := c.exposures * c.p
		above := q + c.p*odds
		below := q + c.p/odds
		quadratic := c.w * delta * delta / 2
		linear := (expected + c.gap) * delta
		up += quadratic + linear - c.exposures*math.Log(above)
		down += quadratic - linear - c.exposures*math.Log(below)
		p.delta[i] = delta
		p.rUp[i] = expected*(1-odds/above) + c.w*delta + c.gap
		p.rDown[i] = expected*(1-1/(odds*below)) - c.w*delta + c.gap
	}
	p.up = math.Exp(up)
	p.down = math.Exp(down)
}

func (p *pair) addTo(sum *weighted) {
	sum.total += p.up + p.down
	sum.squares += p.up*p.up + p.down*p.down
	for _, pull := range p.pull {
		clear(pull)
	}
	for i := range p.cells {
		c := &p.cells[i]
		up := p.up * p.rUp[i]
		down := p.down * p.rDown[i]
		sum.residual[i] += up + down
		sum.spread[i] += (p.up + p.down) * p.delta[i] * p.delta[i]
		c.addLoadingsGradient(sum.byCoef, up-down, p.deviation[c.t])
		c.addTo(p.pull[c.t], up-down)
	}
}

func (p *pair) addCross(sum *weighted, b [][]float64) {
	for t, e := range p.deviation {
		for j, v := range b[t] {
			floats.AddScaled(sum.cross[t][j*len(e):][:len(e)], v, e)
		}
	}
	p.addPersistenceGradient(sum.byCoef, -0.5, b, p.deviation)
}
