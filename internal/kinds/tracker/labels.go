package tracker

import (
	"cmp"

	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Headline implements monitor.Labeller. Formulas usually lead up to the last.
func (d *Definition) Headline() string {
	if n := len(d.Formulas); n > 0 {
		return d.Watched(d.Formulas[n-1].Name)
	}
	return d.Watched(d.Inputs[0].Label())
}

// Labels implements monitor.Labeller.
func (d *Definition) Labels(input monitor.InputLabels) (labels []monitor.Label) {
	for _, in := range d.Inputs {
		label := input(in)
		label.Reading = cmp.Or(label.Reading, "It comes from the "+in.String()+".")
		labels = append(labels, label)
	}
	for _, f := range d.Formulas {
		labels = append(labels, monitor.Label{Name: f.Name, Text: cmp.Or(f.Title, f.Name), Units: f.Units, Reading: "It is " + f.Formula + "."})
	}
	for i := range labels {
		labels[i].Risk = d.riskOf(labels[i])
	}
	return labels
}

// riskOf takes the direction of risk from an indicator's thresholds, if they agree on one.
func (d *Definition) riskOf(label monitor.Label) monitor.Risk {
	var above, below bool
	for _, t := range d.Thresholds {
		if t.Indicator == label.Name {
			above = above || !t.WatchesBelow()
			below = below || t.WatchesBelow()
		}
	}
	switch {
	case above && below:
		return monitor.Neither
	case above:
		return monitor.Higher
	case below:
		return monitor.Lower
	}
	return label.Risk
}
