package growth

import (
	"fmt"

	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// riskNames are those of the numbers that risks returns.
var riskNames = []string{"es05", "es10", "es20", "var05", "var10", "var20", "median"}

func (d *Definition) risks(p *density.Percentiles) []float64 {
	at5, at10, at20 := p.Risk(5, d.tail()), p.Risk(10, d.tail()), p.Risk(20, d.tail())
	return []float64{at5.Shortfall, at10.Shortfall, at20.Shortfall, at5.ValueAtRisk, at10.ValueAtRisk, at20.ValueAtRisk, p.At(50)}
}

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	layout := monitor.Layout{Frequency: d.Frequency}
	for h := 1; h <= d.Horizons; h++ {
		for _, name := range riskNames {
			layout.Indicators = append(layout.Indicators, fmt.Sprintf("%s_h%d", name, h))
		}
	}
	return layout
}

// rows returns the indicators, dated by their origins.
func (f *fitted) rows() []monitor.Row {
	var all []monitor.Row
	for _, origin := range f.Origins() {
		row := monitor.Row{Date: f.date(origin)}
		for _, p := range f.forecast(origin) {
			row.Numbers = append(row.Numbers, f.definition.risks(&p)...)
		}
		all = append(all, row)
	}
	return all
}
