package trackrecord

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

var selectionParams = []monitor.Param{
	{Name: "series", Doc: "Picks one variable that is forecast."},
	{Name: "horizon", Doc: "Picks one horizon."},
	{Name: "step", Doc: "Picks the origins at one place in their period: 2 is the second month of a quarter, if every is monthly."},
	{Name: "outcome", Doc: "first or latest release. The default is the definition's."},
}

// mostSteps bounds a horizon or a step in a request.
const mostSteps = 10000

// selection is the part of a record that a request asks for.
type selection struct {
	*Record
	release string
	targets []target
}

// target is the forecasts of one variable.
type target struct {
	monitor.Outcomes
	forecasts []judged
}

// judged is a forecast with its outcome, which is NaN until it is known.
type judged struct {
	Entry
	step    int
	outcome float64
}

func selectFrom(ctx context.Context, read Reader, p *monitor.Published, q monitor.Query) (*selection, error) {
	r, err := read(ctx, p)
	if err != nil {
		return nil, err
	}
	s := &selection{Record: r, release: cmp.Or(r.Release, monitor.LatestRelease)}
	if q.Get("outcome") != "" {
		if s.release, err = q.Choice("outcome", monitor.LatestRelease, monitor.FirstRelease); err != nil {
			return nil, err
		}
	}
	names := monitor.InputNames(p.Definition.(monitor.Backtester).Targets())
	picked, seriesErr := forecast.Pick(q, "series", names)
	horizon, horizonErr := q.Whole("horizon", math.MaxInt, -mostSteps, mostSteps)
	step, err := q.Whole("step", 0, 1, mostSteps)
	if err := cmp.Or(seriesErr, horizonErr, err); err != nil {
		return nil, err
	}
	for _, i := range picked {
		t := r.target(names[i], s.release, p.Frequency)
		t.forecasts = slices.DeleteFunc(t.forecasts, func(f judged) bool {
			return !q.Covers(f.Date) || (horizon != math.MaxInt && f.Horizon != horizon) || (step != 0 && f.step != step)
		})
		s.targets = append(s.targets, t)
	}
	return s, nil
}

// target judges the forecasts of a variable. One that can't be read today has no
// outcomes, and the monitor's frequency.
func (r *Record) target(name, release string, frequency series.Frequency) target {
	t := target{Outcomes: monitor.Outcomes{Series: name, Calendar: series.Calendar{Frequency: frequency}}}
	if at := slices.IndexFunc(r.Outcomes, func(o monitor.Outcomes) bool { return o.Series == name }); at >= 0 {
		t.Outcomes = r.Outcomes[at]
	}
	for _, e := range r.Entries {
		if e.Series == name {
			t.forecasts = append(t.forecasts, judged{Entry: e, step: r.step(e.MadeOn, t.Calendar), outcome: t.Mean(release, e.Date, e.Periods)})
		}
	}
	return t
}

// step counts the origins of a target's period, up to one.
func (r *Record) step(madeOn series.Date, calendar series.Calendar) int {
	if !r.Every.Finer(calendar.Frequency) {
		return 1
	}
	return r.Every.Period(madeOn) - r.Every.Period(calendar.Extent(calendar.Holding(madeOn)).From) + 1
}

// beside returns the facts that go beside a table of the selection.
func (s *selection) beside(warnings []string) []rows.Field {
	return slices.Concat(s.Facts, rows.Fields(SelectionFacts{s.release, warnings}))
}

// doubts says where the selection is not what was truly known at the time.
func (s *selection) doubts() (warnings []string) {
	for _, t := range s.targets {
		if s.release == monitor.FirstRelease && slices.ContainsFunc(t.forecasts, t.lacksFirstRelease) {
			const text = "the vintages of %q lack the first releases of some periods, for which the oldest stored values stand in: upload older vintages, or give a later from"
			warnings = append(warnings, fmt.Sprintf(text, t.Series))
		}
		if slices.ContainsFunc(t.forecasts, func(f judged) bool { return f.Ahead < 1 }) {
			const text = "some forecasts of %q are of periods that were already out, as a slower input held the model back, and the simple benchmarks have none of those: pick a longer horizon, or give that input a lag"
			warnings = append(warnings, fmt.Sprintf(text, t.Series))
		}
		if slices.ContainsFunc(t.forecasts, func(f judged) bool { return f.Data != string(monitor.ByVintage) }) {
			const text = "some forecasts of %q rest on today's values, which flatters them: upload vintages, or set known_after_days on the inputs"
			warnings = append(warnings, fmt.Sprintf(text, t.Series))
		}
	}
	return warnings
}

func (t target) lacksFirstRelease(f judged) bool {
	return !math.IsNaN(f.outcome) && t.Calendar.Frequency.Add(f.Date, 1-f.Periods) < t.ReleasedFrom
}
