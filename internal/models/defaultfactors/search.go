package defaultfactors

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

const (
	// leastNoise bounds a firm's error from below, in log-odds. Without it the
	// likelihood of two firms with the same data would have no maximum.
	leastNoise = 1e-3
	// gainTolerance is the rise in the log-likelihood that a Newton step may still
	// promise at convergence: about a thousandth of a standard error.
	gainTolerance = 1e-6
	// flat is the gradient, in a search's units, at which a round ends.
	flat = 1e-5
	// difference is the step, in those units, that gives the curvature.
	difference = 1e-4

	rounds, iterationsPerRound, memory = 4, 1000, 50
)

// ErrNotConverged means that the search ended short of a maximum.
var ErrNotConverged = errors.New("the estimation did not converge to a maximum of the likelihood: look for firms with stale or copied probabilities, or use more dates or fewer macro inputs")

// search maximises the likelihood over values: the β, the roots of the system's
// variances, and κ. With roots, a variance on its bound is an ordinary maximum.
type search struct {
	*system
	start
	iterations int
	// covariance is that of the values, in their units, once it has converged.
	covariance mat.SymDense
}

// variances returns the positions of the factors' and the firms' roots.
func (s *search) variances() (shocks, noise, end int) {
	return s.factors(), 2 * s.factors(), len(s.model.Params)
}

// evaluate sets minus the log-likelihood, and its gradient, at X units from
// the values. It is infinite where there is no likelihood.
func (s *search) evaluate(ctx context.Context, at *optimize.Location) {
	values := floats.MulTo(make([]float64, len(at.X)), at.X, s.units)
	floats.Add(values, s.values)
	shocks, noise, end := s.variances()
	copy(s.model.Params, values)
	floats.Mul(s.model.Params[shocks:], values[shocks:end])
	floats.AddConst(leastNoise*leastNoise, s.model.Params[noise:])
	if s.run(ctx, values[end:]) != nil || s.score(at.Gradient[:end], at.Gradient[end:]) != nil {
		at.F = math.Inf(1)
		return
	}
	at.F = -s.filter.LogLikelihood()
	for j := range at.Gradient {
		if at.Gradient[j] *= -s.units[j]; shocks <= j && j < end {
			at.Gradient[j] *= 2 * values[j]
		}
	}
}

func (s *search) here(ctx context.Context) *optimize.Location {
	at := &optimize.Location{X: make([]float64, len(s.values)), Gradient: make([]float64, len(s.values))}
	s.evaluate(ctx, at)
	return at
}

func (s *search) move(by []float64) {
	for j, x := range by {
		s.values[j] += x * s.units[j]
	}
}

// maximise leaves the system run at the maximum.
func (s *search) maximise(ctx context.Context, progress parallel.Progress) error {
	for round := range rounds {
		s.climb(ctx)
		curvature := s.curvature(ctx, progress.Part(round, rounds))
		at := s.here(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		var root mat.Cholesky
		if !math.IsInf(at.F, 0) && root.Factorize(curvature) && root.InverseTo(&s.covariance) == nil {
			gradient := mat.NewVecDense(len(at.Gradient), at.Gradient)
			if mat.Inner(gradient, &s.covariance, gradient)/2 < gainTolerance {
				return nil
			}
		}
		for j := range s.units {
			if c := math.Abs(curvature.At(j, j)); c > 0 {
				s.units[j] /= math.Sqrt(c)
			}
		}
	}
	return ErrNotConverged
}

// climb drives gonum's L-BFGS by hand, since optimize.Minimize would evaluate on
// a goroutine of its own. Whether it got there is for the curvature to say.
func (s *search) climb(ctx context.Context) {
	at := s.here(ctx)
	reached := slices.Clone(at.X)
	method := optimize.LinesearchMethod{NextDirectioner: &optimize.LBFGS{Store: memory}, Linesearcher: &optimize.Bisection{}}
	limit := s.iterations + iterationsPerRound
	if floats.Norm(at.Gradient, 2) < flat || math.IsInf(at.F, 0) {
		return
	}
	evaluated := slices.Clone(at.X)
	for op, err := method.Init(at); err == nil && ctx.Err() == nil && !floats.HasNaN(at.X); op, err = method.Iterate(at) {
		if !floats.Equal(evaluated, at.X) {
			s.evaluate(ctx, at)
			copy(evaluated, at.X)
		}
		if op == optimize.MajorIteration {
			copy(reached, at.X)
			if s.iterations++; s.iterations == limit || floats.Norm(at.Gradient, 2) < flat {
				break
			}
		}
	}
	s.move(reached)
}

// curvature returns the observed information, by differences of the exact
// gradient.
func (s *search) curvature(ctx context.Context, progress parallel.Progress) *mat.SymDense {
	n := len(s.values)
	information, at := mat.NewSymDense(n, nil), s.here(ctx)
	base := slices.Clone(at.Gradient)
	for j := 0; j < n && ctx.Err() == nil; j++ {
		at.X[j] = difference
		s.evaluate(ctx, at)
		for i, slope := range at.Gradient[:j+1] {
			information.SetSym(i, j, (slope-base[i])/difference)
		}
		if at.X[j] = 0; progress != nil {
			progress(j+1, n)
		}
	}
	return information
}
