package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Threshold is how one stands, in sentences. Its numbers are as people are shown them.
type Threshold struct {
	Name      string       `json:"name"`
	Indicator string       `json:"indicator"`
	State     engine.State `json:"state" enum:"breached,clear,unknown"`
	Since     string       `json:"since" doc:"When it was breached, or when its last breach ended."`
	Rule      string       `json:"rule" doc:"What breaches it."`
	Now       string       `json:"now" doc:"Where its indicator stands."`
	Doubt     string       `json:"doubt" doc:"Why the state is unknown, or why a breach may be out of date."`
	Rarity    string       `json:"rarity" doc:"How many past periods were beyond the level."`
	Meaning   string       `json:"meaning" doc:"What a bootstrap or percentile level is."`
	// BreachedAtPause keeps a pause from hiding a breach.
	BreachedAtPause bool `json:"breached_at_pause,omitempty" doc:"Its monitor is paused, and it was breached when that began."`

	// The rest are parts of those sentences, from which a briefing makes its own.

	// Condition is Rule without its subject, as in "alerts above 2."
	Condition string `json:"-"`
	// BreachedSince is the period in which a breach that stands began.
	BreachedSince string `json:"-"`
	// Value is the number in Now. Close to the level, it has more digits than a headline.
	Value string `json:"-"`
}

// thresholdReading is what the rows say of a threshold that has a level.
type thresholdReading struct {
	newest *Value
	tally  monitor.Tally
}

func readThreshold(ctx context.Context, s *monitor.Subject, t monitor.ThresholdRecord) (reading thresholdReading, err error) {
	if reading.newest, err = NewestValue(ctx, s, t.Indicator); err != nil {
		return reading, err
	}
	reading.tally, err = TallyOf(ctx, s.Published, t)
	return reading, err
}

// sidesOf names the side of a level on which a threshold is breached, and the other, for
// values that are shown times a factor.
func sidesOf(t monitor.ThresholdRecord, factor float64) (beyond, within string) {
	if t.Below == (factor > 0) {
		return "below", "above"
	}
	return "above", "below"
}

// thresholdOf takes a nil subject for a monitor that has published nothing.
func thresholdOf(s *monitor.Subject, t engine.ThresholdVerdict, reading thresholdReading) Threshold {
	words := Threshold{Name: t.Name, Indicator: t.Indicator, State: t.State, Doubt: figure.Sentence(t.Doubt)}
	if s == nil || t.Level == nil {
		return words
	}
	words.BreachedAtPause = t.Breached && t.State == engine.Unknown
	label, factor := s.Shown(t.Indicator)
	side, _ := sidesOf(t.ThresholdRecord, factor)
	level := figure.Number(factor * *t.Level)
	if newest := reading.newest; newest != nil {
		words.Value, level = figure.Apart(newest.Number, factor**t.Level)
		words.Now = fmt.Sprintf("It is %s for %s.", words.Value, newest.Period)
	}
	// A level that was typed as 0.5 reads best as that.
	if typed := figure.Quote(factor * *t.Level); len(typed) < len(level) {
		level = typed
	}
	words.Condition = fmt.Sprintf("alerts %s %s.", side, figure.WithUnits(level, label.Units))
	declared := s.Definition.Shared().ThresholdNamed(t.Name)
	if t.Breached {
		words.Condition += clearing(declared, t.ThresholdRecord, factor)
	}
	words.Rule = opening(label.Text) + ": " + words.Condition
	var origin string
	if label.Ahead > 0 {
		origin = "the forecast from "
	}
	switch {
	case t.Since != nil && t.State == engine.Breached:
		words.BreachedSince = origin + figure.Period(s.Calendar(), *t.Since)
		words.Since = "Breached since " + words.BreachedSince + "."
	case t.Since != nil && t.State == engine.Clear:
		words.Since = "Its last breach ended by " + origin + figure.Period(s.Calendar(), *t.Since) + "."
	}
	if p := declared.Percentile; p != nil && factor < 0 {
		declared.Percentile = p.Reversed()
	}
	if meaning := declared.Meaning(); meaning != "" {
		words.Meaning = "The level is " + meaning + "."
	}
	if tally := reading.tally; tally.Periods > 0 {
		share := figure.Percent(float64(tally.Beyond)/float64(tally.Periods), 1)
		words.Rarity = figure.Capital(fmt.Sprintf("%s of %s were %s the level.", share, figure.Count(tally.Periods, "past "+figure.Noun(s.Frequency)), side))
	}
	return words
}

// TallyOf returns how many periods were beyond a threshold's level. It reads the
// history only for results from before schema 5, which kept no tally.
func TallyOf(ctx context.Context, p *monitor.Published, t monitor.ThresholdRecord) (monitor.Tally, error) {
	if t.Level == nil || p.Report != nil {
		return t.Tally, nil
	}
	history, err := p.Archive.RowsOf(ctx, p.Revision, series.AllDates, slices.Index(p.Indicators, t.Indicator), 1)
	return t.Count(monitor.SeriesOf(history, 0, p.Frequency)), err
}

// clearing says what ends a breach, if one value back within the level does not.
func clearing(declared monitor.Threshold, t monitor.ThresholdRecord, factor float64) string {
	if declared.Margin == 0 && declared.ClearAfter <= 1 {
		return ""
	}
	level := *t.Level - declared.Margin
	if t.Below {
		level = *t.Level + declared.Margin
	}
	_, side := sidesOf(t, factor)
	values := "a value"
	if declared.ClearAfter > 1 {
		values = figure.Count(declared.ClearAfter, "value") + " in a row"
	}
	return fmt.Sprintf(" A breach ends only with %s at or %s %s.", values, side, figure.Quote(factor*level))
}
