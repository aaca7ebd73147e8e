package credit

import (
	"math"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

const (
	failureRate  = "failure_rate"
	observedRate = "observed_rate"
	systemicRisk = "systemic_risk"
	bubble       = "credit_bubble"
	signedBubble = "credit_deviation"
	// filtered marks the real-time form of an indicator.
	filtered = "_filtered"
)

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	names := slices.Concat(d.names(""), d.names(filtered))
	spec := d.spec()
	for _, region := range spec.Regions {
		names = append(names, spec.InRegion(observedRate, region))
	}
	return monitor.Layout{Frequency: d.Frequency, Indicators: names}
}

// names are those of what indicators returns.
func (d *Definition) names(suffix string) (names []string) {
	spec := d.spec()
	for _, region := range spec.Regions {
		names = append(names, sectorNames(spec, region, suffix)...)
	}
	for _, f := range spec.Factors() {
		names = append(names, banded(f.Name+suffix)...)
	}
	return names
}

// sectorNames are those of the indicators of a region's sector.
func sectorNames(spec model.Spec, region, suffix string) []string {
	names := banded(spec.InRegion(failureRate, region) + suffix)
	for _, name := range []string{"joint_failure", systemicRisk, "banking_stability", bubble, signedBubble} {
		names = append(names, spec.InRegion(name, region)+suffix)
	}
	return names
}

func banded(name string) []string { return []string{name, name + "_lower", name + "_upper"} }

// indicators takes the sector's firms at risk by region and equation.
func (d *Definition) indicators(m *model.Model, atRisk [][]float64, f model.Moments) (numbers []float64) {
	for _, firms := range atRisk {
		s := m.Sector(firms)
		rate := s.FailureRate(f.Mean)
		deviation := s.Deviation(f.Mean)
		lower, upper := s.FailureBand(f)
		numbers = append(numbers, rate, lower, upper,
			model.AtLeast(d.JointFailures, d.JointFirms, rate), s.SystemicRisk(f.Mean),
			model.Stability(d.StabilityFirms, rate, float64(d.Frequency.PerYear())), math.Abs(deviation), deviation)
	}
	for j, mean := range f.Mean {
		width := model.Exceptional * f.StdError(j)
		numbers = append(numbers, mean, mean-width, mean+width)
	}
	return numbers
}
