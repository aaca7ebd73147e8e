package growth

import (
	"cmp"
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/density"
	model "github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/quantreg"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func modelViews() []monitor.View {
	return []monitor.View{
		monitor.ChangeView(),
		{
			Name: "estimates", Summary: monitor.EstimatesSummary, Params: []monitor.Param{horizonParam, quantileParam},
			Reply: monitor.ReplyOf[estimateRow, estimation](), Serve: estimates,
		},
		{
			Name: "panel", Summary: "The series of a panel with their loadings, and the numbers of factors that rules suggest",
			Reply: monitor.WideReplyOf[panelRow, panelFacts](), Serve: serving((*fitted).panel),
		},
		{
			Name: "factors", Summary: "The factors of a model, by date", Dated: true,
			Reply: monitor.WideReplyOf[factorsRow, monitor.NoFacts](), Serve: serving((*fitted).factors),
		},
		{
			Name: "selection", Summary: "The BIC of each choice of lags and factors",
			Reply: monitor.ReplyOf[candidateRow, monitor.NoFacts](), Serve: serving((*fitted).selection),
		},
	}
}

type estimateRow struct {
	Horizon int `json:"horizon"`
	forecast.Coefficient
	Rows  int         `json:"observations"`
	First series.Date `json:"first_origin"`
	Last  series.Date `json:"last_origin"`
}

// estimation is the facts beside the estimates.
type estimation struct {
	forecast.Estimation
	size
}

// size is the numbers of lags and factors, as stated or chosen.
type size struct {
	TargetLags int `json:"target_lags"`
	Factors    int `json:"factors"`
	FactorLags int `json:"factor_lags"`
}

func sizeOf(s model.Spec) size { return size{s.TargetLags, s.Factors, s.FactorLags} }

func estimates(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	f, err := readFitted(ctx, p)
	if err != nil {
		return nil, err
	}
	stored, bandsErr := bandsDocument.Read(ctx, p)
	horizons, horizonErr := horizonsOf(q, len(f.model.Equations))
	percents, err := forecast.Percents(q, upTo(density.Count)...)
	if err := cmp.Or(bandsErr, horizonErr, err); err != nil {
		return nil, err
	}
	bands := *stored
	var list []estimateRow
	for _, h := range horizons {
		e := f.model.Equations[h-1]
		var own *quantreg.Uncertainty
		if len(bands) > 0 {
			own = &bands[h-1]
		}
		for _, percent := range percents {
			for _, c := range forecast.Coefficients(f.model.Terms, e.Quantiles, percent-1, e.Mean.Coefficients, own) {
				list = append(list, estimateRow{h, c, e.Rows, f.date(e.First), f.date(e.Last)})
			}
		}
	}
	facts := estimation{Estimation: forecast.EstimationOf(bands), size: sizeOf(f.model.Spec)}
	return monitor.TableOf(list, facts, nil)
}

var errNoPanel = fault.NotFoundf("the model has no factors: add a panel to the definition")

type panelFacts struct {
	size
	Periods    int       `json:"periods"`
	Filled     int       `json:"gaps_filled"`
	Iterations int       `json:"iterations"`
	Explained  []float64 `json:"variance_shares" doc:"Each factor's share of the panel's variance."`
	AboveOne   int       `json:"eigenvalues_above_one"`
	BaiNg1     int       `json:"bai_ng_ic1" doc:"The number of factors by Bai and Ng's first criterion."`
	BaiNg2     int       `json:"bai_ng_ic2"`
	BaiNg3     int       `json:"bai_ng_ic3"`
	BaiNgLimit int       `json:"bai_ng_limit"`
}

func (f *fitted) panel(context.Context, monitor.Query) (*rows.Table, error) {
	p := f.model.Panel
	if p == nil {
		return nil, errNoPanel
	}
	columns := append([]string{"series", "left_out", "mean", "std_dev"}, numbered("factor%d", p.Factors())...)
	counts := p.Counts()
	return &rows.Table{
		Columns: columns,
		Rows: rows.Each(len(p.Series)+len(p.LeftOut), len(columns), func(i int, row []rows.Cell) {
			clear(row)
			if i >= len(p.Series) {
				s := p.LeftOut[i-len(p.Series)]
				row[0] = rows.Text(s.Name)
				row[1] = rows.Text(s.Reason)
				return
			}
			s := p.Series[i]
			row[0] = rows.Text(s.Name)
			row[2] = rows.Number(s.Mean)
			row[3] = rows.Number(s.StdDev)
			for j, loading := range s.Loadings {
				row[4+j] = rows.Number(loading)
			}
		}),
		Beside: rows.Fields(panelFacts{
			sizeOf(f.model.Spec), p.Periods, p.Filled, p.Iterations, p.Explained(),
			counts.AboveOne, counts.BaiNg[0], counts.BaiNg[1], counts.BaiNg[2], counts.BaiNgLimit,
		}),
	}, nil
}

func (f *fitted) factors(_ context.Context, q monitor.Query) (*rows.Table, error) {
	factors := f.Variables().Factors
	if len(factors) == 0 {
		return nil, errNoPanel
	}
	periods := slices.DeleteFunc(sample.CompleteRows(factors...), func(t int) bool { return !q.Covers(f.date(t)) })
	return &rows.Table{
		Columns: append([]string{"date"}, sample.Names(factors)...),
		Rows: rows.Each(len(periods), 1+len(factors), func(i int, row []rows.Cell) {
			row[0] = rows.Date(f.date(periods[i]))
			for j, factor := range factors {
				row[1+j] = rows.Number(factor.Values[periods[i]])
			}
		}),
	}, nil
}

type candidateRow struct {
	size
	BIC    float64 `json:"bic" doc:"The lowest is chosen."`
	Chosen bool    `json:"chosen"`
}

func (f *fitted) selection(context.Context, monitor.Query) (*rows.Table, error) {
	if len(f.model.Candidates) == 0 {
		return nil, fault.NotFoundf("nothing was chosen: set target_lags, panel.factors or panel.lags to auto")
	}
	var list []candidateRow
	for _, c := range f.model.Candidates {
		list = append(list, candidateRow{sizeOf(c.Spec), c.BIC, c.Spec == f.model.Spec})
	}
	return rows.Of(list), nil
}
