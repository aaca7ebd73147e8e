package monitor

import (
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Threshold declares a level at which an indicator raises an alert.
type Threshold struct {
	Name       string      `json:"name" minLength:"1" maxLength:"100"`
	Indicator  string      `json:"indicator" picks:"indicator"`
	Above      *float64    `json:"above,omitempty" doc:"Breached by a value above this." label:"Above a level" either:"Breached"`
	Below      *float64    `json:"below,omitempty" doc:"Breached by a value below this." label:"Below a level" either:"Breached"`
	Bootstrap  *Bootstrap  `json:"bootstrap,omitempty" doc:"Breached by a CISS above its bootstrap critical value. That bounds the noise within a calm day, so far more than alpha of calm days may lie above it." label:"Above the critical value of a CISS" either:"Breached"`
	Percentile *Percentile `json:"percentile,omitempty" doc:"Breached by a value beyond a percentile of the indicator's values in earlier years." label:"Beyond a percentile of its past" either:"Breached"`
	Margin     float64     `json:"margin,omitempty" minimum:"0" doc:"How far back from the level a value must be to count towards clearing." label:"Margin to clear"`
	ClearAfter int         `json:"clear_after,omitempty" minimum:"1" maximum:"10000" doc:"How many such values in a row clear a breach. The default is 1." label:"Clear after (periods)"`
	Notify     []string    `json:"notify,omitempty" maxItems:"20" doc:"Channels for its notices, in place of the monitor's. An empty list tells nobody." label:"Who is told" basic:"true" picks:"channels"`
}

// Bootstrap declares a critical value.
type Bootstrap struct {
	Alpha   float64     `json:"alpha" exclusiveMinimum:"0" maximum:"0.5" doc:"Significance level, such as 0.01. It is not the share of days that breach the level: for that, use percentile." label:"Significance level"`
	From    series.Date `json:"from" format:"date" doc:"First day of the calm period." label:"Calm period from"`
	Through series.Date `json:"through" format:"date" doc:"Last day of the calm period." label:"Calm period through"`
	Draws   int         `json:"draws,omitempty" minimum:"100" maximum:"100000" doc:"Simulated indices for each day. The default is 2000."`
	Seed    uint32      `json:"seed,omitempty"`
}

func (t Threshold) check(field string, d Definition) error {
	if _, err := d.Layout().Find(field+".indicator", t.Indicator); err != nil {
		return err
	}
	if count(t.Above != nil, t.Below != nil, t.Bootstrap != nil, t.Percentile != nil) != 1 {
		return fault.Invalidf(field, "give exactly one of above, below, percentile and bootstrap")
	}
	if t.Percentile != nil {
		return t.Percentile.check(field + ".percentile")
	}
	if t.Bootstrap == nil {
		return nil
	}
	if b, ok := d.(Bootstrapper); !ok || b.Bootstrapped() != t.Indicator {
		return fault.Invalidf(field+".bootstrap", "only the index of a ciss monitor has a critical value: use above, below or percentile")
	}
	return CheckSpan(field+".bootstrap.through", series.Span{From: t.Bootstrap.From, Through: t.Bootstrap.Through})
}

// WatchesBelow reports whether it is low values that breach the threshold.
func (t Threshold) WatchesBelow() bool {
	return t.Below != nil || (t.Percentile != nil && t.Percentile.Below != nil)
}

// Meaning says what the level is, unless the definition gives it as a number.
func (t Threshold) Meaning() string {
	switch {
	case t.Bootstrap != nil:
		return t.Bootstrap.meaning()
	case t.Percentile != nil:
		return t.Percentile.meaning()
	}
	return ""
}

func (b Bootstrap) meaning() string {
	return fmt.Sprintf("the mean, over the calm days from %s through %s, of the %.6g%% upper bound on each day's index when its terms are resampled. "+
		"It allows for noise within a day, not for swings between days, so far more than %.6g%% of calm days may lie above it",
		b.From, b.Through, 100*(1-b.Alpha), 100*b.Alpha)
}

// ThresholdRecord is what the rows of a revision say of a threshold.
type ThresholdRecord struct {
	Name      string
	Indicator string
	Below     bool
	// Level is nil if it can't be worked out yet, and Reason then says why.
	Level    *float64
	Reason   string
	Breached bool
	// Since is the date of the last crossing, if any.
	Since *series.Date
	// Levels is nil unless the level moves. Level is then the last of them.
	Levels Levels
	// Tally covers the whole history, and is zero in a revision from before it was kept.
	Tally
}

// Level is the value of a threshold from a date on.
type Level struct {
	From  series.Date
	Value float64
}

// Levels are in date order, and each holds until the next.
type Levels []Level

// On returns the level of a date. It is not ok before the first.
func (l Levels) On(date series.Date) (value float64, ok bool) {
	for _, level := range slices.Backward(l) {
		if level.From <= date {
			return level.Value, true
		}
	}
	return 0, false
}

// AllLevels returns the levels by which the history is judged, whether they move or not.
func (t ThresholdRecord) AllLevels() Levels {
	if t.Level == nil || t.Levels != nil {
		return t.Levels
	}
	return Levels{{From: series.MinDate, Value: *t.Level}}
}

// Tally counts the periods that have a value and a level, and those of them in
// which the value is beyond the level.
type Tally struct{ Periods, Beyond int }

// Count returns the tally of some values.
func (t ThresholdRecord) Count(values series.Series) (tally Tally) {
	levels := t.AllLevels()
	for i, value := range values.Values {
		level, ok := levels.On(values.Dates[i])
		if !ok {
			continue
		}
		tally.Periods++
		if (t.Below && value < level) || (!t.Below && value > level) {
			tally.Beyond++
		}
	}
	return tally
}
