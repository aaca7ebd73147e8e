package monitor

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Labeller is a definition that puts its indicators in words. Every registered kind is one.
type Labeller interface {
	// Labels has one for each indicator of the layout, in any order. input gives
	// that of an input, with its transform and scale.
	Labels(input InputLabels) []Label
	// Headline names the indicator that stands for the monitor.
	Headline() string
}

// InputLabels puts an input in words, from the title and units of its series or the
// label of its indicator.
type InputLabels func(Input) Label

// Label is an indicator in words.
type Label struct {
	Name    string `json:"name"`
	Text    string `json:"label" doc:"What the indicator is."`
	Units   string `json:"units" doc:"As they follow a number, such as % a year. Empty if it has none, or they are unknown."`
	Risk    Risk   `json:"risk" enum:"higher,lower,neither" doc:"Which values mean more risk."`
	Reading string `json:"reading" doc:"How to read it."`
	Shown   *Shown `json:"shown,omitempty" doc:"How cards, charts and messages show it, if not as it is served."`
	// Frequency is that of the periods which the values are about, if not the monitor's.
	Frequency series.Frequency `json:"-"`
	// Calendar is that of those periods, if they are a series' own. They may be fiscal.
	Calendar series.Calendar `json:"-"`
	// RowFrequency is that of the monitor from which an input comes. It can be finer
	// than Frequency, as a nowcast of quarters has a row for each month.
	RowFrequency series.Frequency `json:"-"`
	Ahead        int              `json:"periods_ahead" doc:"How many periods after its row's date a value is about."`
	Over         int              `json:"periods_averaged,omitempty" doc:"How many periods up to that one it is the mean of, if several."`
}

// Risk says which values mean more risk.
type Risk string

// The directions of risk.
const (
	Higher  Risk = "higher"
	Lower   Risk = "lower"
	Neither Risk = "neither"
)

// Times returns the direction for the values times a factor.
func (r Risk) Times(factor float64) Risk {
	switch {
	case factor < 0 && r == Higher:
		return Lower
	case factor < 0 && r == Lower:
		return Higher
	}
	return r
}

// Shown is an indicator as people are shown it: a loss as growth with its natural
// sign, or a share in percent.
type Shown struct {
	Text    string  `json:"label"`
	Units   string  `json:"units"`
	Reading string  `json:"reading"`
	Factor  float64 `json:"factor" doc:"What the served value is multiplied by."`
}

const shareUnits = "as a share, from 0 to 1"

// InPercent returns the label of a share from 0 to 1, which is shown in percent.
func (l Label) InPercent() Label {
	l.Units = shareUnits
	l.Shown = &Shown{Text: l.Text, Units: "%", Reading: l.Reading, Factor: 100}
	return l
}

// AsShown returns the label of the values that people are shown, and the factor that gives them.
func (l Label) AsShown() (shown Label, factor float64) {
	if l.Shown == nil {
		return l, 1
	}
	shown = l
	shown.Text = l.Shown.Text
	shown.Units = l.Shown.Units
	shown.Reading = l.Shown.Reading
	shown.Risk = l.Risk.Times(l.Shown.Factor)
	shown.Shown = nil
	return shown, l.Shown.Factor
}

// Period names the period that the value in the row of a date is about.
func (l Label) Period(calendar series.Calendar, date series.Date) string {
	switch {
	case !calendar.Frequency.Finer(l.Frequency):
	case l.Calendar.Frequency == l.Frequency:
		date = l.Calendar.Holding(calendar.Within(date, series.Daily))
		calendar = l.Calendar
	default:
		date = calendar.Within(date, l.Frequency)
		calendar = calendar.At(l.Frequency)
	}
	last := calendar.Frequency.Add(date, l.Ahead)
	return figure.Periods(calendar, calendar.Frequency.Add(last, 1-max(l.Over, 1)), last)
}

// Labels are those of a monitor's indicators.
type Labels []Label

// LabelsOf returns the labels of a definition's indicators, in the order of its layout.
func LabelsOf(d Definition, input InputLabels) Labels {
	var own Labels
	if labeller, ok := d.(Labeller); ok {
		own = labeller.Labels(input)
	}
	byName := make(map[string]Label, len(own))
	for _, label := range own {
		byName[label.Name] = label
	}
	var labels Labels
	for _, name := range d.Layout().Indicators {
		labels = append(labels, byName[name].orPlain(name))
	}
	return labels
}

// Of returns the label of an indicator, or else one that has only its name.
func (labels Labels) Of(name string) Label {
	if at := slices.IndexFunc(labels, func(l Label) bool { return l.Name == name }); at >= 0 {
		return labels[at]
	}
	return Label{}.orPlain(name)
}

func (l Label) orPlain(name string) Label {
	l.Name = name
	l.Text = cmp.Or(l.Text, name)
	l.Risk = cmp.Or(l.Risk, Neither)
	return l
}

// HeadlineOf names the indicator that stands for a monitor.
func HeadlineOf(d Definition) string {
	if labeller, ok := d.(Labeller); ok {
		return labeller.Headline()
	}
	return d.Shared().Watched(d.Layout().Indicators[0])
}

// ThresholdNamed returns the threshold of a name, or the zero one.
func (c *Common) ThresholdNamed(name string) Threshold {
	for _, t := range c.Thresholds {
		if t.Name == name {
			return t
		}
	}
	return Threshold{}
}

// Watched names the indicator of the first threshold, or else fallback.
func (c *Common) Watched(fallback string) string {
	if len(c.Thresholds) > 0 {
		return c.Thresholds[0].Indicator
	}
	return fallback
}

// ChoicesOf returns the words that a field's tag choices has for its values.
func ChoicesOf(tag reflect.StructTag) map[string]string {
	words := map[string]string{}
	for choice := range strings.SplitSeq(tag.Get("choices"), "|") {
		if value, word, ok := strings.Cut(choice, "="); ok {
			words[value] = word
		}
	}
	return words
}
