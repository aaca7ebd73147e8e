package ciss

import (
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	model "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func views() []monitor.View {
	date := []monitor.Param{{Name: "date", Doc: "The day. The default is the newest, and a day outside the market's week stands for the trading day before."}}
	matrixReply := monitor.WideReplyOf[matrixRow, matrixFacts]()
	return []monitor.View{
		monitor.ChangeView(),
		{Name: "correlations", Summary: "The rank correlations of a CISS on one day", Params: date, Reply: matrixReply, Serve: matrix(correlation)},
		{Name: "extremeness", Summary: "The products of a CISS's ranks on one day", Params: date, Reply: matrixReply, Serve: matrix(extremeness)},
		{
			Name: "correlation-history", Summary: "The correlation and extremeness of two components of a CISS, by day",
			Params: []monitor.Param{{Name: "first", Doc: "Name of a component."}, {Name: "second", Doc: "Name of another."}},
			Dated:  true, Reply: monitor.ReplyOf[pairRow, monitor.NoFacts](), Serve: pairHistory,
		},
	}
}

// element is one cell of a day's matrix, or NaN for an absent component.
type element func(z []float64, h *model.Covariance, i, j int) float64

func correlation(z []float64, h *model.Covariance, i, j int) float64 {
	if math.IsNaN(z[i] + z[j]) {
		return math.NaN()
	}
	return h.Correlation(i, j)
}

func extremeness(z []float64, _ *model.Covariance, i, j int) float64 { return z[i] * z[j] }

// dayOf returns the ranks of the day that a query names, and H after it.
func dayOf(ctx context.Context, p *monitor.Published, q monitor.Query) (day monitor.Row, h *model.Covariance, err error) {
	date, err := q.Date("date", p.LastDate)
	if err != nil {
		return day, nil, err
	}
	week := p.Calendar().TradingDays
	date = week.Day(week.LastIndex(date))
	err = replay(ctx, p, series.Span{From: date, Through: date}, func(row monitor.Row, after *model.Covariance) {
		day = row
		h = after
	})
	if err == nil && (h == nil || day.Withheld) {
		err = fault.NotFoundf("there is no index on %s: give a date that has one, up to %s", date, p.LastDate)
	}
	return day, h, err
}

// matrixRow is the shape of a row that also has a column for each component.
type matrixRow struct {
	Date      series.Date `json:"date"`
	Component string      `json:"component"`
}

type matrixFacts struct {
	Date        series.Date `json:"date"`
	Provisional bool        `json:"provisional"`
}

func matrix(cell element) func(context.Context, *monitor.Published, monitor.Query) (*rows.Table, error) {
	return func(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
		day, h, err := dayOf(ctx, p, q)
		if err != nil {
			return nil, err
		}
		names := p.Definition.(*Definition).names()
		return &rows.Table{
			Columns: append([]string{"date", "component"}, names...),
			Rows: rows.Each(len(names), 2+len(names), func(i int, row []rows.Cell) {
				row[0] = rows.Date(day.Date)
				row[1] = rows.Text(names[i])
				for j := range names {
					row[2+j] = rows.Number(cell(day.Numbers, h, i, j))
				}
			}),
			Beside: rows.Fields(matrixFacts{day.Date, p.Provisional(day.Date)}),
		}, nil
	}
}

type pairRow struct {
	Date        series.Date `json:"date"`
	Correlation float64     `json:"correlation"`
	Extremeness float64     `json:"extremeness"`
}

func pairHistory(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	names := p.Definition.(*Definition).names()
	var pair [2]int
	for k, param := range []string{"first", "second"} {
		pair[k] = slices.Index(names, q.Get(param))
		if pair[k] < 0 {
			return nil, fault.Invalidf(param, "%q is not a component: use one of %s", q.Get(param), monitor.List(names))
		}
	}
	var history []pairRow
	err := replay(ctx, p, q.Span, func(day monitor.Row, h *model.Covariance) {
		if !day.Withheld {
			i, j := pair[0], pair[1]
			history = append(history, pairRow{day.Date, correlation(day.Numbers, h, i, j), extremeness(day.Numbers, h, i, j)})
		}
	})
	return rows.Of(history), err
}
