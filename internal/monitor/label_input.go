package monitor

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Describe returns the label of the input on a monitor's calendar, given that of
// its source. transform is the input's, or what auto stands for.
func (in Input) Describe(source Label, transform series.Transform, frequency series.Frequency) Label {
	rowFrequency := cmp.Or(source.RowFrequency, source.Frequency)
	if frequency.Finer(rowFrequency) {
		// A quarterly input of a monthly model is transformed as quarters.
		frequency = rowFrequency
	}
	aggregated := rowFrequency != "" && rowFrequency.Finer(frequency)
	label := source
	label.Name = in.Label()
	label.Text = cmp.Or(source.Text, in.Label())
	if !in.KeepsValues(transform) {
		label.Reading = ""
		label.Shown = nil
		label.Risk = source.Risk.Times(in.factor())
		if in.Minus != "" {
			label.Risk = Neither
		}
		label.Text, label.Units = in.describeSteps(label, transform, frequency, aggregated)
	}
	if aggregated && source.Ahead > 0 && in.Aggregate != series.Sum {
		label = label.WithSuffix(", " + string(cmp.Or(in.Aggregate, series.Mean)) + " of the " + figure.Noun(frequency) + "'s forecasts")
	}
	if in.Lag > 0 {
		label.Text += ", " + figure.Count(in.Lag, figure.Noun(frequency)) + " before"
		label.Shown = nil
	}
	// These steps mix or shift rows, so a value is no longer about the period of a forecast or nowcast.
	if aggregated || in.Lag > 0 || in.Minus != "" || !isLevel(transform) {
		label.Ahead = 0
		label.Over = 0
	}
	if in.Lag > 0 || in.Minus != "" || !isLevel(transform) {
		label.Frequency = rowFrequency
	}
	return label
}

// KeepsValues reports whether the input's values are of the same sort as its source's.
func (in Input) KeepsValues(transform series.Transform) bool {
	return isLevel(transform) && in.Minus == "" && in.factor() == 1 && in.Aggregate != series.Sum
}

func isLevel(transform series.Transform) bool { return transform == "" || transform == series.Level }

func (in Input) factor() float64 {
	if in.Scale == nil {
		return 1
	}
	return *in.Scale
}

// WithSuffix adds to the text, both as it is served and as it is shown.
func (l Label) WithSuffix(suffix string) Label {
	l.Text += suffix
	if l.Shown != nil {
		shown := *l.Shown
		shown.Text += suffix
		l.Shown = &shown
	}
	return l
}

// describeSteps says what the input's sum, transform, minus and scale make of a source.
func (in Input) describeSteps(source Label, transform series.Transform, frequency series.Frequency, aggregated bool) (text, units string) {
	units = source.Units
	if in.Minus != "" {
		units = pointsOf(units)
	}
	what, units := describeTransform(transform, math.Abs(in.factor()), frequency, units)
	var summed string
	if in.Aggregate == series.Sum && aggregated {
		summed = ", summed over the " + figure.Noun(frequency)
	}
	text = source.Text + summed
	switch rest, isGrowth := strings.CutPrefix(what, "growth"); {
	case in.Minus != "" && what != "":
		// Each is transformed before the one is taken from the other.
		text = figure.Capital(what) + " of " + source.Text + " less that of " + in.Minus + summed
	case in.Minus != "":
		text = source.Text + " less " + in.Minus + summed
	case isGrowth && text == in.Name && in.NamesGrowth():
		text += rest
	case isGrowth && !strings.ContainsAny(text, ",()"):
		text += " " + what
	case what != "":
		text += ", " + what
	}
	if in.factor() < 0 {
		text += ", sign reversed"
	}
	return text, units
}

// NamesGrowth reports whether the input's own name says that it is a rate of growth.
func (in Input) NamesGrowth() bool { return strings.HasSuffix(strings.ToLower(in.Name), "growth") }

// describeTransform says what a transform and a positive scale make of values in some units.
func describeTransform(transform series.Transform, scale float64, frequency series.Frequency, sourceUnits string) (what, units string) {
	switch transform {
	case series.LogDiff, series.RelativeChange:
		return "growth", growthUnits(scale, frequency)
	case series.LogYoY, series.RelativeYoY:
		return "growth over a year", growthUnits(scale, series.Annual)
	case series.LogDiff2, series.RelativeChangeDiff:
		return "change in growth", scaled("", scale)
	case series.Diff:
		return "change over the " + figure.Noun(frequency), scaled(pointsOf(sourceUnits), scale)
	case series.DiffYoY:
		return "change over a year", scaled(pointsOf(sourceUnits), scale)
	case series.Diff2:
		return "change in its change", scaled(pointsOf(sourceUnits), scale)
	case series.Log:
		return "logarithm", scaled("", scale)
	case series.Logit:
		return "log odds", scaled("", scale)
	}
	return "", scaled(sourceUnits, scale)
}

// growthUnits are those of a period's relative change times a scale.
func growthUnits(scale float64, frequency series.Frequency) string {
	switch scale {
	case 100:
		return "% a " + figure.Noun(frequency)
	case 100 * float64(frequency.PerYear()):
		return "% at an annual rate"
	}
	return scaled("as a share, a "+figure.Noun(frequency), scale)
}

// ChangeUnits are those of a difference between two values.
func (l Label) ChangeUnits() string { return pointsOf(l.Units) }

const (
	percentagePoints = "percentage points"
	shareChangeUnits = "as a share"
	scaleNote        = "(after multiplying by "
)

// pointsOf returns the units of a difference.
func pointsOf(units string) string {
	if units == shareUnits {
		return shareChangeUnits
	}
	if !strings.HasPrefix(units, "%") {
		return units
	}
	if at := strings.Index(units, scaleNote); at >= 0 {
		return percentagePoints + " " + units[at:]
	}
	return percentagePoints
}

// hundredths names the units of values that have been multiplied by 100.
var hundredths = map[string]string{"%": "basis points", percentagePoints: "basis points", shareUnits: "%", shareChangeUnits: percentagePoints}

func scaled(units string, scale float64) string {
	switch {
	case scale == 1:
		return units
	case scale == 100 && hundredths[units] != "":
		return hundredths[units]
	}
	// "2 billions (times 0.001)" would read as a product that is still to be worked out.
	return strings.TrimSpace(units + " " + scaleNote + strconv.FormatFloat(scale, 'g', -1, 64) + ")")
}
