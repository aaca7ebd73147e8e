// Package param has the groups of parameters that several routes take. They
// have a package of their own because huma reads only exported embedded types.
package param

import (
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Dates bound a time series.
type Dates struct {
	From string `query:"from" doc:"First date: a date, month, quarter, year, ISO time or epoch milliseconds."`
	To   string `query:"to" doc:"Last date, written like from."`
}

// Span returns the dates from from through to.
func (p Dates) Span() (series.Span, error) {
	span := series.AllDates
	if p.From != "" {
		moment, err := monitor.ParseMoment("from", p.From)
		if err != nil {
			return span, err
		}
		span.From = series.DateOf(moment.Start)
	}
	if p.To != "" {
		moment, err := monitor.ParseMoment("to", p.To)
		if err != nil {
			return span, err
		}
		span.Through = series.DateOf(moment.End)
	}
	if span.From > span.Through {
		return span, fault.Invalidf("to", "%s is before from, %s", span.Through, span.From)
	}
	return span, nil
}

// History is what every time series route takes.
type History struct {
	Table
	Known
	Dates
	Order  string `query:"order" enum:"asc,desc" default:"asc" doc:"desc puts the newest first."`
	Offset int    `query:"offset" minimum:"0" doc:"Rows to skip, in that order."`
	Limit  int    `query:"limit" minimum:"1" doc:"Most rows to give. The default is all."`
}

// Page applies order, offset and limit to items in date order.
func Page[T any](p *History, items []T) []T {
	if p.Order == "desc" {
		slices.Reverse(items)
	}
	return window(items, p.Offset, p.Limit)
}

// Aggregation asks for a lower frequency.
type Aggregation struct {
	Frequency series.Frequency   `query:"frequency" enum:"daily,weekly,monthly,quarterly,semiannual,annual" doc:"Aggregates to this frequency."`
	Aggregate series.Aggregation `query:"aggregate" enum:"mean,last,sum" doc:"How to aggregate. The default is mean."`
}

// Target returns the frequency to serve values of the stored one at, and the span
// to read. Whether a longer period is whole depends on all the series' dates.
func (p Aggregation) Target(stored series.Frequency, span series.Span) (series.Frequency, series.Span, error) {
	switch {
	case p.Frequency == "" && p.Aggregate != "":
		return "", span, fault.Invalidf("aggregate", "it needs frequency, the length of the periods")
	case p.Frequency == "" || p.Frequency == stored:
		return stored, span, nil
	case p.Frequency.Finer(stored):
		return "", span, fault.Invalidf("frequency", "%s values can't be made %s: ask for a lower frequency", stored, p.Frequency)
	}
	return p.Frequency, series.AllDates, nil
}

// SeriesID is the series in a path.
type SeriesID struct {
	ID string `path:"id" doc:"Id of the series, in any case."`
}

// SourceID is the source in a path.
type SourceID struct {
	ID string `path:"id" doc:"Id of the source."`
}

// UploadNumber is the upload in a path.
type UploadNumber struct {
	Upload int64 `path:"upload" doc:"The number in the upload's reply, or in GET /v1/uploads."`
}

// MonitorID is the monitor in a path.
type MonitorID struct {
	ID string `path:"id" doc:"Id of the monitor."`
}
