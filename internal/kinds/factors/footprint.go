package factors

import (
	"cmp"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/monitor/footprint"
)

const (
	// startsOfBlocks is the default number of searches for more than one block.
	startsOfBlocks = 16
	// perObservation counts the numbers that describe one value in the state-space form.
	perObservation = 20
	// perParameter counts those of the search's past steps.
	perParameter = 200
)

// Footprint implements footprint.Sizer. A Kalman filter keeps the state's covariance
// at every date, and each search under way has a filter of its own.
func (d *Definition) Footprint(e footprint.Extent) []footprint.Part {
	leastLags := 1
	perLink := 2
	if d.Idiosyncratic == dfm.AR1 {
		leastLags = 2
		perLink = 3
	}
	var inputs, factors, state, parameters int
	for _, in := range d.Inputs {
		inputs += e.Count(in.Input)
		if in.Link != "" {
			state += perLink * e.Count(in.Input)
		}
	}
	blocks, _ := d.blocks()
	widest := 0
	for _, b := range blocks {
		factors += b.Factors
		widest = max(widest, b.Factors)
		state += b.Factors * max(b.Lags, leastLags)
		parameters += b.Factors * b.Factors * (b.Lags + 1)
	}
	parameters += inputs * (widest + leastLags)
	starts := 1
	if len(blocks) > 1 {
		starts = startsOfBlocks
	}
	searches := min(cmp.Or(d.Starts, starts), e.Cores)
	filters := max(searches, 2) // Smoothing takes as much again.
	if d.StandardErrors {
		filters = e.Cores + 1
	}
	parts := []footprint.Part{{
		Bytes:  footprint.Floats(filters, e.Periods, state, state+factors+1),
		What:   fmt.Sprintf("%d filters of a state with %d elements over %d periods", filters, state, e.Periods),
		Remedy: "use fewer factors, lags, starts or inputs of a lower frequency, or a later from",
	}, {
		Bytes:  footprint.Floats(filters, e.Periods, inputs, perObservation) + footprint.Floats(searches, parameters, perParameter),
		What:   fmt.Sprintf("%d filters of %d inputs over %d periods", filters, inputs, e.Periods),
		Remedy: "use fewer inputs or starts, a lower frequency or a later from",
	}}
	if d.StandardErrors {
		parts = append(parts, footprint.Part{
			Bytes:  footprint.Floats(4, parameters, parameters),
			What:   fmt.Sprintf("the standard errors of %d parameters", parameters),
			Remedy: "leave out standard_errors",
		})
	}
	return parts
}
