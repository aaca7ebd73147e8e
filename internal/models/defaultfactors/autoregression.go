package defaultfactors

import (
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/statespace"
)

// mostPersistence keeps the errors stationary, so that a firm's first value says
// something of the factors' level.
const mostPersistence = 0.999

var stationary = mle.Between{Low: -mostPersistence, High: mostPersistence}

// autoregression gives a system errors ε_t = ρ ε_t-1 + u_t. It takes ρ^g times a
// firm's previous equation, g dates before, from each of its equations. What is left
// has independent errors, so the state needs earlier factors but no firm's error.
type autoregression struct {
	*system
	rho float64
	// previous is, by date and cell, the firm's observation before.
	previous [][]link
	// derived are the model's parameters that follow from ρ, in their order.
	derived   []derived
	positions map[derived]int
}

// link leads to a firm's previous observation. A gap of 0 means that there is none.
type link struct {
	cell
	gap int
	// decay is the position of ρ^gap among the model's parameters.
	decay int
}

// derived is the variance of what is new in a firm's error after a gap, or without
// a firm ρ^gap.
type derived struct{ firm, gap int }

const noFirm = -1

// past is a factor on an earlier date.
type past struct{ date, factor int }

// addAutoregression rewrites a model that has white errors and no filter yet.
func (s *system) addAutoregression() {
	a := &autoregression{system: s, previous: make([][]link, len(s.dates)), positions: map[derived]int{}}
	s.errors = a
	k := s.factors()
	s.model.Collapse = 2 * k
	s.model.Start.State = diffuseStart(k, 2*k)
	neededUntil := a.linkCells()
	var held []past
	for t := range s.dates {
		held = a.holdFactors(t, held, neededUntil)
		for i := range s.dates[t] {
			a.difference(t, i, held)
		}
	}
}

// linkCells sets previous, and returns the last date on which each past factor is needed.
func (a *autoregression) linkCells() map[past]int {
	neededUntil := map[past]int{}
	lastCell := make([]cell, len(a.firms))
	lastDate := slices.Repeat([]int{-1}, len(a.firms))
	for t, cells := range a.dates {
		a.previous[t] = make([]link, len(cells))
		for i, c := range cells {
			if before := lastDate[c.firm]; before >= 0 {
				a.previous[t][i] = link{cell: lastCell[c.firm], gap: t - before, decay: a.position(derived{noFirm, t - before})}
				for _, term := range a.terms(c) {
					neededUntil[past{before, term.State}] = t
				}
			}
			lastCell[c.firm] = c
			lastDate[c.firm] = t
		}
	}
	return neededUntil
}

// holdFactors sets the transition into date t. After the factors, the state has
// those that it returns: all of the date before, and older ones across firms' gaps.
func (a *autoregression) holdFactors(t int, before []past, neededUntil map[past]int) (held []past) {
	k := a.factors()
	transition := a.transitionInto(t)
	hold := func(f past, element int) {
		held = append(held, f)
		transition.Rows = append(transition.Rows, statespace.Row{Terms: []statespace.Term{{State: element, Coef: statespace.Fixed(1)}}})
	}
	for factor := range k {
		hold(past{t - 1, factor}, factor)
	}
	for i, f := range before {
		if neededUntil[f] >= t {
			hold(f, k+i)
		}
	}
	a.model.Dates[t].Transition = transition
	return held
}

// difference gives observation i of date t its earlier factors and its variance.
func (a *autoregression) difference(t, i int, held []past) {
	o := &a.model.Dates[t].Observations[i]
	l := a.previous[t][i]
	o.Variance = statespace.Param(a.position(derived{a.dates[t][i].firm, l.gap}))
	if l.gap == 0 {
		return
	}
	for _, term := range a.terms(l.cell) {
		element := a.factors() + slices.Index(held, past{t - l.gap, term.State})
		o.Terms = append(o.Terms, statespace.Term{State: element, Coef: statespace.Param(l.decay).Times(-term.Coef.At(nil))})
	}
}

// position finds a derived parameter in the model, and adds it if it is new.
func (a *autoregression) position(d derived) int {
	if _, known := a.positions[d]; !known {
		a.positions[d] = len(a.model.Params)
		a.derived = append(a.derived, d)
		a.model.Params = append(a.model.Params, 0)
	}
	return a.positions[d]
}

// at returns the parameter, for shocks of unit variance, and its derivative in ρ.
func (d derived) at(rho float64) (value, derivative float64) {
	g := float64(d.gap)
	if d.firm == noFirm {
		return math.Pow(rho, g), g * math.Pow(rho, g-1)
	}
	settled := 1 / (1 - rho*rho)
	if d.gap == 0 {
		return settled, 2 * rho * settled * settled
	}
	value = (1 - math.Pow(rho, 2*g)) * settled
	return value, 2 * (rho*value - g*math.Pow(rho, 2*g-1)) * settled
}

// apply sets the derived parameters, and differences the observations' values.
func (a *autoregression) apply(kappa []float64) {
	params := a.model.Params
	for j, d := range a.derived {
		value, _ := d.at(a.rho)
		if d.firm != noFirm {
			value *= params[a.noiseAt(d.firm)]
		}
		params[a.free()+j] = value
	}
	for t, links := range a.previous {
		for i, l := range links {
			if l.gap > 0 {
				a.model.Dates[t].Observations[i].Value -= params[l.decay] * a.earlierValue(t, l, kappa)
			}
		}
	}
}

// earlierValue is the log-odds that a link from date t leads to, less the macro effect.
func (a *autoregression) earlierValue(t int, l link, kappa []float64) float64 {
	return l.logOdds - a.macroEffect(kappa, l.region, t-l.gap)
}

// chainRule passes the derivatives in the derived parameters on to the firms'
// variances, and returns that in ρ.
func (a *autoregression) chainRule(inParams []float64) (inRho float64) {
	for j, d := range a.derived {
		value, derivative := d.at(a.rho)
		inDerived := inParams[a.free()+j]
		if d.firm != noFirm {
			inParams[a.noiseAt(d.firm)] += inDerived * value
			derivative *= a.model.Params[a.noiseAt(d.firm)]
		}
		inRho += inDerived * derivative
	}
	return inRho
}
