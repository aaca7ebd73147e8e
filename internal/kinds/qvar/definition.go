// Package qvar is the kind of monitor that keeps a structural quantile VAR, with
// its fan charts, impulse responses and scenarios (Chavleishvili and Kremer 2023,
// section 6.2).
package qvar

import (
	"cmp"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/kinds/trackrecord"
	model "github.com/sysrisk/sysrisk/internal/models/qvar"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name:  "quantile_var",
		Title: "Quantile VAR and scenarios",
		About: "How do stress and activity move each other, and what would follow from a given path of stress?",
		New: func() monitor.Definition {
			return &Definition{Lags: forecast.Auto, GridSize: int(model.PaperGrid), Horizons: 24, Paths: 100_000, Responses: Responses{Subsamples: 200, Level: 0.95}}
		},
		Estimates: true,
		Views:     append(views(), trackrecord.Views()...),
		Figures:   figures(),
		Forms:     forms,
	}
}

const (
	maxLags, maxChosenLags = 13, 6
	// maxDraws bounds paths times horizons times variables: seconds for one fan.
	maxDraws = 250_000_000
	// maxBandCells bounds shocks times variables times horizons times subsamples,
	// and so the memory of the bands at about 130 MB.
	maxBandCells  = 2_400_000
	minSubsamples = 20
)

// Definition declares a quantile VAR.
type Definition struct {
	monitor.Common
	monitor.Estimating
	monitor.Backtesting
	Frequency       series.Frequency    `json:"frequency" enum:"weekly,monthly,quarterly,semiannual,annual"`
	Variables       []monitor.Input     `json:"variables" minItems:"1" maxItems:"10" nullable:"false" doc:"In causal order: each responds within a period to those before it."`
	Lags            forecast.Count      `json:"lags,omitempty" doc:"The lag order, or auto, which is the default."`
	GridSize        int                 `json:"grid_size,omitempty" enum:"19,39,99,199" default:"19" doc:"Quantiles in each equation. The paper's 19 run from 0.05 to 0.95, which makes the outer percentiles too narrow; 99 run from 0.01 to 0.99."`
	EstimateThrough *series.Date        `json:"estimate_through,omitempty" format:"date" doc:"Last date that is fitted. Later data still moves the forecasts, and scenarios can follow it."`
	Bounds          []VariableBounds    `json:"bounds,omitempty" maxItems:"10" doc:"The values that variables can take. A CISS monitor's index has 0 to 1 by default. Scenarios that leave them are warned of."`
	KeepInBounds    bool                `json:"keep_in_bounds,omitempty" doc:"Sets any simulated or fixed value beyond a bound to that bound."`
	Horizons        int                 `json:"horizons,omitempty" minimum:"1" maximum:"120" default:"24" doc:"Forecasts are for 1 to this many periods ahead."`
	Paths           int                 `json:"paths,omitempty" minimum:"1000" maximum:"1000000" default:"100000" doc:"Simulated paths."`
	Seed            uint32              `json:"seed,omitempty" doc:"Of the paths and the subsamples."`
	Bootstrap       forecast.Resampling `json:"bootstrap,omitempty" doc:"The block bootstrap of the coefficients."`
	Responses       Responses           `json:"responses,omitempty" doc:"The quantile impulse responses."`
	Scenarios       []Scenario          `json:"scenarios,omitempty" maxItems:"50"`
}

// Responses declares the impulse responses.
type Responses struct {
	Shocks     []Shock `json:"shocks,omitempty" maxItems:"10" doc:"The default is a rise of one standard deviation in each variable."`
	Subsamples int     `json:"subsamples,omitempty" minimum:"0" maximum:"2000" default:"200" doc:"For the bands; 0 leaves them out."`
	Level      float64 `json:"level,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"1" default:"0.95" doc:"Of the bands."`
	Block      int     `json:"block,omitempty" minimum:"20" maximum:"5000" doc:"Makes each subsample one run of so many periods, up to half of the sample. Without it, each is a random half, whose bands are more reliable."`
}

// Shock declares one impulse.
type Shock struct {
	Variable string   `json:"variable" picks:"input"`
	Size     *float64 `json:"size,omitempty" minimum:"-100" maximum:"100" doc:"In standard deviations of the variable's shocks. Negative for a fall."`
	Value    *float64 `json:"value,omitempty" doc:"In place of size: the value that the variable takes at horizon 1, as in the paper's equation 17."`
}

func (d *Definition) names() []string { return monitor.InputNames(d.Variables) }

func (d *Definition) shocks() []Shock {
	shocks := d.Responses.Shocks
	if len(shocks) == 0 {
		for _, name := range d.names() {
			shocks = append(shocks, Shock{Variable: name, Size: new(1.0)})
		}
	}
	return shocks
}

func (d *Definition) grid() model.Grid { return model.Grid(d.GridSize) }

// mostLags is the stated order, or the longest that may be chosen.
func (d *Definition) mostLags() int {
	if d.Lags == forecast.Auto {
		return maxChosenLags
	}
	return int(d.Lags)
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() []monitor.Input { return d.Variables }

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	if lags := d.mostLags(); lags < 1 || lags > maxLags {
		return fault.Invalidf("lags", "give 1 to %d, or auto", maxLags)
	}
	if err := monitor.CheckSpan("estimate_through", monitor.SpanOf(d.From, d.EstimateThrough)); err != nil {
		return err
	}
	k := len(d.Variables)
	if most := min(model.MaxPaths(k, d.mostLags()), maxDraws/(k*d.Horizons)); d.Paths > most {
		return fault.Invalidf("paths", "the limit is %d for %d variables, %d lags and %d horizons: use fewer paths, or a smaller model", most, k, d.mostLags(), d.Horizons)
	}
	return cmp.Or(d.checkVariables(), d.checkBounds(), d.Bootstrap.Check(), d.checkResponses(), d.checkScenarios())
}

func (d *Definition) checkVariables() error {
	names := monitor.RowNames("intercept")
	for i, in := range d.Variables {
		field := fmt.Sprintf("variables[%d]", i)
		if err := in.CheckNamed(field, names); err != nil {
			return err
		}
		derived := indicatorsOf(in.Label())[1:]
		for lag := 1; lag <= d.mostLags(); lag++ {
			derived = append(derived, fmt.Sprintf("%s_lag%d", in.Label(), lag))
		}
		if err := names.ClaimAll(field+".name", derived); err != nil {
			return err
		}
	}
	return nil
}

func (d *Definition) checkResponses() error {
	shocked := monitor.Names{}
	for i, shock := range d.Responses.Shocks {
		field := fmt.Sprintf("responses.shocks[%d]", i)
		if _, err := forecast.Find(field+".variable", shock.Variable, d.names()); err != nil {
			return err
		}
		if shocked[shock.Variable] {
			return fault.Invalidf(field+".variable", "%q has a shock already: make another size a scenario", shock.Variable)
		}
		if (shock.Size == nil) == (shock.Value == nil) {
			return fault.Invalidf(field+".size", "give either size, in standard deviations, or value, in the variable's units")
		}
		shocked[shock.Variable] = true
	}
	most := maxBandCells / (len(d.shocks()) * len(d.Variables) * d.Horizons)
	if n := d.Responses.Subsamples; n > most || (n > 0 && n < minSubsamples) {
		return fault.Invalidf("responses.subsamples", "give %d to %d for these shocks, variables and horizons, or 0 for no bands", minSubsamples, min(most, 2000))
	}
	return nil
}
