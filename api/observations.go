package api

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/api/internal/shape"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

type observationRow struct {
	Date       series.Date  `json:"date" format:"date"`
	Value      float64      `json:"value"`
	Projection bool         `json:"projection,omitempty" doc:"Its period began more than a day after it was received. Only a reply with such a value has this column."`
	Coverage   string       `json:"coverage,omitempty" enum:"whole,open,holed" doc:"With periods and frequency: whether the period has all its data, awaits some, or lacks some."`
	FirstDay   *series.Date `json:"first_day,omitempty" format:"date" doc:"With periods."`
	LastDay    *series.Date `json:"last_day,omitempty" format:"date" doc:"With periods."`
}

type observationTable struct {
	Data []observationRow `json:"data" nullable:"false"`
	shape.ObservationFacts
}

type observationsRequest struct {
	param.SeriesID
	param.History
	param.Aggregation
	param.Periods
}

// seriesAt returns a series as it was described at the cutoff of a read.
func (s *server) seriesAt(ctx context.Context, id string, known param.Known) (*store.SeriesInfo, series.Cutoff, error) {
	cutoff, err := s.cutoff(ctx, known)
	if err != nil {
		return nil, cutoff, err
	}
	info, err := s.db.SeriesReceivedBy(ctx, id, cutoff.ReceivedBy)
	return info, cutoff, err
}

// readSeries streams a table of a series that changes only with the series.
func (s *server) readSeries(ctx context.Context, id string, p *param.History,
	build func(info *store.SeriesInfo, span series.Span, cutoff series.Cutoff) (*rows.Table, error),
) (*stream, error) {
	span, err := p.Span()
	if err != nil {
		return nil, err
	}
	info, cutoff, err := s.seriesAt(ctx, id, p.Known)
	if err != nil {
		return nil, err
	}
	return s.streamTable(&p.Table, seriesVersion(info), func() (*rows.Table, error) { return build(info, span, cutoff) })
}

// seriesVersion identifies what is stored of a series, for an ETag.
func seriesVersion(info *store.SeriesInfo) string {
	return fmt.Sprintln(info.Key, info.LastChange, info.Edition(), info.NewestVintage.UnixMicro(), info.Title, info.Units)
}

func (s *server) observations(ctx context.Context, in *observationsRequest) (*stream, error) {
	return s.readSeries(ctx, in.ID, &in.History, func(info *store.SeriesInfo, span series.Span, cutoff series.Cutoff) (*rows.Table, error) {
		column, err := readSeriesColumn(ctx, s.db.Reader, info, in.Aggregation, span, cutoff)
		if err != nil {
			return nil, err
		}
		dates := param.Page(&in.History, slices.Clone(column.Dates))
		if in.Format == param.SDMX {
			return rows.SDMX([]rows.SDMXSeries{column.sdmx(dates)}), nil
		}
		table := in.table(column, dates)
		table.Beside = rows.Fields(shape.ObservationFacts{Series: info.ID, Frequency: column.Frequency})
		return table, nil
	})
}

// table lays out the values of a series on some of its dates.
func (in *observationsRequest) table(c datedColumn, dates []series.Date) *rows.Table {
	table := &rows.Table{Columns: []string{"date", "value"}, Rows: rows.Each(len(dates), 2, func(i int, row []rows.Cell) {
		row[0] = rows.Date(dates[i])
		row[1] = rows.Number(c.At(dates[i]))
	})}
	if c.projections.Len() > 0 && slices.ContainsFunc(dates, c.projections.Has) {
		table = table.With("projection", func(i int) rows.Cell { return rows.Bool(c.projections.Has(dates[i])) })
	}
	if in.Periods.Periods && c.aggregated {
		table = table.With("coverage", func(i int) rows.Cell { return rows.Text(c.Coverage(dates[i])) })
	}
	return in.Add(table, c.calendar, func(i int) series.Date { return dates[i] })
}

type revisionRow struct {
	Date       series.Date `json:"date" format:"date"`
	Vintage    time.Time   `json:"vintage" doc:"From when the value held."`
	Value      *float64    `json:"value" doc:"null is a withdrawal."`
	ReceivedAt time.Time   `json:"received_at" doc:"When the service got it."`
	SentBy     string      `json:"sent_by" doc:"The token's name, or in brackets what acted without one."`
}

type revisionsRequest struct {
	param.SeriesID
	param.History
}

func (s *server) revisions(ctx context.Context, in *revisionsRequest) (*stream, error) {
	return s.readSeries(ctx, in.ID, &in.History, func(info *store.SeriesInfo, span series.Span, cutoff series.Cutoff) (*rows.Table, error) {
		versions, err := s.db.Versions(ctx, info, span, cutoff)
		list := make([]revisionRow, len(versions))
		for i, v := range versions {
			list[i] = revisionRow(v)
		}
		list = param.Page(&in.History, list)
		table := rows.Of(list)
		isProjection := func(row revisionRow) bool { return row.Value != nil && info.Projected(row.Date, row.ReceivedAt) }
		if slices.ContainsFunc(list, isProjection) {
			table = table.With("projection", func(i int) rows.Cell { return rows.Bool(isProjection(list[i])) })
		}
		return table, err
	})
}
