package defaultfactors

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/statespace"
)

// Params are the coefficients of equations 3.1 and 3.3.
type Params struct {
	// Persistence is β and Shocks is the standard deviation of η, by factor.
	Persistence, Shocks []float64
	// Macro is κ: the common coefficients, then each region's.
	Macro []float64
	// Noise is the standard deviation of ε, or if that is autocorrelated of its shocks, by firm.
	Noise map[string]float64
	// ErrorPersistence is ρ, and 0 for white errors.
	ErrorPersistence float64
}

// system is the state-space form of a panel. Its free parameters are each factor's
// β, each factor's variance of η, and each firm's variance of ε or of its shocks.
// The macro effects come off the observations' values instead.
type system struct {
	*panel
	model  statespace.Model
	filter *statespace.Filter
	// errors is nil if they are white.
	errors *autoregression
	// kappa is that of the last run.
	kappa []float64
}

func newSystem(p *panel) (s *system, err error) {
	k := p.factors()
	s = &system{panel: p, model: statespace.Model{
		Start: statespace.Start{State: diffuseStart(k, k)}, Dates: make([]statespace.Date, len(p.dates)),
		Params: make([]float64, p.free()), Collapse: k,
	}}
	var transition *statespace.Transition
	for t, cells := range p.dates {
		if slices.Contains(p.entry, t-1) {
			transition = p.transitionInto(t)
		}
		s.model.Dates[t].Transition = transition
		for _, c := range cells {
			o := statespace.Observation{Terms: p.terms(c), Variance: statespace.Param(p.noiseAt(c.firm))}
			s.model.Dates[t].Observations = append(s.model.Dates[t].Observations, o)
		}
	}
	if p.Autocorrelated {
		s.addAutoregression()
	}
	s.filter, err = statespace.NewFilter(&s.model)
	return s, err
}

// noiseAt is the position of a firm's variance among the parameters.
func (p *panel) noiseAt(firm int) int { return 2*p.factors() + firm }

// free is the number of the system's free parameters.
func (p *panel) free() int { return p.noiseAt(len(p.firms)) }

// diffuseStart is a state of some size in which the leading factors are unknown.
func diffuseStart(factors, size int) *statespace.State {
	start := &statespace.State{Mean: make([]float64, size), Cov: make([]float64, size*size), Diffuse: make([]float64, size*size), Rank: factors}
	for i := range factors {
		start.Diffuse[i*size+i] = 1
	}
	return start
}

// terms are the factors in a cell's equation 3.1.
func (p *panel) terms(c cell) []statespace.Term {
	terms := []statespace.Term{{State: c.region, Coef: statespace.Fixed(1)}}
	if p.Rated {
		terms = append(terms, statespace.Term{State: len(p.Regions), Coef: statespace.Fixed(c.rating)})
	}
	return terms
}

// transitionInto holds a factor still until it has entered. Otherwise each date
// before would add -log β to the diffuse likelihood, and pull β down.
func (p *panel) transitionInto(t int) *statespace.Transition {
	k := p.factors()
	transition := &statespace.Transition{}
	for i, entry := range p.entry {
		beta := statespace.Fixed(1)
		if t > entry {
			beta = statespace.Param(i)
			transition.Shocks = append(transition.Shocks, statespace.Shock{
				Variance: statespace.Param(k + i), Terms: []statespace.Term{{State: i, Coef: statespace.Fixed(1)}},
			})
		}
		transition.Rows = append(transition.Rows, statespace.Row{Terms: []statespace.Term{{State: i, Coef: beta}}})
	}
	return transition
}

// run filters under the model's free parameters, and the given κ and ρ.
func (s *system) run(ctx context.Context, kappa []float64, rho float64) error {
	s.kappa = kappa
	for t, cells := range s.dates {
		region := common
		effect := 0.0
		for i, c := range cells {
			if c.region != region {
				region = c.region
				effect = s.macroEffect(kappa, region, t)
			}
			s.model.Dates[t].Observations[i].Value = c.logOdds - effect
		}
	}
	if s.errors != nil {
		s.errors.rho = rho
		s.errors.apply(kappa)
	}
	return s.filter.Run(ctx)
}

// score sets the derivatives of the last run's log-likelihood in the free
// parameters and in κ, and returns that in ρ.
func (s *system) score(inFree, inKappa []float64) (inRho float64, err error) {
	clear(inKappa)
	addToKappa := func(region, t int, weight float64) {
		for j, r := range s.regressors {
			if r.enters(region) {
				inKappa[j] += weight * r.Values[t]
			}
		}
	}
	inParams := make([]float64, len(s.model.Params))
	err = s.filter.Score(inParams, statespace.Watcher{Observation: func(t, i int, u, _ float64) {
		addToKappa(s.dates[t][i].region, t, u)
		if s.errors == nil {
			return
		}
		if l := s.errors.previous[t][i]; l.gap > 0 {
			addToKappa(l.region, t-l.gap, -u*s.model.Params[l.decay])
			inParams[l.decay] += u * s.errors.earlierValue(t, l, s.kappa)
		}
	}})
	if s.errors != nil {
		inRho = s.errors.chainRule(inParams)
	}
	copy(inFree, inParams)
	return inRho, err
}
