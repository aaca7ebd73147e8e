package qvar

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	model "github.com/sysrisk/sysrisk/internal/models/qvar"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Scenario declares a conditional forecast.
type Scenario struct {
	Name       string       `json:"name" minLength:"1" maxLength:"100"`
	Origin     *series.Date `json:"origin,omitempty" format:"date" doc:"A date in the period that is forecast from. Without it, the scenario moves on with the data."`
	Conditions []Condition  `json:"conditions" minItems:"1" maxItems:"10" nullable:"false"`
}

// Condition declares what one variable does. Lists start a period after the
// origin, and leave the variable free at a null and after their end.
type Condition struct {
	Variable     string       `json:"variable" picks:"input"`
	Path         []*float64   `json:"path,omitempty" maxItems:"120" doc:"Fixes its values."`
	Realised     bool         `json:"realised,omitempty" doc:"Fixes its values as they turned out, as far as they are known."`
	Replay       *series.Date `json:"replay,omitempty" format:"date" doc:"Makes it change from the origin as it did from this date."`
	ReplayLevels *series.Date `json:"replay_levels,omitempty" format:"date" doc:"Gives it the values that it had in the periods after this date."`
	Shocks       []*float64   `json:"shocks,omitempty" maxItems:"120" doc:"Are added to it, in its own units."`
	Quantiles    []*float64   `json:"quantiles,omitempty" maxItems:"120" doc:"Its equation takes these, from the grid: by default 0.05, 0.1, ..., 0.95."`
}

func (d *Definition) checkScenarios() error {
	names := monitor.Names{}
	for i, s := range d.Scenarios {
		field := fmt.Sprintf("scenarios[%d]", i)
		if err := names.Claim(field+".name", s.Name); err != nil {
			return err
		}
		for j, c := range s.Conditions {
			field := fmt.Sprintf("%s.conditions[%d]", field, j)
			if slices.ContainsFunc(s.Conditions[:j], func(earlier Condition) bool { return earlier.Variable == c.Variable }) {
				return fault.Invalidf(field+".variable", "%q has a condition already: give it one", c.Variable)
			}
			if err := d.checkCondition(field+".", c); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkCondition puts prefix before the fields that it names.
func (d *Definition) checkCondition(prefix string, c Condition) error {
	if _, err := forecast.Find(prefix+"variable", c.Variable, d.names()); err != nil {
		return err
	}
	ways := []bool{len(c.Path) > 0, c.Realised, c.Replay != nil, c.ReplayLevels != nil, len(c.Shocks)+len(c.Quantiles) > 0}
	if len(slices.DeleteFunc(ways, func(given bool) bool { return !given })) != 1 {
		return fault.Invalidf(prefix+"variable", "give %q one of path, realised, replay, replay_levels, shocks and quantiles; only the last two go together", c.Variable)
	}
	for _, q := range c.Quantiles {
		if q != nil && d.grid().Find(*q) < 0 {
			return d.offGrid(prefix+"quantiles", *q)
		}
	}
	fits := func(field string, list []*float64) error {
		if len(list) > d.Horizons {
			return fault.Invalidf(prefix+field, "%d values are more than the %d horizons: give fewer, or raise horizons", len(list), d.Horizons)
		}
		return nil
	}
	return cmp.Or(fits("path", c.Path), fits("shocks", c.Shocks), fits("quantiles", c.Quantiles))
}

func (d *Definition) offGrid(field string, quantile float64) error {
	return fault.Invalidf(field, "%g is not a quantile of the model: give %s", quantile, d.grid())
}

// question is a scenario in numbers: with a model, all that its answer depends on.
type question struct {
	Origin     series.Date
	Start      model.State
	Conditions model.Scenario
}

// answer is a simulated scenario.
type answer struct {
	// Refusal says why there is nothing else.
	Refusal            string
	Question           question
	Paths              int
	Baseline, Scenario *model.Fan // the latter is nil without conditions
}

// pose looks up what a scenario needs in the data.
func (f *fitted) pose(s Scenario) (question, error) {
	origin, start, err := f.start(s.Origin)
	if err != nil || len(s.Conditions) == 0 {
		return question{Origin: f.Grid.Date(origin), Start: start}, err
	}
	q := question{f.Grid.Date(origin), start, make(model.Scenario, len(f.Columns))}
	for _, c := range s.Conditions {
		i := slices.Index(f.names(), c.Variable)
		values := numbers(c.Path)
		switch {
		case c.Realised:
			values = f.after(i, origin, 0)
		case c.Replay != nil:
			then := f.Grid.Position(*c.Replay)
			values = f.after(i, then, start[i]-f.value(i, then))
			if len(values) == 0 {
				return q, fault.NotFoundf("%q has no changes from %s to replay: give a date on and after which it has values", c.Variable, c.Replay)
			}
		case c.ReplayLevels != nil:
			values = f.after(i, f.Grid.Position(*c.ReplayLevels), 0)
			if len(values) == 0 || math.IsNaN(values[0]) {
				return q, fault.NotFoundf("%q has no value in the period after %s to replay: give a date after which it has values", c.Variable, c.ReplayLevels)
			}
		}
		q.Conditions[i] = model.Condition{Values: values, Shocks: numbers(c.Shocks), Quantiles: numbers(c.Quantiles)}
	}
	return q, nil
}

// after returns a variable's values over the horizons after a period, plus a
// shift, up to the last that is known.
func (f *fitted) after(variable, period int, shift float64) []float64 {
	values := make([]float64, f.Horizons)
	known := 0
	for h := range values {
		values[h] = f.value(variable, period+h+1) + shift
		if !math.IsNaN(values[h]) {
			known = h + 1
		}
	}
	return values[:known]
}

func numbers(list []*float64) []float64 {
	values := make([]float64, len(list))
	for i, value := range list {
		values[i] = math.NaN()
		if value != nil {
			values[i] = *value
		}
	}
	return values
}

// answer simulates the baseline and the scenario on the same random numbers.
func (f *fitted) answer(ctx context.Context, q question, s model.Simulation) (a *answer, err error) {
	a = &answer{Question: q, Paths: s.Paths}
	if a.Baseline, err = f.model.Simulate(ctx, q.Start, nil, s); err != nil || q.Conditions == nil {
		return a, err
	}
	a.Scenario, err = f.model.Simulate(ctx, q.Start, q.Conditions, s)
	return a, err
}

// explodedShare of the paths is a tenth of what would reach the outer percentiles.
const explodedShare = 0.001

// warnings says what a reader of the answer to a scenario should know.
func (a *answer) warnings(s Scenario, names []string) (warnings []string) {
	exploded := a.Baseline.Exploded
	if a.Scenario != nil {
		exploded = max(exploded, a.Scenario.Exploded)
	}
	if exploded > explodedShare {
		warnings = append(warnings, fmt.Sprintf("%.1f%% of the paths explode, to more than %d times the sample's range beyond it: use fewer horizons, milder conditions, or variables without a trend",
			100*exploded, model.ExplodedRanges))
	}
	for _, c := range s.Conditions {
		if c.Realised && len(a.Question.Conditions[slices.Index(names, c.Variable)].Values) == 0 {
			warnings = append(warnings, fmt.Sprintf("%q has no values after %s in the sample, so realised leaves it free: if through ends the sample, use estimate_through instead", c.Variable, a.Question.Origin))
		}
	}
	return warnings
}
