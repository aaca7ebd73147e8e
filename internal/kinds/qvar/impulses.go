package qvar

import (
	"fmt"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/qvar"
)

// impulses returns the shocks in the variables' units.
func (f *fitted) impulses() (impulses []model.Impulse) {
	for _, shock := range f.shocks() {
		i := slices.Index(f.names(), shock.Variable)
		if shock.Value != nil {
			impulses = append(impulses, model.Impulse{Variable: i, Size: *shock.Value, Sets: true})
		} else {
			impulses = append(impulses, model.Impulse{Variable: i, Size: *shock.Size * f.model.Equations[i].ShockSize})
		}
	}
	return impulses
}

// aimOf returns where an impulse would put its variable, and the nearest value within its bounds.
func (f *fitted) aimOf(impulse model.Impulse) (aim, bounded float64) {
	aim = impulse.Size
	if !impulse.Sets {
		aim += f.model.Equations[impulse.Variable].Median
	}
	if f.Limits == nil {
		return aim, aim
	}
	b := f.Limits[impulse.Variable]
	return aim, min(max(aim, b.Min), b.Max)
}

// sizeOf returns how far an impulse puts its variable from the median that it starts at.
func (f *fitted) sizeOf(impulse model.Impulse) float64 {
	median := f.model.Equations[impulse.Variable].Median
	switch aim, bounded := f.aimOf(impulse); {
	case f.KeepInBounds && aim != bounded:
		return bounded - median
	case impulse.Sets:
		return aim - median
	}
	return impulse.Size
}

// shocksBeyondBounds warns of each impulse that takes its variable to a value it can't have.
func (f *fitted) shocksBeyondBounds() (warnings []string) {
	outcome := "so its responses rest on a value that it can't have"
	if f.KeepInBounds {
		outcome = "and keep_in_bounds holds it within them, so its responses are those to a smaller shock"
	}
	for _, impulse := range f.impulses() {
		if aim, bounded := f.aimOf(impulse); aim != bounded {
			const text = "the shock to %q takes it to %.4g, but its bounds are %s, %s: give a milder one in responses.shocks"
			warnings = append(warnings, fmt.Sprintf(text, f.names()[impulse.Variable], aim, describe(f.Limits[impulse.Variable]), outcome))
		}
	}
	return warnings
}
