package qvar

import (
	"fmt"

	model "github.com/sysrisk/sysrisk/internal/models/qvar"
	"github.com/sysrisk/sysrisk/internal/monitor/footprint"
)

// perBandCell counts the numbers for one response in one subsample: its mean and quantiles.
const perBandCell = 7

// Footprint implements footprint.Sizer. Its steps come one after another, so only the largest counts.
func (d *Definition) Footprint(e footprint.Extent) []footprint.Part {
	k := len(d.Variables)
	lags := d.mostLags()
	held := lags + min(d.Horizons, (2*e.Cores+k-1)/k)
	draws := d.Bootstrap.Model().Draws
	largest := footprint.Part{
		Bytes:  min(footprint.Floats(held, k, d.Paths), footprint.Floats(model.MaxHeld)),
		What:   fmt.Sprintf("%d paths of %d variables", d.Paths, k),
		Remedy: "use fewer paths or lags",
	}
	for _, part := range []footprint.Part{{
		Bytes:  footprint.Floats(perBandCell, len(d.shocks()), k, d.Horizons, d.Responses.Subsamples),
		What:   fmt.Sprintf("the responses of %d subsamples", d.Responses.Subsamples),
		Remedy: "use fewer responses.subsamples, shocks or horizons",
	}, {
		Bytes:  footprint.Floats(draws, d.GridSize+1, k*(lags+1)+3),
		What:   fmt.Sprintf("%d draws of %d quantiles", draws, d.GridSize),
		Remedy: "use fewer bootstrap.draws, or a smaller grid_size",
	}} {
		if part.Bytes > largest.Bytes {
			largest = part
		}
	}
	return []footprint.Part{largest}
}
