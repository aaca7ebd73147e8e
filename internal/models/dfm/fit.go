package dfm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/convergence"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

const (
	// DefaultIterations is the limit on iterations unless Options set one.
	DefaultIterations = 2000
	// DefaultStarts is the number of starts for a model of several blocks. Its
	// likelihood tends to have several maxima, where that of one block seldom does.
	DefaultStarts = 16
	// sameMaximum is the difference in log-likelihood within which two searches
	// count as having found the same maximum.
	sameMaximum = 0.01
)

// Options steer a fit. The zero value is a fit from scratch.
type Options struct {
	// Start holds earlier estimates to start from, in place of all other starts.
	// They are ignored if they belong to other blocks, errors or inputs, or if
	// the search from them does not converge.
	Start *Params
	// Starts is the number of searches, from different start values, of which the
	// best counts. By default it is 1 for one block, and else DefaultStarts.
	Starts int
	// MaxIterations limits each search.
	MaxIterations int
	// Progress is told how near to convergence the searches have come.
	Progress parallel.Progress
}

// Estimate is the outcome of a fit. Check Stop before using Params.
type Estimate struct {
	Params Params
	// LogLikelihood is that of the standardised data, less the screened values.
	LogLikelihood float64
	Stop          convergence.Stop
	Iterations    int
	// Warnings are sentences for the user, on bounds and on rival maxima.
	Warnings []string
}

// Fit estimates a model by exact maximum likelihood. A series with too few values
// gives a [*sample.TooFewRowsError], which more data will cure.
func Fit(ctx context.Context, spec Spec, data Data, options Options) (*Estimate, error) {
	s, blank, err := prepare(spec, data)
	if err != nil {
		return nil, err
	}
	if options.Starts < 0 || options.MaxIterations < 0 {
		return nil, errors.New("the numbers of starts and of iterations cannot be negative")
	}
	f := fitter{s, blank, blank.standardise(data, true), cmp.Or(options.MaxIterations, DefaultIterations)}
	if p := f.fresh(); s.startFrom(ctx, p, options.Start) {
		if estimate, err := f.search(ctx, p, options.Progress); err == nil && estimate.Stop == convergence.Converged {
			return estimate, nil
		}
	}
	starts := 1
	if len(spec.Blocks) > 1 {
		starts = DefaultStarts
	}
	return f.fromScratch(ctx, cmp.Or(options.Starts, starts), options.Progress)
}

type fitter struct {
	*structure
	blank *Params // the standardisation alone
	panel []Series
	limit int
}

func (f fitter) fresh() *Params { return &Params{Spec: f.spec, Inputs: slices.Clone(f.blank.Inputs)} }

// fromScratch searches from several starts. Only the first, which uses all the
// inputs, has to succeed.
func (f fitter) fromScratch(ctx context.Context, starts int, progress parallel.Progress) (*Estimate, error) {
	within, across := progress, parallel.Progress(nil)
	if starts > 1 {
		within, across = nil, progress
	}
	found := make([]*Estimate, starts)
	err := parallel.Each(ctx, starts, across, func(attempt int) error {
		p := f.fresh()
		err := f.start(ctx, p, f.panel, attempt)
		if err == nil {
			found[attempt], err = f.search(ctx, p, within)
		}
		if attempt > 0 {
			return ctx.Err()
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return best(slices.DeleteFunc(found, func(e *Estimate) bool { return e == nil })), nil
}

// best returns the first estimate that reached the highest maximum, or the first
// of all if none converged.
func best(found []*Estimate) *Estimate {
	winner := found[0]
	for _, e := range found {
		if e.Stop == convergence.Converged && (winner.Stop != convergence.Converged || e.LogLikelihood > winner.LogLikelihood+sameMaximum) {
			winner = e
		}
	}
	agreeing := 0
	for _, e := range found {
		if math.Abs(e.LogLikelihood-winner.LogLikelihood) <= sameMaximum {
			agreeing++
		}
	}
	if agreeing < len(found) && winner.Stop == convergence.Converged {
		const text = "the likelihood has several maxima: %d of %d searches reached this one, and more starts may find a higher"
		winner.Warnings = append(winner.Warnings, fmt.Sprintf(text, agreeing, len(found)))
	}
	return winner
}

// search climbs from the start values in p.
func (f fitter) search(ctx context.Context, p *Params, progress parallel.Progress) (*Estimate, error) {
	l, err := newLikelihood(f.structure, p, f.panel)
	if err != nil {
		return nil, err
	}
	c := newClimber(l, l.point(p))
	stop, err := c.climb(ctx, f.limit, reporter(progress))
	if err != nil {
		return nil, err
	}
	coefficients := l.moveTo(c.here.x)
	for j, place := range f.places(p) {
		*place = coefficients[j]
	}
	if err := f.identify(ctx, p); err != nil {
		return nil, err
	}
	return &Estimate{Params: *p, LogLikelihood: c.here.value, Stop: stop, Iterations: c.iterations, Warnings: p.warnings(len(f.panel[0].Values))}, nil
}

// valuesPerCoefficient is the least that an input or a factor equation needs.
// With fewer, the likelihood is highest where a series is fitted exactly.
const valuesPerCoefficient = 3

// prepare checks a model's data, and returns parameters that only standardise it.
func prepare(spec Spec, data Data) (*structure, *Params, error) {
	if err := cmp.Or(spec.Validate(data.names()), data.validate()); err != nil {
		return nil, nil, err
	}
	s, p := newStructure(spec, data.names()), &Params{Spec: spec}
	for i, series := range data.Series {
		coefficients := s.inputs[i].variance - s.inputs[i].loadings + 1
		in, err := describe(series, data.Excluded, spec.OutlierIQR, valuesPerCoefficient*coefficients)
		if err != nil {
			return nil, nil, err
		}
		p.Inputs = append(p.Inputs, in)
	}
	for _, eq := range s.equations {
		if need := s.lags + valuesPerCoefficient*len(eq.regressors); data.dates() < need {
			return nil, nil, &sample.TooFewRowsError{Have: data.dates(), Need: need, Column: data.Series[0].Name}
		}
	}
	return s, p, nil
}

// startFrom sets p to earlier estimates, in its own standardisation, if they fit.
func (s *structure) startFrom(ctx context.Context, p, earlier *Params) bool {
	sameInput := func(a, b Input) bool { return a.Name == b.Name && a.Link == b.Link && b.StdDev > 0 }
	if earlier == nil || !slices.EqualFunc(p.Inputs, earlier.Inputs, sameInput) || !earlier.hasShape(s) ||
		earlier.Spec.Validate(p.names()) != nil {
		return false
	}
	if old := newStructure(earlier.Spec, p.names()); earlier.Spec.Errors != s.spec.Errors ||
		!reflect.DeepEqual(old.inputs, s.inputs) || !reflect.DeepEqual(old.equations, s.equations) {
		return false
	}
	p.allocate(s)
	from := s.places(earlier)
	for j, place := range s.places(p) {
		*place = *from[j]
	}
	// A series that comes in new units keeps its standardised parameters, and so,
	// near enough, does one that has gained a few values.
	for i := range p.Inputs {
		in := &p.Inputs[i]
		in.Variance = max(in.Variance, 2*in.floor())
	}
	// The gradient in R vanishes where R is singular, so the search could not leave.
	for k := range p.Shocks {
		p.Shocks[k][k] = max(p.Shocks[k][k], 10*leastShock)
	}
	return !floats.HasNaN(s.coefficients(p)) && s.makeStationary(ctx, p) == nil
}

// reporter measures progress by the digits that the promised gain has lost.
func reporter(progress parallel.Progress) func(gain float64) {
	first, done := 0.0, -1
	return func(gain float64) {
		first = max(first, gain)
		now := 100
		if gain > gainTolerance {
			now = int(100 * math.Log(first/gain) / math.Log(first/gainTolerance))
		}
		if progress != nil && now > done {
			done = now
			progress(done, 100)
		}
	}
}
