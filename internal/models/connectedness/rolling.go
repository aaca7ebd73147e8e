package connectedness

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Window is the result for one window.
type Window struct {
	Spillovers
	// Err is why it has none, as from [Decompose]. Its numbers are then NaN.
	Err error
}

// windowsPerTask share one workspace.
const windowsPerTask = 256

// Rolling returns a result for each of the windows that end at the given
// positions, in rising order. A window has the given number of periods, its first
// lags included, and needs every value. Its result is the same to the last bit
// whatever lies outside it, and whichever other windows are asked for.
func Rolling(ctx context.Context, variables []sample.Column, spec Spec, periods int, ends []int) ([]Window, error) {
	if err := checkWindows(variables, spec, periods, ends); err != nil {
		return nil, err
	}
	if need := spec.FewestPeriods(len(variables)); periods < need {
		return nil, fmt.Errorf("a window of %d periods is too short for %d variables with %d lags: it needs at least %d", periods, len(variables), spec.Lags, need)
	}
	return roll(ctx, variables, spec, periods, ends)
}

func checkWindows(variables []sample.Column, spec Spec, periods int, ends []int) error {
	if err := spec.check(variables); err != nil {
		return err
	}
	if len(ends) > 0 && (!slices.IsSorted(ends) || ends[0] < periods-1 || ends[len(ends)-1] >= len(variables[0].Values)) {
		return fmt.Errorf("windows of %d periods must end in rising order at positions from %d to %d", periods, periods-1, len(variables[0].Values)-1)
	}
	return nil
}

func roll(ctx context.Context, variables []sample.Column, spec Spec, periods int, ends []int) ([]Window, error) {
	windows := make([]Window, len(ends))
	tasks := (len(ends) + windowsPerTask - 1) / windowsPerTask
	err := parallel.Each(ctx, tasks, nil, func(task int) error {
		moments := newMoments(variables, spec, periods)
		for i := task * windowsPerTask; i < min(len(ends), (task+1)*windowsPerTask) && ctx.Err() == nil; i++ {
			windows[i].Spillovers = newSpillovers(len(variables))
			if !moments.decompose(ends[i], &windows[i].Spillovers) {
				windows[i] = exactWindow(Cut(variables, periods, ends[i]), spec)
			}
		}
		return nil
	})
	return windows, err
}

// Cut returns the window of some periods that ends at a position.
func Cut(variables []sample.Column, periods, end int) []sample.Column {
	return sample.Map(variables, func(c sample.Column) sample.Column {
		return sample.Column{Name: c.Name, Values: c.Values[end+1-periods : end+1]}
	})
}

func exactWindow(variables []sample.Column, spec Spec) Window {
	// These two causes last for many windows, and need no fit to be found.
	for _, c := range variables {
		if slices.ContainsFunc(c.Values, math.IsNaN) {
			return failed(len(variables), &SingularError{Cause: Incomplete, Variable: c.Name})
		}
		if sample.Constant(c.Values) {
			return failed(len(variables), &SingularError{Cause: Flat, Variable: c.Name})
		}
	}
	table, err := Decompose(variables, spec)
	if err != nil {
		return failed(len(variables), err)
	}
	return Window{Spillovers: table.Spillovers}
}

func failed(variables int, err error) Window {
	return Window{Spillovers: Spillovers{Total: math.NaN(), From: sample.Missing(variables), To: sample.Missing(variables)}, Err: err}
}
