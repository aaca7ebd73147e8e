// Package credit is the kind of monitor that keeps the mixed-measurement credit
// risk model of Schwaab, Koopman and Lucas (2010) and its indicators.
package credit

import (
	"cmp"
	"encoding/json"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name:  "credit_risk",
		Title: "Credit risk",
		About: "How likely are many firms to fail together, and is that more than the economy explains?",
		New: func() monitor.Definition {
			return &Definition{
				Frequency: series.Quarterly, Draws: 1000, Starts: 8, JointFailures: 10, JointFirms: 1000, StabilityFirms: 100,
				Effects: Effects{
					Intercept: []model.Grouping{model.ByRating, model.ByIndustry, model.ByRegion},
					Frailty:   []model.Grouping{model.ByRegion},
					Industry:  []model.Grouping{model.ByIndustry},
				},
			}
		},
		Estimates: true,
		Views:     views(),
		Figures:   figures(),
		Forms:     forms,
	}
}

// Definition declares a credit risk model.
type Definition struct {
	monitor.Common
	monitor.Estimating
	Frequency         series.Frequency `json:"frequency,omitempty" enum:"monthly,quarterly,semiannual,annual" default:"quarterly" basic:"true"`
	Cohorts           []Cohort         `json:"cohorts" minItems:"1" maxItems:"1000" nullable:"false"`
	Macro             []monitor.Input  `json:"macro,omitempty" maxItems:"500" doc:"Macro and financial series, without trends." label:"Macro series" basic:"true"`
	MacroFactors      int              `json:"macro_factors,omitempty" minimum:"1" maximum:"10" doc:"The default is 1 if there are macro series."`
	NoiseFloor        float64          `json:"noise_floor,omitempty" minimum:"0" maximum:"0.5" doc:"The least share of each macro series' variance that is its own noise, such as 0.1, so that no macro factor copies one series."`
	Firms             []Firm           `json:"firms,omitempty" maxItems:"500" doc:"Firms' probabilities of default within a year."`
	Percent           *bool            `json:"percent,omitempty" doc:"Whether those are in percent. It is needed with firms." label:"Probabilities are in percent"`
	IndustryFactors   []string         `json:"industry_factors,omitempty" maxItems:"50" doc:"Industries that have a factor. The default is all, if there are several."`
	Effects           Effects          `json:"effects,omitzero" required:"false"`
	Sector            []string         `json:"sector,omitempty" minItems:"1" maxItems:"50" doc:"Industries that the indicators describe. The default is all."`
	JointFailures     int              `json:"joint_failures,omitempty" minimum:"1" maximum:"1000000" default:"10" doc:"joint_failure is the probability that this many or more of joint_firms fail in a period."`
	JointFirms        int              `json:"joint_firms,omitempty" minimum:"1" maximum:"1000000" default:"1000"`
	StabilityFirms    int              `json:"stability_firms,omitempty" minimum:"1" maximum:"1000000" default:"100" doc:"Firms at risk in the banking stability index."`
	Draws             int              `json:"draws,omitempty" minimum:"100" maximum:"100000" default:"1000" doc:"Simulated paths of the factors, in antithetic pairs."`
	ImportanceDensity Density          `json:"importance_density,omitempty" enum:"auto,mode,nais" doc:"Where the paths are drawn from: mode is the paper's density, and nais the numerically accelerated one, of whose draws many more count. The default, auto, takes nais if under half of the draws at the mode would count."`
	Starts            int              `json:"starts,omitempty" minimum:"1" maximum:"200" default:"8" doc:"Searches in a fit from scratch."`
	Seed              uint32           `json:"seed,omitempty"`
}

// Density names an importance density. Any other value leaves the choice to each fit.
type Density string

// The paper's density, and that of Koopman, Lucas and Scharth (2015).
const (
	AtMode      Density = "mode"
	Accelerated Density = "nais"
)

// Labels place a cohort or a firm.
type Labels struct {
	Region   string `json:"region,omitempty" maxLength:"80" doc:"The default is all, or for a firm that of the cohorts if they have only one."`
	Industry string `json:"industry,omitempty" maxLength:"80" doc:"The default is all, or for a firm that of the cohorts if they have only one."`
	Rating   string `json:"rating,omitempty" maxLength:"80" doc:"The default is all."`
}

// Cohort declares a group of firms whose defaults are counted.
type Cohort struct {
	Name string `json:"name,omitempty" maxLength:"300" doc:"The default is the id of defaults."`
	Labels
	Defaults  string `json:"defaults" doc:"Id of the series of the number of defaults."`
	Exposures string `json:"exposures" doc:"Id of the series of the number of firms at risk." label:"Firms at risk"`
	// Counts are never bridged or projected, so they take only this of an input's timing.
	KnownAfterDays *int `json:"known_after_days,omitempty" minimum:"0" maximum:"3660" doc:"As on an input, for both series."`
}

// Firm declares one firm's default probability, or with match several.
type Firm struct {
	monitor.Input
	Labels
}

// Effects lists the groupings by which each kind of coefficient differs.
type Effects struct {
	Intercept []model.Grouping `json:"intercept,omitempty" enum:"region,industry,rating,name" uniqueItems:"true" doc:"The default is rating, industry and region."`
	Macro     []model.Grouping `json:"macro,omitempty" enum:"region,industry,rating,name" uniqueItems:"true" doc:"The default is none: one common value."`
	Frailty   []model.Grouping `json:"frailty,omitempty" enum:"region,industry,rating,name" uniqueItems:"true" doc:"The default is region."`
	Industry  []model.Grouping `json:"industry,omitempty" enum:"region,industry,rating,name" uniqueItems:"true" doc:"The default is industry."`
}

// UnmarshalJSON also sets the defaults that depend on other fields.
func (d *Definition) UnmarshalJSON(text []byte) error {
	type fields Definition
	if err := json.Unmarshal(text, (*fields)(d)); err != nil {
		return err
	}
	d.label()
	if d.MacroFactors == 0 && len(d.Macro) > 0 {
		d.MacroFactors = 1
	}
	if all := d.industries(); d.IndustryFactors == nil && len(all) > 1 {
		d.IndustryFactors = all
	}
	if d.Sector == nil {
		d.Sector = d.amongCohorts(industryOf)
	}
	if d.Thresholds == nil {
		spec := d.spec()
		for _, region := range spec.Regions {
			name := spec.InRegion(bubble, region)
			d.Thresholds = append(d.Thresholds, monitor.Threshold{Name: name, Indicator: name + filtered, Above: new(model.Exceptional)})
		}
	}
	return nil
}

func (d *Definition) label() {
	const all = "all"
	for i := range d.Cohorts {
		c := &d.Cohorts[i]
		c.Name = cmp.Or(c.Name, c.Defaults)
		c.Labels = Labels{cmp.Or(c.Region, all), cmp.Or(c.Industry, all), cmp.Or(c.Rating, all)}
	}
	only := func(levels []string) string {
		if len(levels) != 1 {
			return ""
		}
		return levels[0]
	}
	region := only(d.amongCohorts(regionOf))
	industry := only(d.amongCohorts(industryOf))
	for i := range d.Firms {
		f := &d.Firms[i]
		f.Labels = Labels{cmp.Or(f.Region, region), cmp.Or(f.Industry, industry), cmp.Or(f.Rating, all)}
	}
}

func regionOf(l Labels) string { return l.Region }

func industryOf(l Labels) string { return l.Industry }

// amongCohorts returns the levels of a label, in order of appearance.
func (d *Definition) amongCohorts(label func(Labels) string) (levels []string) {
	for _, c := range d.Cohorts {
		if !slices.Contains(levels, label(c.Labels)) {
			levels = append(levels, label(c.Labels))
		}
	}
	return levels
}

func (d *Definition) industries() []string {
	levels := d.amongCohorts(industryOf)
	for _, f := range d.Firms {
		if !slices.Contains(levels, f.Industry) {
			levels = append(levels, f.Industry)
		}
	}
	return levels
}

func (d *Definition) spec() model.Spec {
	return model.Spec{
		MacroFactors: d.MacroFactors, Regions: d.amongCohorts(regionOf), Industries: d.IndustryFactors,
		Effects: model.Effects(d.Effects), NoiseFloor: mle.NoiseFloor(d.NoiseFloor),
	}
}

func (d *Definition) simulation(accelerated bool) model.Simulation {
	return model.Simulation{Draws: d.Draws, Seed: uint64(d.Seed), Accelerated: accelerated}
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() []monitor.Input {
	inputs := slices.Concat(d.Macro, d.firmInputs())
	return append(inputs, d.countInputs()...)
}

func (d *Definition) firmInputs() (inputs []monitor.Input) {
	for _, f := range d.Firms {
		inputs = append(inputs, f.Input)
	}
	return inputs
}

// countInputs has each cohort's defaults and then its exposures.
func (d *Definition) countInputs() (inputs []monitor.Input) {
	for _, c := range d.Cohorts {
		inputs = append(inputs, c.input(c.Defaults), c.input(c.Exposures))
	}
	return inputs
}

func (c Cohort) input(id string) monitor.Input {
	return monitor.Input{Source: monitor.Source{Series: id}, Timing: monitor.Timing{KnownAfterDays: c.KnownAfterDays}}
}
