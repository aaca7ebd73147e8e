package qvar

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/quantreg"
	model "github.com/sysrisk/sysrisk/internal/models/qvar"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func views() []monitor.View {
	origin := forecast.OriginParam
	variable := monitor.Param{Name: "variable", Doc: "Picks one variable."}
	quantile := monitor.Param{Name: "quantile", Doc: "Picks one quantile."}
	return []monitor.View{
		{
			Name: "fan-chart", Summary: "The percentiles and shortfalls at each horizon", Params: []monitor.Param{origin, variable},
			Reply: monitor.WideReplyOf[fanRow, answerFacts](), Serve: serving((*reader).fanChart),
		},
		monitor.ChangeView(),
		{
			Name: "estimates", Summary: monitor.EstimatesSummary, Reply: monitor.ReplyOf[estimateRow, estimation](), Serve: serving((*reader).estimates),
			Params: []monitor.Param{{Name: "equation", Doc: "Picks one variable's equation."}, quantile},
		},
		{
			Name: "responses", Summary: "Impulse responses", Reply: monitor.ReplyOf[responseRow, responseFacts](), Serve: serving((*reader).responses),
			Params: []monitor.Param{{Name: "shock", Doc: "Picks one shock."}, variable, quantile},
		},
		{
			Name: "scenarios", Summary: "The saved scenarios, each beside its baseline", Reply: monitor.ReplyOf[scenarioRow, scenariosFacts](), Serve: serving((*reader).scenarios),
			Params: []monitor.Param{{Name: "name", Doc: "Picks one scenario."}, variable, quantile},
		},
		{
			Name: "what-if", Summary: "A scenario that is not saved, beside its baseline", Reply: monitor.ReplyOf[scenarioRow, answerFacts](), Serve: serving((*reader).whatIf),
			Params: append([]monitor.Param{origin, variable, quantile}, conditionParams...),
		},
	}
}

// reader serves what a monitor had published.
type reader struct {
	fitted
	published *monitor.Published
}

func read(ctx context.Context, p *monitor.Published) (*reader, error) {
	h, historyErr := historyDocument.Read(ctx, p)
	e, err := modelDocument.Read(ctx, p)
	if err := cmp.Or(historyErr, err); err != nil {
		return nil, err
	}
	return &reader{fitted{p.Definition.(*Definition), h, e.on(h.Grid)}, p}, nil
}

func serving(view func(*reader, context.Context, monitor.Query) (*rows.Table, error)) func(context.Context, *monitor.Published, monitor.Query) (*rows.Table, error) {
	return func(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
		r, err := read(ctx, p)
		if err != nil {
			return nil, err
		}
		return view(r, ctx, q)
	}
}

// baseline returns the forecast without conditions, from the origin that a request names.
func (r *reader) baseline(ctx context.Context, q monitor.Query) (*answer, error) {
	origin, err := originOf(q)
	if err != nil {
		return nil, err
	}
	a, err := answerDocument(0).Read(ctx, r.published)
	if err == nil && origin != nil && r.Frequency.Start(*origin) != a.Question.Origin {
		return r.ask(ctx, Scenario{Origin: origin})
	}
	return a, err
}

func (r *reader) fanChart(ctx context.Context, q monitor.Query) (*rows.Table, error) {
	variables, err := forecast.Pick(q, "variable", r.names())
	if err != nil {
		return nil, err
	}
	a, err := r.baseline(ctx, q)
	if err != nil {
		return nil, err
	}
	columns := slices.Concat([]string{"variable", "horizon", "date"}, forecast.PercentileNames(), forecast.RiskNames(), []string{"outcome", "origin", "provisional"})
	from := a.Question.Origin
	return &rows.Table{Columns: columns, Beside: r.about(a, r.cautions(a, Scenario{})), Rows: rows.Each(len(variables)*r.Horizons, len(columns), func(n int, row []rows.Cell) {
		i := variables[n/r.Horizons]
		h := 1 + n%r.Horizons
		p := &a.Baseline.Percentiles[i][h-1]
		date := r.Frequency.Add(from, h)
		row[0] = rows.Text(r.Columns[i].Name)
		row[1] = rows.Number(float64(h))
		row[2] = rows.Date(date)
		for j, value := range slices.Concat(p[:], forecast.Risks(p, density.MeanTail), []float64{r.outcome(i, date)}) {
			row[3+j] = rows.Number(value)
		}
		row[len(row)-2], row[len(row)-1] = rows.Date(from), rows.Bool(r.published.Provisional(from))
	})}, nil
}

func originOf(q monitor.Query) (*series.Date, error) {
	date, err := q.Date("origin", series.Never)
	return date.OrNil(), err
}

// cautions returns the warnings that go beside the rows of one answer. They are
// more than the monitor's own, as a scenario may be meant to go beyond the sample.
func (r *reader) cautions(a *answer, s Scenario) []string {
	origin := a.Question.Origin
	warnings := slices.Concat(a.warnings(s, r.names()), r.beyondBounds(a), r.beyondSample(a), r.tailsBeyondBounds(a))
	// A large simulation that is being renewed may start from a period that has since gone.
	if position := r.Grid.Position(origin); position >= 0 && position < r.Grid.Len {
		warnings = append(warnings, r.extrapolation(position)...)
	}
	return warnings
}

// about returns the facts that go beside the rows of one answer.
func (r *reader) about(a *answer, warnings []string) []rows.Field {
	origin := a.Question.Origin
	return rows.Fields(answerFacts{r.Frequency, origin, r.published.Provisional(origin), a.Paths, warnings})
}

type estimateRow struct {
	Equation string `json:"equation"`
	forecast.Coefficient
	Rows int `json:"observations"`
}

// estimation is the facts beside the estimates.
type estimation struct {
	forecast.Estimation
	Lags    int         `json:"lags"`
	Root    float64     `json:"largest_root" doc:"Of the expected path, which follows each equation's mean coefficients. Below 1, it is stable."`
	From    series.Date `json:"estimated_from"`
	Through series.Date `json:"estimated_through"`
}

func (r *reader) estimates(ctx context.Context, q monitor.Query) (*rows.Table, error) {
	equations, equationErr := forecast.Pick(q, "equation", r.names())
	quantile, quantileErr := q.Number("quantile", math.NaN())
	fit, err := fitDocument.Read(ctx, r.published)
	if err := cmp.Or(equationErr, quantileErr, err); err != nil {
		return nil, err
	}
	if !math.IsNaN(quantile) && r.grid().Find(quantile) < 0 {
		return nil, r.offGrid("quantile", quantile)
	}
	m := r.model
	var list []estimateRow
	for _, i := range equations {
		e := m.Equations[i]
		var bands *quantreg.Uncertainty
		if fit.Bands != nil {
			bands = &fit.Bands[i]
		}
		for k := range e.Quantiles {
			if !math.IsNaN(quantile) && k != r.grid().Find(quantile) {
				continue
			}
			for _, c := range forecast.Coefficients(e.Terms, e.Quantiles, k, fit.Means[i], bands) {
				list = append(list, estimateRow{e.Name, c, len(m.Rows)})
			}
		}
	}
	facts := estimation{Estimation: forecast.EstimationOf(fit.Bands), Lags: m.Lags, Root: m.Radius(), From: r.Grid.Date(m.Rows[0] - m.Lags), Through: r.Grid.Date(slices.Max(m.Rows))}
	return monitor.TableOf(list, facts, nil)
}

type responseRow struct {
	Shock    string  `json:"shock"`
	Size     float64 `json:"size" doc:"Of the shock, in its variable's own units."`
	Variable string  `json:"variable"`
	Quantile float64 `json:"quantile"`
	Horizon  int     `json:"horizon"`
	Response float64 `json:"response" doc:"The quantile with the shock, less the same without."`
	Lower    float64 `json:"lower"`
	Upper    float64 `json:"upper"`
	Baseline float64 `json:"baseline"`
	Scenario float64 `json:"scenario"`
}

func (r *reader) responses(ctx context.Context, q monitor.Query) (*rows.Table, error) {
	return monitor.TableOf(r.responseRows(ctx, q))
}

func (r *reader) responseRows(ctx context.Context, q monitor.Query) (list []responseRow, facts responseFacts, err error) {
	var shocked []string
	for _, shock := range r.shocks() {
		shocked = append(shocked, shock.Variable)
	}
	shocks, shockErr := forecast.Pick(q, "shock", shocked)
	variables, variableErr := forecast.Pick(q, "variable", r.names())
	percents, percentErr := forecast.Percents(q, model.ResponsePercents()...)
	all, err := responsesDocument.Read(ctx, r.published)
	if err := cmp.Or(shockErr, variableErr, percentErr, err); err != nil {
		return nil, facts, err
	}
	if !slices.Contains(model.ResponsePercents(), percents[0]) {
		return nil, facts, fault.Invalidf("quantile", "there are responses at 0.05, 0.1, 0.25, 0.5, 0.75, 0.9 and 0.95: for another, ask what-if with shocks")
	}
	impulses := r.impulses()
	for _, x := range *all {
		if slices.Contains(shocks, x.Impulse) && slices.Contains(variables, x.Variable) && slices.Contains(percents, x.Percent) {
			list = append(list, responseRow{
				shocked[x.Impulse], r.sizeOf(impulses[x.Impulse]), r.Columns[x.Variable].Name, density.Level(x.Percent), x.Horizon,
				x.Value, x.Value + x.Band.Lower, x.Value + x.Band.Upper, x.Baseline, x.Baseline + x.Value,
			})
		}
	}
	return list, responseFacts{r.Responses.Level, r.Paths}, nil
}
