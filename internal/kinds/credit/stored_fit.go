package credit

import (
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/monitor/stored"
)

// A source or a measurement is stored as its position here, so new ones go last.
var (
	sourceCodes      = []model.Source{model.MacroFactor, model.Frailty, model.IndustryFactor}
	measurementCodes = []model.Measurement{model.Cohort, model.Macro, model.Firm}
)

type storedEstimate struct {
	Factors       []storedFactor   `cbor:"Factors"`
	Equations     []storedEquation `cbor:"Equations"`
	Terms         []storedTerm     `cbor:"Terms"`
	LogLikelihood float64          `cbor:"LogLikelihood"`
	Effective     float64          `cbor:"Effective"`
	Draws         int              `cbor:"Draws"`
	Iterations    int              `cbor:"Iterations"`
	Stop          string           `cbor:"Stop"`
	Starts        int              `cbor:"Starts"`
	Agreeing      int              `cbor:"Agreeing"`
	Accelerated   bool             `cbor:"Accelerated,omitempty"`
}

func storeEstimate(v model.Estimate) storedEstimate {
	return storedEstimate{
		Factors:       stored.Slice(v.Factors, storeFactor),
		Equations:     stored.Slice(v.Equations, storeEquation),
		Terms:         stored.Slice(v.Terms, storeTerm),
		LogLikelihood: v.LogLikelihood,
		Effective:     v.Effective,
		Draws:         v.Draws,
		Iterations:    v.Iterations,
		Stop:          string(v.Stop),
		Starts:        v.Starts,
		Agreeing:      v.Agreeing,
		Accelerated:   v.Accelerated,
	}
}

func restoreEstimate(s storedEstimate) model.Estimate {
	return model.Estimate{
		Model: model.Model{
			Factors:   stored.Slice(s.Factors, restoreFactor),
			Equations: stored.Slice(s.Equations, restoreEquation),
		},
		Terms:         stored.Slice(s.Terms, restoreTerm),
		LogLikelihood: s.LogLikelihood,
		Effective:     s.Effective,
		Draws:         s.Draws,
		Iterations:    s.Iterations,
		Stop:          mle.Stop(s.Stop),
		Starts:        s.Starts,
		Agreeing:      s.Agreeing,
		Accelerated:   s.Accelerated,
	}
}

type storedFactor struct {
	Name        string  `cbor:"Name"`
	Source      int     `cbor:"Source"`
	Group       string  `cbor:"Group"`
	Persistence float64 `cbor:"Persistence"`
}

func storeFactor(v model.Factor) storedFactor {
	return storedFactor{
		Name:        v.Name,
		Source:      slices.Index(sourceCodes, v.Source),
		Group:       v.Group,
		Persistence: v.Persistence,
	}
}

func restoreFactor(s storedFactor) model.Factor {
	return model.Factor{
		Name:        s.Name,
		Source:      sourceCodes[s.Source],
		Group:       s.Group,
		Persistence: s.Persistence,
	}
}

type storedEquation struct {
	Name      string    `cbor:"Name"`
	Kind      int       `cbor:"Kind"`
	Center    float64   `cbor:"Center"`
	Scale     float64   `cbor:"Scale"`
	Intercept float64   `cbor:"Intercept"`
	Variance  float64   `cbor:"Variance"`
	Factors   []int     `cbor:"Factors"`
	Loadings  []float64 `cbor:"Loadings"`
}

func storeEquation(v model.Equation) storedEquation {
	return storedEquation{
		Name:      v.Name,
		Kind:      slices.Index(measurementCodes, v.Kind),
		Center:    v.Center,
		Scale:     v.Scale,
		Intercept: v.Intercept,
		Variance:  v.Variance,
		Factors:   v.Factors,
		Loadings:  v.Loadings,
	}
}

func restoreEquation(s storedEquation) model.Equation {
	return model.Equation{
		Name:      s.Name,
		Kind:      measurementCodes[s.Kind],
		Center:    s.Center,
		Scale:     s.Scale,
		Intercept: s.Intercept,
		Variance:  s.Variance,
		Factors:   s.Factors,
		Loadings:  s.Loadings,
	}
}

type storedTerm struct {
	Equation string  `cbor:"Equation"`
	Name     string  `cbor:"Name"`
	Estimate float64 `cbor:"Estimate"`
	StdError float64 `cbor:"StdError"`
	OnBound  bool    `cbor:"OnBound"`
}

func storeTerm(v model.Term) storedTerm {
	return storedTerm{
		Equation: v.Equation,
		Name:     v.Name,
		Estimate: v.Estimate,
		StdError: v.StdError,
		OnBound:  v.OnBound,
	}
}

func restoreTerm(s storedTerm) model.Term {
	return model.Term{
		Equation: s.Equation,
		Name:     s.Name,
		Estimate: s.Estimate,
		StdError: s.StdError,
		OnBound:  s.OnBound,
	}
}
