package warning

import "github.com/sysrisk/sysrisk/internal/monitor"

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return d.Watched(d.Layout().Indicators[signalling]) }

// signalUnits are those of the first case's signal, which the others must share to be pooled.
func (d *Definition) signalUnits(input monitor.InputLabels) string {
	return input(d.Cases[0].Signal).Units
}

// Labels implements monitor.Labeller.
func (d *Definition) Labels(input monitor.InputLabels) []monitor.Label {
	units := d.signalUnits(input)
	labels := []monitor.Label{
		signalling: {
			Text: "Cases with a warning", Risk: monitor.Higher,
			Reading: "How many cases have a signal above the threshold of the time. Most warnings are not followed by a crisis: see the false alarms.",
		},
		reporting: {Text: "Cases with a value", Risk: monitor.Neither, Reading: "How many cases have a value of the signal in that period."},
		threshold: {
			Text: "Real-time threshold", Units: units, Risk: monitor.Neither,
			Reading: "The most useful threshold, on the outcomes that were known before that period.",
		},
		area: {
			Text: "Area under the ROC curve so far", Units: "on a scale of 0 to 1", Risk: monitor.Neither,
			Reading: "How well the signal had told the periods before crises from calm ones, on the outcomes known by then. 0.5 is no better than a coin.",
		},
	}
	for _, c := range d.Cases {
		labels = append(labels, monitor.Label{
			Text: "Signal of " + c.Name + " less the threshold", Units: units, Risk: monitor.Higher,
			Reading: "Above zero, the signal warns of a crisis by the threshold of the time.",
		})
	}
	for i, name := range d.Layout().Indicators {
		labels[i].Name = name
	}
	return labels
}
