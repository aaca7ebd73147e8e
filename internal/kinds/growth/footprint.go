package growth

import (
	"fmt"

	"github.com/sysrisk/sysrisk/internal/models/density"
	model "github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/monitor/footprint"
)

const (
	// usualChoice stands for a number of lags or factors that the BIC has yet to choose.
	usualChoice = 4
	// sliceHeader is the size of one in numbers.
	sliceHeader = 3
)

// Footprint implements footprint.Sizer. The bootstrap keeps every draw's coefficients, for one horizon at a time.
func (d *Definition) Footprint(e footprint.Extent) []footprint.Part {
	count := func(n int) int {
		if n == model.Auto {
			return usualChoice
		}
		return n
	}
	spec := d.spec()
	coefficients := 1 + count(spec.TargetLags) + count(spec.Factors)*count(spec.FactorLags)
	for _, in := range d.Predictors {
		coefficients += e.Count(in)
	}
	draws := d.Bootstrap.Model().Draws
	return []footprint.Part{{
		Bytes:  footprint.Floats(draws, len(density.Levels())+1, coefficients+sliceHeader),
		What:   fmt.Sprintf("%d draws of %d coefficients at each percentile", draws, coefficients),
		Remedy: "use fewer bootstrap.draws, predictors or lags",
	}}
}
