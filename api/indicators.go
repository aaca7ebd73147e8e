package api

import (
	"context"
	"math"
	"net/http"
	"slices"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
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
	Projection  bool        `json:"projection,omitempty" doc:"Some value of the row comes from projections. Only a monitor with such rows has this column."`
}

func noRows() *rows.Table { return &rows.Table{Columns: []string{"date"}, Rows: rows.Each(0, 1, nil)} }

type indicatorsRequest struct {
	param.MonitorID
	param.History
	param.Aggregation
	param.Columns
	param.Periods
}

func (s *server) indicators(ctx context.Context, in *indicatorsRequest) (*stream, error) {
	return s.readMonitor(ctx, in.ID, &in.History, func(p *monitor.Published, span series.Span) (*rows.Table, error) {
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
		calendar := p.Calendar()
		awaitsData := in.Provisional(p.Revision)
		provisional := func(date series.Date) bool { return date > p.LastDate || awaitsData(date) }
		if frequency != p.Frequency {
			calendar = marketCalendar(p, list).At(frequency)
			coverage, err := engine.CoverageOf(ctx, p.Archive, p.Revision)
			if err != nil {
				return nil, err
			}
			list, provisional = aggregate(p, coverage, list, awaitsData, frequency, in.Aggregate)
			list = slices.DeleteFunc(list, func(row monitor.Row) bool { return !span.Holds(row.Date) })
		}
		list = param.Page(&in.History, list)
		table, err := in.Layout(p.Indicators, list, provisional)
		if err != nil {
			return nil, err
		}
		if p.Report != nil && len(p.Report.ProjectedFrom) > 0 {
			table = table.With("projection", func(i int) rows.Cell { return rows.Bool(hasProjection(p, list[i], frequency)) })
		}
		table = in.Add(table, calendar, func(i int) series.Date { return list[i].Date })
		if in.Format == param.XLSX {
			table.Beside, err = s.indicatorNotes(ctx, p, table.Columns)
		}
		return table, err
	})
}

// hasProjection reports whether some value of a row rests on a projection.
func hasProjection(p *monitor.Published, row monitor.Row, frequency series.Frequency) bool {
	for i, name := range p.Indicators {
		from := p.ProjectedFrom(name)
		if from != series.Never && frequency != p.Frequency {
			from = p.Calendar().Within(from, frequency)
		}
		if row.Date >= from && !math.IsNaN(row.Numbers[i]) {
			return true
		}
	}
	return false
}

// marketCalendar returns the calendar of the rows, with the week that their dates show.
func marketCalendar(p *monitor.Published, list []monitor.Row) series.Calendar {
	dates := series.Series{Frequency: p.Frequency}
	for _, row := range list {
		dates.Append(row.Date, 0)
	}
	return series.NewRecord(dates, p.Calendar()).MarketCalendar()
}

// aggregate takes each indicator to a lower frequency, over its own values, and
// says which periods are provisional.
func aggregate(p *monitor.Published, coverage monitor.Coverage, list []monitor.Row, awaitsData func(series.Date) bool,
	to series.Frequency, how series.Aggregation,
) (periods []monitor.Row, provisional func(series.Date) bool) {
	calendar := marketCalendar(p, list)
	known := series.Series{Frequency: p.Frequency}
	open := map[series.Date]bool{}
	for _, row := range list {
		date := calendar.Within(row.Date, to)
		if len(periods) == 0 || periods[len(periods)-1].Date != date {
			periods = append(periods, monitor.Row{Date: date, Numbers: make([]float64, len(p.Indicators))})
		}
		open[date] = open[date] || awaitsData(row.Date)
		if row.Date <= p.LastDate {
			known.Append(row.Date, 0)
		}
	}
	for i, name := range p.Indicators {
		values := engine.RecordOf(p.Revision, name, monitor.SeriesOf(list, i, p.Frequency), coverage).Projected().Aggregate(to, how)
		for _, period := range periods {
			period.Numbers[i] = values.At(period.Date)
		}
	}
	awaited := calendar.Within(series.NewRecord(known, calendar).Awaited(), to)
	return periods, func(date series.Date) bool { return date >= awaited || open[date] }
}
