package credit

import (
	"slices"
	"strings"

	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// thresholdsOn returns those on an indicator, smoothed or filtered.
func (d *Definition) thresholdsOn(name string) []monitor.Threshold {
	return slices.DeleteFunc(slices.Clone(d.Thresholds), func(t monitor.Threshold) bool {
		return strings.TrimSuffix(t.Indicator, filtered) != name
	})
}

// warnOfUnwatchedCrisis speaks up where thresholds on the bubble or on exuberance
// alone, as the default ones are, would read as clear in a crisis that the economy explains.
func (d *Definition) warnOfUnwatchedCrisis(run *monitor.Run, m *model.Model, now *standing) {
	spec := d.spec()
	for r, region := range spec.Regions {
		name := spec.InRegion(systemicRisk, region)
		onRisk := d.thresholdsOn(name)
		watching := slices.Concat(onRisk, d.thresholdsOn(spec.InRegion(bubble, region)), d.thresholdsOn(spec.InRegion(signedBubble, region)))
		watchesRise := slices.ContainsFunc(onRisk, func(t monitor.Threshold) bool { return !t.WatchesBelow() })
		risk := m.Sector(now.Newest[r]).SystemicRisk(now.Factors.Mean)
		if risk > model.Crisis && len(watching) > 0 && !watchesRise {
			run.Warnf("%s is %.2f, in the crisis zone, and no threshold watches it rise: add one above %g", name+filtered, risk, model.Crisis)
		}
	}
}

// allMacro is the macro share above which the fit has found next to no other factor.
const allMacro = 0.999

// warnOfBlindBubble speaks up where defaults hardly load on frailty or industry, since
// the filter then learns nothing of these, and the bubble indicator can't move.
func (d *Definition) warnOfBlindBubble(run *monitor.Run, m *model.Model, now *standing) {
	spec := d.spec()
	for r, region := range spec.Regions {
		if shares, _ := m.Sector(now.Newest[r]).Shares(); shares[model.MacroFactor] > allMacro {
			const text = "the fit explains all defaults by the macro factors, so %s stays near 0 until the next fit, whatever the defaults: " +
				"compare %s with %s, and try a lower noise_floor or fewer macro factors"
			run.Warnf(text, spec.InRegion(bubble, region), spec.InRegion(observedRate, region), spec.InRegion(failureRate, region))
		}
	}
}
