package growth

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return d.Watched(indicatorName(shortfallNames[0], 1)) }

// badWhenHigh marks what does harm by growing, or may.
var badWhenHigh = regexp.MustCompile(`(?i)unemploy|unrate|jobless|claims|inflation|cpi|hicp|deflator|(consumer|producer) price|default|insolven|bankrupt|delinquen|non-?performing|\bnpl|debt|yield`)

// outlook takes low values of the target for the risk if it is the growth of something
// good, or its sign was reversed to that end. The lowest yields or rises in unemployment
// are not the worst.
func (d *Definition) outlook(input monitor.InputLabels, horizon int) forecast.Outlook {
	target := input(d.Target)
	words := target.Text + " " + d.Target.Label() + " " + d.Target.Source.Label()
	isGoodGrowth := strings.Contains(strings.ToLower(words), "growth") && !badWhenHigh.MatchString(words) && !stressWords.MatchString(words)
	reversed := d.Target.Scale != nil && *d.Target.Scale < 0
	if target.Risk != monitor.Higher && (isGoodGrowth || reversed) {
		target.Risk = monitor.Lower
	}
	return forecast.Outlook{Target: target, Frequency: d.Frequency, Horizon: horizon, Cumulative: d.Cumulative}
}

// Labels implements monitor.Labeller.
func (d *Definition) Labels(input monitor.InputLabels) (labels []monitor.Label) {
	o := d.outlook(input, 1)
	for h := 1; h <= d.Horizons; h++ {
		o.Horizon = h
		for i, percent := range shortfallPercents {
			labels = append(labels,
				o.Shortfall(indicatorName(shortfallNames[i], h), percent),
				o.ValueAtRisk(indicatorName(fmt.Sprintf("var%02d", percent), h), percent))
		}
		for _, percent := range signedPercents {
			labels = append(labels, o.Percentile(indicatorName(forecast.PercentileName(percent), h), percent))
		}
		labels = append(labels, o.Median(indicatorName("median", h)), o.Fall(indicatorName(fallName, h)))
	}
	if d.StressTests.ReducedForm != nil {
		for i, percent := range shortfallPercents {
			labels = append(labels, deviationLabel(o, deviationNames[i], percent))
		}
	}
	return labels
}

// deviationLabel is that of a difference of two losses, which is shown as one of the target.
func deviationLabel(o forecast.Outlook, name string, percent int) monitor.Label {
	units := o.Target.ChangeUnits()
	return monitor.Label{
		Name: name, Units: units, Risk: o.Target.Risk.Times(-1),
		Text:    fmt.Sprintf("%s: stressed less historical shortfall at %d%%", o.Target.Text, percent),
		Reading: "The forecast's expected shortfall under past shocks, less that of their time, on average. Above zero, the lower tail is lower than in its history.",
		Shown: &monitor.Shown{
			Units: units, Factor: -1,
			Text:    fmt.Sprintf("%s in the %s under past shocks, against its history", o.Target.Text, o.Tail(percent)),
			Reading: "Where the forecast's lower tail would be if past shocks struck again, less where it was at their time, on average. Below zero, the same shocks would now do more harm.",
		},
	}
}

// PartLabel implements monitor.PartLabeller.
func (d *Definition) PartLabel(input monitor.InputLabels, term string) string {
	for _, in := range d.Predictors {
		if in.Label() == term {
			return input(in).Text
		}
	}
	name := term
	lag := 0
	if at := strings.LastIndex(term, "_lag"); at >= 0 {
		name = term[:at]
		lag, _ = strconv.Atoi(term[at+len("_lag"):]) // What has no number stays as it is.
		if lag == 0 {
			return term
		}
	}
	text := name
	if number, isFactor := strings.CutPrefix(name, "factor"); isFactor && d.Panel != nil {
		text = "Panel factor " + number
	}
	if name == d.Target.Label() {
		text = input(d.Target).Text
	}
	if lag > 0 {
		text += ", " + figure.Count(lag, figure.Noun(d.Frequency)) + " before"
	}
	return text
}
