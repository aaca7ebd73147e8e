package connectedness

import (
	"fmt"

	"github.com/sysrisk/sysrisk/internal/monitor/footprint"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Footprint implements footprint.Sizer. A first update holds every month's table until it commits.
func (d *Definition) Footprint(e footprint.Extent) []footprint.Part {
	n := len(d.Inputs)
	tables := max(e.Periods-d.Window, 0)
	switch d.Frequency {
	case series.Daily:
		tables /= 21
	case series.Weekly:
		tables /= 4
	default:
	}
	return []footprint.Part{{
		// They are held as documents, and copied several times on their way to the database.
		Bytes:  footprint.Floats(4, tables, n, n),
		What:   fmt.Sprintf("%d tables of %d inputs", tables, n),
		Remedy: "use fewer inputs or a later from",
	}}
}
