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
}

// thresholdOf takes a nil subject for a monitor that has published nothing.
func thresholdOf(ctx context.Context, s *monitor.Subject, t engine.ThresholdVerdict) (Threshold, error) {
	words := Threshold{Name: t.Name, Indicator: t.Indicator, State: t.State, Doubt: figure.Sentence(t.Doubt)}
	if s == nil || t.Level == nil {
		return words, nil
	}
	words.BreachedAtPause = t.Breached && t.State == engine.Unknown
	label, factor := s.Shown(t.Indicator)
	side := "above"
	if t.Below == (factor > 0) {
		side = "below"
	}
	level := figure.Number(factor * *t.Level)
	newest, err := newestValue(ctx, s, s.Revision, t.Indicator, "")
	if err != nil {
		return words, err
	}
	if newest != nil {
		var now string
		now, level = figure.Apart(newest.number, factor**t.Level)
		words.Now = fmt.Sprintf("It is %s for %s.", now, newest.period)
	}
	// A level that was typed as 0.5 reads best as that.
	if typed := figure.Quote(factor * *t.Level); len(typed) < len(level) {
		level = typed
	}
	words.Rule = fmt.Sprintf("%s: alerts %s %s.", opening(label.Text), side, figure.WithUnits(level, label.Units))
	declared := declaredThreshold(s.Published, t.Name)
	if t.Breached {
		words.Rule += clearing(declared, t.ThresholdRecord, factor)
	}
	var origin string
	if label.Ahead > 0 {
		origin = "the forecast from "
	}
	switch {
	case t.Since != nil && t.State == engine.Breached:
		words.Since = "Breached since " + origin + figure.Period(s.Calendar(), *t.Since) + "."
	case t.Since != nil && t.State == engine.Clear:
		words.Since = "Its last breach ended by " + origin + figure.Period(s.Calendar(), *t.Since) + "."
	}
	if p := declared.Percentile; p != nil && factor < 0 {
		declared.Percentile = p.Reversed()
	}
	if meaning := declared.Meaning(); meaning != "" {
		words.Meaning = "The level is " + meaning + "."
	}
	tally, err := TallyOf(ctx, s.Published, t.ThresholdRecord)
	if tally.Periods > 0 {
		share := figure.Percent(float64(tally.Beyond)/float64(tally.Periods), 1)
		words.Rarity = figure.Capital(fmt.Sprintf("%s of %s were %s the level.", share, figure.Count(tally.Periods, "past "+figure.Noun(s.Frequency)), side))
	}
	return words, err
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

// MeaningOf says what a threshold's level is, unless the definition gives it as a number.
func MeaningOf(p *monitor.Published, threshold string) string {
	if p == nil {
		return ""
	}
	return declaredThreshold(p, threshold).Meaning()
}

func declaredThreshold(p *monitor.Published, name string) monitor.Threshold {
	for _, t := range p.Definition.Shared().Thresholds {
		if t.Name == name {
			return t
		}
	}
	return monitor.Threshold{}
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
	side := "below"
	if t.Below == (factor > 0) {
		side = "above"
	}
	values := "a value"
	if declared.ClearAfter > 1 {
		values = figure.Count(declared.ClearAfter, "value") + " in a row"
	}
	return fmt.Sprintf(" A breach ends only with %s at or %s %s.", values, side, figure.Quote(factor*level))
}
