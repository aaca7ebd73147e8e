package growth

import (
	"cmp"
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func forecastViews() []monitor.View {
	variable := monitor.Param{Name: "variable", Doc: "Name of what is forecast."}
	return []monitor.View{
		{
			Name: "fan-chart", Summary: "The percentiles and shortfalls at each horizon", Params: []monitor.Param{forecast.OriginParam, variable},
			Reply: monitor.WideReplyOf[fanRow, fanFacts](), Serve: serving((*fitted).fanChart),
		},
		{
			Name: "percentiles", Summary: "The history of the percentiles at one horizon, with today's coefficients", Dated: true,
			Params: []monitor.Param{{Name: "horizon", Doc: "The default is 1."}},
			Reply:  monitor.WideReplyOf[fanRow, forecastFacts](), Serve: serving((*fitted).percentiles),
		},
		{
			Name: "shortfall-fan-chart", Summary: "Past shortfalls one period ahead, then those forecast now", Dated: true,
			Reply: monitor.ReplyOf[shortfallRow, forecastFacts](), Serve: serving((*fitted).shortfallFan),
		},
		{
			Name: "target", Summary: "The history of what is forecast, in its transformed units", Dated: true,
			Reply: monitor.ReplyOf[targetRow, forecastFacts](), Serve: serving((*fitted).target),
		},
		{
			Name: "contributions", Summary: "What each regressor adds to a forecast quantile",
			Params: []monitor.Param{forecast.OriginParam, horizonParam, {Name: "quantile", Doc: "The default is 0.05."}},
			Reply:  monitor.ReplyOf[contributionRow, forecastFacts](), Serve: serving((*fitted).contributions),
		},
	}
}

// point is one forecast distribution, with the cells that follow it in its row.
type point struct {
	horizon     int
	date        series.Date // of the period that is forecast
	percentiles *density.Percentiles
	rest        []rows.Cell
}

// table lays out points with their first percentiles: all of them, or none.
func (d *Definition) table(points []point, percentiles int, rest ...string) *rows.Table {
	columns := slices.Concat([]string{"horizon", "date"}, forecast.PercentileNames()[:percentiles], forecast.RiskNames(), rest)
	return &rows.Table{Columns: columns, Rows: rows.Each(len(points), len(columns), func(i int, row []rows.Cell) {
		p := points[i]
		row[0] = rows.Number(float64(p.horizon))
		row[1] = rows.Date(p.date)
		for j, value := range slices.Concat(p.percentiles[:percentiles], d.risks(p.percentiles)) {
			row[2+j] = rows.Number(value)
		}
		copy(row[len(row)-len(rest):], p.rest)
	})}
}

// outcomes returns what followed each origin at a horizon, as far as the target's periods are finished.
func (f *fitted) outcomes(horizon int) []float64 {
	target := f.Variables().Target
	finished := min(len(target.Values), max(0, f.position(f.targetProvisionalFrom)))
	target.Values = slices.Concat(target.Values[:finished], sample.Missing(len(target.Values)-finished))
	return f.model.Spec.Outcomes(target, horizon).Values
}

// table lays out those forecasts from the origins that pass keep.
func (f *fitted) table(origins []int, percentiles int, keep func(origin, horizon int) bool) *rows.Table {
	outcomes := make([][]float64, f.model.Spec.Horizons)
	var points []point
	for _, origin := range origins {
		for i, p := range f.forecast(origin) {
			if !keep(origin, i+1) {
				continue
			}
			if outcomes[i] == nil {
				outcomes[i] = f.outcomes(i + 1)
			}
			rest := []rows.Cell{rows.Number(outcomes[i][origin]), rows.Date(f.date(origin)), rows.Bool(f.revision.Provisional(f.date(origin)))}
			points = append(points, point{i + 1, f.date(origin + i + 1), &p, rest})
		}
	}
	table := f.definition.table(points, percentiles, "outcome", "origin", "provisional")
	table.Beside = rows.Fields(f.about(origins[len(origins)-1]))
	return table
}

func (f *fitted) fanChart(_ context.Context, q monitor.Query) (*rows.Table, error) {
	if _, err := q.Choice("variable", f.definition.Target.Label()); err != nil {
		return nil, err
	}
	origin, err := f.origin(q)
	if err != nil {
		return nil, err
	}
	table := f.table([]int{origin}, density.Count, func(int, int) bool { return true })
	table.Beside = rows.Fields(fanFacts{f.about(origin), f.extrapolation(origin)})
	return table, nil
}

func (f *fitted) percentiles(_ context.Context, q monitor.Query) (*rows.Table, error) {
	horizons, err := horizonsOf(q, f.model.Spec.Horizons)
	if err != nil {
		return nil, err
	}
	return f.table(f.Origins(), density.Count, func(origin, h int) bool { return h == horizons[0] && q.Covers(f.date(origin+h)) }), nil
}

// shortfallFan is the systemic risk fan chart of De Nicolò and Lucchetta.
func (f *fitted) shortfallFan(_ context.Context, q monitor.Query) (*rows.Table, error) {
	return f.table(f.Origins(), 0, func(origin, h int) bool { return (h == 1 || origin == f.Last()) && q.Covers(f.date(origin+h)) }), nil
}

type targetRow struct {
	Date        series.Date `json:"date"`
	Value       float64     `json:"value"`
	Provisional bool        `json:"provisional"`
}

// targetHistory returns the target's values, in its transformed units.
func (f *fitted) targetHistory() series.Series {
	history := series.Series{Frequency: f.Frequency}
	for t, value := range f.Variables().Target.Values {
		history.Append(f.date(t), value)
	}
	return history
}

func (f *fitted) target(_ context.Context, q monitor.Query) (*rows.Table, error) {
	var list []targetRow
	history := f.targetHistory()
	for i, date := range history.Dates {
		if q.Covers(date) {
			list = append(list, targetRow{date, history.Values[i], date >= f.targetProvisionalFrom})
		}
	}
	return monitor.TableOf(list, f.about(f.Last()), nil)
}

// contributionRow is one part of a forecast. The parts of a horizon add up to it.
type contributionRow struct {
	Horizon      int      `json:"horizon"`
	Quantile     float64  `json:"quantile"`
	Term         string   `json:"term" doc:"baseline, a regressor, or correction."`
	Contribution float64  `json:"contribution"`
	Value        *float64 `json:"value"`
	Mean         *float64 `json:"mean" doc:"The regressor's mean in the fit."`
	Coefficient  *float64 `json:"coefficient"`
	Forecast     float64  `json:"forecast"`
	Regression   float64  `json:"regression_quantile" doc:"That of the regression which gives this quantile after sorting."`
}

func (f *fitted) contributions(_ context.Context, q monitor.Query) (*rows.Table, error) {
	origin, originErr := f.origin(q)
	horizons, horizonErr := horizonsOf(q, f.model.Spec.Horizons)
	percents, err := forecast.Percents(q, 5)
	if err := cmp.Or(originErr, horizonErr, err); err != nil {
		return nil, err
	}
	percent := percents[0]
	fan := f.forecast(origin)
	var parts []contributionRow
	for _, h := range horizons {
		b, err := f.Explain(origin, h, percent)
		if err != nil {
			return nil, err
		}
		add := func(term string, effect float64, value, mean, coefficient *float64) {
			parts = append(parts, contributionRow{h, density.Level(percent), term, effect, value, mean, coefficient, fan[h-1].At(percent), density.Level(b.Regression)})
		}
		add("baseline", b.Baseline, nil, nil, nil)
		for _, c := range b.Contributions {
			add(c.Term, c.Effect, &c.Value, &c.Mean, &c.Coefficient)
		}
		if f.levels != nil {
			add("correction", fan[h-1].At(percent)-b.Value, nil, nil, nil)
		}
	}
	return monitor.TableOf(parts, f.about(origin), nil)
}
