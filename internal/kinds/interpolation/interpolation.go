// Package interpolation is the kind of monitor that spreads a series over shorter
// periods with the help of related ones, such as quarterly GDP over months with
// industrial production (Litterman, 1983).
package interpolation

import (
	"fmt"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/litterman"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name:      "interpolation",
		Title:     "Interpolation",
		About:     "What was GDP in each month? It spreads a series over shorter periods with the help of related ones.",
		Figures:   figures(),
		New:       func() monitor.Definition { return &Definition{Frequency: series.Monthly, Log: true} },
		Estimates: true,
		Views:     []monitor.View{monitor.EstimatesView[estimatesFacts](estimates)},
		Forms:     forms,
	}
}

// Definition declares an interpolation.
type Definition struct {
	monitor.Common
	monitor.Estimating
	Frequency   series.Frequency    `json:"frequency,omitempty" enum:"weekly,monthly,quarterly,semiannual" default:"monthly" doc:"Frequency of the result." basic:"true"`
	Target      monitor.Input       `json:"target" doc:"The lower-frequency series, in levels."`
	Predictors  []Predictor         `json:"predictors,omitempty" maxItems:"20" doc:"Related series, in levels." label:"Related series" basic:"true"`
	Constraint  litterman.Aggregate `json:"constraint" enum:"sum,mean,last" doc:"What the target is of the result: sum for a flow, mean for an index or an annual rate, last for a stock."`
	Log         bool                `json:"log,omitempty" default:"true" doc:"Relates the logarithms of the series." label:"In logarithms"`
	Drift       bool                `json:"drift,omitempty" doc:"Adds a linear trend."`
	NegativeRho bool                `json:"negative_rho,omitempty" doc:"Lets the autocorrelation of the error's changes fall below zero."`
}

// Predictor declares a related series.
type Predictor struct {
	monitor.Input
	Unlogged bool `json:"unlogged,omitempty" doc:"Takes no logarithm of this one, as for a survey balance."`
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	if err := d.Target.CheckNamed("target", monitor.RowNames("std_error", "constrained")); err != nil {
		return err
	}
	names := monitor.Names{d.Target.Label(): true, "drift": true, "rho": true, "variance": true}
	for i, p := range d.Predictors {
		field := fmt.Sprintf("predictors[%d]", i)
		if err := p.CheckNamed(field, names); err != nil {
			return err
		}
		if p.Unlogged && !d.Log {
			return fault.Invalidf(field+".unlogged", "it has no effect where log is false: leave it out")
		}
	}
	return nil
}

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	return monitor.Layout{Frequency: d.Frequency, Indicators: []string{d.Target.Label(), "std_error", "constrained"}}
}

// Reads implements monitor.Definition. The target comes first.
func (d *Definition) Reads() []monitor.Input {
	inputs := []monitor.Input{d.Target}
	for _, p := range d.Predictors {
		inputs = append(inputs, p.Input)
	}
	return inputs
}

func (d *Definition) spec() litterman.Spec {
	spec := litterman.Spec{Aggregate: d.Constraint, Log: d.Log, Drift: d.Drift, NegativeRho: d.NegativeRho}
	for _, p := range d.Predictors {
		if p.Unlogged {
			spec.Unlogged = append(spec.Unlogged, p.Label())
		}
	}
	return spec
}
