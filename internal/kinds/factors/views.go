package factors

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func views() []monitor.View {
	target := monitor.Param{Name: "series", Doc: "Name of an input. The default is the first of nowcasts, or else the first of a lower frequency."}
	return []monitor.View{
		monitor.ChangeView(),
		monitor.EstimatesView[monitor.SearchFacts](estimates),
		{Name: "loadings", Summary: "The loadings of the standardised inputs on the factors", Reply: monitor.ReplyOf[loadingRow, monitor.NoFacts](), Serve: monitor.Serving(loadings)},
		{
			Name: "nowcast", Summary: "An input's values, with backcasts, nowcasts and forecasts where it has none", Dated: true,
			Reply: monitor.ReplyOf[nowcastRow, nowcastFacts](), Serve: nowcast,
			Params: []monitor.Param{target, {Name: "horizon", Doc: "Periods of the input to forecast beyond the current one. The default is 4."}},
		},
		{
			Name: "news", Summary: "What moved a nowcast between two moments",
			Reply: monitor.ReplyOf[newsRow, newsTotals](), Serve: monitor.Serving(news),
			Params: []monitor.Param{
				target,
				{Name: "date", Doc: "A day of the period. The default is the current one, or the next if that was already known."},
				{Name: "since", Doc: "The earlier moment; as_of is the later. The default is just before the last change."},
				{Name: "by", Doc: "value (the default) for a row for each changed value, or series for one for each input and cause."},
			},
		},
	}
}

func estimates(ctx context.Context, p *monitor.Published, _ monitor.Query) (*rows.Table, error) {
	fitted, err := fitDocument.Read(ctx, p)
	if err != nil {
		return nil, err
	}
	return fitted.Model.Estimates.SearchTable(fitted.Basis, fitted.Model.Iterations), nil
}

type loadingRow struct {
	Series   string  `json:"series"`
	Factor   string  `json:"factor"`
	Loading  float64 `json:"loading" doc:"Of the standardised input."`
	StdError float64 `json:"std_error"`
	Mean     float64 `json:"series_mean"`
	StdDev   float64 `json:"series_std_dev"`
	Screened int     `json:"screened" doc:"How many of its values were screened as outliers."`
}

func loadings(ctx context.Context, p *monitor.Published, _ monitor.Query) (list []loadingRow, none monitor.NoFacts, err error) {
	fitted, err := fitDocument.Read(ctx, p)
	if err != nil {
		return nil, none, err
	}
	params := fitted.Model.Params
	terms := map[[2]string]monitor.Estimate{}
	for _, t := range slices.Backward(fitted.Model.Estimates.Terms) {
		terms[[2]string{t.Equation, t.Term}] = t
	}
	for _, in := range params.Inputs {
		for k, factor := range params.Spec.FactorNames() {
			if t, loads := terms[[2]string{in.Name, factor}]; loads {
				list = append(list, loadingRow{in.Name, factor, in.Loadings[k], t.StdError, in.Mean, in.StdDev, in.Screened})
			}
		}
	}
	return list, none, nil
}

// subject reads what a monitor has published, and finds the input asked for.
func subject(ctx context.Context, p *monitor.Published, q monitor.Query) (m *moment, input int, err error) {
	if m, err = momentOf(ctx, p); err != nil {
		return nil, 0, err
	}
	name := q.Get("series")
	if chosen := p.Definition.(*Definition).Nowcasts; name == "" && len(chosen) > 0 {
		name = chosen[0]
	}
	input = indexOf(m.names(), name)
	if name == "" {
		input = max(slices.IndexFunc(m.Members, func(s member) bool { return s.Calendar != m.Calendar }), 0)
	}
	if input < 0 {
		return nil, 0, notAnInput("series", name, m.names())
	}
	return m, input, m.load(ctx)
}

const (
	defaultHorizon = 4
	// maxAhead bounds the dates of the grid that a request may add.
	maxAhead = 4000
)

type nowcastRow struct {
	Date     series.Date `json:"date"`
	Value    float64     `json:"value" doc:"In the input's transformed units."`
	StdError float64     `json:"std_error"`
	Type     string      `json:"type" doc:"observed, backcast, nowcast or forecast."`
}

type nowcastFacts struct {
	Series    string           `json:"series"`
	Frequency series.Frequency `json:"frequency"`
	Detrended bool             `json:"detrended"`
}

func nowcast(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	m, input, err := subject(ctx, p, q)
	if err != nil {
		return nil, err
	}
	target := m.column(input)
	params := &m.fit.Model.Params
	horizon, err := q.Whole("horizon", defaultHorizon, 0, mostAhead(params, input))
	if err != nil {
		return nil, err
	}
	list, err := m.nowcasts(ctx, params, input, horizon)
	if err != nil {
		return nil, err
	}
	return monitor.TableOf(slices.DeleteFunc(list, func(row nowcastRow) bool { return !q.Covers(row.Date) }), nowcastFacts{target.Name, target.Frequency, m.Members[input].Input.Detrend != ""}, nil)
}

// mostAhead is the longest horizon of an input.
func mostAhead(params *dfm.Params, input int) int { return maxAhead / params.Inputs[input].Span }

// nowcasts returns an input's periods, up to some after the one with the newest data.
func (p *dataset) nowcasts(ctx context.Context, params *dfm.Params, input, horizon int) (list []nowcastRow, err error) {
	target := p.column(input)
	grid, err := p.grid()
	if err != nil {
		return nil, err
	}
	current := p.current(grid, p.Members[input])
	data, err := p.data(grid.Reaching(target, target.Frequency.Add(current, horizon)))
	if err != nil {
		return nil, err
	}
	found, err := dfm.Run(ctx, params, data, dfm.Request{})
	if err != nil {
		return nil, err
	}
	for _, n := range found.Nowcasts[input] {
		date := grid.DateOf(target, n.Period)
		list = append(list, nowcastRow{date, n.Value, n.StdError, typeOf(n, date, current)})
	}
	return list, nil
}

func typeOf(n dfm.Nowcast, date, current series.Date) string {
	switch {
	case n.Observed:
		return "observed"
	case date < current:
		return "backcast"
	case date == current:
		return "nowcast"
	}
	return "forecast"
}
