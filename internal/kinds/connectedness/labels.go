package connectedness

import "github.com/sysrisk/sysrisk/internal/monitor"

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return total }

const points = "percentage points"

// Labels implements monitor.Labeller.
func (d *Definition) Labels(monitor.InputLabels) []monitor.Label {
	labels := []monitor.Label{{
		Name: total, Text: "Total connectedness", Units: "%", Risk: monitor.Higher,
		Reading: "The share of an input's surprises that comes from the others, on average. The higher it is, the further a shock spreads. " +
			"Compare it with its own past: it also grows with the number of inputs.",
	}}
	for _, name := range d.names() {
		labels = append(labels, monitor.Label{
			Name: prefixes[net] + name, Text: "Net spillover of " + name, Units: points, Risk: monitor.Neither,
			Reading: "What it sends to the others, less what it receives. Above zero it is a source of shocks, and below zero it follows.",
		}, monitor.Label{
			Name: prefixes[to] + name, Text: "Sent by " + name, Units: points, Risk: monitor.Higher,
			Reading: "The shares of the others' surprises that come from it, added up. The sum can exceed 100.",
		}, monitor.Label{
			Name: prefixes[from] + name, Text: "Received by " + name, Units: "%", Risk: monitor.Higher,
			Reading: "The share of its surprises that comes from the others.",
		})
	}
	return labels
}
