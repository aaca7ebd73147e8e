package firms

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	dayParam     = monitor.Param{Name: "date", Doc: "The day. One without results stands for the last before it. The default is the newest."}
	fitParam     = monitor.Param{Name: "date", Doc: "Of a firm_risk: the fit that was in force on this day. The default is the newest."}
	firmParam    = monitor.Param{Name: "firm", Doc: "A firm's name. The default is the first."}
	whatIfParams = []monitor.Param{
		{Name: "market_fall", Doc: "The share of its value that the market loses. The default is the definition's, or 0.1 in a simulation."},
		{Name: "capital_ratio", Doc: "The equity that every firm needs, as a share of its debt plus equity. The default is the definition's."},
		{Name: "lrmes", Doc: "closed_form, the default, or simulated: the mean loss over the simulated paths on which the market falls by market_fall or more."},
	}
)

func views() []monitor.View {
	return []monitor.View{
		{
			Name: "firms", Summary: "The firms on one day, by SRISK, in the monitor's crisis or another",
			Params: slices.Concat([]monitor.Param{dayParam}, whatIfParams, simulationParams),
			Reply:  monitor.ReplyOf[rankedFirm, rankingFacts](), Serve: serveFirms,
		},
		{
			Name: "firm-history", Summary: "All the measures of one firm, by day", Params: []monitor.Param{firmParam}, Dated: true,
			Reply: monitor.ReplyOf[firmDay, firmFacts](), Serve: serveFirmHistory,
		},
		{
			Name: "covar", Summary: "Each firm's CoVaR regressions, and their last week",
			Params: []monitor.Param{fitParam, {Name: "quantile", Doc: "0.95 or 0.99. The default is the definition's."}},
			Reply:  monitor.ReplyOf[covarRow, covarFacts](), Serve: serveCoVaR,
		},
		{
			Name: "estimates", Summary: monitor.EstimatesSummary, Params: []monitor.Param{fitParam},
			Reply: monitor.ReplyOf[monitor.EstimateRow, estimatesFacts](), Serve: serveEstimates,
		},
		monitor.ChangeView(),
	}
}

// measures are those of one firm on one day. Money is in the capitalisation's units.
type measures struct {
	Cap             float64 `json:"cap" doc:"Market value of its equity."`
	Debt            float64 `json:"debt" doc:"Book liabilities, from the last accounts that were due."`
	Correlation     float64 `json:"correlation" doc:"With the market, as forecast for the next day."`
	Beta            float64 `json:"beta" doc:"On the market, as forecast for the next day."`
	LRMES           float64 `json:"lrmes" doc:"The share of its market value that it would lose in the crisis."`
	SRISK           float64 `json:"srisk" doc:"The capital that it would then lack, or 0."`
	Share           float64 `json:"share" doc:"Its part of the total SRISK, in percent."`
	MES             float64 `json:"mes" doc:"Its mean loss on the market's 13 worst days of the last 252, in percent."`
	DeltaCoVaR      float64 `json:"delta_covar" doc:"What its distress adds to the system's value at risk, in percent a week."`
	Distance        float64 `json:"distance" doc:"Merton's distance to default, in standard deviations."`
	PDPercent       float64 `json:"pd_percent" doc:"The probability of default within a year that this implies, or the floor."`
	Shortfall       float64 `json:"shortfall" doc:"SRISK, with a surplus as a negative number."`
	Leverage        float64 `json:"leverage" doc:"Debt plus cap, over cap."`
	Volatility      float64 `json:"volatility" doc:"Of its share price, in percent, as forecast for the next day."`
	DeltaCoVaRMoney float64 `json:"delta_covar_money" doc:"delta_covar times cap, over 100."`
	AssetValue      float64 `json:"asset_value" doc:"The market value of its assets in Merton's model."`
	AssetVolatility float64 `json:"asset_volatility" doc:"Theirs, as a fraction a year."`
	Net             float64 `json:"net" doc:"The connectedness that it sends less what it receives, in points."`
}

func measuresOf(own *block, capitalRatio, total float64) measures {
	m := measures{
		Cap: own[ownCap], Debt: own[ownDebt], Correlation: own[ownCorrelation], Beta: own[ownBeta], LRMES: own[ownLRMES],
		SRISK: own[ownSRISK], Share: 100 * own[ownSRISK] / total, MES: own[ownMES], DeltaCoVaR: own[ownDeltaCoVaR],
		Distance: own[ownDistance], PDPercent: own[ownPD], Shortfall: own.position().Shortfall(capitalRatio),
		Leverage: 1 + own[ownDebt]/own[ownCap], Volatility: own[ownVolatility], DeltaCoVaRMoney: own[ownDeltaCoVaR] * own[ownCap] / 100,
		AssetValue: own[ownAssets], AssetVolatility: own[ownAssetVolatility], Net: own[ownNet],
	}
	if m.SRISK == 0 {
		m.Share = 0
	}
	return m
}

type firmDay struct {
	Date series.Date `json:"date" format:"date"`
	measures
	Provisional bool `json:"provisional"`
}

type firmFacts struct {
	Firm string `json:"firm"`
}

// firmOfQuery returns the position of the firm that a request names.
func (d *Definition) firmOfQuery(q monitor.Query) (int, error) {
	name, err := q.Choice(firmParam.Name, d.names()...)
	return slices.Index(d.names(), name), err
}

func serveFirmHistory(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	d := p.Definition.(*Definition)
	i, err := d.firmOfQuery(q)
	if err != nil {
		return nil, err
	}
	span := series.Span{From: q.Span.From, Through: min(q.Span.Through, p.LastDate)}
	blocks, err := p.Archive.RowsOf(ctx, p.Revision, span, d.blockStart(i), blockLen)
	if err != nil {
		return nil, err
	}
	totals, err := p.Archive.RowsOf(ctx, p.Revision, span, totalSRISK, 1)
	if err != nil {
		return nil, err
	}
	var days []firmDay
	for t, row := range blocks {
		if own := (*block)(row.Numbers); !math.IsNaN(own[ownBeta]) {
			days = append(days, firmDay{row.Date, measuresOf(own, d.capitalRatio(i), totals[t].Numbers[0]), p.Provisional(row.Date)})
		}
	}
	return monitor.TableOf(days, firmFacts{d.Firms[i].Name}, nil)
}

// fitInForce returns the fit that gave the results of a day, with its date.
func fitInForce(ctx context.Context, p *monitor.Published, day series.Date) (*fit, series.Date, error) {
	fits, err := scheduleDocument.Read(ctx, p)
	if err != nil {
		return nil, 0, err
	}
	if fits == nil {
		return nil, 0, fault.NotFoundf("the monitor has no estimates")
	}
	k := fits.Model.inForce(day)
	if k < 0 {
		return nil, 0, fault.Invalidf("date", "the first fit is of %s: give that date or a later one", fits.Model[0].Date)
	}
	f, err := fits.Model[k].document().Read(ctx, p)
	if f == nil && err == nil {
		err = fmt.Errorf("the fit of %s is not stored", fits.Model[k].Date)
	}
	return f, fits.Model[k].Date, err
}

func fitOfQuery(ctx context.Context, p *monitor.Published, q monitor.Query) (*fit, series.Date, error) {
	day, err := q.Date("date", series.MaxDate)
	if err != nil {
		return nil, 0, err
	}
	return fitInForce(ctx, p, day)
}

type fitFacts struct {
	Through series.Date `json:"estimated_through" format:"date" doc:"The day of the fit, which used the data up to its close."`
}

type estimatesFacts struct {
	monitor.EstimatesFacts
	fitFacts
}

func serveEstimates(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	f, date, err := fitOfQuery(ctx, p, q)
	if err != nil {
		return nil, err
	}
	// A search that ends otherwise leaves its firm without estimates.
	e := monitor.Estimates{LogLikelihood: math.NaN(), Stop: string(mle.Converged)}
	add := func(equation, term string, value float64) {
		e.Terms = append(e.Terms, monitor.Estimate{Equation: equation, Term: term, Estimate: value, StdError: math.NaN()})
	}
	addVariance := func(equation string, v variance) {
		add(equation, "omega", v.Omega)
		add(equation, "alpha", v.Alpha)
		add(equation, "gamma", v.Gamma)
		add(equation, "beta", v.Beta)
		add(equation, "loglik", v.LogLikelihood)
		add(equation, "returns", float64(v.Returns))
	}
	addVariance(marketName, f.Market)
	for i, name := range p.Definition.(*Definition).names() {
		if own := f.Firms[i]; own.Unfit == "" {
			addVariance(name, own.Variance)
			add(name, "dcc_a", own.Correlation.A)
			add(name, "dcc_b", own.Correlation.B)
			add(name, "dcc_loglik", own.Correlation.LogLikelihood)
		}
	}
	return e.Table(rows.Fields(fitFacts{date})...), nil
}

// covarRow has losses in percent a week.
type covarRow struct {
	Firm           string      `json:"firm"`
	Weeks          int         `json:"weeks" doc:"The number that the regressions used."`
	Week           series.Date `json:"week" format:"date" doc:"The Monday of the last, which var to delta_covar are for."`
	Beta           float64     `json:"beta" doc:"The slope of the system's loss on the firm's."`
	VaR            float64     `json:"var" doc:"The firm's loss at the quantile, in percent."`
	Median         float64     `json:"median" doc:"Its loss at the median."`
	CoVaR          float64     `json:"covar" doc:"The system's loss at the quantile, if the firm's is var."`
	DeltaCoVaR     float64     `json:"delta_covar"`
	MeanDeltaCoVaR float64     `json:"mean_delta_covar" doc:"Over all the weeks, by these regressions."`
	Thin           bool        `json:"thin" doc:"Fewer weeks lie beyond the quantile than there are coefficients, so the fit may pass through the worst."`
}

type covarFacts struct {
	fitFacts
	Quantile float64 `json:"quantile"`
}

func serveCoVaR(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	d := p.Definition.(*Definition)
	quantile, err := q.Number("quantile", d.CoVaRQuantile)
	if err != nil || !slices.Contains(quantiles, quantile) {
		return nil, fault.Invalidf("quantile", "%q is not a choice here: use 0.95 or 0.99", q.Get("quantile"))
	}
	f, date, err := fitOfQuery(ctx, p, q)
	if err != nil {
		return nil, err
	}
	var list []covarRow
	for i, own := range f.Firms {
		if t := own.Tail; t != nil {
			model := t.at(quantile)
			last := model.At(t.State)
			list = append(list, covarRow{
				Firm: d.Firms[i].Name, Weeks: t.Weeks, Week: t.Last, Beta: model.Beta, VaR: last.VaR, Median: last.Median, CoVaR: last.CoVaR,
				DeltaCoVaR: last.DeltaCoVaR, MeanDeltaCoVaR: model.At(t.MeanState).DeltaCoVaR, Thin: t.isThin(quantile),
			})
		}
	}
	return monitor.TableOf(list, covarFacts{fitFacts{date}, quantile}, nil)
}
