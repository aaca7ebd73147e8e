package dfm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	ss "github.com/sysrisk/sysrisk/internal/models/statespace"
)

// Moment is what was known at one time.
type Moment struct {
	Params *Params
	Data   Data
}

// Cause is a kind of change in the data.
type Cause string

const (
	// Release is a value for a period that had none.
	Release Cause = "release"
	// Revision is a changed value.
	Revision Cause = "revision"
	// Coverage stands for all of an input's values that were withdrawn, or added
	// before its first one.
	Coverage Cause = "coverage"
)

// Impact is the part of a nowcast's change that is due to one change in the data.
type Impact struct {
	Cause  Cause
	Series string
	// Period, Expected, Actual and Weight are zero for Coverage. Otherwise Impact
	// is Weight·(Actual - Expected), where Expected is the model's prediction of a
	// release, or the value before a revision. All are in the inputs' units.
	Period                   Period
	Expected, Actual, Weight float64
	Impact                   float64
}

// News splits the change in a nowcast: After - Before is Revisions + Releases +
// Parameters. Revisions, which include Coverage, come first and releases second,
// both under the earlier parameters. New parameters come last.
type News struct {
	Before, After                   float64
	Revisions, Releases, Parameters float64
	Impacts                         []Impact
}

// Explain says what moved the nowcast of an input, for its period that holds a
// position, between two moments. Their grids must start at the same date, and the
// later one must reach the end of that period.
func Explain(ctx context.Context, before, after Moment, series string, position int) (*News, error) {
	target, err := after.Data.locate(series, position)
	if err != nil {
		return nil, err
	}
	if before.Data, err = before.Data.extendedTo(after.Data); err != nil {
		return nil, err
	}
	e, err := newExplainer(before.Params, before.Data, target)
	if err != nil {
		return nil, err
	}
	if e.news.After, err = after.Nowcast(ctx, series, position); err != nil {
		return nil, err
	}
	if err := e.explain(ctx, after.Data); err != nil {
		return nil, err
	}
	return &e.news, nil
}

// Nowcast returns an input's expected value for its period that holds a position.
func (m Moment) Nowcast(ctx context.Context, series string, position int) (float64, error) {
	target, err := m.Data.locate(series, position)
	if err != nil {
		return 0, err
	}
	e, err := newExplainer(m.Params, m.Data, target)
	if err != nil {
		return 0, err
	}
	return e.nowcast(ctx, e.panel)
}

func (d Data) locate(series string, position int) (cell, error) {
	if err := d.validate(); err != nil {
		return cell{}, err
	}
	i := slices.Index(d.names(), series)
	if i < 0 {
		return cell{}, fmt.Errorf("%q is not an input of the model", series)
	}
	if position < 0 || position >= d.dates() || d.Series[i].periodAt(position).Last >= d.dates() {
		return cell{}, fmt.Errorf("the period asked of %q does not end within the model's dates", series)
	}
	return cell{i, d.Series[i].periodAt(position).Last}, nil
}

// extendedTo returns d on the grid and the periods of later data.
func (d Data) extendedTo(later Data) (Data, error) {
	was := d.names()
	now := later.names()
	for i, name := range slices.MaxFunc([][]string{was, now}, func(a, b []string) int { return len(a) - len(b) }) {
		if i >= min(len(was), len(now)) || was[i] != now[i] {
			return d, fmt.Errorf("the inputs changed between the two moments, at %q, so the nowcasts cannot be compared", name)
		}
	}
	extended := Data{Series: slices.Clone(later.Series), Excluded: d.Excluded}
	for i, s := range d.Series {
		if sample.LastObserved(s.Values) >= later.dates() {
			return d, fmt.Errorf("%q had values beyond the later moment's last date", s.Name)
		}
		extended.Series[i].Values = sample.Missing(later.dates())
		copy(extended.Series[i].Values, s.Values)
	}
	return extended, nil
}

// explainer follows one nowcast through changes of the data, under fixed parameters.
type explainer struct {
	*structure
	params *Params
	target cell
	panel  []Series // standardised, as far as the changes have been applied
	news   News
}

func newExplainer(p *Params, data Data, target cell) (*explainer, error) {
	s, err := p.compile(data)
	if err != nil {
		return nil, err
	}
	return &explainer{structure: s, params: p, target: target, panel: p.standardise(data, p.Spec.ScreenFilter)}, nil
}

func (e *explainer) explain(ctx context.Context, data Data) (err error) {
	later := e.params.standardise(data, e.spec.ScreenFilter)
	if e.news.Before, err = e.nowcast(ctx, e.panel); err != nil {
		return err
	}
	for _, stage := range []func(context.Context, []Series) error{e.revise, e.cover, e.release} {
		if err := stage(ctx, later); err != nil {
			return err
		}
	}
	reached, err := e.nowcast(ctx, later)
	if err != nil {
		return err
	}
	e.news.Parameters = e.news.After - reached
	// No part is a remainder, so their sum is a check on all of them.
	size := e.params.Inputs[e.target.input].StdDev + math.Abs(reached) + math.Abs(e.news.Before)
	if rest := reached - e.news.Before - e.news.Revisions - e.news.Releases; !(math.Abs(rest) <= 1e-6*size) {
		return fmt.Errorf("the news on %q misses its total by %g: the model is too near to singular", later[e.target.input].Name, rest)
	}
	return nil
}

// revise applies the changed values.
func (e *explainer) revise(ctx context.Context, later []Series) error {
	weights, err := e.weights(ctx, e.panel)
	if err != nil {
		return err
	}
	for i, s := range e.panel {
		for t, old := range s.Values {
			if v := later[i].Values[t]; observed(old) && observed(v) && v != old {
				e.news.Revisions += e.record(Revision, cell{i, t}, old, v, weights[i][t])
				s.Values[t] = v
			}
		}
	}
	return nil
}

// cover applies, input by input, withdrawn values and those before the first.
func (e *explainer) cover(ctx context.Context, later []Series) error {
	level := e.news.Before + e.news.Revisions
	for i, s := range e.panel {
		changed := false
		begun := false
		for t, old := range s.Values {
			v := later[i].Values[t]
			begun = begun || observed(old) && observed(v)
			if observed(old) && !observed(v) || !begun && observed(v) {
				s.Values[t] = v
				changed = true
			}
		}
		if !changed {
			continue
		}
		next, err := e.nowcast(ctx, e.panel)
		if err != nil {
			return err
		}
		e.news.Impacts = append(e.news.Impacts, Impact{Cause: Coverage, Series: s.Name, Impact: next - level})
		e.news.Revisions = e.news.Revisions + next - level
		level = next
	}
	return nil
}

// release weighs the surprise in each new value (Bańbura and Modugno 2014,
// section 2.3).
func (e *explainer) release(ctx context.Context, later []Series) error {
	expected, err := e.complete(ctx, e.panel)
	if err != nil {
		return err
	}
	weights, err := e.weights(ctx, later)
	if err != nil {
		return err
	}
	for i, s := range e.panel {
		for t, old := range s.Values {
			if v := later[i].Values[t]; !observed(old) && observed(v) {
				e.news.Releases += e.record(Release, cell{i, t}, expected[i][t], v, weights[i][t])
			}
		}
	}
	return nil
}

// record lists an impact, given in standardised terms, and returns its size.
func (e *explainer) record(cause Cause, at cell, expected, actual, weight float64) float64 {
	in := &e.params.Inputs[at.input]
	unit := e.params.Inputs[e.target.input].StdDev
	mean := in.meanAt(e.panel[at.input], at.position)
	impact := unit * weight * (actual - expected)
	e.news.Impacts = append(e.news.Impacts, Impact{
		Cause: cause, Series: in.Name, Period: e.panel[at.input].periodAt(at.position),
		Expected: mean + in.StdDev*expected, Actual: mean + in.StdDev*actual,
		Weight: weight * unit / in.StdDev, Impact: impact,
	})
	return impact
}

// nowcast returns the target given a panel, in its own units.
func (e *explainer) nowcast(ctx context.Context, panel []Series) (float64, error) {
	filled, err := e.complete(ctx, panel)
	if err != nil {
		return 0, err
	}
	in := &e.params.Inputs[e.target.input]
	v := filled[e.target.input][e.target.position]
	if !observed(v) {
		return 0, fmt.Errorf("%q has no nowcast for a period before its first value", in.Name)
	}
	return in.meanAt(panel[e.target.input], e.target.position) + in.StdDev*v, nil
}

// complete returns the panel's values with the model's expectations in the gaps.
func (e *explainer) complete(ctx context.Context, panel []Series) ([][]float64, error) {
	l := newLayout(e.structure, e.params, panel, layoutOptions{predict: true})
	filter, err := ss.Run(ctx, &l.model)
	if err != nil {
		return nil, err
	}
	sampler, err := filter.Sampler()
	if err != nil {
		return nil, err
	}
	filled := make([][]float64, len(panel))
	for i, s := range panel {
		filled[i] = slices.Clone(s.Values)
	}
	for t, mean := range sampler.Mean() {
		for j, o := range l.model.Dates[t].Observations {
			if !observed(o.Value) {
				filled[l.inputOf[t][j]][l.first+t] = o.Mean(mean, l.model.Params)
			}
		}
	}
	return filled, nil
}

// weights returns the derivative of the nowcast in each value of the panel. Were
// the target x observed as well, with Ω the precision of all values, the weight
// of y would be -Ω_xy/Ω_xx. On data that are 1 at x and 0 elsewhere, the score in
// the values is minus that row of Ω, so one pass gives every weight.
func (e *explainer) weights(ctx context.Context, panel []Series) ([][]float64, error) {
	x := e.target
	weights := table(len(panel), len(panel[0].Values))
	if observed(panel[x.input].Values[x.position]) {
		weights[x.input][x.position] = 1
		return weights, nil
	}
	l := newLayout(e.structure, e.params, impulse(panel, x), layoutOptions{traceLags: true})
	gradient := make([]float64, len(l.model.Params))
	filter, err := ss.Run(ctx, &l.model)
	if err != nil {
		return nil, err
	}
	err = filter.Score(gradient, ss.Watcher{Observation: func(t, j int, u, _ float64) {
		weights[l.inputOf[t][j]][l.first+t] -= u
	}})
	for j, c := range l.lagged {
		weights[c.input][c.position] += gradient[e.size+j]
	}
	precision := -weights[x.input][x.position]
	for _, row := range weights {
		for t := range row {
			row[t] /= precision
		}
	}
	return weights, err
}

// impulse returns a panel with the same gaps that is 1 at x and 0 elsewhere.
func impulse(panel []Series, x cell) []Series {
	unit := slices.Clone(panel)
	for i, s := range panel {
		unit[i].Values = make([]float64, len(s.Values))
		for t, v := range s.Values {
			unit[i].Values[t] = 0 * v
		}
	}
	unit[x.input].Values[x.position] = 1
	return unit
}
