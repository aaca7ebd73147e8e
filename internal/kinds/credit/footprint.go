package credit

import (
	"fmt"

	"github.com/sysrisk/sysrisk/internal/monitor/footprint"
)

const (
	// perCell counts the numbers that a search holds for one series in one period, apart from its gain.
	perCell = 100
	// covariances are those of the factors in one period: the filter's, and one for each batch of draws.
	covariances = 10
)

// Footprint implements footprint.Sizer. The draws are summed as they are made, so their number does not count.
func (d *Definition) Footprint(e footprint.Extent) []footprint.Part {
	count := len(d.Cohorts)
	for _, in := range d.Macro {
		count += e.Count(in)
	}
	for _, f := range d.Firms {
		count += e.Count(f.Input)
	}
	spec := d.spec()
	factors := spec.MacroFactors + len(spec.Regions) + len(spec.Industries)
	searches := min(d.Starts, e.Cores)
	return []footprint.Part{{
		Bytes:  footprint.Floats(searches, e.Periods, count*(perCell+4*factors)+covariances*factors*factors),
		What:   fmt.Sprintf("%d searches over %d series, %d factors and %d periods", searches, count, factors, e.Periods),
		Remedy: "use fewer cohorts, firms, industry_factors or starts, a lower frequency or a later from",
	}}
}
