package qvar

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	model "github.com/sysrisk/sysrisk/internal/models/qvar"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// VariableBounds declares the values that one variable can take.
type VariableBounds struct {
	Variable string   `json:"variable" picks:"input"`
	Min      *float64 `json:"min,omitempty" doc:"Its least value, after any transform and scale. Without it, there is none."`
	Max      *float64 `json:"max,omitempty" doc:"Its greatest value. Without it, there is none."`
}

func unbounded() model.Bounds { return model.Bounds{Min: math.Inf(-1), Max: math.Inf(1)} }

func (v VariableBounds) bounds() model.Bounds {
	b := unbounded()
	if v.Min != nil {
		b.Min = *v.Min
	}
	if v.Max != nil {
		b.Max = *v.Max
	}
	return b
}

func (d *Definition) checkBounds() error {
	for i, v := range d.Bounds {
		field := fmt.Sprintf("bounds[%d]", i)
		if _, err := forecast.Find(field+".variable", v.Variable, d.names()); err != nil {
			return err
		}
		if slices.ContainsFunc(d.Bounds[:i], func(earlier VariableBounds) bool { return earlier.Variable == v.Variable }) {
			return fault.Invalidf(field+".variable", "%q has bounds already: give min and max together", v.Variable)
		}
		if b := v.bounds(); b.Min >= b.Max {
			return fault.Invalidf(field+".max", "%g is not above min, %g", b.Max, b.Min)
		}
	}
	return nil
}

// limits returns each variable's bounds, or nil if none has any. It warns of bounds
// that the data itself breaks.
func (d *Definition) limits(ctx context.Context, run *monitor.Run, h *history) ([]model.Bounds, error) {
	limits := make([]model.Bounds, len(d.Variables))
	for i, in := range d.Variables {
		b, err := d.boundsOf(ctx, run.Sources, in)
		if err != nil {
			return nil, err
		}
		limits[i] = b
		if found := departureOf(h.Columns[i].Values, b); found != nil {
			run.Warnf("%q is %.4g on %s, but its bounds are %s: correct the data, or give bounds in the variable's units",
				in.Label(), found.value, h.Grid.Date(found.period), describe(b))
		}
	}
	if slices.ContainsFunc(limits, func(b model.Bounds) bool { return b != unbounded() }) {
		return limits, nil
	}
	if d.KeepInBounds {
		run.Warnf(`keep_in_bounds has no effect, as no variable has bounds: add "bounds": [{"variable": %q, "min": 0}] or the like`, d.names()[0])
	}
	return nil, nil
}

// boundsOf returns the bounds that are declared, or else those that a variable
// keeps from the indicator that it is.
func (d *Definition) boundsOf(ctx context.Context, sources monitor.Sources, in monitor.Input) (model.Bounds, error) {
	for _, v := range d.Bounds {
		if v.Variable == in.Label() {
			return v.bounds(), nil
		}
	}
	isLevel := in.Transform == "" || in.Transform == series.Level
	if in.Monitor == "" || !isLevel || in.Minus != "" || in.Aggregate == series.Sum {
		return unbounded(), nil
	}
	lowest, highest, err := sources.Bounds(ctx, in.Source)
	if in.Scale != nil {
		lowest *= *in.Scale
		highest *= *in.Scale
	}
	// Adding zero turns the -0 of a negative scale into 0.
	return model.Bounds{Min: min(lowest, highest) + 0, Max: max(lowest, highest) + 0}, err
}

func describe(b model.Bounds) string {
	switch {
	case math.IsInf(b.Max, 1):
		return fmt.Sprintf("%.4g or more", b.Min)
	case math.IsInf(b.Min, -1):
		return fmt.Sprintf("%.4g or less", b.Max)
	}
	return fmt.Sprintf("%.4g to %.4g", b.Min, b.Max)
}

// departure is the value of a path that lies farthest outside a range.
type departure struct {
	period int
	value  float64
}

// departureOf returns nil if the path stays within the range, but for rounding.
func departureOf(path []float64, b model.Bounds) (farthest *departure) {
	most := 0.0
	for t, value := range path {
		if distance := max(b.Min-value, value-b.Max); distance > max(most, 1e-12*math.Abs(value)) {
			most = distance
			farthest = &departure{t, value}
		}
	}
	return farthest
}
