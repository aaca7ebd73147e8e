package dfm

import (
	"fmt"
	"math"
)

// leastShock is the innovation of a factor, in its standard deviations, below
// which it counts as none.
const leastShock = 1e-3

// onFloor reports whether the input's error variance is as small as it may be.
func (in *Input) onFloor() bool { return in.Variance < 1.1*in.floor() }

func (in *Input) onUnitCircle(errors Errors) bool {
	return errors == AR1 && math.Abs(in.Persistence) > mostPersistence*mostPersistence
}

func (p *Params) warnings() (warnings []string) {
	for _, in := range p.Inputs {
		switch {
		case in.onUnitCircle(p.Spec.Errors):
			warnings = append(warnings, fmt.Sprintf("the error of %q has a root on or near the unit circle", in.Name))
		case in.onFloor():
			warnings = append(warnings, fmt.Sprintf("%q is fitted without error, so the factors follow it exactly", in.Name))
		case p.Spec.Errors == OwnLag && math.Abs(in.Persistence) >= 1:
			warnings = append(warnings, fmt.Sprintf("the own lag of %q is %.3f, so its forecasts do not settle", in.Name, in.Persistence))
		}
	}
	for k, name := range p.Spec.FactorNames() {
		if p.Shocks[k][k] < leastShock {
			warnings = append(warnings, fmt.Sprintf("the factor %q has no shocks of its own, and moves only with the others", name))
		}
	}
	return warnings
}
