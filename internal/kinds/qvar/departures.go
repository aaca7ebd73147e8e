package qvar

import (
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/density"
	model "github.com/sysrisk/sysrisk/internal/models/qvar"
)

// path returns where a scenario takes a variable: the values that it fixes, as they
// were asked for, and else the medians.
func (a *answer) path(variable int) []float64 {
	path := make([]float64, len(a.Scenario.Percentiles[variable]))
	for h := range path {
		path[h] = a.Scenario.Percentiles[variable][h].At(50)
		if a.fixes(variable, h) {
			path[h] = a.Question.Conditions[variable].Values[h]
		}
	}
	return path
}

// fixes reports whether the scenario fixes a variable at horizon h+1.
func (a *answer) fixes(variable, h int) bool {
	values := a.Question.Conditions[variable].Values
	return h < len(values) && !math.IsNaN(values[h])
}

// departureFromBounds returns nil if a scenario leaves a variable within its bounds.
func (f *fitted) departureFromBounds(a *answer, variable int) *departure {
	if a.Scenario == nil || f.Limits == nil {
		return nil
	}
	b := f.Limits[variable]
	path := a.path(variable)
	if found := departureOf(path, b); found != nil || !f.KeepInBounds {
		return found
	}
	// A median that was held at a bound shows only by lying on it.
	for h, value := range path {
		if (value == b.Min || value == b.Max) && !a.fixes(variable, h) && value != a.Baseline.Percentiles[variable][h].At(50) {
			return &departure{h, value}
		}
	}
	return nil
}

// tell words a departure, as in `"ciss" is fixed at 2 on 2020-02-01`.
func (f *fitted) tell(a *answer, variable int, d *departure) string {
	verb := "has a median of"
	if a.fixes(variable, d.period) {
		verb = "is fixed at"
	}
	return fmt.Sprintf("%q %s %.4g on %s", f.Columns[variable].Name, verb, d.value, f.Frequency.Add(a.Question.Origin, d.period+1))
}

// beyondBounds warns of each variable that a scenario takes to values it can't have.
func (f *fitted) beyondBounds(a *answer) (warnings []string) {
	for i := range f.Limits {
		d := f.departureFromBounds(a, i)
		if d == nil {
			continue
		}
		outcome := "so the results rest on a value that it can't have: use milder conditions, or replay_levels in place of a replay, or set keep_in_bounds"
		if f.KeepInBounds {
			outcome = "and keep_in_bounds holds it within them, so the scenario is milder than its conditions"
		}
		warnings = append(warnings, fmt.Sprintf("%s, but its bounds are %s, %s", f.tell(a, i, d), describe(f.Limits[i]), outcome))
	}
	return warnings
}

// beyondSample warns of each variable that a scenario takes, within its bounds, to
// values that the fit never saw.
func (f *fitted) beyondSample(a *answer) (warnings []string) {
	if a.Scenario == nil {
		return nil
	}
	for i, e := range f.model.Equations {
		seen := model.Bounds{Min: e.Lowest, Max: e.Highest}
		path := a.path(i)
		for h := range path {
			// A median that the conditions have not moved is not of their making.
			if path[h] == a.Baseline.Percentiles[i][h].At(50) {
				path[h] = math.NaN()
			}
		}
		if d := departureOf(path, seen); d != nil && f.departureFromBounds(a, i) == nil {
			warnings = append(warnings, fmt.Sprintf("%s, outside the fitted sample's range of %s, so the results are an extrapolation", f.tell(a, i, d), describe(seen)))
		}
	}
	return warnings
}

// tailsBeyondBounds warns of each variable whose percentiles leave its bounds,
// unless its path is known to.
func (f *fitted) tailsBeyondBounds(a *answer) (warnings []string) {
	for i, b := range f.Limits {
		fans := a.Baseline.Percentiles[i]
		if a.Scenario != nil {
			fans = slices.Concat(fans, a.Scenario.Percentiles[i])
		}
		most := 0
		for _, p := range fans {
			most = max(most, countOutside(p, b))
		}
		if most > 0 && f.departureFromBounds(a, i) == nil {
			warnings = append(warnings, fmt.Sprintf("up to about %d%% of the paths of %q are outside its bounds, %s: set keep_in_bounds to hold them within", most, f.Columns[i].Name, describe(b)))
		}
	}
	return warnings
}

func countOutside(p density.Percentiles, b model.Bounds) (count int) {
	for _, value := range p {
		if value < b.Min || value > b.Max {
			count++
		}
	}
	return count
}
