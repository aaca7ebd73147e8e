package qvar

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/attribution"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Explained implements monitor.Explainer.
func (d *Definition) Explained() (indicators []string) {
	for _, name := range slices.Backward(d.names()) {
		indicators = append(indicators, indicatorsOf(name)[firstForecast:]...)
	}
	return indicators
}

// Moves implements monitor.Explainer. A forecast is a function of each variable's
// newest values. These move from the earlier origin's to the later's, on the same
// random numbers as the rows.
func (d *Definition) Moves(ctx context.Context, p *monitor.Published, indicator string, from, to monitor.Row) (moves []monitor.Move, err error) {
	// Each step costs a simulation for each variable, and the forecasts are close to linear.
	const steps = 2
	r, err := read(ctx, p)
	if err != nil {
		return nil, err
	}
	position := slices.Index(p.Indicators, indicator)
	variable := position / len(indicatorsOf(""))
	measure := position%len(indicatorsOf("")) - firstForecast
	simulation := r.simulation()
	simulation.Horizons = 1
	lags := r.model.Lags
	earlier := r.Grid.Position(from.Date)
	later := r.Grid.Position(to.Date)
	shares := attribution.Split(len(r.Columns), steps, func(weights []float64) float64 {
		columns := make([]sample.Column, len(r.Columns))
		for i, weight := range weights {
			for back := lags - 1; back >= 0; back-- {
				columns[i].Values = append(columns[i].Values, attribution.Between(r.value(i, earlier-back), r.value(i, later-back), weight))
			}
		}
		state, _ := r.model.StateAt(columns, lags-1)
		fan, simulationErr := r.model.Simulate(ctx, state, nil, simulation)
		if err = cmp.Or(err, simulationErr); err != nil {
			return math.NaN()
		}
		return forecastsOf(&fan.Percentiles[variable][0])[measure]
	})
	for i, name := range d.names() {
		moves = append(moves, monitor.Move{Part: name, Group: name, Change: shares[i]})
	}
	return moves, err
}
