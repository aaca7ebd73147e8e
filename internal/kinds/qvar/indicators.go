package qvar

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

func indicatorsOf(variable string) []string {
	return []string{variable, variable + "_shock", variable + "_q05_h1", variable + "_median_h1", variable + "_q95_h1", variable + "_es05_h1"}
}

// firstForecast is the position among a variable's indicators of those that forecastsOf returns.
const firstForecast = 2

func forecastsOf(p *density.Percentiles) []float64 {
	return []float64{p.At(5), p.At(50), p.At(95), p.Risk(5, density.MeanTail).Shortfall}
}

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	layout := monitor.Layout{Frequency: d.Frequency}
	for _, name := range d.names() {
		layout.Indicators = append(layout.Indicators, indicatorsOf(name)...)
	}
	return layout
}

// rows returns the indicators at the origins from a date on.
func (f *fitted) rows(ctx context.Context, from series.Date, progress parallel.Progress) (all []monitor.Row, err error) {
	shocks := f.model.Shocks(f.Columns)
	origins := f.origins()
	s := f.simulation()
	s.Horizons = 1
	for n, t := range origins {
		if f.Grid.Date(t) < from {
			continue
		}
		state, _ := f.model.StateAt(f.Columns, t)
		fan, err := f.model.Simulate(ctx, state, nil, s)
		if err != nil {
			return nil, err
		}
		row := monitor.Row{Date: f.Grid.Date(t)}
		for i, byHorizon := range fan.Percentiles {
			row.Numbers = append(row.Numbers, state[i], shocks[i][t])
			row.Numbers = append(row.Numbers, forecastsOf(&byHorizon[0])...)
		}
		all = append(all, row)
		progress(n+1, len(origins))
	}
	return all, nil
}
