package monitor

import (
	"cmp"
	"context"
	"math"
	"net/url"
	"reflect"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// View is a table that a kind serves at /v1/monitors/{id}/{Name}. Kinds may
// share a name. The API adds as_of, format and ETags.
type View struct {
	Name, Summary string
	Params        []Param
	// Dated says that the view is a time series, which takes from and to.
	Dated bool
	// Annexed says that it reads the [Annex] too.
	Annexed bool
	// Reply is the shape of its JSON.
	Reply Reply
	// Serve depends on nothing but its arguments, and estimates nothing.
	Serve func(ctx context.Context, p *Published, q Query) (*rows.Table, error)
}

// Reply is the shape of a view's JSON, for OpenAPI. Floats and pointers may be null,
// and a field that is marked omitempty may be absent.
type Reply struct {
	// Row is a struct of the columns, and Facts one of the fields beside the rows.
	Row, Facts reflect.Type
	// Wide says that rows have further columns, which are named by the definition.
	Wide bool
}

// ReplyOf returns the reply that has rows.Of a Row, and rows.Fields of Facts beside them.
func ReplyOf[Row, Facts any]() Reply {
	return Reply{Row: reflect.TypeFor[Row](), Facts: reflect.TypeFor[Facts]()}
}

// WideReplyOf is ReplyOf for rows that have further columns.
func WideReplyOf[Row, Facts any]() Reply {
	reply := ReplyOf[Row, Facts]()
	reply.Wide = true
	return reply
}

// TableOf returns the reply of typed rows and facts, unless there is an error.
func TableOf[Row, Facts any](list []Row, facts Facts, err error) (*rows.Table, error) {
	if err != nil {
		return nil, err
	}
	table := rows.Of(list)
	table.Beside = rows.Fields(facts)
	return table, nil
}

// Serving returns the Serve of a view whose rows and facts are typed.
func Serving[Row, Facts any](read func(context.Context, *Published, Query) ([]Row, Facts, error)) func(context.Context, *Published, Query) (*rows.Table, error) {
	return func(ctx context.Context, p *Published, q Query) (*rows.Table, error) { return TableOf(read(ctx, p, q)) }
}

// NoFacts are the Facts of a reply that has only rows.
type NoFacts struct{}

// Param is a query parameter of a view.
type Param struct{ Name, Doc string }

// Query is the parameters of a request for a view.
type Query struct {
	url.Values
	// Span is from and to.
	Span series.Span
}

// Date returns the first day that a parameter names, or fallback without it.
func (q Query) Date(name string, fallback series.Date) (series.Date, error) {
	if q.Get(name) == "" {
		return fallback, nil
	}
	moment, err := ParseMoment(name, q.Get(name))
	if err != nil {
		return 0, err
	}
	return series.DateOf(moment.Start), nil
}

// Number returns a parameter's value, or fallback without it.
func (q Query) Number(name string, fallback float64) (float64, error) {
	if q.Get(name) == "" {
		return fallback, nil
	}
	value, err := strconv.ParseFloat(q.Get(name), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fault.Invalidf(name, "%q is not a number", q.Get(name))
	}
	return value, nil
}

// Whole returns a parameter that must be a whole number from least to most, or
// fallback without it.
func (q Query) Whole(name string, fallback, least, most int) (int, error) {
	if q.Get(name) == "" {
		return fallback, nil
	}
	value, err := q.Number(name, 0)
	if err != nil || value != math.Trunc(value) || value < float64(least) || value > float64(most) {
		return 0, fault.Invalidf(name, "%q does not fit here: give a whole number from %d to %d", q.Get(name), least, most)
	}
	return int(value), nil
}

// Choice returns a parameter that must be one of the options. The first is the default.
func (q Query) Choice(name string, options ...string) (string, error) {
	value := cmp.Or(q.Get(name), options[0])
	if !slices.Contains(options, value) {
		return "", fault.Invalidf(name, "%q is not a choice here: use one of %s", value, List(options))
	}
	return value, nil
}

// Covers reports whether a date lies within from and to.
func (q Query) Covers(date series.Date) bool { return q.Span.Holds(date) }
