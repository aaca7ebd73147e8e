// Package connectedness is the kind of monitor that says how much of each input's
// surprises comes from the others, and who sends to whom (Diebold and Yilmaz 2012).
package connectedness

import (
	"github.com/sysrisk/sysrisk/internal/fault"
	model "github.com/sysrisk/sysrisk/internal/models/connectedness"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name: "connectedness",
		New: func() monitor.Definition {
			return &Definition{Frequency: series.Daily, Lags: 2, Horizon: 10, Window: 200}
		},
		Title:   "Connectedness",
		About:   "How much of each market's or firm's surprises comes from the others, and who sends to whom.",
		Views:   views(),
		Figures: figures(),
		Forms:   forms,
	}
}

// Definition declares a connectedness monitor.
type Definition struct {
	monitor.Common
	Frequency series.Frequency `json:"frequency,omitempty" enum:"daily,weekly,monthly,quarterly,semiannual,annual" default:"daily" doc:"Length of the periods that the lags, the horizon and the window count."`
	Inputs    []monitor.Input  `json:"inputs" minItems:"2" maxItems:"100" nullable:"false" doc:"The markets or firms, as returns or log volatilities rather than prices. Their order and units do not matter."`
	Lags      int              `json:"lags,omitempty" minimum:"1" maximum:"24" default:"2" doc:"Lags of the vector autoregression."`
	Horizon   int              `json:"horizon,omitempty" minimum:"1" maximum:"250" default:"10" doc:"Periods ahead of the forecast whose errors are shared out."`
	Window    int              `json:"window,omitempty" minimum:"6" maximum:"10000" default:"200" doc:"Periods behind each date's result. A shorter window reacts sooner, and is noisier."`
	Exclude   []monitor.Dates  `json:"exclude,omitempty" maxItems:"100" doc:"Dates whose values count as missing, in every window and in the whole sample."`
}

// Estimation gives the panel the exclusions. Every row is an estimate of its own, so
// there is no refit to put off, and nothing for screen to choose.
func (d *Definition) Estimation() *monitor.Estimating { return &monitor.Estimating{Exclude: d.Exclude} }

const (
	// mostRegressors keeps a window within some hundredths of a second.
	mostRegressors = 500
	// mostMissing is the share of its rows that a window may lose to gaps. Fewer rows
	// raise the total by themselves.
	mostMissing = 0.2
)

func (d *Definition) spec() model.Spec {
	return model.Spec{Lags: d.Lags, Horizon: d.Horizon, Missing: mostMissing}
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	names := monitor.Names{}
	for _, column := range fixedColumns {
		names[column] = true
	}
	if err := monitor.CheckInputs("inputs", d.Inputs, monitor.Input.CheckNamed, names); err != nil {
		return err
	}
	n := len(d.Inputs)
	if n*d.Lags > mostRegressors {
		return fault.Invalidf("lags", "%d lags of %d inputs are more than %d regressors: use at most %d", d.Lags, n, mostRegressors, mostRegressors/n)
	}
	if need := d.spec().FewestPeriods(n); d.Window < need {
		return fault.Invalidf("window", "%d periods are too few for %d lags of %d inputs: give at least %d, or use fewer lags or inputs", d.Window, d.Lags, n, need)
	}
	return nil
}

const total = "total"

// The groups of indicators after the total, each with one for every input.
const (
	net = iota
	to
	from
)

var prefixes = []string{net: "net_", to: "to_", from: "from_"}

// position returns the place in a row of an input's indicator of a group.
func (d *Definition) position(group, input int) int { return 1 + group*len(d.Inputs) + input }

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	layout := monitor.Layout{Frequency: d.Frequency, Indicators: []string{total}}
	for _, prefix := range prefixes {
		for _, in := range d.Inputs {
			layout.Indicators = append(layout.Indicators, prefix+in.Label())
		}
	}
	return layout
}

func (d *Definition) row(date series.Date, s model.Spillovers) monitor.Row {
	numbers := make([]float64, 1+len(prefixes)*len(d.Inputs))
	numbers[0] = s.Total
	for i := range d.Inputs {
		numbers[d.position(net, i)] = s.Net(i)
		numbers[d.position(to, i)] = s.To[i]
		numbers[d.position(from, i)] = s.From[i]
	}
	return monitor.Row{Date: date, Numbers: numbers}
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() []monitor.Input { return d.Inputs }
