package qvar

import (
	"cmp"
	"context"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

type scenarioRow struct {
	Name       *string     `json:"name" doc:"Null for a what-if."`
	Variable   string      `json:"variable"`
	Quantile   float64     `json:"quantile"`
	Horizon    int         `json:"horizon"`
	Date       series.Date `json:"date"`
	Baseline   float64     `json:"baseline" doc:"The quantile without the conditions."`
	Scenario   float64     `json:"scenario"`
	Difference float64     `json:"difference"`
	Fixed      bool        `json:"fixed" doc:"The scenario sets this value."`
	Outcome    float64     `json:"outcome"`
	Origin     series.Date `json:"origin"`
}

// compare lays out a scenario beside its baseline, by default at the quantiles
// of the paper's charts.
func (r *reader) compare(q monitor.Query, name *string, a *answer) (list []scenarioRow, err error) {
	variables, variableErr := forecast.Pick(q, "variable", r.names())
	percents, err := forecast.Percents(q, 1, 5, 10, 25, 50, 75, 90, 95, 99)
	if err := cmp.Or(variableErr, err); err != nil {
		return nil, err
	}
	for _, i := range variables {
		for _, percent := range percents {
			list = append(list, r.compareAt(name, a, i, percent)...)
		}
	}
	return list, nil
}

// compareAt has a row for each horizon of one percentile of a variable.
func (r *reader) compareAt(name *string, a *answer, variable, percent int) (list []scenarioRow) {
	for h := range r.Horizons {
		date := r.Frequency.Add(a.Question.Origin, h+1)
		baseline := a.Baseline.Percentiles[variable][h].At(percent)
		scenario := a.Scenario.Percentiles[variable][h].At(percent)
		list = append(list, scenarioRow{
			name, r.Columns[variable].Name, density.Level(percent), h + 1, date, baseline, scenario, scenario - baseline,
			a.fixes(variable, h), r.outcome(variable, date), a.Question.Origin,
		})
	}
	return list
}

func (d *Definition) scenarioNames() (names []string) {
	for _, s := range d.Scenarios {
		names = append(names, s.Name)
	}
	return names
}

func refused(s Scenario, a *answer) error {
	return fault.NotFoundf("scenario %q: %s", s.Name, a.Refusal)
}

func (r *reader) scenarios(ctx context.Context, q monitor.Query) (*rows.Table, error) {
	names := r.scenarioNames()
	if names == nil {
		return nil, fault.NotFoundf("there are no saved scenarios: add scenarios to the definition, or ask what-if")
	}
	picked, err := forecast.Pick(q, "name", names)
	if err != nil {
		return nil, err
	}
	var list []scenarioRow
	var beside []rows.Field
	var warnings []string
	for _, n := range picked {
		a, err := answerDocument(1+n).Read(ctx, r.published)
		switch {
		case err != nil:
			return nil, err
		case a.Refusal != "" && len(picked) == 1:
			return nil, refused(r.Scenarios[n], a)
		case a.Refusal != "":
			warnings = append(warnings, about(r.Scenarios[n], a.Refusal)...)
			continue
		case len(picked) == 1:
			beside = r.about(a, r.cautions(a, r.Scenarios[n]))
		default:
			warnings = append(warnings, about(r.Scenarios[n], r.cautions(a, r.Scenarios[n])...)...)
		}
		own, err := r.compare(q, &names[n], a)
		if err != nil {
			return nil, err
		}
		list = append(list, own...)
	}
	if len(picked) > 1 {
		beside = rows.Fields(struct {
			Warnings []string `json:"warnings"`
		}{warnings})
	}
	table := rows.Of(list)
	table.Beside = beside
	return table, nil
}

// asked answers the scenario that a request describes.
func (r *reader) asked(ctx context.Context, q monitor.Query) (s Scenario, a *answer, warnings []string, err error) {
	if s, err = r.scenarioOf(q); err != nil {
		return s, nil, nil, err
	}
	if a, err = r.ask(ctx, s); err != nil {
		return s, nil, nil, err
	}
	doubts, err := r.commaDoubts(q, a)
	return s, a, append(doubts, r.cautions(a, s)...), err
}

func (r *reader) whatIf(ctx context.Context, q monitor.Query) (*rows.Table, error) {
	_, a, warnings, err := r.asked(ctx, q)
	if err != nil {
		return nil, err
	}
	list, err := r.compare(q, nil, a)
	table := rows.Of(list)
	table.Beside = r.about(a, warnings)
	return table, err
}

// readWork bounds paths times horizons times coefficients in a read, at about a
// tenth of a second. The paper's model fits with all its paths.
const readWork = 60_000_000

// ask answers a question that is not saved, on fewer paths if the model is large.
func (r *reader) ask(ctx context.Context, s Scenario) (*answer, error) {
	q, err := r.pose(s)
	if err != nil {
		return nil, err
	}
	simulation := r.simulation()
	coefficients := 0
	for _, e := range r.model.Equations {
		coefficients += len(e.Terms)
	}
	simulation.Paths = min(r.Paths, max(1000, readWork/(coefficients*r.Horizons)))
	return r.answer(ctx, q, simulation)
}
