package connectedness

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/autoreg"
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
// lags included, and needs every value unless the spec allows for gaps. Its result
// is the same to the last bit whatever lies outside it, and whichever other windows
// are asked for.
func Rolling(ctx context.Context, variables []sample.Column, spec Spec, periods int, ends []int) ([]Window, error) {
	if err := checkWindows(variables, spec, periods, ends); err != nil {
		return nil, err
	}
	windows := make([]Window, len(ends))
	tasks := (len(ends) + windowsPerTask - 1) / windowsPerTask
	err := parallel.Each(ctx, tasks, nil, func(task int) error {
		moments := newMoments(variables, spec, periods)
		for i := task * windowsPerTask; i < min(len(ends), (task+1)*windowsPerTask) && ctx.Err() == nil; i++ {
			windows[i].Spillovers = newSpillovers(len(variables))
			if !moments.decompose(ends[i], &windows[i].Spillovers) {
				windows[i] = windowOf(Cut(variables, periods, ends[i]), spec)
			}
		}
		return nil
	})
	return windows, err
}

// TableAt returns the whole table of one window of [Rolling], with the same margins.
func TableAt(variables []sample.Column, spec Spec, periods, end int) (*Table, error) {
	if err := checkWindows(variables, spec, periods, []int{end}); err != nil {
		return nil, err
	}
	n := len(variables)
	m := newMoments(variables, spec, periods)
	table := &Table{Spillovers: newSpillovers(n)}
	if !m.decompose(end, &table.Spillovers) {
		return decomposeWindow(Cut(variables, periods, end), spec)
	}
	table.Shares = slices.Collect(slices.Chunk(m.theta, n))
	table.Rows = m.completeRows(end)
	return table, nil
}

func checkWindows(variables []sample.Column, spec Spec, periods int, ends []int) error {
	if err := spec.check(variables); err != nil {
		return err
	}
	if need := spec.FewestPeriods(len(variables)); periods < need {
		return fmt.Errorf("a window of %d periods is too short for %d variables with %d lags: it needs at least %d", periods, len(variables), spec.Lags, need)
	}
	if len(ends) > 0 && (!slices.IsSorted(ends) || ends[0] < periods-1 || ends[len(ends)-1] >= len(variables[0].Values)) {
		return fmt.Errorf("windows of %d periods must end in rising order at positions from %d to %d", periods, periods-1, len(variables[0].Values)-1)
	}
	return nil
}

// Cut returns the window of some periods that ends at a position.
func Cut(variables []sample.Column, periods, end int) []sample.Column {
	return sample.Map(variables, func(c sample.Column) sample.Column {
		return c.Slice(end+1-periods, end+1)
	})
}

// decomposeWindow is [Decompose] for a window, which must have enough of its rows.
func decomposeWindow(variables []sample.Column, spec Spec) (*Table, error) {
	// These two causes last for many windows, and need no fit to be found.
	rows := sample.CompleteRows(slices.Concat(variables, autoreg.Lagged(variables, spec.Lags))...)
	if len(rows) < spec.fewestRows(len(variables), len(variables[0].Values)) {
		return nil, &SingularError{Cause: Incomplete, Variable: sample.Shortest(variables)}
	}
	for _, c := range variables {
		if sample.Constant(c.Observed()) {
			return nil, &SingularError{Cause: Flat, Variable: c.Name}
		}
	}
	return Decompose(variables, spec)
}

func windowOf(variables []sample.Column, spec Spec) Window {
	table, err := decomposeWindow(variables, spec)
	if err != nil {
		n := len(variables)
		return Window{Spillovers: Spillovers{Total: math.NaN(), From: sample.Missing(n), To: sample.Missing(n)}, Err: err}
	}
	return Window{Spillovers: table.Spillovers}
}
