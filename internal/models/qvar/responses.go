package qvar

import (
	"context"
	"math"
	"slices"
)

// Impulse is added to a variable at horizon 1.
type Impulse struct {
	Variable int
	Size     float64 // in the variable's units
	// Sets makes Size the variable's value instead: the δ of equation 17.
	Sets bool
}

// Response is how far an impulse moves one percentile of one variable.
type Response struct {
	Impulse, Variable, Horizon, Percent int
	// Baseline is the percentile without the impulse, and Value is its change.
	Baseline, Value float64
	Band            Band // NaN until it is set from [Model.Bands]
}

// Band holds the distances from a response to the ends of its band.
type Band struct{ Lower, Upper float64 }

// ResponsePercents returns the percentiles that have responses.
func ResponsePercents() []int { return []int{5, 10, 25, 50, 75, 90, 95} }

// Typical returns the state with every variable at its sample median.
func (m *Model) Typical() State {
	state := make(State, len(m.Equations))
	for i, e := range m.Equations {
		state[i] = e.Median
	}
	return slices.Repeat(state, m.Lags)
}

// Respond returns the quantile impulse responses of equation 17: the percentiles
// with each impulse less those without, on common random numbers.
func (m *Model) Respond(ctx context.Context, start State, impulses []Impulse, s Simulation) ([]Response, error) {
	baseline, err := m.Simulate(ctx, start, nil, s)
	if err != nil {
		return nil, err
	}
	var responses []Response
	for n, impulse := range impulses {
		scenario := make(Scenario, len(m.Equations))
		if impulse.Sets {
			scenario[impulse.Variable].Values = []float64{impulse.Size}
		} else {
			scenario[impulse.Variable].Shocks = []float64{impulse.Size}
		}
		shocked, err := m.Simulate(ctx, start, scenario, s)
		if err != nil {
			return nil, err
		}
		for i, fan := range shocked.Percentiles {
			for _, percent := range ResponsePercents() {
				for h := range fan {
					without := baseline.Percentiles[i][h].At(percent)
					responses = append(responses, Response{n, i, h + 1, percent, without, fan[h].At(percent) - without, Band{math.NaN(), math.NaN()}})
				}
			}
		}
	}
	return responses, nil
}
