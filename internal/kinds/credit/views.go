package credit

import (
	"context"
	"math"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func views() []monitor.View {
	return []monitor.View{
		monitor.EstimatesView[estimateFacts](estimates),
		monitor.ChangeView(),
		{
			Name: "forecast", Summary: "The indicators and factors in the periods to come", Reply: monitor.WideReplyOf[forecastRow, forecastFacts](), Serve: forecast,
			Params: []monitor.Param{{Name: "horizon", Doc: "Periods to forecast. The default is two years."}},
		},
		{
			Name: "variance-shares", Summary: "How much of the variation in default risk is macro, frailty and industry",
			Reply: monitor.ReplyOf[sharesRow, monitor.NoFacts](), Serve: monitor.Serving(varianceShares),
		},
		{
			Name: "joint-failures", Summary: "The probability of k or more failures in a period, for each k", Dated: true,
			Reply: monitor.ReplyOf[failuresRow, failuresFacts](), Serve: jointFailures,
			Params: []monitor.Param{
				{Name: "region", Doc: "The default is the first."},
				{Name: "firms", Doc: "Firms at risk. The default is the definition's joint_firms."},
				{Name: "failures", Doc: "The largest k. The default is 20."},
			},
		},
	}
}

func estimates(ctx context.Context, p *monitor.Published, _ monitor.Query) (*rows.Table, error) {
	fitted, err := fitDocument.Read(ctx, p)
	if err != nil {
		return nil, err
	}
	e := fitted.Model

	density := AtMode
	if e.Accelerated {
		density = Accelerated
	}
	return estimatesOf(e).SearchTable(fitted.Basis, e.Iterations,
		rows.Field{Name: "draws", Value: rows.Number(float64(e.Draws))},
		rows.Field{Name: "effective_sample_size", Value: rows.Number(e.Effective)},
		rows.Field{Name: "importance_density", Value: rows.Text(string(density))},
	), nil
}

func estimatesOf(e model.Estimate) monitor.Estimates {
	served := monitor.Estimates{LogLikelihood: e.LogLikelihood, Stop: string(e.Stop)}
	for _, t := range e.Terms {
		served.Terms = append(served.Terms, monitor.Estimate{Equation: t.Equation, Term: t.Name, Estimate: t.Estimate, StdError: t.StdError})
	}
	return served
}

func readStanding(ctx context.Context, p *monitor.Published) (*model.Model, *standing, error) {
	fitted, err := fitDocument.Read(ctx, p)
	if err != nil {
		return nil, nil, err
	}
	now, err := latestDocument.Read(ctx, p)
	return &fitted.Model.Model, now, err
}

type forecastRow struct {
	Horizon int         `json:"horizon"`
	Date    series.Date `json:"date" doc:"The indicators follow, under their names without _filtered."`
}

type forecastFacts struct {
	Origin series.Date `json:"origin" doc:"The period that is forecast from."`
}

func (d *Definition) usualHorizon() int { return 2 * d.Frequency.PerYear() }

// forecastAt returns the indicators some periods ahead.
func (d *Definition) forecastAt(m *model.Model, now *standing, ahead int) []float64 {
	return d.indicators(m, now.Newest, m.Forecast(now.Factors, ahead))
}

func forecast(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	const longest = 600
	d := p.Definition.(*Definition)
	horizon, err := q.Whole("horizon", d.usualHorizon(), 1, longest)
	if err != nil {
		return nil, err
	}
	m, now, err := readStanding(ctx, p)
	if err != nil {
		return nil, err
	}
	columns := append([]string{"horizon", "date"}, d.names("")...)
	return &rows.Table{
		Columns: columns, Beside: rows.Fields(forecastFacts{now.Date}),
		Rows: rows.Each(horizon, len(columns), func(i int, row []rows.Cell) {
			row[0] = rows.Number(float64(i + 1))
			row[1] = rows.Date(d.Frequency.Add(now.Date, i+1))
			for j, value := range d.forecastAt(m, now, i+1) {
				row[2+j] = rows.Number(value)
			}
		}),
	}, nil
}

type sharesRow struct {
	Region   string  `json:"region"`
	Cohort   *string `json:"cohort" doc:"Null for the region's sector as a whole."`
	Macro    float64 `json:"macro" doc:"A share of the variance, from 0 to 1."`
	Frailty  float64 `json:"frailty"`
	Industry float64 `json:"industry"`
	StdDev   float64 `json:"std_dev" doc:"Of the log-odds of default."`
}

func varianceShares(ctx context.Context, p *monitor.Published, _ monitor.Query) (list []sharesRow, none monitor.NoFacts, err error) {
	d := p.Definition.(*Definition)
	m, now, err := readStanding(ctx, p)
	if err != nil {
		return nil, none, err
	}
	add := func(region string, cohort *string, firms []float64) {
		shares, variance := m.Sector(firms).Shares()
		list = append(list, sharesRow{region, cohort, shares[model.MacroFactor], shares[model.Frailty], shares[model.IndustryFactor], math.Sqrt(variance)})
	}
	for r, region := range d.amongCohorts(regionOf) {
		add(region, nil, now.Mean[r])
	}
	for _, c := range d.Cohorts {
		if i := slices.IndexFunc(m.Equations, func(e model.Equation) bool { return e.Kind == model.Cohort && e.Name == c.Name }); i >= 0 {
			alone := make([]float64, len(m.Equations))
			alone[i] = 1
			add(c.Region, &c.Name, alone)
		}
	}
	return list, none, nil
}

type failuresRow struct {
	Date     series.Date `json:"date"`
	Failures int         `json:"failures"`
	Smoothed float64     `json:"probability" doc:"Of so many failures or more, at the smoothed failure rate."`
	Filtered float64     `json:"probability_filtered"`
}

type failuresFacts struct {
	Region string `json:"region"`
	Firms  int    `json:"firms"`
}

func jointFailures(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	const usual, mostFailures, mostFirms = 20, 200, 1_000_000
	d := p.Definition.(*Definition)
	spec := d.spec()
	region, err := q.Choice("region", spec.Regions...)
	if err != nil {
		return nil, err
	}
	firms, err := q.Whole("firms", d.JointFirms, 1, mostFirms)
	if err != nil {
		return nil, err
	}
	failures, err := q.Whole("failures", min(usual, firms), 1, min(mostFailures, firms))
	if err != nil {
		return nil, err
	}
	// Later rows come from projections, which this table has no mark for.
	periods, err := p.Rows(ctx, q.Span.Shared(series.Span{From: series.MinDate, Through: p.LastDate}))
	name := spec.InRegion(failureRate, region)
	smoothed := slices.Index(p.Indicators, name)
	realTime := slices.Index(p.Indicators, name+filtered)
	var list []failuresRow
	for _, row := range periods {
		for k := 1; k <= failures; k++ {
			list = append(list, failuresRow{row.Date, k, model.AtLeast(k, firms, row.Numbers[smoothed]), model.AtLeast(k, firms, row.Numbers[realTime])})
		}
	}
	return monitor.TableOf(list, failuresFacts{region, firms}, err)
}

type estimateFacts struct {
	monitor.SearchFacts
	Draws     int     `json:"draws"`
	Effective float64 `json:"effective_sample_size" doc:"How many equally weighted draws those are worth."`
	Density   string  `json:"importance_density,omitempty" doc:"mode or nais."`
}
