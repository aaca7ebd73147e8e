package hurdle

import (
	"cmp"
	"slices"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return d.Watched(d.inRegion(probabilityName, d.Regions[0])) }

// Labels implements monitor.Labeller.
func (d *Definition) Labels(monitor.InputLabels) (list []monitor.Label) {
	noun := figure.Noun(d.Frequency)
	event := "An event is a default."
	if d.MinShare > 0 {
		event = "A day's defaults are systemic events if their size is at least " + figure.Quote(100*d.MinShare) + "% of the market's."
	}
	for _, r := range d.Regions {
		label := func(name, text, units, reading string) monitor.Label {
			if len(d.Regions) > 1 {
				text += ", " + r.Name
			}
			return monitor.Label{Name: d.inRegion(name, r), Text: text, Units: units, Risk: monitor.Higher, Reading: reading + " " + event}
		}
		list = append(list,
			label(probabilityName, "Probability of a systemic event", "", "The chance of at least one event in the "+noun+".").InPercent(),
			label(expectedName, "Expected number of systemic events", "events", "The probability of any event, times the number expected if there is one."),
			label(eventsName, "Systemic events", "events", "The number that happened."))
	}
	return list
}

// PartLabel implements monitor.PartLabeller. With several regions a name stands for
// several series, and stays.
func (d *Definition) PartLabel(input monitor.InputLabels, name string) string {
	if len(d.Regions) > 1 {
		return name
	}
	all := slices.Concat(d.Regions[0].Zero, d.Regions[0].Count)
	in := all[slices.Index(monitor.InputNames(all), name)]
	// The user's own name says more than a formula of ids, and the two equations' lags can differ.
	in.Lag = 0
	return cmp.Or(in.Name, input(in).Text)
}
