package growth

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/stresstest"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// StressTests declares the tests of De Nicolò and Lucchetta (2010), section IV.
type StressTests struct {
	ReducedForm *ReducedForm `json:"reduced_form,omitempty" doc:"Makes the average deviation of the historical replay an indicator."`
	Structural  *Structural  `json:"structural,omitempty" doc:"Labels shocks to the panel's factors, and follows their effects."`
}

// ReducedForm declares the historical replay.
type ReducedForm struct {
	Horizon *int `json:"horizon,omitempty" minimum:"0" maximum:"120" doc:"Of the forecast that is stressed. The default is 1, and 0 is the estimate for the origin itself."`
}

// Structural declares the structural test.
type Structural struct {
	Variables    []monitor.Input `json:"variables,omitempty" maxItems:"100" doc:"Observed beside the target. Table A needs three, named inflation, credit and loan_rate."`
	Restrictions []Restriction   `json:"restrictions,omitempty" maxItems:"20" doc:"A table of signs, in place of Table A. A shock takes the first label that fits."`
	Equations    string          `json:"equations,omitempty" enum:"lagged,static,joint" doc:"How variables follow the factors. lagged, the default, regresses each on the factors and their lags. static leaves those lags out, as the paper's later version does. joint puts the target and the variables in the factors' VAR, as its first version does."`
	SignHorizon  int             `json:"sign_horizon,omitempty" minimum:"0" maximum:"120" doc:"Last horizon at which the signs must hold. The default is 0, the impact."`
	Horizons     int             `json:"horizons,omitempty" minimum:"1" maximum:"120" doc:"Last horizon of the responses. The default is 8."`
	Rotations    int             `json:"rotations,omitempty" minimum:"0" maximum:"50000" doc:"Random rotations to search for labelled shocks. Without any, the shocks are Cholesky's."`
	Seed         uint32          `json:"seed,omitempty"`
	Resilience   *Resilience     `json:"resilience,omitempty" doc:"Two samples whose cumulative responses are compared."`
}

// Restriction declares one row of a table of signs.
type Restriction struct {
	Label    string   `json:"label" minLength:"1" maxLength:"100"`
	Positive []string `json:"positive,omitempty" maxItems:"101" doc:"Variables that the shock raises."`
	Negative []string `json:"negative,omitempty" maxItems:"101" doc:"Variables that it lowers."`
}

// Resilience declares two samples.
type Resilience struct {
	Reference Subsample `json:"reference"`
	Recent    Subsample `json:"recent"`
}

// Subsample is a part of the monitor's sample.
type Subsample struct {
	From    *series.Date `json:"from,omitempty" format:"date"`
	Through *series.Date `json:"through,omitempty" format:"date"`
}

const structuralField = "stress_tests.structural"

var (
	// shortfallPercents are those of shortfallNames and deviationNames.
	shortfallPercents = []int{5, 10, 20}
	shortfallNames    = []string{"es05", "es10", "es20"}
	deviationNames    = []string{"stress_deviation05", "stress_deviation10", "stress_deviation20"}
)

func (d *Definition) replayHorizon() int {
	return valueOr(valueOr(d.StressTests.ReducedForm, ReducedForm{}).Horizon, 1)
}

func (d *Definition) checkStressTests() error {
	if h := d.replayHorizon(); h > d.Horizons {
		return fault.Invalidf("stress_tests.reduced_form.horizon", "%d is beyond the %d horizons: lower it, or raise horizons", h, d.Horizons)
	}
	s := d.StressTests.Structural
	if s == nil {
		return nil
	}
	if d.Panel == nil {
		return fault.Invalidf(structuralField, "the shocks are those of a panel's factors: add a panel")
	}
	names := monitor.Names{}
	for _, name := range shortfallNames {
		names[name] = true
	}
	if err := names.Claim("target.name", d.Target.Label()); err != nil {
		return err
	}
	if err := monitor.CheckInputs(structuralField+".variables", s.Variables, monitor.Input.CheckNamed, names); err != nil {
		return err
	}
	_, err := d.structuralSpec()
	return cmp.Or(err, s.Resilience.check())
}

func (r *Resilience) check() error {
	if r == nil {
		return nil
	}
	return cmp.Or(r.Reference.check("reference"), r.Recent.check("recent"))
}

func (s Subsample) check(name string) error {
	return monitor.CheckSpan(structuralField+".resilience."+name+".through", monitor.SpanOf(s.From, s.Through))
}

// structuralSpec returns the test but for its lags, which are the model's. Its
// variables are the target, the declared ones, and the shortfalls.
func (d *Definition) structuralSpec() (spec stresstest.Spec, err error) {
	s := d.StressTests.Structural
	spec = stresstest.Spec{Horizons: cmp.Or(s.Horizons, 8), SignHorizon: s.SignHorizon, Rotations: s.Rotations, Seed: uint64(s.Seed)}
	spec.Static = s.Equations == "static"
	if s.Equations == "joint" {
		spec.InVAR = 1 + len(s.Variables)
	}
	if spec.SignHorizon > spec.Horizons {
		return spec, fault.Invalidf(structuralField+".sign_horizon", "%d is beyond the %d horizons of the responses: lower it", spec.SignHorizon, spec.Horizons)
	}
	names := append([]string{d.Target.Label()}, monitor.InputNames(s.Variables)...)
	if len(s.Restrictions) > 0 {
		spec.Restrictions, err = signTable(s.Restrictions, append(names, shortfallNames...))
		return spec, err
	}
	inflation := slices.Index(names, "inflation")
	credit := slices.Index(names, "credit")
	rate := slices.Index(names, "loan_rate")
	if min(inflation, credit, rate) < 1 {
		return spec, fault.Invalidf(structuralField+".variables", "Table A needs variables named inflation, credit and loan_rate beside the target: add them, or give your own restrictions")
	}
	spec.Restrictions = stresstest.TableA(0, inflation, credit, rate)
	return spec, nil
}

func signTable(declared []Restriction, names []string) (table []stresstest.Restriction, err error) {
	labels := monitor.Names{stresstest.Unidentified: true}
	for i, r := range declared {
		field := fmt.Sprintf("%s.restrictions[%d]", structuralField, i)
		if err := labels.Claim(field+".label", r.Label); err != nil {
			return nil, err
		}
		var positions []int
		for _, name := range slices.Concat(r.Positive, r.Negative) {
			at, err := forecast.Find(field, name, names)
			if err != nil {
				return nil, err
			}
			if slices.Contains(positions, at) {
				return nil, fault.Invalidf(field, "%q is named twice: give it one sign", name)
			}
			positions = append(positions, at)
		}
		if positions == nil {
			return nil, fault.Invalidf(field, "it restricts nothing: name a variable in positive or negative")
		}
		table = append(table, stresstest.Restriction{Label: r.Label, Positive: positions[:len(r.Positive)], Negative: positions[len(r.Positive):]})
	}
	return table, nil
}
