// Package stress is the kind of monitor that keeps the six stress indices which
// Chavleishvili and Kremer (2023) compare with the CISS, from the same components.
package stress

import (
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/ciss"
	cissmodel "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name:      "stress_indices",
		Title:     "Other stress indices",
		About:     "Does the picture depend on the design of the index? Six other stress indices, from the components of a CISS.",
		Figures:   figures(),
		New:       func() monitor.Definition { return &Definition{VolatilityDecay: cissmodel.DefaultDecay} },
		Estimates: true,
		Views:     []monitor.View{monitor.EstimatesView[estimatesFacts](estimates)},
		Forms:     forms,
	}
}

// Definition declares the indices.
type Definition struct {
	monitor.Common
	monitor.Estimating
	Form            string           `json:"form" enum:"real_time,whole_sample" doc:"real_time uses no later data from recursion_start on. whole_sample is the paper's, and looks ahead."`
	RecursionStart  *series.Date     `json:"recursion_start,omitempty" format:"date" doc:"First day that is ranked, and in real time estimated, on its own past only. Without it, every day is."`
	TradingDays     string           `json:"trading_days,omitempty" maxLength:"100" doc:"The market's week, such as sun-thu or mon-sun. The default is the days on which at least half of the series trade."`
	Components      []ciss.Component `json:"components" minItems:"2" maxItems:"100" nullable:"false"`
	VolatilityDecay float64          `json:"volatility_decay,omitempty" exclusiveMinimum:"0" exclusiveMaximum:"1" default:"0.85"`
}

const wholeSample = "whole_sample"

// ciss returns the CISS of the same components.
func (d *Definition) ciss() *ciss.Definition {
	return &ciss.Definition{
		Common: d.Common, RecursionStart: d.RecursionStart, TradingDays: d.TradingDays, Components: d.Components,
		VolatilityDecay: d.VolatilityDecay, CorrelationDecay: cissmodel.DefaultDecay,
	}
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	if d.Form != wholeSample && d.Refit != "" {
		return fault.Invalidf("refit", "the real-time form is estimated at the start of each year: leave refit out")
	}
	return d.ciss().Check()
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() []monitor.Input { return d.ciss().Reads() }

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	return monitor.Layout{
		Frequency:  series.Daily,
		Indicators: []string{"average_cdf", "pca_cdf", "average_std", "pca_std", "dynamic_factor", "turbulence", "components"},
	}
}
