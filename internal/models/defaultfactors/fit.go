package defaultfactors

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

// minFirmDates is the fewest dates from which a firm's error variance is estimated.
const minFirmDates = 12

// onBound is the distance from a bound, in standard errors, that is zero but for the tolerance.
const onBound = 0.01

// Estimate is a maximum of the likelihood.
type Estimate struct {
	Params Params
	// StdErrors come from the observed information. An estimate that is on a
	// bound has NaN.
	StdErrors     Params
	LogLikelihood float64
	Iterations    int
	Warnings      []string
}

// Fit estimates the model by exact maximum likelihood. It starts from last, and
// from the two-stage values if that is nil or leads to no maximum. Its errors
// include *sample.TooFewRowsError and ErrNotConverged.
func Fit(ctx context.Context, data Data, last *Params, progress parallel.Progress) (*Estimate, error) {
	if err := data.check(); err != nil {
		return nil, err
	}
	p := newPanel(data, minFirmDates)
	p.dropIdleFirms()
	first, err := p.twoStage()
	if err != nil {
		return nil, err
	}
	s := &search{start: first}
	if s.system, err = newSystem(p); err != nil {
		return nil, err
	}
	if last != nil {
		s.resume(last)
	}
	err = s.maximise(ctx, progress)
	if last != nil && errors.Is(err, ErrNotConverged) {
		return Fit(ctx, data, nil, progress)
	}
	if err != nil {
		return nil, err
	}
	e := s.estimate()
	persistence, err := s.residualAutocorrelation(ctx)
	// Beyond this, the variance of a mean of the errors is three times the model's.
	const persistent = 0.5
	if persistence > persistent {
		text := "the firms' errors have an autocorrelation of %.2f, where the model has none, so bands and standard errors are too narrow: set idiosyncratic to ar1"
		if data.Autocorrelated {
			text = "the shocks to the firms' errors have an autocorrelation of %.2f, where the model has none, so bands and standard errors are too narrow: use a lower frequency"
		}
		e.Warnings = append(e.Warnings, fmt.Sprintf(text, persistence))
	}
	return e, err
}

// dropIdleFirms drops the firms whose dates all came before the first usable one.
func (p *panel) dropIdleFirms() {
	positions := make([]int, len(p.firms))
	kept := 0
	for i, firm := range p.firms {
		positions[i] = kept
		if firm.count > 0 {
			kept++
		}
	}
	for _, cells := range p.dates {
		for i := range cells {
			cells[i].firm = positions[cells[i].firm]
		}
	}
	p.firms = slices.DeleteFunc(p.firms, func(m member) bool { return m.count == 0 })
}

func (s *search) resume(last *Params) {
	shocks, noise, _ := s.variances()
	// A root of zero has no gradient, and could never leave its bound.
	const away = 0.05
	copy(s.values[:shocks], last.Persistence)
	copy(s.macro(s.values), last.Macro)
	if s.Autocorrelated {
		s.values[s.rhoAt()] = stationary.Free(offBounds(last.ErrorPersistence))
	}
	for k, shock := range last.Shocks {
		s.values[shocks+k] = max(shock, away*s.values[shocks+k])
	}
	for i, firm := range s.firms {
		if known, ok := last.Noise[firm.Name]; ok {
			s.values[noise+i] = max(known, away*s.values[noise+i])
		}
	}
}

func (s *search) estimate() *Estimate {
	shocks, noise, end := s.variances()
	values := slices.Clone(s.values)
	stdErrors := make([]float64, len(values))
	for j, root := range s.values {
		stdErrors[j] = s.units[j] * math.Sqrt(s.covariance.At(j, j))
		if j < shocks || j >= end {
			continue
		}
		values[j] = math.Sqrt(s.model.Params[j])
		if math.Abs(root) < onBound*stdErrors[j] {
			stdErrors[j] = math.NaN()
		}
		stdErrors[j] *= math.Abs(root) / values[j]
	}
	params := func(flat []float64) Params {
		p := Params{Persistence: flat[:shocks], Shocks: flat[shocks:noise], Macro: s.macro(flat), Noise: map[string]float64{}}
		for i, firm := range s.firms {
			p.Noise[firm.Name] = flat[noise+i]
		}
		return p
	}
	e := &Estimate{Params: params(values), StdErrors: params(stdErrors), LogLikelihood: s.filter.LogLikelihood(), Iterations: s.iterations}
	if s.Autocorrelated {
		e.setErrorPersistence(values[s.rhoAt()], stdErrors[s.rhoAt()])
	}
	for j := shocks; j < end; j++ {
		switch {
		case !math.IsNaN(stdErrors[j]):
		case j < noise:
			e.Warnings = append(e.Warnings, fmt.Sprintf("the factor %q is estimated to have no shocks, so new data hardly moves it", s.factorName(j-shocks)))
		default:
			e.Warnings = append(e.Warnings, fmt.Sprintf("%q is fitted without error, so its region's factor follows that firm alone", s.firms[j-noise].Name))
		}
	}
	return e
}

// setErrorPersistence takes the free form of ρ, and its standard error.
func (e *Estimate) setErrorPersistence(x, stdError float64) {
	e.Params.ErrorPersistence = stationary.Value(x)
	e.StdErrors.ErrorPersistence = stdError * math.Abs(stationary.Derivative(x))
	if math.Abs(math.Cos(x)) < onBound*stdError {
		e.StdErrors.ErrorPersistence = math.NaN()
		e.Warnings = append(e.Warnings, "the persistence of the firms' errors is on its bound, so the factors' changes are better known than their levels")
	}
}
