package dfm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/convergence"
)

const (
	// gainTolerance is the rise in the log-likelihood that a Newton step may still
	// promise at convergence. It leaves each estimate within about a thousandth of
	// its standard error.
	gainTolerance = 1e-7
	// memory is the number of past steps that correct the EM step.
	memory = 100
	// refreshEvery is the number of iterations between renewals of the information.
	refreshEvery = 10
	// The Wolfe conditions, with the usual constants.
	sufficientRise, flattening = 1e-4, 0.9
	maxTrials                  = 30
)

// climber maximises the likelihood by the EM algorithm with quasi-Newton
// acceleration (Jamshidian and Jennrich 1997), in the limited-memory form of
// Nocedal and Wright (2006), algorithm 7.4. Gonum's LBFGS cannot start from the
// EM step, and needs many times the iterations without it.
type climber struct {
	*likelihood
	here, trial position
	info        *information
	history     []secant
	direction   []float64
	work        []float64
	iterations  int
}

// position is a point with its log-likelihood and gradient.
type position struct {
	x, gradient []float64
	value       float64
}

// secant is a step s, with the fall y of the gradient along it.
type secant struct {
	s, y      []float64
	sy, alpha float64
}

func newClimber(l *likelihood, x []float64) *climber {
	v := table(5, len(x))
	return &climber{
		likelihood: l, here: position{x: x, gradient: v[0]}, trial: position{x: v[1], gradient: v[2]},
		direction: v[3], work: v[4],
	}
}

// climb iterates until it has a reason to stop. It tells report the rise that
// each iteration promises.
func (c *climber) climb(ctx context.Context, limit int, report func(gain float64)) (convergence.Stop, error) {
	if err := c.restart(ctx); err != nil {
		return "", err
	}
	for ; c.iterations < limit; c.iterations++ {
		gain := c.aim()
		report(gain)
		stop, err := c.iterate(ctx, gain)
		if stop != "" || err != nil {
			return stop, err
		}
	}
	return convergence.IterationLimit, nil
}

func (c *climber) iterate(ctx context.Context, gain float64) (convergence.Stop, error) {
	if gain < gainTolerance {
		if !c.leaveFloors() {
			return convergence.Converged, nil
		}
		return "", c.restart(ctx)
	}
	moved, err := c.search(ctx)
	switch {
	case err != nil:
		return "", err
	case !moved && len(c.history) == 0:
		return convergence.Stalled, nil
	case !moved:
		return "", c.restart(ctx)
	case c.iterations < 3 || c.iterations%refreshEvery == 0:
		c.info, err = c.information(c.here.x)
	}
	return "", err
}

// restart forgets the past steps, so that the next is a plain EM step.
func (c *climber) restart(ctx context.Context) (err error) {
	c.history = c.history[:0]
	c.moveTo(c.here.x)
	if err := c.filter.Run(ctx); err != nil {
		return err
	}
	c.here.value = c.filter.LogLikelihood()
	if err := c.slope(c.here.gradient, c.here.x); err != nil {
		return err
	}
	c.info, err = c.information(c.here.x)
	return err
}

// aim sets the direction, and returns the rise that it or the plain EM step
// promises, whichever is more.
func (c *climber) aim() float64 {
	g := c.here.gradient
	c.info.solve(c.direction, g)
	plain := floats.Dot(g, c.direction) / 2
	copy(c.work, g)
	for i := range slices.Backward(c.history) {
		h := &c.history[i]
		h.alpha = floats.Dot(h.s, c.work) / h.sy
		floats.AddScaled(c.work, -h.alpha, h.y)
	}
	c.info.solve(c.direction, c.work)
	for _, h := range c.history {
		floats.AddScaled(c.direction, h.alpha-floats.Dot(h.y, c.direction)/h.sy, h.s)
	}
	return max(plain, floats.Dot(g, c.direction)/2)
}

// search moves along the direction to a point that meets the Wolfe conditions,
// or failing that to one that is higher, and reports whether it found one.
func (c *climber) search(ctx context.Context) (moved bool, err error) {
	slope := floats.Dot(c.here.gradient, c.direction)
	if !(slope > 0) {
		return false, nil
	}
	step, shortened := 1.0, false
	for range maxTrials {
		floats.AddScaledTo(c.trial.x, c.here.x, step, c.direction)
		if c.trial.value, err = c.value(ctx, c.trial.x); err != nil {
			return false, err
		}
		if rise := c.trial.value - c.here.value; !(rise >= sufficientRise*step*slope) {
			// The top of the parabola through what is known, within safe bounds.
			step *= max(0.1, min(step*slope/(2*(step*slope-rise)), 0.5))
			shortened = true
			continue
		}
		if err := c.slope(c.trial.gradient, c.trial.x); err != nil {
			return false, err
		}
		if shortened || floats.Dot(c.trial.gradient, c.direction) <= flattening*slope {
			c.accept()
			return true, nil
		}
		step *= 3
	}
	return false, nil
}

// accept moves to the trial point, and remembers the step if it shows curvature.
func (c *climber) accept() {
	floats.SubTo(c.direction, c.trial.x, c.here.x)
	floats.SubTo(c.work, c.here.gradient, c.trial.gradient)
	c.here, c.trial = c.trial, c.here
	sy := floats.Dot(c.direction, c.work)
	if !(sy > 0) {
		return
	}
	var h secant
	if len(c.history) == memory {
		h = c.history[0]
		c.history = slices.Delete(c.history, 0, 1)
	}
	c.history = append(c.history, secant{s: append(h.s[:0], c.direction...), y: append(h.y[:0], c.work...), sy: sy})
}

// leaveFloors lifts each variance that sits on its floor although the likelihood
// rises with it, and reports whether there was one. The gradient in x vanishes
// there whichever way the likelihood slopes.
func (c *climber) leaveFloors() (lifted bool) {
	const worthwhile = 1e3 * gainTolerance
	for i, in := range c.inputs {
		slope, root := c.gradient[in.variance], &c.here.x[in.variance]
		if step := slope / c.info.ofVariance[i]; slope > 0 && slope*step/2 > worthwhile {
			*root, lifted = math.Sqrt(*root**root+step), true
		}
	}
	return lifted
}
