package ciss

import "github.com/sysrisk/sysrisk/internal/monitor"

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return "ciss" }

// UnitScale is the units of the index, of its parts and of ranks.
const UnitScale = "on a scale of 0 to 1"

// ComponentsLabel is that of the count of components, which other indices have too.
var ComponentsLabel = monitor.Label{
	Name: "components", Text: "Components present", Risk: monitor.Neither,
	Reading: "How many components had a value that day. The index needs half of them.",
}

// Labels implements monitor.Labeller.
func (d *Definition) Labels(monitor.InputLabels) []monitor.Label {
	labels := []monitor.Label{
		{
			Name: "ciss", Text: "Systemic stress (CISS)", Units: UnitScale, Risk: monitor.Higher,
			Reading: "It is near 0 in calm times. It nears 1 only when all markets are at their most strained at once.",
		},
		ComponentsLabel,
		{
			Name: "mean_rank", Text: "Mean rank of the components", Units: UnitScale, Risk: monitor.Higher,
			Reading: "How strained the components are on average, each against its own past. 0.5 is usual.",
		},
		{
			Name: "mean_correlation", Text: "Mean correlation of the components", Units: "on a scale of −1 to 1", Risk: monitor.Neither,
			Reading: "How far the components have lately been on the same side of their medians. It is high in a general crisis, and in a general calm too.",
		},
		{
			Name: "correlation_discount", Text: "Correlation discount", Units: UnitScale, Risk: monitor.Neither,
			Reading: "What is taken off the index because stress is not alike in all markets.",
		},
	}
	for _, name := range d.names() {
		labels = append(labels, monitor.Label{
			Name: "rank_" + name, Text: "Rank of " + name, Units: UnitScale, Risk: monitor.Higher,
			Reading: "The share of its own past on which this component showed no more stress than now.",
		}, monitor.Label{
			Name: "contribution_" + name, Text: "Contribution of " + name, Units: UnitScale, Risk: monitor.Higher,
			Reading: "This component's part of the index, before the correlation discount.",
		})
	}
	segments, _ := d.segments()
	for _, name := range segments {
		labels = append(labels, monitor.Label{
			Name: "segment_" + name, Text: "Contribution of the segment " + name, Units: UnitScale, Risk: monitor.Higher,
			Reading: "The part of the index that comes from this segment's components, before the correlation discount.",
		})
	}
	return labels
}
