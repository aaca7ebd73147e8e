package credit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/convergence"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

const (
	// laplaceTolerance and simulatedTolerance are the rises that a Newton step may
	// still promise. The second leaves estimates within 1.5% of a standard error.
	laplaceTolerance, simulatedTolerance = 1e-6, 1e-4
	laplaceSlack, simulatedSlack         = 1e-4, 0.5
	laplaceLimit, simulatedLimit         = 2000, 100
	// mostRounds bounds the searches that follow one that had ended too early.
	mostRounds = 4
)

// The stages of a fit, in the order of its progress.
const (
	scouting = iota
	approximating
	bending
	simulating
	measuring
	stages
)

// Options steer a fit.
type Options struct {
	Simulation
	// Start is an earlier model to start from. If the search from there does
	// not converge, it starts again from the data.
	Start *Model
	// Starts is the number of searches from the data. The least is one.
	Starts   int
	Progress parallel.Progress
}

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
	Effective  float64
	Draws      int
	Iterations int
	Stop       convergence.Stop
	// Agreeing is how many of the Starts reached this maximum. Both are zero
	// after a search from an earlier model.
	Starts, Agreeing int
}

// Fit estimates a model by simulated maximum likelihood. It climbs Laplace's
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
	f := &fitter{design: d, sim: options.Simulation, progress: rising(options.Progress)}
	if warm := d.warmStart(cold, options.Start); warm != nil {
		// Macro factors keep their order and signs, on which their users rely.
		keep := func(x []float64) []float64 { return d.orient(x, Frailty, IndustryFactor) }
		if estimate, err := f.from(ctx, warm, keep); err == nil && estimate.Stop == convergence.Converged {
			return estimate, nil
		}
	}
	starts := max(options.Starts, 1)
	best, agreeing, err := f.scout(ctx, cold, starts)
	if err != nil {
		return nil, err
	}
	estimate, err := f.from(ctx, best, func(x []float64) []float64 { return d.orient(d.rank(x), MacroFactor, Frailty, IndustryFactor) })
	if err != nil {
		return nil, err
	}
	estimate.Starts, estimate.Agreeing = starts, agreeing
	return estimate, nil
}

type fitter struct {
	*design
	sim      Simulation
	progress parallel.Progress
}

// newSearch returns a search of Laplace's approximation, whose first step is
// like one of the EM algorithm.
func (d *design) newSearch(tolerance float64) (*search, error) {
	l, err := newLikelihood(d)
	s := &search{likelihood: l, tolerance: tolerance, slack: laplaceSlack, inverse: &mat.SymDense{}}
	// The only error is a poor condition, which unequal weights cause harmlessly.
	_ = d.information.InverseTo(s.inverse)
	return s, err
}

func (f *fitter) from(ctx context.Context, x []float64, arrange func([]float64) []float64) (*Estimate, error) {
	s, err := f.newSearch(laplaceTolerance)
	if err != nil {
		return nil, err
	}
	stop, err := f.approximate(ctx, s, x, arrange)
	if err == nil && stop == convergence.Converged {
		s.sim, s.tolerance, s.slack = f.sim, simulatedTolerance, simulatedSlack
		stop, err = s.climb(ctx, s.here.x, simulatedLimit, f.reporter(simulating, s.tolerance))
	}
	if err != nil || stop != convergence.Converged {
		return &Estimate{Stop: stop, Iterations: s.iterations}, err
	}
	x = arrange(s.here.x)
	c, err := newCurvature(ctx, f.design, x, f.progress.Part(measuring, stages))
	if err != nil {
		return nil, err
	}
	return &Estimate{
		Model: *f.model(x), Terms: f.terms(x, c), LogLikelihood: s.here.value,
		Effective: s.here.effective, Draws: f.sim.Draws + f.sim.Draws%2, Iterations: s.iterations, Stop: stop,
	}, nil
}

// approximate climbs Laplace's approximation until its true curvature confirms
// a maximum, and leaves the search there with that curvature.
func (f *fitter) approximate(ctx context.Context, s *search, x []float64, arrange func([]float64) []float64) (stop convergence.Stop, err error) {
	for range mostRounds {
		if stop, err = s.climb(ctx, x, laplaceLimit, f.reporter(approximating, s.tolerance)); err != nil {
			return "", err
		}
		x = arrange(s.here.x)
		if s.here, err = s.evaluate(ctx, x, s.sim); err != nil {
			return "", err
		}
		c, err := newCurvature(ctx, f.design, x, f.progress.Part(bending, stages))
		if err != nil {
			return "", err
		}
		s.inverse = c.inverse()
		if c.saddle() {
			floats.AddScaled(x, 0.1, mat.Col(nil, 0, &c.vectors))
		} else if _, gain := s.aim(); gain < 10*simulatedTolerance {
			return convergence.Converged, nil
		}
	}
	if stop == convergence.Converged {
		stop = convergence.Stalled
	}
	return stop, nil
}

// reporter shows the progress of a search by the digits that it has gained.
func (f *fitter) reporter(stage int, tolerance float64) func(gain float64) {
	const steps = 1000
	first := 0.0
	return func(gain float64) {
		first = max(first, gain, 2*tolerance)
		share := math.Log(first/max(gain, tolerance)) / math.Log(first/tolerance)
		f.progress.Part(stage, stages)(int(steps*share), steps)
	}
}

// rising passes on only the progress that is new, since a fit may repeat a stage.
func rising(progress parallel.Progress) parallel.Progress {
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
func (d *design) terms(x []float64, c *curvature) []Term {
	const near = 1e-2
	terms := make([]Term, len(x))
	for k, p := range d.params {
		term := Term{Equation: p.equation, Name: p.name, Estimate: x[k], StdError: c.stdError(k)}
		switch p.form {
		case persistence:
			term.Estimate = mostPersistence * math.Sin(x[k])
			term.StdError *= mostPersistence * math.Abs(math.Cos(x[k]))
			term.OnBound = math.Abs(math.Cos(x[k])) < near
		case noise:
			term.Estimate = math.Sqrt(p.floor + x[k]*x[k])
			term.StdError *= math.Abs(x[k]) / term.Estimate
			term.OnBound = x[k]*x[k] < near*p.floor
		}
		if term.OnBound {
			term.StdError = math.NaN()
		}
		terms[k] = term
	}
	return terms
}
