// Package growth is the kind of monitor that forecasts the distribution of a
// target, such as GDP growth, by quantile regressions (De Nicolò and Lucchetta
// 2010; Chavleishvili and Kremer 2023, section 6.1).
package growth

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/density"
	model "github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name:      "growth_at_risk",
		Title:     "Growth at risk",
		About:     "How bad could growth be in the coming periods, given financial conditions now?",
		New:       func() monitor.Definition { return &Definition{Horizons: 4} },
		Estimates: true,
		Views:     slices.Concat(forecastViews(), densityViews(), modelViews(), backtestViews(), replayViews(), structuralViews()),
		Figures:   figures(),
		Forms:     forms,
	}
}

// Definition declares a growth at risk monitor.
type Definition struct {
	monitor.Common
	monitor.Estimating
	Frequency   series.Frequency    `json:"frequency" enum:"weekly,monthly,quarterly,semiannual,annual"`
	Target      monitor.Input       `json:"target" doc:"What is forecast." label:"Series to forecast"`
	TargetLags  forecast.Count      `json:"target_lags,omitempty" doc:"How many of the target's newest values are regressors, or auto. The default is 0." label:"Lags of the target" basic:"true"`
	TargetDelay int                 `json:"target_delay,omitempty" minimum:"0" maximum:"60" doc:"How many periods after the predictors the target arrives. Its lags start that far back." label:"Delay of the target (periods)" basic:"true"`
	Predictors  []monitor.Input     `json:"predictors,omitempty" maxItems:"100" basic:"true"`
	Panel       *Panel              `json:"panel,omitempty" doc:"Series whose principal components are regressors." label:"Panel of factors"`
	Horizons    int                 `json:"horizons,omitempty" minimum:"1" maximum:"120" default:"4" doc:"Forecasts are for 1 to this many periods ahead." label:"Periods ahead" basic:"true"`
	Cumulative  bool                `json:"cumulative,omitempty" doc:"Forecasts the target's mean up to each horizon, instead of its value then." label:"Average up to each horizon" basic:"true"`
	Projection  string              `json:"projection,omitempty" enum:"direct,iterated" doc:"A regression for each horizon (the default), or one that is iterated through a VAR."`
	Shortfall   string              `json:"shortfall,omitempty" enum:"mean,polynomial,skew_t" doc:"Expected shortfall from the mean of the percentiles (the default), from the polynomial, or from the skew-t, which has a far tail." label:"Expected shortfall from" choices:"skew_t=Skew-t"`
	Bootstrap   forecast.Resampling `json:"bootstrap,omitempty" doc:"The block bootstrap of the coefficients."`
	Backtest    *Backtest           `json:"backtest,omitempty"`
	Correction  *Correction         `json:"correction,omitempty" doc:"Corrects each quantile's level from its misses in the backtest."`
	HorseRace   *HorseRace          `json:"horse_race,omitempty"`
	StressTests StressTests         `json:"stress_tests,omitempty"`
}

// Panel declares the factors.
type Panel struct {
	Inputs  []monitor.Input `json:"inputs" minItems:"1" maxItems:"2000" nullable:"false"`
	Factors *forecast.Count `json:"factors,omitempty" doc:"The number of factors, or auto, which is the default."`
	Lags    *forecast.Count `json:"lags,omitempty" doc:"How many of each factor's newest values are regressors, or auto. The default is 1."`
}

// Backtest declares the origins from which past forecasts are scored.
type Backtest struct {
	From     *series.Date     `json:"from,omitempty" format:"date" doc:"First origin."`
	Through  *series.Date     `json:"through,omitempty" format:"date" doc:"Last origin."`
	Window   int              `json:"window,omitempty" minimum:"20" maximum:"10000" doc:"Periods in a rolling window. Without it the window expands."`
	Vintages *bool            `json:"vintages,omitempty" doc:"false uses the latest data even where vintages are stored."`
	Every    series.Frequency `json:"every,omitempty" enum:"daily,weekly,monthly,quarterly,semiannual,annual" doc:"Replays the monitor on the last day of each such period, for backtest-forecasts and backtest-scores."`
	Outcome  string           `json:"outcome,omitempty" enum:"first,latest" doc:"The release that forecasts out of sample are compared with. The default is latest."`
}

// Correction declares the correction of levels.
type Correction struct {
	Rate float64 `json:"rate,omitempty" exclusiveMinimum:"0" maximum:"1" doc:"How far one miss moves a level. The default is 0.02."`
}

// HorseRace declares predictors to rank.
type HorseRace struct {
	Rivals    []monitor.Input `json:"rivals" minItems:"1" maxItems:"100" nullable:"false"`
	Quantiles []float64       `json:"quantiles,omitempty" maxItems:"99" uniqueItems:"true" doc:"The default is 0.1, 0.2, 0.5 and 0.9."`
}

func valueOr[T any](stated *T, fallback T) T {
	if stated == nil {
		return fallback
	}
	return *stated
}

func (d *Definition) spec() model.Spec {
	spec := model.Spec{
		Horizons: d.Horizons, Cumulative: d.Cumulative, Iterated: d.Projection == "iterated",
		TargetLags: int(d.TargetLags), TargetDelay: d.TargetDelay,
	}
	if d.Panel != nil {
		spec.Factors = int(valueOr(d.Panel.Factors, model.Auto))
		spec.FactorLags = int(valueOr(d.Panel.Lags, 1))
	}
	return spec
}

// tail is linear in the percentiles, as the stress tests need. So the skew-t has the mean's.
func (d *Definition) tail() density.Tail {
	if d.Shortfall == "polynomial" {
		return density.PolynomialTail
	}
	return density.MeanTail
}

func (d *Definition) inputs() inputs {
	in := inputs{frequency: d.Frequency, target: d.Target, predictors: d.Predictors}
	if d.Panel != nil {
		in.panel = d.Panel.Inputs
	}
	return in
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() []monitor.Input {
	return slices.Concat(d.inputs().all(), valueOr(d.HorseRace, HorseRace{}).Rivals, valueOr(d.StressTests.Structural, Structural{}).Variables)
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	names := monitor.Names{model.Intercept: true}
	if err := d.Target.CheckNamed("target", names); err != nil {
		return err
	}
	if d.TargetLags == 0 {
		// The target's name is then no term, and a predictor may have it.
		delete(names, d.Target.Label())
	}
	if err := cmp.Or(d.TargetLags.Check("target_lags", 0), checkInputs("predictors", d.Predictors, names), d.Panel.check(), d.checkTests(), d.Bootstrap.Check(), d.checkStressTests()); err != nil {
		return err
	}
	if err := d.spec().Check(d.Panel != nil); err != nil {
		return fault.Invalidf("projection", "%v", err)
	}
	return nil
}

func checkInputs(field string, list []monitor.Input, names monitor.Names) error {
	return monitor.CheckInputs(field, list, monitor.Input.CheckOrPattern, names)
}

func (p *Panel) check() error {
	if p == nil {
		return nil
	}
	return cmp.Or(
		valueOr(p.Factors, 1).Check("panel.factors", 1),
		valueOr(p.Lags, 1).Check("panel.lags", 1),
		checkInputs("panel.inputs", p.Inputs, monitor.Names{}),
	)
}

func (d *Definition) checkTests() error {
	if b := d.Backtest; b != nil {
		if err := monitor.CheckSpan("backtest.through", monitor.SpanOf(b.From, b.Through)); err != nil {
			return err
		}
	}
	if b := d.Backtest; d.Replayed() != nil && (b.Window > 0 || !valueOr(b.Vintages, true)) {
		return fault.Invalidf("backtest.every", "it replays the monitor as it would have run, which is on the vintages and without a window: leave out every, or window and vintages")
	}
	if d.Correction != nil && d.Backtest == nil {
		return fault.Invalidf("correction", "the correction learns from past forecasts: add a backtest")
	}
	if d.HorseRace == nil {
		return nil
	}
	for i, quantile := range d.HorseRace.Quantiles {
		if _, err := forecast.Percent(fmt.Sprintf("horse_race.quantiles[%d]", i), quantile); err != nil {
			return err
		}
	}
	return checkInputs("horse_race.rivals", d.HorseRace.Rivals, monitor.Names{model.Intercept: true})
}
