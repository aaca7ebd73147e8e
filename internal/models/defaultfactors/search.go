package defaultfactors

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

const (
	// leastNoise bounds a firm's error from below, in log-odds. Without it the
	// likelihood of two firms with the same data would have no maximum.
	leastNoise = 1e-3
	// gainTolerance is the rise in the log-likelihood that a Newton step may still
	// promise at convergence: about a thousandth of a standard error.
	gainTolerance = 1e-6
	// gradientTolerance is the gradient, in a search's units, at which a round ends.
	gradientTolerance = 1e-5
	// rounding bounds the error of a difference in log-likelihoods. The last steps
	// of a round promise less.
	rounding = 1e-7
	// differenceStep is the step, in those units, that gives the curvature.
	differenceStep = 1e-4

	rounds             = 4
	iterationsPerRound = 1000
	memory             = 50
)

// ErrNotConverged means that the search ended short of a maximum.
var ErrNotConverged = errors.New("the estimation did not converge to a maximum of the likelihood: look for firms with stale or copied probabilities, or use more dates or fewer macro inputs")

// search maximises the likelihood over values: the β, the roots of the system's
// variances, κ, and if the errors have one, the free form of ρ. With roots, a
// variance on its bound is an ordinary maximum.
// As an [mle.Objective], its x is a move from the values, in their units.
type search struct {
	*system
	start
	// moved are the values at the x last valued.
	moved      []float64
	iterations int
	// covariance is that of the values, in their units, once it has converged.
	covariance *mat.SymDense
}

// variances returns the positions of the factors' and the firms' roots.
func (s *search) variances() (shocks, noise, end int) {
	return s.factors(), 2 * s.factors(), s.free()
}

// macro returns the part of a vector that belongs to κ.
func (s *search) macro(values []float64) []float64 { return values[s.free():][:len(s.regressors)] }

// rhoAt is the position of ρ, if the errors are autocorrelated.
func (s *search) rhoAt() int { return s.free() + len(s.regressors) }

func (s *search) Value(ctx context.Context, x []float64) (float64, error) {
	s.moved = append(s.moved[:0], x...)
	floats.Mul(s.moved, s.units)
	floats.Add(s.moved, s.values)
	shocks, noise, end := s.variances()
	copy(s.model.Params, s.moved[:end])
	floats.Mul(s.model.Params[shocks:end], s.moved[shocks:end])
	floats.AddConst(leastNoise*leastNoise, s.model.Params[noise:end])
	rho := 0.0
	if s.Autocorrelated {
		rho = stationary.Value(s.moved[s.rhoAt()])
	}
	if err := s.run(ctx, s.macro(s.moved), rho); err != nil {
		return 0, err
	}
	return s.filter.LogLikelihood(), nil
}

func (s *search) Gradient(dst, _ []float64) error {
	shocks, _, end := s.variances()
	inRho, err := s.score(dst[:end], s.macro(dst))
	if err != nil {
		return err
	}
	if s.Autocorrelated {
		dst[s.rhoAt()] = inRho * stationary.Derivative(s.moved[s.rhoAt()])
	}
	floats.Mul(dst, s.units)
	for j := shocks; j < end; j++ {
		dst[j] *= 2 * s.moved[j]
	}
	return nil
}

// maximise leaves the system run at the maximum. A round that ends short of one
// gives the next better units.
func (s *search) maximise(ctx context.Context, progress parallel.Progress) error {
	for round := range rounds {
		information, gradient, err := s.round(ctx, progress.Part(round, rounds))
		if err != nil {
			// There is no likelihood at the values, or next to them.
			return cmp.Or(ctx.Err(), ErrNotConverged)
		}
		s.covariance, err = mle.Covariance(information, 0)
		if err == nil && mle.Gain(gradient, s.covariance) < gainTolerance {
			_, err := s.Value(ctx, make([]float64, len(s.values)))
			return err
		}
		for j := range s.units {
			if curvature := math.Abs(information.At(j, j)); curvature > 0 {
				s.units[j] /= math.Sqrt(curvature)
			}
		}
	}
	return ErrNotConverged
}

// round moves the values by L-BFGS, and returns the derivatives there. Whether
// that is a maximum is for them to say, however the search has stopped.
func (s *search) round(ctx context.Context, progress parallel.Progress) (information *mat.SymDense, gradient []float64, err error) {
	lbfgs := mle.Search{
		Objective:  s,
		Method:     &mle.LBFGS{Memory: memory},
		LineSearch: mle.LineSearch{Noise: rounding},
		HasConverged: func(gradient, _ []float64) (bool, error) {
			return floats.Norm(gradient, 2) < gradientTolerance, nil
		},
		MaxIterations: iterationsPerRound,
	}
	origin := make([]float64, len(s.values))
	if _, err := lbfgs.Maximise(ctx, origin); err != nil {
		return nil, nil, err
	}
	s.iterations += lbfgs.Iterations
	for j, x := range lbfgs.X {
		s.values[j] += x * s.units[j]
	}
	information, err = mle.Differences{
		NewObjective: func() (mle.Objective, error) { return s, nil },
		Batches:      1,
		Steps:        slices.Repeat([]float64{differenceStep}, len(origin)),
		Gradient:     lbfgs.Gradient,
		Progress:     progress,
	}.Information(ctx, origin)
	return information, lbfgs.Gradient, err
}
