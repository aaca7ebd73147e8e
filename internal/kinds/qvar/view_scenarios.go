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
	Name       *string     `json:"name"`
	Variable   string      `json:"variable"`
	Quantile   float64     `json:"quantile"`
	Horizon    int         `json:"horizon"`
	Date       series.Date `json:"date"`
	Baseline   float64     `json:"baseline"`
	Scenario   float64     `json:"scenario"`
	Difference float64     `json:"difference"`
	Fixed      bool        `json:"fixed"`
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
			for h := range r.Horizons {
				date := r.Frequency.Add(a.Question.Origin, h+1)
				baseline := a.Baseline.Percentiles[i][h].At(percent)
				scenario := a.Scenario.Percentiles[i][h].At(percent)
				list = append(list, scenarioRow{
					name, r.Columns[i].Name, density.Level(percent), h + 1, date, baseline, scenario, scenario - baseline,
					a.fixes(i, h), r.outcome(i, date), a.Question.Origin,
				})
			}
		}
	}
	return list, nil
}

func (r *reader) scenarios(ctx context.Context, q monitor.Query) (*rows.Table, error) {
	var names []string
	for _, s := range r.Scenarios {
		names = append(names, s.Name)
	}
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
			return nil, fault.NotFoundf("scenario %q: %s", names[n], a.Refusal)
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

func (r *reader) whatIf(ctx context.Context, q monitor.Query) (*rows.Table, error) {
	s, err := r.scenarioOf(q)
	if err != nil {
		return nil, err
	}
	a, err := r.ask(ctx, s)
	if err != nil {
		return nil, err
	}
	doubts, err := r.commaDoubts(q, a)
	if err != nil {
		return nil, err
	}
	list, err := r.compare(q, nil, a)
	table := rows.Of(list)
	table.Beside = r.about(a, append(doubts, r.cautions(a, s)...))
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
