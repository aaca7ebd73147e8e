package credit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/mle"
)

const (
	// mostPersistence keeps a factor stationary.
	mostPersistence = 0.999
	// LeastNoise is the lowest floor of a noise variance, as a share of the series' own.
	LeastNoise = 1e-3
	// mostParameters keeps the dense curvature within seconds and megabytes.
	mostParameters = 2000
)

var stationary = mle.Between{Low: -mostPersistence, High: mostPersistence}

// form says how a free parameter x gives its coefficients. The two that are
// bounded reach their bounds at a finite x, where the search can come to rest.
type form int

const (
	additive    form = iota // x is added to each
	persistence             // φ = mostPersistence·sin x, with the shock variance 1 - φ²
	noise                   // the variance is floor + x²
)

// parameter is one element of the paper's ψ.
type parameter struct {
	equation, name string
	form           form
	coefs          []int
	bound          mle.Above
}

// design ties a model's coefficients to the free parameters.
type design struct {
	data    []Series
	shape   *Model
	offsets []int
	// floor is that of the macro series' noise.
	floor  mle.NoiseFloor
	params []parameter
	// weights are, by coefficient, the information that the data would hold if
	// the factors were known. information is the same for the parameters.
	weights     []float64
	information mat.Cholesky
	// scale is, by parameter, the standard error that this information gives.
	scale []float64
}

func newDesign(spec Spec, data []Series) (*design, error) {
	if err := spec.check(data); err != nil {
		return nil, err
	}
	d := &design{data: data, shape: shapeOf(spec, data), floor: spec.NoiseFloor}
	offsets, total := d.shape.offsets()
	d.offsets = offsets
	d.weights = make([]float64, total)
	d.addEffects("defaults", "log_odds", Cohort, spec.Effects.Intercept, func(*Equation) int { return interceptAt })
	d.addLoadings("defaults", "", Cohort, spec.Effects)
	for j, f := range d.shape.Factors {
		if !slices.ContainsFunc(d.shape.Equations, func(e Equation) bool { return slices.Contains(e.Factors, j) }) {
			return nil, fmt.Errorf("no usable series loads on the factor %s: send data for %q, or leave it out", f.Name, f.Group)
		}
		d.params = append(d.params, parameter{
			equation: "factors",
			name:     f.Name + "_persistence",
			form:     persistence,
			coefs:    []int{persistenceAt(j), shockAt(j)},
		})
		d.weights[persistenceAt(j)] = float64(len(data[0].Values))
	}
	d.addLoadings("firms", "firm_", Firm, spec.Effects)
	for i := range data {
		d.addSeries(i)
	}
	if len(d.params) > mostParameters {
		return nil, fmt.Errorf("the model has %d parameters, and the limit is %d: use fewer series, factors or effects", len(d.params), mostParameters)
	}
	return d, d.setInformation()
}

// shapeOf returns a model without loadings, in which each series has its own
// mean and variance.
func shapeOf(spec Spec, data []Series) *Model {
	m := &Model{Factors: spec.Factors()}
	for i := range data {
		s := &data[i]
		e := Equation{Name: s.Name, Kind: s.Kind, Scale: 1}
		switch s.Kind {
		case Cohort:
			e.Intercept = empiricalLogOdds(s.totals())
		case Macro:
			e.Center, e.Scale = stat.MeanStdDev(s.observed(), nil)
			e.Variance = 1
		case Firm:
			e.Intercept, e.Variance = stat.MeanVariance(s.observed(), nil)
		}
		for j, f := range m.Factors {
			if f.moves(s) {
				e.Factors = append(e.Factors, j)
				e.Loadings = append(e.Loadings, 0)
			}
		}
		m.Equations = append(m.Equations, e)
	}
	return m
}

func empiricalLogOdds(defaults, exposures float64) float64 {
	return math.Log((defaults + 0.5) / (exposures - defaults + 0.5))
}

func (d *design) addLoadings(equation, prefix string, kind Measurement, effects Effects) {
	add := func(name string, groupings []Grouping, is func(Factor) bool) {
		d.addEffects(equation, prefix+name+"_loading", kind, groupings, func(e *Equation) int {
			if k := slices.IndexFunc(e.Factors, func(j int) bool { return is(d.shape.Factors[j]) }); k >= 0 {
				return loadingsAt + k
			}
			return -1
		})
	}
	for _, macro := range d.shape.Factors {
		if macro.Source == MacroFactor {
			add(macro.Name, effects.Macro, func(f Factor) bool { return f == macro })
		}
	}
	add("frailty", effects.Frailty, func(f Factor) bool { return f.Source == Frailty })
	add("industry", effects.Industry, func(f Factor) bool { return f.Source == IndustryFactor })
}

// addEffects adds the parameters of one coefficient. position finds it in an
// equation, or is negative if the equation lacks it.
func (d *design) addEffects(equation, name string, kind Measurement, groupings []Grouping, position func(*Equation) int) {
	chosen := slices.DeleteFunc(ofKind(d.data, kind), func(i int) bool { return position(&d.shape.Equations[i]) < 0 })
	for _, e := range identified(effectsOf(name, d.data, chosen, groupings), len(chosen)) {
		p := parameter{equation: equation, name: e.name}
		for _, member := range e.members {
			i := chosen[member]
			p.coefs = append(p.coefs, d.offsets[i]+position(&d.shape.Equations[i]))
		}
		d.params = append(d.params, p)
	}
}

// addSeries adds the parameters that a series has to itself, and its weights.
func (d *design) addSeries(i int) {
	s := &d.data[i]
	e := &d.shape.Equations[i]
	at := d.offsets[i]
	weights := d.weights[at:][:loadingsAt+len(e.Factors)]
	// The factors are taken to explain two thirds of a Gaussian series.
	weight := 3 * float64(len(s.observed())) / e.Variance
	if s.Kind == Cohort {
		_, exposures := s.totals()
		weight = exposures * logistic(e.Intercept) * logistic(-e.Intercept)
	}
	for k := range weights {
		weights[k] = weight
	}
	if s.Kind == Cohort {
		return
	}
	weights[varianceAt] *= 2
	equation := "firms"
	prefix := "firm_"
	if s.Kind == Macro {
		equation = MacroEquation
		prefix = "macro_"
		for k, j := range e.Factors {
			name := fmt.Sprintf("macro_series_%s_loading_%s", d.shape.Factors[j].Name, s.Name)
			d.params = append(d.params, parameter{equation: equation, name: name, coefs: []int{at + loadingsAt + k}})
		}
	}
	d.params = append(d.params, parameter{equation: equation, name: prefix + "mean_" + s.Name, coefs: []int{at + interceptAt}})
	d.params = append(d.params, parameter{
		equation: equation,
		name:     prefix + "noise_" + s.Name,
		form:     noise,
		coefs:    []int{at + varianceAt},
		bound:    mle.Above{Floor: d.leastVariance(i)},
	})
}

// leastVariance is the floor of a series' noise.
func (d *design) leastVariance(i int) float64 {
	e := &d.shape.Equations[i]
	if e.Kind == Macro {
		return max(d.floor.Share(), LeastNoise) * e.Variance
	}
	return LeastNoise * e.Variance
}

// setInformation sets information and scale from the weights.
func (d *design) setInformation() error {
	n := len(d.params)
	users := make([][]int, len(d.weights))
	for k, p := range d.params {
		for _, c := range p.coefs {
			users[c] = append(users[c], k)
		}
	}
	sum := mat.NewSymDense(n, nil)
	for c, params := range users {
		for i, a := range params {
			for _, b := range params[i:] {
				sum.SetSym(a, b, sum.At(a, b)+d.weights[c])
			}
		}
	}
	for k := range n {
		d.scale = append(d.scale, 1/math.Sqrt(sum.At(k, k)))
	}
	if !d.information.Factorize(sum) {
		return errors.New("the series differ too much in size to be estimated together: check their units")
	}
	return nil
}

// expand sets the coefficients from the parameters.
func (d *design) expand(coefs, x []float64) {
	clear(coefs)
	for k, p := range d.params {
		switch p.form {
		case persistence:
			phi := stationary.Value(x[k])
			coefs[p.coefs[0]] = phi
			coefs[p.coefs[1]] = 1 - phi*phi
		case noise:
			coefs[p.coefs[0]] = p.bound.Value(x[k])
		case additive:
			for _, c := range p.coefs {
				coefs[c] += x[k]
			}
		}
	}
}

// chainRule turns derivatives in the coefficients into the gradient in the parameters.
func (d *design) chainRule(gradient, byCoef, x []float64) {
	clear(gradient)
	for k, p := range d.params {
		switch p.form {
		case persistence:
			phi := stationary.Value(x[k])
			gradient[k] = (byCoef[p.coefs[0]] - 2*phi*byCoef[p.coefs[1]]) * stationary.Derivative(x[k])
		case noise:
			gradient[k] = p.bound.Derivative(x[k]) * byCoef[p.coefs[0]]
		case additive:
			for _, c := range p.coefs {
				gradient[k] += byCoef[c]
			}
		}
	}
}

// project returns the parameters whose coefficients are closest to the given ones.
func (d *design) project(coefs []float64) []float64 {
	x := mat.NewVecDense(len(d.params), nil)
	for k, p := range d.params {
		for _, c := range p.coefs {
			x.SetVec(k, x.AtVec(k)+d.weights[c]*coefs[c])
		}
	}
	// The only error is a poor condition, which unequal weights cause harmlessly.
	_ = d.information.SolveVecTo(x, x)
	for k, p := range d.params {
		switch value := coefs[p.coefs[0]]; p.form {
		case persistence:
			x.SetVec(k, stationary.Free(value))
		case noise:
			x.SetVec(k, p.bound.Free(value))
		}
	}
	return x.RawVector().Data
}

func (d *design) model(x []float64) *Model {
	coefs := make([]float64, len(d.weights))
	d.expand(coefs, x)
	return d.shape.with(coefs)
}
