package forecast

import (
	"fmt"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Outlook puts in words the indicators of one target at one horizon.
type Outlook struct {
	// Target has the direction of risk of the target's own values.
	Target     monitor.Label
	Frequency  series.Frequency
	Horizon    int
	Cumulative bool
}

// When says which period is forecast, as in "2 quarters ahead".
func (o Outlook) When() string {
	periods := figure.Count(o.Horizon, figure.Noun(o.Frequency))
	if o.Cumulative && o.Horizon > 1 {
		return "averaged over the next " + periods
	}
	return periods + " ahead"
}

func (o Outlook) label(name, what, reading string) monitor.Label {
	l := monitor.Label{Name: name, Text: what + ", " + o.When(), Units: o.Target.Units, Risk: o.Target.Risk, Reading: reading, Ahead: o.Horizon}
	if o.Cumulative && o.Horizon > 1 {
		l.Over = o.Horizon
	}
	return l
}

// Period names those that the forecast from an origin is about.
func (o Outlook) Period(calendar series.Calendar, origin series.Date) string {
	return o.label("", "", "").Period(calendar, origin)
}

// Median returns the label of the central forecast.
func (o Outlook) Median(name string) monitor.Label {
	return o.label(name, o.Target.Text+": median forecast", "The outcome is as likely to be above this as below it.")
}

// Percentile returns the label of one, which has the target's own sign.
func (o Outlook) Percentile(name string, percent int) monitor.Label {
	reading := fmt.Sprintf("The model gives a chance of %d%% that the outcome is below this.", percent)
	return o.label(name, fmt.Sprintf("%s: %dth percentile", o.Target.Text, percent), reading)
}

// Tail names the lowest outcomes, which are the worst only where low values are the risk.
func (o Outlook) Tail(percent int) string {
	if o.Target.Risk == monitor.Lower {
		return fmt.Sprintf("worst %d%%", percent)
	}
	return fmt.Sprintf("lowest %d%%", percent)
}

// Shortfall returns the label of an expected shortfall. It is served as a loss, and shown with the target's own sign.
func (o Outlook) Shortfall(name string, percent int) monitor.Label {
	shown := o.label(name, fmt.Sprintf("%s in the %s of outcomes", o.Target.Text, o.Tail(percent)),
		fmt.Sprintf("The average of the lowest %d%% of the outcomes that the model forecasts.", percent))
	if o.Target.Risk == monitor.Lower {
		shown.Reading += " Lower is worse."
	}
	return asLoss(shown, o.label(name, fmt.Sprintf("%s: expected shortfall at %d%%", o.Target.Text, percent),
		fmt.Sprintf("The average of the lowest %d%% of outcomes, with its sign reversed: 2 means −2.", percent)))
}

// ValueAtRisk returns the label of one. It is served as a loss, and shown with the target's own sign.
func (o Outlook) ValueAtRisk(name string, percent int) monitor.Label {
	shown := o.Percentile(name, percent)
	shown.Text = fmt.Sprintf("%s at risk (%dth percentile), %s", o.Target.Text, percent, o.When())
	return asLoss(shown, o.label(name, fmt.Sprintf("%s: value at risk at %d%%", o.Target.Text, percent),
		fmt.Sprintf("The %dth percentile of the forecast, with its sign reversed: 2 means −2.", percent)))
}

// Fall returns the label of the probability that the target is below zero.
func (o Outlook) Fall(name string) monitor.Label {
	l := o.label(name, o.Target.Text+": probability of a value below zero", "The share of the forecast's outcomes that are below zero.")
	l.Risk = o.Target.Risk.Times(-1)
	return l.InPercent()
}

func asLoss(shown, served monitor.Label) monitor.Label {
	served.Risk = shown.Risk.Times(-1)
	served.Shown = &monitor.Shown{Text: shown.Text, Units: shown.Units, Reading: shown.Reading, Factor: -1}
	return served
}
