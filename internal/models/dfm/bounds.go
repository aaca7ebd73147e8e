package dfm

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/autoreg"
)

// leastShock is the innovation of a factor, in its standard deviations, below
// which it counts as none.
const leastShock = 1e-3

// onFloor reports whether the input's error variance is as small as it may be.
func (in *Input) onFloor(spec Spec) bool {
	// A search ends about this near to a floor, as a share of the input's variance, whatever the floor's height.
	const near = 1e-7
	return in.Variance < in.floor(spec)*(1+max(near/spec.NoiseFloor.Share(), 1e-4))
}

func (in *Input) onUnitCircle(errors Errors) bool {
	return errors == AR1 && math.Abs(in.Persistence) > mostPersistence*mostPersistence
}

// largestRoot returns the modulus of the VAR's slowest root.
func (p *Params) largestRoot() float64 {
	slopes := make([][]float64, len(p.Shocks))
	for _, A := range p.Dynamics {
		for i, row := range A {
			slopes[i] = append(slopes[i], row...)
		}
	}
	return autoreg.Radius(slopes)
}

// weakAnchors describes the anchors that hardly load on their block's first factor.
// Chance then decides its sign, and a slump can read as a boom.
func (p *Params) weakAnchors() (warnings []string) {
	// weak is a share of the strongest input's loading.
	const weak = 0.2
	first := 0
	for _, b := range p.Spec.Blocks {
		// A period's value sees the factor at several dates.
		strength := func(in Input) float64 { return math.Abs(in.Loadings[first]) * math.Sqrt(in.Link.gain(in.Span, 0)) }
		if at := slices.Index(p.names(), b.Anchor); at >= 0 {
			strongest := slices.MaxFunc(p.Inputs, func(a, b Input) int { return cmp.Compare(strength(a), strength(b)) })
			if strength(p.Inputs[at]) < weak*strength(strongest) {
				const text = "the anchor %q hardly loads on the factor %q, which may therefore be upside down: choose another, such as %q"
				warnings = append(warnings, fmt.Sprintf(text, b.Anchor, p.Spec.FactorNames()[first], strongest.Name))
			}
		}
		first += b.Factors
	}
	return warnings
}

// warnings describes the estimates that are on a bound or in doubt, in a sample of n dates.
func (p *Params) warnings(n int) (warnings []string) {
	if root := p.largestRoot(); (1-root)*float64(n) < 1 {
		const text = "the factors have a root of %.6f, which the sample cannot tell from a trend: difference or detrend the inputs"
		warnings = append(warnings, fmt.Sprintf(text, root))
	}
	for _, in := range p.Inputs {
		switch {
		case in.onUnitCircle(p.Spec.Errors):
			warnings = append(warnings, fmt.Sprintf("the error of %q has a root on or near the unit circle", in.Name))
		case in.onFloor(p.Spec) && !p.Spec.NoiseFloor.Binding():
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
	return append(warnings, p.weakAnchors()...)
}
