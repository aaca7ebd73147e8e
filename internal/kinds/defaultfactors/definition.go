// Package defaultfactors is the kind of monitor that keeps regional financial
// risk factors and a ratings factor, from firms' default probabilities (Sheen,
// Trück, Truong and Wang, 2014, section 3).
package defaultfactors

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/fault"
	model "github.com/sysrisk/sysrisk/internal/models/defaultfactors"
	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name:      "default_factors",
		Title:     "Default risk factors",
		About:     "What do firms' default probabilities have in common, beyond their ratings and the economy?",
		New:       func() monitor.Definition { return &Definition{Frequency: series.Monthly} },
		Estimates: true,
		Views:     []monitor.View{monitor.EstimatesView[monitor.SearchFacts](estimates)},
		Figures:   figures(),
		Forms:     forms,
	}
}

// Definition declares default-probability factors.
type Definition struct {
	monitor.Common
	monitor.Estimating
	Frequency     series.Frequency `json:"frequency,omitempty" enum:"weekly,monthly,quarterly,semiannual,annual" default:"monthly"`
	Percent       bool             `json:"percent" doc:"Whether the default probabilities are in percent."`
	Macro         []monitor.Input  `json:"macro,omitempty" maxItems:"20" doc:"Macro factors with one coefficient for all regions."`
	Idiosyncratic dfm.Errors       `json:"idiosyncratic,omitempty" enum:"white,ar1" doc:"The firms' errors: white, as in the paper and by default, or ar1, an autoregression with one persistence for all firms. Real errors are persistent, so only ar1 gives bands and standard errors of the right width."`
	Regions       []Region         `json:"regions" minItems:"1" maxItems:"30" nullable:"false"`
}

// Region declares the firms that share a risk factor.
type Region struct {
	Name  string          `json:"name" minLength:"1" maxLength:"100"`
	Macro []monitor.Input `json:"macro,omitempty" maxItems:"20" doc:"Macro factors with a coefficient for this region."`
	Firms []Firms         `json:"firms" minItems:"1" maxItems:"500" nullable:"false"`
}

// Firms names the series of one firm, or with a * of all that fit.
type Firms struct {
	Probability string `json:"probability" minLength:"1" doc:"Series of default probabilities. One * may stand for any firm. With monitor, it is an indicator, such as pd_percent_cedar."`
	Monitor     string `json:"monitor,omitempty" doc:"Id of a monitor that computes the probabilities, such as a firm_risk."`
	Rating      string `json:"rating,omitempty" doc:"Series of ranks of ratings, with a * for the same firm. Give it for all firms or for none."`
	// Timing is that of the probabilities. Of the ratings it says only when they count as known.
	monitor.Timing
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	if err := checkMacro("macro", d.Macro); err != nil {
		return err
	}
	regions := monitor.Names{}
	for i, r := range d.Regions {
		field := fmt.Sprintf("regions[%d]", i)
		if err := cmp.Or(regions.Claim(field+".name", r.Name), checkMacro(field+".macro", r.Macro)); err != nil {
			return err
		}
		for j, firms := range r.Firms {
			if err := firms.check(fmt.Sprintf("%s.firms[%d]", field, j), d.rated()); err != nil {
				return err
			}
		}
	}
	return monitor.Names{}.ClaimAll("regions", d.Layout().Indicators)
}

func checkMacro(field string, inputs []monitor.Input) error {
	return monitor.CheckInputs(field, inputs, monitor.Input.CheckNamed, monitor.Names{persistenceTerm: true, shockTerm: true})
}

func (f Firms) check(field string, rated bool) error {
	stars := strings.Count(f.Probability, "*")
	switch {
	case (f.Rating != "") != rated:
		return fault.Invalidf(field+".rating", "give ratings for all firms or for none")
	case f.Monitor != "" && stars > 0:
		return fault.Invalidf(field+".probability", "a * can't stand for a monitor's indicators: list each firm")
	case stars > 1 || stars == 1 && strings.Contains(f.Probability+f.Rating, "?"):
		return fault.Invalidf(field+".probability", "a pattern of firms has one * and no ?")
	case rated && strings.Count(f.Rating, "*") != stars:
		return fault.Invalidf(field+".rating", "put one * in both probability and rating, where it stands for the same firm, or in neither")
	}
	if err := series.CheckID(f.Probability); err != nil {
		return fault.Invalidf(field+".probability", "%v", err)
	}
	if err := series.CheckID(f.Rating); rated && err != nil {
		return fault.Invalidf(field+".rating", "%v", err)
	}
	return f.probabilities().Check(field)
}

func (d *Definition) rated() bool { return d.Regions[0].Firms[0].Rating != "" }

func (f Firms) probabilities() monitor.Input {
	in := inputOf(f.Probability)
	if f.Monitor != "" {
		in.Source = monitor.Source{Monitor: f.Monitor, Indicator: f.Probability}
		// Two monitors may give their firms the same names.
		in.Name = f.Monitor + ":" + f.Probability
	}
	in.Timing = f.Timing
	return in
}

func (f Firms) ratings() monitor.Input {
	in := inputOf(f.Rating)
	// A rating holds until it is changed, so it is never late.
	in.Timing = monitor.Timing{Projections: f.Projections, KnownAfterDays: f.KnownAfterDays, Events: new(true)}
	return in
}

// inputOf takes a period's last value, as the paper does.
func inputOf(id string) monitor.Input {
	if strings.Contains(id, "*") {
		return monitor.Input{Match: id, Aggregate: series.Last}
	}
	return monitor.Input{Source: monitor.Source{Series: id}, Aggregate: series.Last}
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() []monitor.Input {
	inputs := slices.Clone(d.Macro)
	for _, r := range d.Regions {
		inputs = append(inputs, r.Macro...)
		for _, firms := range r.Firms {
			inputs = append(inputs, firms.probabilities())
			if d.rated() {
				inputs = append(inputs, firms.ratings())
			}
		}
	}
	return inputs
}

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	return monitor.Layout{Frequency: d.Frequency, Indicators: append(dfm.BandNames(d.factorNames()), d.byRegion("firms")...)}
}

func (d *Definition) factorNames() []string {
	if d.rated() {
		return append(d.byRegion("risk"), model.RatingsFactor)
	}
	return d.byRegion("risk")
}

func (d *Definition) byRegion(indicator string) (names []string) {
	if len(d.Regions) == 1 {
		return []string{indicator}
	}
	for _, r := range d.Regions {
		names = append(names, indicator+"_"+r.Name)
	}
	return names
}
