package api

import (
	"context"
	"net/http"
	"slices"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/api/internal/shape"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

func (s *server) indicatorRoutes() {
	route(s, describeTable[tableOf[indicatorRow]](s,
		monitorOperation(http.MethodGet, "/{id}/indicators", "indicators", "A monitor's indicators by date")), s.indicators)
	route(s, describeTable[latestTable](s,
		monitorOperation(http.MethodGet, "/{id}/latest", "latest", "A monitor's newest indicators, and how fresh they are")), s.latest)
}

// indicatorRow is the shape of a row, which also has a field for each indicator.
type indicatorRow struct {
	_           struct{}    `additionalProperties:"true"`
	Date        series.Date `json:"date" format:"date"`
	Provisional bool        `json:"provisional,omitempty" doc:"The period still awaits data."`
}

func noRows() *rows.Table { return &rows.Table{Columns: []string{"date"}, Rows: rows.Each(0, 1, nil)} }

type indicatorsRequest struct {
	param.MonitorID
	param.History
	param.Aggregation
	param.Columns
}

func (s *server) indicators(ctx context.Context, in *indicatorsRequest) (*stream, error) {
	return s.readMonitor(ctx, in.ID, &in.History, func(p *monitor.Published, span store.Span) (*rows.Table, error) {
		if p == nil {
			return noRows(), nil
		}
		frequency, read, err := in.Target(p.Frequency, span)
		if err != nil {
			return nil, err
		}
		list, err := p.Rows(ctx, read)
		if err != nil {
			return nil, err
		}
		list = slices.DeleteFunc(list, func(row monitor.Row) bool { return row.Withheld })
		if frequency != p.Frequency {
			list = slices.DeleteFunc(aggregate(p, list, frequency, in.Aggregate), func(row monitor.Row) bool {
				return row.Date < span.From || row.Date > span.Through
			})
		}
		return in.Layout(p.Indicators, param.Page(&in.History, list), p.Frequency.Provisional(p.LastDate, p.ProvisionalFrom, frequency))
	})
}

// aggregate takes each indicator to a lower frequency, over its own values.
func aggregate(p *monitor.Published, list []monitor.Row, to series.Frequency, how series.Aggregation) (periods []monitor.Row) {
	for _, row := range list {
		if date := p.Frequency.Within(row.Date, to); len(periods) == 0 || periods[len(periods)-1].Date != date {
			periods = append(periods, monitor.Row{Date: date, Numbers: make([]float64, len(p.Indicators))})
		}
	}
	for i := range p.Indicators {
		values := monitor.SeriesOf(list, i, p.Frequency).Aggregate(to, how)
		for _, period := range periods {
			period.Numbers[i] = values.At(period.Date)
		}
	}
	return periods
}

type latestTable struct {
	Data indicatorRow `json:"data" doc:"null until the monitor has published."`
	shape.Freshness
}

type latestRequest struct {
	param.MonitorID
	param.Table
	param.Known
	param.Columns
}

func (s *server) latest(ctx context.Context, in *latestRequest) (*stream, error) {
	m, p, err := s.published(ctx, in.ID, in.Known)
	if err != nil {
		return nil, err
	}
	table, facts := noRows(), shape.Freshness{Monitor: m.ID, Status: m.Status(), Reason: reasonOf(m)}
	if p != nil {
		last, err := p.Rows(ctx, store.Span{From: p.LastDate, Through: p.LastDate})
		if err != nil {
			return nil, err
		}
		if table, err = in.Layout(p.Indicators, last, p.ProvisionalFrom); err != nil {
			return nil, err
		}
		asOf, _ := in.Moment()
		facts.AgeDays = new(max(int(min(today(), series.DateOf(asOf.UTC()))-p.Frequency.End(p.LastDate)), 0))
		facts.PublishedAt, facts.Provisional, facts.Warnings = &p.PublishedAt, p.LastDate >= p.ProvisionalFrom, p.Warnings
		for _, t := range p.Thresholds {
			if t.Breached {
				facts.Breached = append(facts.Breached, t.Name)
			}
		}
	}
	table.Single, table.Beside = true, rows.Fields(facts)
	return sendTable(&in.Table, table)
}
