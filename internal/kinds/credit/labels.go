package credit

import (
	"fmt"
	"strings"

	"github.com/sysrisk/sysrisk/internal/figure"
	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return d.Watched(d.Explained()[0]) }

// gauge is an indicator that each region has, filtered and smoothed.
type gauge struct {
	monitor.Label
	// share marks one from 0 to 1 that is shown in percent.
	share bool
	// levels are the lines by which it is read.
	levels []figure.Level
}

// gauges are named without a region. The first is the headline's.
func (d *Definition) gauges() []gauge {
	noun := figure.Noun(d.Frequency)
	label := func(name, text, units, reading string) monitor.Label {
		return monitor.Label{Name: name, Text: text, Units: units, Risk: monitor.Higher, Reading: reading}
	}
	signed := label(signedBubble, "Credit risk against the economy", "standard deviations",
		"Above zero, more firms fail than the economy implies. Below zero fewer do, as when credit is too easy.")
	signed.Risk = monitor.Neither
	return []gauge{
		{
			Label: label(bubble, "Credit risk bubble", "standard deviations",
				"How far credit risk is from what the economy implies, in either direction. Beyond 1.96 is exceptional."),
			levels: []figure.Level{figure.Zero, {Label: "Exceptional above", Value: model.Exceptional}},
		},
		{
			Label: label(failureRate, "Implied failure rate", "", "The share of the sector's firms that is expected to fail in a "+noun+"."),
			share: true, levels: []figure.Level{figure.Zero},
		},
		{
			Label: label(systemicRisk, "Systemic risk indicator", "",
				"Where the sector's odds of default stand in their own distribution, from 0 to 1. Above 0.8 is a crisis, and below 0.2 exuberance."),
			levels: []figure.Level{figure.Zero, {Label: "Exuberance below", Value: exuberantZone}, {Label: "Crisis above", Value: model.Crisis}, {Value: 1}},
		},
		{
			Label: label("joint_failure", "Probability of joint failures", "",
				fmt.Sprintf("The chance that %s or more of %s fail in a %s, at the implied failure rate and leaving out its uncertainty.",
					figure.Number(float64(d.JointFailures)), figure.Count(d.JointFirms, "firm"), noun)),
			share: true, levels: []figure.Level{figure.Zero},
		},
		{
			Label: label("banking_stability", "Banking stability index", "failures a year",
				fmt.Sprintf("How many of %s are expected to fail within a year, given that at least one does. Higher is less stable.", figure.Count(d.StabilityFirms, "firm"))),
			levels: []figure.Level{{Value: 1}},
		},
		{Label: signed, levels: []figure.Level{{Label: "Exceptional below", Value: -model.Exceptional}, figure.Zero, {Label: "Exceptional above", Value: model.Exceptional}}},
	}
}

// exuberantZone of systemic risk is as Schwaab, Koopman and Lucas draw it.
const exuberantZone = 0.2

// Labels implements monitor.Labeller.
func (d *Definition) Labels(monitor.InputLabels) (labels []monitor.Label) {
	add := func(m gauge, banded bool) {
		for _, l := range []monitor.Label{m.Smoothed(m.Name), m.Filtered(m.Name + filtered)} {
			if m.share {
				l = l.InPercent()
			}
			if banded {
				labels = append(labels, l.WithBand()...)
			} else {
				labels = append(labels, l)
			}
		}
	}
	spec := d.spec()
	for _, region := range spec.Regions {
		for _, m := range d.gauges() {
			banded := m.Name == failureRate
			m.Name = spec.InRegion(m.Name, region)
			m.Text = inRegion(spec, m.Text, region)
			add(m, banded)
		}
		labels = append(labels, monitor.Label{
			Name: spec.InRegion(observedRate, region), Text: inRegion(spec, "Observed failure rate", region), Risk: monitor.Higher,
			Reading: "The share of the sector's firms that failed in the " + figure.Noun(d.Frequency) + ".",
		}.InPercent())
	}
	for _, f := range spec.Factors() {
		add(gauge{Label: factorLabel(spec, f)}, true)
	}
	return labels
}

func inRegion(spec model.Spec, text, region string) string {
	if len(spec.Regions) == 1 {
		return text
	}
	return text + ", " + region
}

func factorLabel(spec model.Spec, f model.Factor) monitor.Label {
	l := monitor.Label{Name: f.Name, Units: "standard deviations", Risk: monitor.Higher}
	switch f.Source {
	case model.MacroFactor:
		l.Text = "Macro factor " + strings.TrimPrefix(f.Name, "macro")
		l.Reading = "What the macro series have in common."
	case model.Frailty:
		l.Text = inRegion(spec, "Frailty", f.Group)
		l.Reading = "The risk of default that the economy and the industry leave unexplained."
	default:
		l.Text = "Industry factor, " + f.Group
		l.Reading = "The risk of default that is the industry's own."
	}
	l.Reading += " Higher means more defaults."
	return l
}

// PartLabel implements monitor.PartLabeller.
func (d *Definition) PartLabel(_ monitor.InputLabels, name string) string {
	spec := d.spec()
	for _, f := range spec.Factors() {
		if f.Name == name {
			return factorLabel(spec, f).Text
		}
	}
	return figure.Capital(name)
}
