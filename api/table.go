package api

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/api/internal/shape"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// maxTableCells bounds the dates times the columns of a table, which is held in memory.
const maxTableCells = 5_000_000

func (s *server) tableRoutes() {
	op := operation(http.MethodGet, "/v1/table", "Series", "table", "Series and indicators side by side")
	route(s, describeSeriesTable[wideTable](s, op), s.table)
}

// wideRow is the shape of a row, which also has a field for each series and indicator.
type wideRow struct {
	_          struct{}     `additionalProperties:"true"`
	Date       series.Date  `json:"date" format:"date"`
	Projection bool         `json:"projection,omitempty" doc:"Some value of the row is a projection. Only a reply with such a row has this column."`
	Coverage   string       `json:"coverage,omitempty" enum:"whole,open,holed" doc:"With periods: holed if some value of the row lacks data, or else open if one awaits data."`
	FirstDay   *series.Date `json:"first_day,omitempty" format:"date" nullable:"true" doc:"With periods. It is null if the row's values stand for different days."`
	LastDay    *series.Date `json:"last_day,omitempty" format:"date" nullable:"true" doc:"With periods, like first_day."`
}

type wideTable struct {
	Data []wideRow `json:"data" nullable:"false"`
	shape.TableFacts
}

type tableRequest struct {
	Series     []string `query:"series,explode" doc:"Ids of series, separated by commas."`
	Indicators []string `query:"indicators,explode" doc:"Indicators, each written monitor:name, separated by commas."`
	param.History
	param.Aggregation
	param.Periods
}

func (s *server) table(ctx context.Context, in *tableRequest) (*stream, error) {
	span, err := in.Span()
	if err != nil {
		return nil, err
	}
	cutoff, err := s.cutoff(ctx, in.Known)
	if err != nil {
		return nil, err
	}
	var version strings.Builder
	var columns sideBySide
	var notes []rows.Field
	// One snapshot, so that no column has an upload that another lacks.
	err = s.db.View(ctx, func(r store.Reader) error {
		sources, err := in.find(ctx, &sourceFinder{Reader: r, cutoff: cutoff})
		if err != nil {
			return err
		}
		for _, source := range sources {
			version.WriteString(source.version)
		}
		if in.Format == param.XLSX {
			if notes, err = s.sourceNotes(ctx, r, cutoff, sources); err != nil {
				return err
			}
		}
		if in.Format == param.XLSX || !matches(in.IfNoneMatch, s.tableETag(&in.Table, version.String())) {
			columns, err = in.read(ctx, sources, span)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.streamTable(&in.Table, version.String(), func() (*rows.Table, error) { return in.layout(columns, notes) })
}

func (in *tableRequest) find(ctx context.Context, f *sourceFinder) ([]tableSource, error) {
	if err := f.add(ctx, "series", in.Series, f.series); err != nil {
		return nil, err
	}
	if err := f.add(ctx, "indicators", in.Indicators, f.indicator); err != nil {
		return nil, err
	}
	if len(f.sources) == 0 {
		return nil, fault.Invalidf("series", "name the columns, as in series=gdp,cpi&indicators=stress:ciss")
	}
	for _, source := range f.sources {
		if source.read != nil && in.Frequency != "" && in.Frequency.Finer(source.frequency) {
			const text = "%q is %s, which can't be made %s: ask for a lower frequency, or for none to get each column on its own dates"
			return nil, fault.Invalidf("frequency", text, source.name, source.frequency, in.Frequency)
		}
	}
	return f.sources, nil
}

func (in *tableRequest) read(ctx context.Context, sources []tableSource, span series.Span) (sideBySide, error) {
	columns := make(sideBySide, len(sources))
	values := 0
	for i, source := range sources {
		var err error
		if columns[i], err = in.readColumn(ctx, source, span); err != nil {
			return nil, err
		}
		columns[i].name = source.name
		values += columns[i].Len()
		if values > maxTableCells {
			return nil, tableTooLarge()
		}
	}
	return columns, nil
}

func (in *tableRequest) readColumn(ctx context.Context, source tableSource, span series.Span) (datedColumn, error) {
	switch {
	case source.read == nil:
		return datedColumn{}, nil
	case source.frequency == series.Weekly && in.Frequency == series.Weekly:
		c, err := source.read(ctx, in.Aggregation, series.AllDates)
		return c.onCalendarWeeks(span), err
	}
	return source.read(ctx, in.Aggregation, span)
}

func tableTooLarge() error {
	return fault.Invalidf("", "the table would have over %d cells: ask for fewer columns, fewer dates with from and to, or a lower frequency", maxTableCells)
}

func (in *tableRequest) layout(columns sideBySide, notes []rows.Field) (*rows.Table, error) {
	dates := param.Page(&in.History, columns.dates())
	if len(dates)*len(columns) > maxTableCells {
		return nil, tableTooLarge()
	}
	if in.Format == param.SDMX {
		list := make([]rows.SDMXSeries, len(columns))
		for i, c := range columns {
			list[i] = c.sdmx(dates)
		}
		return rows.SDMX(slices.DeleteFunc(list, func(s rows.SDMXSeries) bool { return len(s.Dates) == 0 })), nil
	}
	table := columns.table(dates)
	if in.Periods.Periods {
		table = table.
			With("coverage", func(i int) rows.Cell { return rows.Text(columns.coverage(dates[i])) }).
			With("first_day", func(i int) rows.Cell {
				return columns.edge(dates[i], func(s series.Span) series.Date { return s.From })
			}).
			With("last_day", func(i int) rows.Cell {
				return columns.edge(dates[i], func(s series.Span) series.Date { return s.Through })
			})
	}
	for i, name := range table.Columns {
		if slices.Contains(table.Columns[:i], name) {
			return nil, fault.Invalidf("series", "two columns would be named %q: write the series' id in another case, such as %s", name, strings.ToUpper(name))
		}
	}
	table.Beside = append(rows.Fields(columns.facts(dates)), notes...)
	return table, nil
}
