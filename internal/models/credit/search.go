package credit

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

// precision is how closely a search finds a maximum.
type precision struct {
	// tolerance is the rise that a Newton step may still promise at the end, and
	// noise the error of a difference in values.
	tolerance, noise float64
	maxIterations    int
}

var (
	// roughPrecision is enough to tell the maxima of Laplace's approximation apart.
	roughPrecision   = precision{tolerance: 1e-3, noise: 1e-4, maxIterations: 2000}
	laplacePrecision = precision{tolerance: 1e-6, noise: 1e-4, maxIterations: 2000}
	// simulatedPrecision leaves estimates within 1.5% of a standard error.
	simulatedPrecision = precision{tolerance: 1e-4, noise: 0.5, maxIterations: 100}
)

const (
	// maxMove bounds a step: every parameter is of the order of 1, and no curvature
	// holds further.
	maxMove   = 1
	maxTrials = 15
	// mostRounds bounds the searches that follow one that had ended too early.
	mostRounds = 4
	// scatter is the standard deviation of the further starts around the first.
	scatter = 0.25
	// sameMaximum is how close in height two rough searches end on the same one.
	sameMaximum = 0.2
	// differenceStep is in units of the design's scale.
	differenceStep = 1e-2
	// flat is the curvature below which the data do not determine a direction.
	// It is a standard error of 10, in parameters of the order of 1.
	flat = 1e-2
)

// search is a run of BFGS searches, each from where the last has left off.
type search struct {
	objective *likelihood
	mle.Point
	// covariance is the inverse curvature that the next search starts from.
	covariance *mat.SymDense
	iterations int
}

// newSearch starts with Laplace's approximation, and with a step like one of the
// EM algorithm.
func (d *design) newSearch(start []float64) (*search, error) {
	l, err := newLikelihood(d)
	s := &search{objective: l, Point: mle.Point{X: start}, covariance: &mat.SymDense{}}
	// The only error is a poor condition, which unequal weights cause harmlessly.
	_ = d.information.InverseTo(s.covariance)
	return s, err
}

func (s *search) maximise(ctx context.Context, p precision, progress parallel.Progress) (mle.Stop, error) {
	bfgs := mle.Search{
		Objective:     s.objective,
		Method:        &mle.BFGS{Covariance: s.covariance},
		LineSearch:    mle.LineSearch{MaxMove: maxMove, Noise: p.noise, MaxTrials: maxTrials},
		Tolerance:     p.tolerance,
		MaxIterations: p.maxIterations,
		Progress:      progress,
	}
	stop, err := bfgs.Maximise(ctx, s.X)
	s.Point = bfgs.Point
	s.iterations += bfgs.Iterations
	return stop, err
}

// bestStart searches roughly from x and from seeded points around it, as the
// likelihood can have several maxima.
func (f *fitter) bestStart(ctx context.Context, x []float64, count int) (mle.Best[[]float64], error) {
	starts := mle.Starts{Count: count, SameMaximum: sameMaximum, Progress: f.progress.Part(comparingStarts, stages)}
	return mle.BestOf(ctx, starts, func(k int) (end mle.Outcome[[]float64], err error) {
		start := slices.Clone(x)
		if k > 0 {
			random := rand.New(rand.NewPCG(f.sim.Seed, uint64(k)))
			for i := range start {
				start[i] += scatter * random.NormFloat64()
			}
		}
		s, err := f.newSearch(start)
		if err != nil {
			return end, err
		}
		// The height alone counts, since the search goes on from there.
		_, err = s.maximise(ctx, roughPrecision, nil)
		return mle.Outcome[[]float64]{Estimate: s.X, Value: s.Value}, err
	})
}

// maximiseLaplace searches until the true curvature of Laplace's approximation
// confirms a maximum, and leaves the search there with that curvature.
func (f *fitter) maximiseLaplace(ctx context.Context, s *search, arrange func([]float64) []float64) (stop mle.Stop, err error) {
	for range mostRounds {
		if stop, err = s.maximise(ctx, laplacePrecision, f.progress.Part(maximisingLaplace, stages)); err != nil {
			return "", err
		}
		s.X = arrange(s.X)
		if err := s.Evaluate(ctx, s.objective); err != nil {
			return "", err
		}
		curvature, err := f.curvature(ctx, s.X, f.progress.Part(checkingCurvature, stages))
		if err != nil {
			return "", err
		}
		s.covariance = curvature.PositiveInverse()
		if least, direction := curvature.Least(); least < -10*flat {
			// This is a saddle, which the next search must start away from.
			floats.AddScaled(s.X, 0.1, direction)
		} else if mle.Gain(s.Gradient, s.covariance) < 10*simulatedPrecision.tolerance {
			return mle.Converged, nil
		}
	}
	if stop == mle.Converged {
		stop = mle.Stalled
	}
	return stop, nil
}

// maximiseSimulated goes on from the maximum of Laplace's approximation. It settles
// the density first, as a change within the search would make the likelihood jump.
func (f *fitter) maximiseSimulated(ctx context.Context, s *search) (mle.Stop, error) {
	l := s.objective
	l.sim = f.sim
	if f.adapt && !l.sim.Accelerated {
		// Without a value no draws count, and the search reports what remains wrong.
		_, _ = l.Value(ctx, s.X)
		l.sim.Accelerated = l.effective() < float64(l.sim.Draws)/2
	}
	return s.maximise(ctx, simulatedPrecision, f.progress.Part(maximisingSimulated, stages))
}

// curvature returns minus the Hessian of Laplace's approximation.
func (d *design) curvature(ctx context.Context, x []float64, progress parallel.Progress) (*mle.Spectrum, error) {
	differences := mle.Differences{
		NewObjective: func() (mle.Objective, error) { return newLikelihood(d) },
		Batches:      batches,
		Progress:     progress,
	}
	for _, scale := range d.scale {
		differences.Steps = append(differences.Steps, differenceStep*min(scale, 0.1))
	}
	information, err := differences.Information(ctx, x)
	if err != nil {
		return nil, err
	}
	spectrum, err := mle.NewSpectrum(information, flat)
	if err != nil {
		return nil, fmt.Errorf("%w: use fewer factors or effects", err)
	}
	return spectrum, nil
}
