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
	if frequency.Finer(source.Frequency) {
		// A quarterly input of a monthly model is transformed as quarters.
		frequency = source.Frequency
	}
	scale := 1.0
	if in.Scale != nil {
		scale = *in.Scale
	}
	plain := (transform == "" || transform == series.Level) && in.Minus == "" && scale == 1 && in.Aggregate != series.Sum
	if plain {
		label := source
		label.Name = in.Label()
		label.Text = cmp.Or(source.Text, in.Label())
		if in.Lag > 0 {
			label.Text += ", " + figure.Count(in.Lag, figure.Noun(frequency)) + " before"
			label.Shown = nil
		}
		return label
	}
	label := Label{Name: in.Label(), Text: cmp.Or(source.Text, in.Source.Label()), Risk: source.Risk.Times(scale), Frequency: source.Frequency}
	if in.Minus != "" {
		label.Text += " less " + in.Minus
		label.Risk = Neither
	}
	what, units := describeTransform(transform, math.Abs(scale), frequency, source.Units)
	if in.Aggregate == series.Sum && source.Frequency.Finer(frequency) {
		label.Text += ", summed over the " + figure.Noun(frequency)
	}
	switch rest, repeats := strings.CutPrefix(what, "growth"); {
	case repeats && strings.HasSuffix(strings.ToLower(label.Text), "growth") && label.Text == in.Name:
		// The input's own name says so already.
		label.Text += rest
	case repeats && !strings.ContainsAny(label.Text, ",()") && in.Minus == "":
		label.Text += " " + what
	case what != "":
		label.Text += ", " + what
	}
	if scale < 0 {
		label.Text += ", sign reversed"
	}
	if in.Lag > 0 {
		label.Text += ", " + figure.Count(in.Lag, figure.Noun(frequency)) + " before"
	}
	label.Units = units
	return label
}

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
	perYear := map[series.Frequency]float64{series.Weekly: 52, series.Monthly: 12, series.Quarterly: 4, series.Semiannual: 2}[frequency]
	switch scale {
	case 100:
		return "% a " + figure.Noun(frequency)
	case 100 * perYear:
		return "% at an annual rate"
	}
	return scaled("as a share, a "+figure.Noun(frequency), scale)
}

// ChangeUnits are those of a difference between two values.
func (l Label) ChangeUnits() string {
	if strings.HasPrefix(l.Units, "%") {
		return pointsOf("%")
	}
	return l.Units
}

// pointsOf returns the units of a difference.
func pointsOf(units string) string {
	if units == "%" {
		return "percentage points"
	}
	return units
}

func scaled(units string, scale float64) string {
	if scale == 1 {
		return units
	}
	times := "times " + strconv.FormatFloat(scale, 'g', -1, 64)
	if units == "" {
		return "(" + times + ")"
	}
	return units + " (" + times + ")"
}
