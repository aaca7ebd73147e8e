package warning

import (
	"context"
	"math"

	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Learning says how a threshold is chosen in real time.
type Learning struct {
	// Theta is the weight of misses.
	Theta float64
	// Wait is the number of periods after its own by the end of which an observation's
	// outcome is known: the end of the lead, and any delay in recognising a crisis.
	Wait int
	// FewestCrises must be known before a threshold is chosen.
	FewestCrises int
}

// Record has, for each period, what the outcomes known before it gave. It is NaN
// while they were too few.
type Record struct {
	Thresholds, Areas []float64
}

// RealTime chooses the best threshold anew for each of some periods.
func (s Sample) RealTime(ctx context.Context, periods int, l Learning) (Record, error) {
	r := Record{Thresholds: sample.Missing(periods), Areas: sample.Missing(periods)}
	var curve Curve
	for t := l.Wait + 1; t < periods; t++ {
		if err := ctx.Err(); err != nil {
			return r, err
		}
		curve = s.appendCurve(curve[:0], t-l.Wait-1)
		if curve.Scored() && curve[0].Crises >= l.FewestCrises {
			r.Thresholds[t] = curve.Best(l.Theta).Threshold
			r.Areas[t] = curve.Area()
		}
	}
	return r, nil
}

// Covers reports whether an observation's period had a threshold.
func (r Record) Covers(o Observation) bool { return !math.IsNaN(r.Thresholds[o.Period]) }

// Signals is the rule of each period's own threshold.
func (r Record) Signals(o Observation) bool { return o.Value > r.Thresholds[o.Period] }
