// Package ciss is the kind of monitor that keeps a daily Composite Indicator of
// Systemic Stress (Chavleishvili and Kremer, 2023).
package ciss

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	model "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name: "ciss", Title: "Systemic stress (CISS)",
		About: "How much stress is there across markets today? A daily index from 0 to 1, which is high when many markets are strained at once.",
		New: func() monitor.Definition {
			return &Definition{VolatilityDecay: model.DefaultDecay, CorrelationDecay: model.DefaultDecay}
		},
		Views:   views(),
		Figures: figures(),
		Forms:   forms,
	}
}

// Definition declares a CISS.
type Definition struct {
	monitor.Common
	RecursionStart   *series.Date `json:"recursion_start,omitempty" format:"date" doc:"First day that is ranked against its own past only. Without it, every day is." label:"Real-time ranks from"`
	TradingDays      string       `json:"trading_days,omitempty" maxLength:"100" doc:"The market's week, such as sun-thu or mon-sun. The default is the days on which at least half of the series trade."`
	Components       []Component  `json:"components" minItems:"1" maxItems:"100" nullable:"false"`
	VolatilityDecay  float64      `json:"volatility_decay,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"1" default:"0.85"`
	CorrelationDecay float64      `json:"correlation_decay,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"1" default:"0.85"`
}

// Component declares one raw stress indicator.
type Component struct {
	Name    string `json:"name,omitempty" maxLength:"300" doc:"The default is the series and the measure, such as sp500_cmax."`
	Segment string `json:"segment,omitempty" maxLength:"300" doc:"Market segment. The default is other." basic:"true"`
	Measure string `json:"measure" enum:"level,spread,cmax,volatility" choices:"cmax=Loss from peak"`
	monitor.Source
	Minus  string   `json:"minus,omitempty" doc:"The series that a spread subtracts." label:"Less this series" when:"measure=spread"`
	Change string   `json:"change,omitempty" enum:"log,diff" doc:"What a volatility squares: log changes (the default), or differences, for rates." label:"Of" when:"measure=volatility" choices:"=Returns|log=Log changes|diff=Differences"`
	Scale  *float64 `json:"scale,omitempty" doc:"Factor for a level or spread: -1 where low values mean stress." label:"Multiply by" when:"measure=level|spread"`
	Weight *float64 `json:"weight,omitempty" minimum:"1e-12" maximum:"1e18" doc:"Relative weight. Give it for every component or for none."`
	Ties   string   `json:"ties,omitempty" enum:"high,low" doc:"Whether equal values all take the highest of their ranks, as in the paper and by default, or the lowest, as suits a peg or a floor." label:"Equal values rank"`
	monitor.Timing
}

func (c Component) name() string { return cmp.Or(c.Name, c.Label()+"_"+c.Measure) }

func (c Component) segment() string { return cmp.Or(c.Segment, "other") }

func (c Component) input() monitor.Input {
	return monitor.Input{Source: c.Source, Minus: c.Minus, Scale: c.Scale, Timing: c.Timing}
}

func (c Component) measure() model.Measure {
	switch {
	case c.Measure == "level":
		return model.Level
	case c.Measure == "spread":
		return model.Spread
	case c.Measure == "cmax":
		return model.CMAX
	case c.Change == "diff":
		return model.DiffVolatility
	}
	return model.LogVolatility
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	if _, err := series.ParseWeek(d.TradingDays); err != nil && d.TradingDays != "" {
		return fault.Invalidf("trading_days", "%v", err)
	}
	// The matrices have columns of these names beside those of the components.
	names := monitor.Names{"date": true, "component": true}
	for i, c := range d.Components {
		field := fmt.Sprintf("components[%d]", i)
		if err := cmp.Or(
			c.input().Check(field),
			names.Claim(field+".name", c.name()),
			monitor.Names{}.Claim(field+".segment", c.segment()),
		); err != nil {
			return err
		}
		switch {
		case (c.Measure == "spread") != (c.Minus != ""):
			return fault.Invalidf(field+".minus", "a spread needs minus, the series to subtract, and no other measure takes it")
		case c.Change != "" && c.Measure != "volatility":
			return fault.Invalidf(field+".change", "only a volatility takes change: leave it out")
		case c.Scale != nil && c.Measure != "level" && c.Measure != "spread":
			return fault.Invalidf(field+".scale", "only a level or a spread takes scale: leave it out")
		case (c.Weight == nil) != (d.Components[0].Weight == nil):
			return fault.Invalidf(field+".weight", "give a weight for every component or for none")
		}
	}
	return d.checkBootstraps()
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() []monitor.Input {
	inputs := make([]monitor.Input, len(d.Components))
	for i, c := range d.Components {
		inputs[i] = c.input()
	}
	return inputs
}

func (d *Definition) names() []string {
	names := make([]string, len(d.Components))
	for i, c := range d.Components {
		names[i] = c.name()
	}
	return names
}

// segments returns the segments' names, and the segment of each component.
func (d *Definition) segments() (names []string, of []int) {
	for _, c := range d.Components {
		if !slices.Contains(names, c.segment()) {
			names = append(names, c.segment())
		}
		of = append(of, slices.Index(names, c.segment()))
	}
	return names, of
}

// declaredWeek is zero if the definition leaves the week to the series.
func (d *Definition) declaredWeek() series.Week {
	week, _ := series.ParseWeek(d.TradingDays) // Check has passed.
	return week
}

// aggregation returns as much of the model as turns ranks into the index.
func (d *Definition) aggregation() *model.Model {
	m := &model.Model{CorrelationDecay: d.CorrelationDecay}
	for _, c := range d.Components {
		weight := 1.0
		if c.Weight != nil {
			weight = *c.Weight
		}
		m.Components = append(m.Components, model.Component{Measure: c.measure(), Weight: weight, TiesLow: c.Ties == "low"})
	}
	return m
}

// model returns the model on the days of a market.
func (d *Definition) model(inputs *market) *model.Model {
	m := d.aggregation()
	m.VolatilityDecay = d.VolatilityDecay
	m.RecursionStart = inputs.Index(series.MinDate)
	if d.RecursionStart != nil {
		m.RecursionStart = inputs.Index(*d.RecursionStart)
	}
	for _, l := range inputs.legs {
		if l.minus {
			m.Components[l.component].MinusCarry = inputs.carry(l)
		} else {
			m.Components[l.component].Carry = inputs.carry(l)
		}
	}
	return m
}
