package credit

import (
	"context"
	"math"

	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

// The stages of a fit, in the order of its progress.
const (
	comparingStarts = iota
	maximisingLaplace
	checkingCurvature
	maximisingSimulated
	findingStdErrors
	stages
)

// Options steer a fit.
type Options struct {
	Simulation
	// Adapt makes the simulation Accelerated if under half of its draws would count.
	Adapt bool
	// Start is an earlier model to start from. If the search from there does
	// not converge, it starts again from the data.
	Start *Model
	// Starts is the number of searches from the data. The least is one.
	Starts   int
	Progress parallel.Progress
}

// MacroEquation is the Equation of the macro series' terms.
const MacroEquation = "macro"

// Term is one estimated parameter.
type Term struct {
	// Equation is defaults, factors, firms or macro.
	Equation, Name string
	// StdError is NaN on a bound, or where the data do not determine the term.
	Estimate, StdError float64
	OnBound            bool
}

// Estimate is the outcome of a fit. Unless Stop is Converged it has no model
// and no terms.
type Estimate struct {
	Model
	Terms []Term
	// LogLikelihood has the binomial coefficients, and standardised macro series.
	LogLikelihood float64
	// Effective is the effective sample size of the weights of Draws draws.
	Effective float64
	Draws     int
	// Accelerated says which density the draws were from.
	Accelerated bool
	Iterations  int
	Stop        mle.Stop
	// Agreeing is how many of the Starts reached this maximum. Both are zero
	// after a search from an earlier model.
	Starts, Agreeing int
}

// Fit estimates a model by simulated maximum likelihood. It maximises Laplace's
// approximation first, which needs no draws and ends close by.
func Fit(ctx context.Context, spec Spec, data []Series, options Options) (*Estimate, error) {
	d, err := newDesign(spec, data)
	if err != nil {
		return nil, err
	}
	cold, err := d.coldStart(ctx)
	if err != nil {
		return nil, err
	}
	f := &fitter{design: d, sim: options.Simulation, adapt: options.Adapt, progress: onlyRising(options.Progress)}
	if warm := d.warmStart(cold, options.Start); warm != nil {
		// Macro factors keep their order and signs, on which their users rely.
		keep := func(x []float64) []float64 { return d.orient(x, Frailty, IndustryFactor) }
		if estimate, err := f.from(ctx, warm, keep); err == nil && estimate.Stop == mle.Converged {
			return estimate, nil
		}
	}
	starts := max(options.Starts, 1)
	best, err := f.bestStart(ctx, cold, starts)
	if err != nil {
		return nil, err
	}
	arrange := func(x []float64) []float64 { return d.orient(d.rank(x), MacroFactor, Frailty, IndustryFactor) }
	estimate, err := f.from(ctx, best.Estimate, arrange)
	if err != nil {
		return nil, err
	}
	estimate.Starts = starts
	estimate.Agreeing = best.Agreeing
	return estimate, nil
}

type fitter struct {
	*design
	sim      Simulation
	adapt    bool
	progress parallel.Progress
}

// from completes a fit from a start. arrange settles the order and the signs of
// the factors, which the likelihood leaves open.
func (f *fitter) from(ctx context.Context, start []float64, arrange func([]float64) []float64) (*Estimate, error) {
	s, err := f.newSearch(start)
	if err != nil {
		return nil, err
	}
	stop, err := f.maximiseLaplace(ctx, s, arrange)
	if err == nil && stop == mle.Converged {
		stop, err = f.maximiseSimulated(ctx, s)
	}
	if err != nil || stop != mle.Converged {
		return &Estimate{Stop: stop, Iterations: s.iterations}, err
	}
	x := arrange(s.X)
	curvature, err := f.curvature(ctx, x, f.progress.Part(findingStdErrors, stages))
	if err != nil {
		return nil, err
	}
	return &Estimate{
		Model:         *f.model(x),
		Terms:         f.terms(x, curvature),
		LogLikelihood: s.Value,
		Effective:     s.objective.effective(),
		Draws:         f.sim.Draws + f.sim.Draws%2,
		Accelerated:   s.objective.sim.Accelerated,
		Iterations:    s.iterations,
		Stop:          stop,
	}, nil
}

// onlyRising passes on only the progress that is new, since a fit may repeat a stage.
func onlyRising(progress parallel.Progress) parallel.Progress {
	const steps = 1000
	reached := 0
	return func(done, total int) {
		if now := steps * done / total; now > reached && progress != nil {
			reached = now
			progress(now, steps)
		}
	}
}

// terms reports persistences as φ, and noises as standard deviations.
func (d *design) terms(x []float64, curvature *mle.Spectrum) []Term {
	const near = 1e-2
	terms := make([]Term, len(x))
	for k, p := range d.params {
		term := Term{Equation: p.equation, Name: p.name, Estimate: x[k], StdError: curvature.StdError(k)}
		switch p.form {
		case persistence:
			term.Estimate = stationary.Value(x[k])
			term.StdError *= math.Abs(stationary.Derivative(x[k]))
			term.OnBound = math.Abs(math.Cos(x[k])) < near
		case noise:
			term.Estimate = math.Sqrt(p.bound.Value(x[k]))
			term.StdError *= math.Abs(x[k]) / term.Estimate
			term.OnBound = x[k]*x[k] < near*p.bound.Floor
		}
		if term.OnBound {
			term.StdError = math.NaN()
		}
		terms[k] = term
	}
	return terms
}
