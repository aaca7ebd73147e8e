// Package warning is the kind of monitor that scores how well an indicator has warned
// of dated crises, pooled over cases, and says which cases it warns of now.
package warning

import (
	"fmt"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name: "early_warning",
		New: func() monitor.Definition {
			return &Definition{Frequency: series.Quarterly, Theta: 0.5, MinCrises: 1, Draws: 4000, Coverage: 0.95}
		},
		Title:   "Early warnings",
		About:   "How well an indicator has warned of past crises, which threshold serves best, and where it warns now.",
		Views:   views(),
		Figures: figures(),
		Forms:   forms,
	}
}

// Definition declares an early-warning evaluation.
type Definition struct {
	monitor.Common
	Frequency   series.Frequency `json:"frequency,omitempty" enum:"weekly,monthly,quarterly,semiannual,annual" default:"quarterly" doc:"Length of the periods that are scored. No input may have longer ones."`
	Lead        Lead             `json:"lead" doc:"How many periods before the start of a crisis a signal is wanted, such as 5 through 12 quarters."`
	Cases       []Case           `json:"cases" minItems:"1" maxItems:"250" nullable:"false" doc:"The countries or banks that are pooled. One threshold serves them all."`
	Theta       float64          `json:"theta,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"1" default:"0.5" doc:"Weight of missed crises in choosing a threshold. False alarms have the rest."`
	Levels      []float64        `json:"levels,omitempty" maxItems:"20" doc:"Fixed thresholds to score beside the best one, such as Basel's 2 and 10."`
	MinCrises   int              `json:"min_crises,omitempty" minimum:"1" maximum:"1000" default:"1" doc:"Crises that must be known before a threshold is chosen in real time."`
	CrisisDelay int              `json:"crisis_delay,omitempty" minimum:"0" maximum:"520" doc:"Periods that it takes to recognise a crisis. The real-time threshold learns of each that much later."`
	Draws       int              `json:"draws,omitempty" minimum:"100" maximum:"20000" default:"4000" doc:"Times that the cases are resampled for the interval of the area under the ROC curve."`
	Coverage    float64          `json:"coverage,omitempty" minimum:"0.5" maximum:"0.99" default:"0.95" doc:"Probability that the interval is meant to cover."`
}

// Lead is the periods before a crisis in which a signal is wanted.
type Lead struct {
	From    int `json:"from" minimum:"1" maximum:"520" doc:"Fewest periods. Later signals leave no time to act, and are not scored."`
	Through int `json:"through" minimum:"1" maximum:"520" doc:"Most periods. Earlier signals are false alarms."`
}

// Case is one indicator with the crises that it should warn of.
type Case struct {
	Name   string        `json:"name" minLength:"1" maxLength:"300" doc:"Such as the country's code."`
	Signal monitor.Input `json:"signal" doc:"The indicator, which warns when it is high. Give one that warns when it is low a scale of -1."`
	Crises monitor.Input `json:"crises" doc:"1 in each period of a crisis and 0 in each other. A missing value is unknown, not 0."`
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	if d.Lead.Through < d.Lead.From {
		return fault.Invalidf("lead.through", "%d is less than from, %d: from is the fewest periods before a crisis, and through the most", d.Lead.Through, d.Lead.From)
	}
	names := monitor.Names{}
	for i, c := range d.Cases {
		field := fmt.Sprintf("cases[%d]", i)
		if err := names.Claim(field+".name", c.Name); err != nil {
			return err
		}
		if err := c.Signal.CheckNamed(field+".signal", monitor.Names{}); err != nil {
			return err
		}
		if err := c.Crises.CheckNamed(field+".crises", monitor.Names{}); err != nil {
			return err
		}
	}
	return nil
}

// The indicators that come before those of the cases.
const (
	signalling = iota
	reporting
	threshold
	area
	firstCase
)

const excessPrefix = "excess_"

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	indicators := []string{signalling: "signalling", reporting: "cases", threshold: "threshold", area: "auroc"}
	for _, c := range d.Cases {
		indicators = append(indicators, excessPrefix+c.Name)
	}
	return monitor.Layout{Frequency: d.Frequency, Indicators: indicators}
}

// Reads implements monitor.Definition. The signals come first, and then the crises.
func (d *Definition) Reads() []monitor.Input {
	inputs := make([]monitor.Input, 2*len(d.Cases))
	for i, c := range d.Cases {
		inputs[i] = c.Signal
		inputs[len(d.Cases)+i] = c.Crises
	}
	return inputs
}
