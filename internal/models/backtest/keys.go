package backtest

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// keyOf identifies all that an origin's forecast depends on, apart from the spec.
func (o Options) keyOf(known Known) uint64 {
	if known.Key != 0 {
		return known.Key
	}
	digest := xxhash.New()
	buffer := fmt.Appendln(nil, o.Window, o.KnownAt != nil, known.Lead)
	for _, data := range []growth.Data{known.Data, known.ForFit} {
		for _, c := range slices.Concat([]sample.Column{data.Target}, data.Predictors, data.Panel) {
			buffer = fmt.Appendln(buffer, c.Name, len(c.Values))
			for _, value := range c.Values {
				buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(value))
			}
			_, _ = digest.Write(buffer) // It never fails.
			buffer = buffer[:0]
		}
	}
	return cmp.Or(digest.Sum64(), 1)
}

// finished returns an origin as an earlier backtest left it, if it knew the same.
func (o Options) finished(origin int, key uint64) (_ attempt, found bool) {
	r, found := o.Finished[origin]
	if !found || r.Key != key {
		return attempt{}, false
	}
	return attempt{Record: Record{Origin: origin, Start: r.Start, Forecast: r.Forecast, Benchmark: r.Benchmark}}, true
}
