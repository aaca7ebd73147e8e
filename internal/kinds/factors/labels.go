package factors

import (
	"strings"

	"github.com/sysrisk/sysrisk/internal/monitor"
)

const nowcastPrefix = "nowcast_"

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string {
	if len(d.Nowcasts) > 0 {
		return d.Watched(nowcastPrefix + d.Nowcasts[0])
	}
	return d.Watched(d.factorNames()[0])
}

// Labels implements monitor.Labeller.
func (d *Definition) Labels(input monitor.InputLabels) (labels []monitor.Label) {
	for _, name := range d.factorNames() {
		labels = append(labels, monitor.Label{
			Name: name, Text: d.factorText(name), Risk: monitor.Neither,
			Reading: "What its inputs have in common. Zero is their average, and the loadings say which of them rise with it.",
		}.OfFactor()...)
	}
	for _, name := range d.Nowcasts {
		of := d.describe(input, name)
		labels = append(labels,
			monitor.Label{
				Name: nowcastPrefix + name, Text: "Nowcast of " + of.Text, Units: of.Units, Risk: of.Risk, Frequency: of.Frequency, Calendar: of.Calendar,
				Reading: "The model's estimate for the period, from all the data so far. Once the figure is out, it is that figure.",
			},
			monitor.Label{
				Name: nowcastPrefix + name + "_std_error", Text: "Standard error of the nowcast of " + of.Text, Units: of.ChangeUnits(), Risk: monitor.Neither,
				Frequency: of.Frequency, Calendar: of.Calendar,
				Reading: "The outcome should be within two of these of the nowcast 19 times in 20. It is zero once the figure is out.",
			})
	}
	return labels
}

// factorText keeps the names that the user gave.
func (d *Definition) factorText(name string) string {
	if len(d.Blocks)+len(d.Regions) == 0 {
		return "Factor " + strings.TrimPrefix(name, "factor")
	}
	return "Factor " + name
}

// describe puts an input in words, as the model has it.
func (d *Definition) describe(input monitor.InputLabels, name string) monitor.Label {
	in, found := d.inputNamed(name)
	if !found {
		return monitor.Label{Name: name, Text: name, Risk: monitor.Neither}
	}
	label := input(in.Input)
	if in.Detrend != "" {
		label.Text += ", less its trend"
	}
	return label
}

// PartLabel implements monitor.PartLabeller.
func (d *Definition) PartLabel(input monitor.InputLabels, name string) string {
	if name == foretold {
		return "what earlier data foretold"
	}
	return d.describe(input, name).Text
}
