package qvar

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sysrisk/sysrisk/internal/fault"
	model "github.com/sysrisk/sysrisk/internal/models/qvar"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

const maxPeriods = 10000

// history is the variables, unfinished periods included.
type history struct {
	Grid    panel.Grid
	Columns []sample.Column
	// Unfinished is each variable's first date that awaits data, or series.Never.
	Unfinished []series.Date
	// Limits are each variable's bounds, and nil if none has any.
	Limits []model.Bounds
}

func historyOf(frequency series.Frequency, columns []panel.Column) (*history, error) {
	for _, c := range columns {
		if c.Len() == 0 {
			return nil, monitor.Waitingf("waiting for data: %q has no values in the sample", c.Name)
		}
	}
	grid, err := panel.GridOver(frequency, columns...)
	if err != nil {
		return nil, err
	}
	if grid.Len > maxPeriods {
		return nil, fmt.Errorf("the sample has %d periods, and the limit is %d: set from, or lower the frequency", grid.Len, maxPeriods)
	}
	h := &history{Grid: grid}
	for _, c := range columns {
		h.Columns = append(h.Columns, grid.Values(c))
		h.Unfinished = append(h.Unfinished, c.AwaitedFrom)
	}
	return h, nil
}

// firstDifference returns the first date on which another history has other
// values, or series.Never.
func (h *history) firstDifference(other *history) series.Date {
	if h.Grid.Origin != other.Grid.Origin {
		return series.MinDate
	}
	for t := range max(h.Grid.Len, other.Grid.Len) {
		for i := range h.Columns {
			if cmp.Compare(h.value(i, t), other.value(i, t)) != 0 {
				return h.Grid.Date(t)
			}
		}
	}
	return series.Never
}

// value is NaN outside the history.
func (h *history) value(variable, period int) float64 {
	if period < 0 || period >= h.Grid.Len {
		return math.NaN()
	}
	return h.Columns[variable].Values[period]
}

// outcome is a variable's value on a date, or NaN until that period is finished.
func (h *history) outcome(variable int, date series.Date) float64 {
	if date >= h.Unfinished[variable] {
		return math.NaN()
	}
	return h.value(variable, h.Grid.Position(date))
}

// fitted is an estimated model on the newest data.
type fitted struct {
	*Definition
	*history
	model *model.Model
}

func (f *fitted) simulation() model.Simulation {
	s := model.Simulation{Paths: f.Paths, Horizons: f.Horizons, Seed: uint64(f.Seed)}
	if f.KeepInBounds {
		s.Bounds = f.Limits
	}
	return s
}

// origins returns the periods that have every variable and lag.
func (f *fitted) origins() (origins []int) {
	for t := range f.Grid.Len {
		if _, complete := f.model.StateAt(f.Columns, t); complete {
			origins = append(origins, t)
		}
	}
	return origins
}

// start returns the origin that holds a date, or else the newest, with its state.
func (f *fitted) start(date *series.Date) (int, model.State, error) {
	origins := f.origins()
	last := origins[len(origins)-1]
	origin := last
	if date != nil {
		origin = f.Grid.Position(*date)
	}
	state, complete := f.model.StateAt(f.Columns, origin)
	if !complete {
		return 0, nil, fault.NotFoundf("there is no forecast from %s: give an origin that has every variable and lag, from %s to %s", date, f.Grid.Date(origins[0]), f.Grid.Date(last))
	}
	return origin, state, nil
}
