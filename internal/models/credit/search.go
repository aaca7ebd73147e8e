package credit

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/convergence"
)

// The Wolfe conditions, with the usual constants.
const (
	sufficientRise, flattening = 1e-4, 0.9
	mostTrials                 = 15
)

// search is the BFGS method. Gonum's can neither start from a known curvature,
// nor work with a gradient that is more precise than the value.
type search struct {
	*likelihood
	sim Simulation
	// tolerance is the rise that a Newton step may still promise at the end.
	tolerance float64
	// slack is the error of a difference in values. Within it, the slopes judge
	// a step (Hager and Zhang 2005).
	slack      float64
	inverse    *mat.SymDense
	here       *evaluation
	iterations int
}

// climb iterates from x until it has a reason to stop. It tells report the rise
// that each iteration promises.
func (s *search) climb(ctx context.Context, x []float64, limit int, report func(gain float64)) (stop convergence.Stop, err error) {
	if s.here, err = s.evaluate(ctx, x, s.sim); err != nil {
		return "", err
	}
	for range limit {
		direction, gain := s.aim()
		if report(gain); gain < s.tolerance {
			return convergence.Converged, nil
		}
		next := s.along(ctx, direction)
		if next == nil {
			return convergence.Stalled, ctx.Err()
		}
		s.learn(next)
		s.here = next
		s.iterations++
	}
	return convergence.IterationLimit, nil
}

func (s *search) aim() (direction []float64, gain float64) {
	direction = s.times(s.here.gradient)
	return direction, floats.Dot(direction, s.here.gradient) / 2
}

func (s *search) times(v []float64) []float64 {
	var product mat.VecDense
	product.MulVec(s.inverse, mat.NewVecDense(len(v), v))
	return product.RawVector().Data
}

// along returns a higher point in a direction, or nil.
func (s *search) along(ctx context.Context, direction []float64) (best *evaluation) {
	slope := floats.Dot(s.here.gradient, direction)
	// Every parameter is of the order of 1, and no curvature holds further.
	longest := 1 / max(floats.Max(direction), -floats.Min(direction))
	step, shortened := min(1, longest), false
	for range mostTrials {
		trial, err := s.evaluate(ctx, floats.AddScaledTo(make([]float64, len(direction)), s.here.x, step, direction), s.sim)
		if err != nil || !s.rises(trial, step*slope, floats.Dot(trial.gradient, direction)/slope) {
			if best != nil || ctx.Err() != nil {
				return best
			}
			step, shortened = step/3, true
			continue
		}
		best = trial
		if step *= 3; shortened || step > longest || floats.Dot(trial.gradient, direction) <= flattening*slope {
			break
		}
	}
	return best
}

// rises judges a trial from the rise that was promised, and the share of the
// slope that remains.
func (s *search) rises(trial *evaluation, promised, remaining float64) bool {
	rise := trial.value - s.here.value
	if promised < s.slack {
		return rise > -s.slack && remaining > -flattening
	}
	return rise >= sufficientRise*promised
}

// learn updates the inverse curvature from the step to next.
func (s *search) learn(next *evaluation) {
	n := len(next.x)
	step := floats.SubTo(make([]float64, n), next.x, s.here.x)
	fall := floats.SubTo(make([]float64, n), s.here.gradient, next.gradient)
	curvature := floats.Dot(step, fall)
	if !(curvature > 0) {
		return
	}
	v := s.times(fall)
	floats.AddScaled(v, -(1+floats.Dot(fall, v)/curvature)/2, step)
	s.inverse.RankTwo(s.inverse, -1/curvature, mat.NewVecDense(n, step), mat.NewVecDense(n, v))
}
