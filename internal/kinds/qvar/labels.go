package qvar

import (
	"cmp"
	"slices"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return d.Watched(d.Explained()[0]) }

// lastVariable is the one that all the others act on, and so usually that of interest.
func (d *Definition) lastVariable() string { return d.Variables[len(d.Variables)-1].Label() }

// Labels implements monitor.Labeller.
func (d *Definition) Labels(input monitor.InputLabels) (labels []monitor.Label) {
	for _, in := range d.Variables {
		names := indicatorsOf(in.Label())
		variable := input(in)
		o := forecast.Outlook{Target: variable, Frequency: d.Frequency, Horizon: 1}
		shock := monitor.Label{
			Name: names[1], Text: variable.Text + ": structural shock", Units: variable.ChangeUnits(), Risk: variable.Risk,
			Reading: "How far the value was from its median, given the past and the variables before it in the order.",
		}
		labels = append(labels, observed(variable), shock, o.Percentile(names[2], 5), o.Median(names[3]), o.Percentile(names[4], 95), o.Shortfall(names[5], 5))
	}
	return labels
}

// observed tells a variable's own values from its forecasts.
func observed(variable monitor.Label) monitor.Label {

	variable.Reading = cmp.Or(variable.Reading, "The value as the model has it, after its transform.")
	return variable.WithSuffix(": observed")
}

// PartLabel implements monitor.PartLabeller.
func (d *Definition) PartLabel(input monitor.InputLabels, name string) string {
	return input(d.Variables[slices.Index(d.names(), name)]).Text
}
