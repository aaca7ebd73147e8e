package factors

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// foretold names the part of a change that is not news.
const foretold = "earlier data"

// Explained implements monitor.Explainer.
func (d *Definition) Explained() (indicators []string) {
	for _, name := range d.Nowcasts {
		indicators = append(indicators, nowcastPrefix+name)
	}
	return indicators
}

// Moves implements monitor.Explainer. Each input's part is the news of its values
// after the earlier row. Both rows rest on all the data, so that is its impact on the
// later one less that on the earlier. The rest is the change that the data up to then foretold.
func (d *Definition) Moves(ctx context.Context, p *monitor.Published, indicator string, from, to monitor.Row) (moves []monitor.Move, err error) {
	m, err := momentOf(ctx, p)
	if err != nil {
		return nil, err
	}
	if err := m.load(ctx); err != nil {
		return nil, err
	}
	grid, err := m.grid()
	if err != nil {
		return nil, err
	}
	target := m.column(indexOf(m.names(), d.Nowcasts[slices.Index(d.Explained(), indicator)]))
	date := grid.Holding(target.Calendar, grid.Position(to.Date))
	grid = grid.Reaching(target, date)

	earlier := *m.dataset
	earlier.values = nil
	for i, member := range m.Members {
		awaited := grid.Holding(member.Calendar, grid.Position(from.Date)+1)
		earlier.values = append(earlier.values, m.values[i].Between(series.MinDate, awaited-1))
	}
	before, err := earlier.data(grid)
	if err != nil {
		return nil, err
	}
	after, err := m.data(grid)
	if err != nil {
		return nil, err
	}
	params := &m.fit.Model.Params
	impactsOn := func(row monitor.Row) (map[string]float64, error) {
		found, err := dfm.Explain(ctx, dfm.Moment{Params: params, Data: before}, dfm.Moment{Params: params, Data: after}, target.Name, grid.Position(row.Date))
		if err != nil {
			return nil, err
		}
		byInput := map[string]float64{}
		for _, impact := range found.Impacts {
			byInput[impact.Series] += impact.Impact
		}
		return byInput, nil
	}
	onEarlier, err := impactsOn(from)
	if err != nil {
		return nil, err
	}
	onLater, err := impactsOn(to)
	if err != nil {
		return nil, err
	}
	for _, name := range m.names() {
		moves = append(moves, monitor.Move{Part: name, Group: name, Change: onLater[name] - onEarlier[name]})
	}
	position := slices.Index(p.Indicators, indicator)
	return monitor.WithRest(moves, foretold, to.Numbers[position]-from.Numbers[position]), nil
}
