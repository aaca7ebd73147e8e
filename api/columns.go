package api

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// datedColumn is a series or an indicator as a read serves it: at the frequency
// and within the dates asked for, with its projections among the values.
type datedColumn struct {
	name, title, units string
	series.Aggregated
	calendar series.Calendar
	// projections has the dates whose values rest on one.
	projections series.Series
	// aggregated says that its periods are longer than its source's.
	aggregated bool
}

func columnOf(record *series.Record, frequency series.Frequency, how series.Aggregation, span series.Span) datedColumn {
	projected := record.Projected()
	c := datedColumn{
		Aggregated:  series.Aggregated{Series: projected.Series, AwaitedFrom: record.ProvisionalFrom, Holed: record.Holed},
		calendar:    record.Calendar,
		projections: record.Projections,
		aggregated:  frequency != record.Frequency,
	}
	if c.aggregated {
		market := projected.MarketCalendar()
		c.calendar = market.At(frequency)
		c.Aggregated = projected.Aggregate(frequency, how)
		c.projections = series.NewRecord(record.Projections, market).Aggregate(frequency, series.Mean).Series
	}
	// A copy lets go of the rest of a long history.
	within := c.Between(span.From, span.Through)
	c.Series = series.Series{Frequency: frequency, Dates: slices.Clone(within.Dates), Values: slices.Clone(within.Values)}
	return c
}

// onCalendarWeeks returns a weekly column within a span, with each week on the row
// of the days that it mostly covers, as in a monitor.
func (c datedColumn) onCalendarWeeks(span series.Span) datedColumn {
	if c.calendar.WeeksMove() {
		c.Aggregated = series.NewRecord(c.Series, c.calendar).Aggregate(series.Weekly, series.Last)
		c.projections = series.NewRecord(c.projections, c.calendar).Aggregate(series.Weekly, series.Last).Series
		c.calendar = c.calendar.Moved()
	}
	c.Series = c.Between(span.From, span.Through)
	return c
}

func readSeriesColumn(ctx context.Context, r store.Reader, info *store.SeriesInfo, p param.Aggregation, span series.Span, cutoff series.Cutoff) (datedColumn, error) {
	frequency, read, err := p.Target(info.Frequency, span)
	if err != nil {
		return datedColumn{}, err
	}
	record, err := r.Values(ctx, info, read, cutoff)
	if err != nil {
		return datedColumn{}, err
	}
	c := columnOf(record, frequency, p.Aggregate, span)
	c.name = info.ID
	c.title = info.Title
	c.units = info.Units
	return c, nil
}

// sdmx returns the column's values on those of some dates that have one.
func (c datedColumn) sdmx(dates []series.Date) rows.SDMXSeries {
	statuses := map[string]rows.Status{"whole": rows.Normal, "open": rows.Provisional, "holed": rows.LowReliability}
	return rows.SDMXSeries{
		ID: c.name, Title: c.title, Units: c.units, Calendar: c.calendar,
		Dates: slices.DeleteFunc(slices.Clone(dates), func(date series.Date) bool { return !c.Has(date) }),
		At: func(date series.Date) (float64, rows.Status) {
			if c.projections.Has(date) {
				return c.At(date), rows.Forecast
			}
			return c.At(date), statuses[c.Coverage(date)]
		},
	}
}
