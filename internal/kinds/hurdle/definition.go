// Package hurdle is the kind of monitor that counts systemic events among
// defaults, and gives their probability and expected number by region (Sheen,
// Trück, Truong and Wang, 2014, section 4).
package hurdle

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	model "github.com/sysrisk/sysrisk/internal/models/hurdle"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name:      "hurdle",
		Title:     "Systemic events",
		About:     "How likely is a large default in the coming period, and how many are to be expected?",
		New:       func() monitor.Definition { return &Definition{Frequency: series.Monthly, Standardize: true} },
		Estimates: true,
		Views: []monitor.View{
			monitor.EstimatesView[estimateFacts](estimates),
			monitor.ChangeView(),
		},
		Figures: figures(),
		Forms:   forms,
	}
}

// Definition declares a hurdle model.
type Definition struct {
	monitor.Common
	monitor.Estimating
	Frequency   series.Frequency `json:"frequency,omitempty" enum:"weekly,monthly,quarterly,semiannual,annual" default:"monthly"`
	MinShare    float64          `json:"min_share" minimum:"0" maximum:"1" doc:"A day's defaults are systemic if their size is at least this share of the market's. 0.0001 is 0.01%, and with 0 every default counts." label:"Least systemic share"`
	MarketLag   *int             `json:"market_lag,omitempty" minimum:"0" maximum:"1000" doc:"How many periods earlier the market's size is taken. The default is two years."`
	Standardize bool             `json:"standardize,omitempty" default:"true" doc:"Gives coefficients for covariates of mean 0 and variance 1."`
	Stepwise    float64          `json:"stepwise,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"1" doc:"Drops the least significant covariate until no p-value is above this, such as 0.1."`
	Regions     []Region         `json:"regions" minItems:"1" maxItems:"50" nullable:"false" doc:"They share all coefficients."`
}

// Region declares a region's defaults and covariates.
type Region struct {
	Name           string          `json:"name" minLength:"1" maxLength:"100"`
	Defaults       string          `json:"defaults,omitempty" doc:"Series of the number of defaults by day. Without it the region gets probabilities, but takes no part in the estimation." label:"Number of defaults" basic:"true"`
	DefaultedSize  string          `json:"defaulted_size,omitempty" doc:"Series of their total size by day." label:"Size of defaults" basic:"true"`
	MarketSize     string          `json:"market_size,omitempty" doc:"Series of the market's size, in the same units." basic:"true"`
	From           *series.Date    `json:"from,omitempty" format:"date" doc:"The region's defaults are not known before this."`
	Through        *series.Date    `json:"through,omitempty" format:"date" doc:"The region's defaults are not known after this."`
	KnownAfterDays *int            `json:"known_after_days,omitempty" minimum:"0" maximum:"3660" doc:"As on an input, for the defaults and the two sizes."`
	Zero           []monitor.Input `json:"zero,omitempty" maxItems:"100" doc:"Covariates of the probability of any event. Every region has the same names." label:"Covariates of any event" basic:"true"`
	Count          []monitor.Input `json:"count,omitempty" maxItems:"100" doc:"Covariates of the number of events. Every region has the same names." label:"Covariates of the number" basic:"true"`
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	names := monitor.Names{}
	for i, r := range d.Regions {
		field := fmt.Sprintf("regions[%d]", i)
		first := d.Regions[0]
		err := cmp.Or(names.Claim(field+".name", r.Name), r.checkRecord(field, d.MinShare > 0),
			checkCovariates(field+".zero", r.Zero, first.Zero), checkCovariates(field+".count", r.Count, first.Count))
		if err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(d.Regions, func(r Region) bool { return r.Defaults != "" }) {
		return fault.Invalidf("regions[0].defaults", "there is nothing to estimate from: give the defaults of at least one region")
	}
	return nil
}

func (r Region) checkRecord(field string, sized bool) error {
	for _, source := range [][2]string{{"defaults", r.Defaults}, {"defaulted_size", r.DefaultedSize}, {"market_size", r.MarketSize}} {
		name := field + "." + source[0]
		id := source[1]
		switch err := series.CheckID(id); {
		case id == "" && sized && r.Defaults != "":
			return fault.Invalidf(name, "a hurdle above 0 needs it: name the series, or set min_share to 0 to count every default")
		case id != "" && r.Defaults == "":
			return fault.Invalidf(name, "it has no effect without defaults: give that too")
		case id != "" && err != nil:
			return fault.Invalidf(name, "%v", err)
		}
	}
	return monitor.CheckSpan(field+".through", r.span())
}

func checkCovariates(field string, inputs, first []monitor.Input) error {
	if err := monitor.CheckInputs(field, inputs, monitor.Input.CheckNamed, monitor.Names{model.Intercept: true}); err != nil {
		return err
	}
	if !slices.Equal(monitor.InputNames(inputs), monitor.InputNames(first)) {
		return fault.Invalidf(field, "the regions share their coefficients, so give the first region's names in its order, %q, and not %q", monitor.InputNames(first), monitor.InputNames(inputs))
	}
	return nil
}

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	layout := monitor.Layout{Frequency: d.Frequency}
	for _, r := range d.Regions {
		for _, name := range []string{probabilityName, expectedName, eventsName} {
			layout.Indicators = append(layout.Indicators, d.inRegion(name, r))
		}
	}
	return layout
}

// The indicators of each region.
const (
	probabilityName = "probability"
	expectedName    = "expected_events"
	eventsName      = "events"
)

func (d *Definition) inRegion(indicator string, r Region) string {
	if len(d.Regions) == 1 {
		return indicator
	}
	return indicator + "_" + r.Name
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() (inputs []monitor.Input) {
	for _, r := range d.Regions {
		for _, id := range d.sources(r) {
			inputs = append(inputs, r.input(id))
		}
		inputs = slices.Concat(inputs, r.Zero, r.Count)
	}
	return inputs
}

// sources lists the defaults and, if there is a hurdle, the two sizes.
func (d *Definition) sources(r Region) []string {
	switch {
	case r.Defaults == "":
		return nil
	case d.MinShare == 0:
		return []string{r.Defaults}
	}
	return []string{r.Defaults, r.DefaultedSize, r.MarketSize}
}

func (r Region) input(id string) monitor.Input {
	return monitor.Input{Source: monitor.Source{Series: id}, Timing: monitor.Timing{KnownAfterDays: r.KnownAfterDays}}
}

// span is the days for which the region's defaults may be known.
func (r Region) span() series.Span { return monitor.SpanOf(r.From, r.Through) }

func (d *Definition) marketLag() int {
	if d.MarketLag != nil {
		return *d.MarketLag
	}
	return 2 * d.Frequency.PerYear()
}
