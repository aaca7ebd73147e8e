package engine

import (
	"fmt"
	"runtime"

	"github.com/sysrisk/sysrisk/internal/memory"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/footprint"
	"github.com/sysrisk/sysrisk/internal/series"
)

// reach is how much data has been loaded.
type reach struct {
	series.Span
	values int
}

func (r *reach) add(first, last series.Date, values int) {
	if values == 0 {
		return
	}
	if r.values == 0 {
		r.Span = series.Span{From: first, Through: last}
	}
	r.From = min(r.From, first)
	r.Through = max(r.Through, last)
	r.values += values
}

func (in *inputs) extent() footprint.Extent {
	all := in.reach
	for _, up := range in.upstreams {
		for _, indicator := range up.published {
			if n := indicator.Len(); n > 0 {
				all.add(indicator.Dates[0], indicator.Dates[n-1], n)
			}
		}
		if up.inputs != nil {
			all.add(up.inputs.reach.From, up.inputs.reach.Through, up.inputs.reach.values)
		}
	}
	extent := footprint.Extent{Values: all.values, Cores: runtime.GOMAXPROCS(0), Count: func(input monitor.Input) int {
		if input.Match == "" {
			return 1
		}
		return len(in.patterns[input.Match])
	}}
	sample := in.definition.Shared().Sample()
	from := max(all.From, sample.From)
	through := min(all.Through, sample.Through, in.data().Today())
	if all.values > 0 && from <= through {
		frequency := in.definition.Layout().Frequency
		extent.Periods = frequency.Period(through) - frequency.Period(from) + 1
		if frequency == series.Daily { // Most calendars have five days a week.
			extent.Periods = int(through-from)*5/7 + 1
		}
	}
	return extent
}

// size returns the memory that an update from scratch needs, and an error if that is
// not allowed. A smaller update is refused too, since any revision can call for a whole one.
func (e *Engine) size(in *inputs) (memory.Bytes, error) {
	total, largest := footprint.Of(in.definition, in.extent())
	need := memory.Bytes(total)
	if need <= e.modelMemory {
		return need, nil
	}
	return need, fmt.Errorf("the model needs about %s of memory, and may have %s. The largest part, %s, is for %s: %s. Or have the operator raise --model-memory, and recompute it",
		need, e.modelMemory, memory.Bytes(largest.Bytes), largest.What, largest.Remedy)
}
