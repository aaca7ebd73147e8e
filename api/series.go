package api

import (
	"bytes"
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/api/internal/shape"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/ingest/facts"
	"github.com/sysrisk/sysrisk/internal/intake"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

func (s *server) seriesRoutes() {
	op := func(method, path, id, summary string) huma.Operation {
		return operation(method, "/v1/series"+path, "Series", id, summary)
	}
	route(s, describeTable[tableOf[shape.Series]](s, op(http.MethodGet, "", "list-series", "List the series")), s.listSeries)
	route(s, describe[seriesDetail](s, op(http.MethodGet, "/{id}", "get-series", "Describe a series")), s.getSeries)
	patch := op(http.MethodPatch, "/{id}", "describe-series", "Change a series' metadata")
	patch.Middlewares = huma.Middlewares{assumeJSON}
	route(s, patch, s.patchSeries)
	route(s, op(http.MethodDelete, "/{id}", "delete-series", "Delete a series with all its vintages"), s.deleteSeries)
	route(s, describeSeriesTable[observationTable](s, op(http.MethodGet, "/{id}/observations", "observations", "Read a series")), s.observations)
	route(s, describeTable[tableOf[revisionRow]](s, op(http.MethodGet, "/{id}/revisions", "revisions", "Every value that each date has had")), s.revisions)
}

func seriesRowOf(info *store.SeriesInfo) shape.Series {
	row := shape.Series{
		ID: info.ID, Frequency: info.Frequency, FirstDate: info.First.OrNil(), LastDate: info.Last.OrNil(),
		Count: info.Count, Title: info.Title, Units: info.Units, Vintage: info.NewestVintage.UTC(),
	}
	if info.TransformCode != 0 {
		row.TransformCode = &info.TransformCode
	}
	return row
}

type listSeriesRequest struct {
	param.List
	Match string `query:"match" default:"*" doc:"Pattern with * and ? that ids must fit."`
}

func (s *server) listSeries(ctx context.Context, in *listSeriesRequest) (*stream, error) {
	if err := series.CheckID(in.Match); err != nil {
		return nil, fault.Invalidf("match", "%v", err)
	}
	infos, err := s.db.PageOfSeries(ctx, in.Match, in.After, in.Offset, in.Limit)
	if err != nil {
		return nil, err
	}
	list := make([]shape.Series, len(infos))
	for i := range infos {
		list[i] = seriesRowOf(&infos[i])
	}
	return sendTable(&in.Table, rows.Of(list))
}

func datingOf(info *store.SeriesInfo) shape.Dating {
	return shape.Dating{Tentative: dating.Basis(info.Basis) == dating.Tentative, Calendar: shape.CalendarOf(info.Calendar)}
}

type seriesDetail struct {
	shape.Series
	shape.Dating
	UsedBy []string     `json:"used_by" nullable:"false" doc:"The monitors that read it."`
	Facts  []facts.Fact `json:"facts" nullable:"false" doc:"What its files have said it is. A file that says otherwise is refused."`
}

func (s *server) getSeries(ctx context.Context, in *param.SeriesID) (*stream, error) {
	info, err := s.db.Series(ctx, in.ID)
	if err != nil {
		return nil, err
	}
	readers, err := s.db.ReadersOf(ctx, info.ID)
	if err != nil {
		return nil, err
	}
	known, err := s.db.Facts(ctx, info.Key)
	if err != nil {
		return nil, err
	}
	return sendJSON(seriesDetail{seriesRowOf(info), datingOf(info), readers, append(facts.List{}, known[info.Key]...)})
}

type seriesMetadata struct {
	Title         *string          `json:"title,omitempty" maxLength:"2000" pattern:"^[^\\x00]*$"`
	Units         *string          `json:"units,omitempty" maxLength:"300" pattern:"^[^\\x00]*$"`
	TransformCode *int             `json:"transform_code,omitempty" minimum:"0" maximum:"7" doc:"What the transform auto applies. 0 removes it."`
	Frequency     series.Frequency `json:"frequency,omitempty" enum:"daily,weekly,monthly,quarterly,semiannual,annual" doc:"Gives the values of all vintages new dates."`
	DatedAt       string           `json:"dated_at,omitempty" enum:"start,end" doc:"Whether the sender's date starts or ends a week or a fiscal period."`
	Weekday       string           `json:"weekday,omitempty" doc:"Day on which weeks are dated, such as wednesday."`
	YearEnd       month            `json:"year_end,omitempty"`
	TradingDays   string           `json:"trading_days,omitempty" doc:"Days on which a daily series has values, such as sun-thu."`
	Events        *bool            `json:"events,omitempty" doc:"Whether it is a list of events, in which a period without a value had none."`
}

// month is written as a number or a name.
type month string

// Schema implements huma.SchemaProvider.
func (month) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{
		Description: "Last month of the fiscal year, such as 6 or june.",
		OneOf:       []*huma.Schema{{Type: huma.TypeInteger}, {Type: huma.TypeString}},
	}
}

// UnmarshalJSON keeps the text of either form.
func (m *month) UnmarshalJSON(text []byte) error {
	if string(text) != "null" {
		*m = month(bytes.Trim(text, `"`))
	}
	return nil
}

func (m seriesMetadata) parse() (intake.Metadata, error) {
	calendar, err := dating.Words{DatedAt: m.DatedAt, Weekday: m.Weekday, YearEnd: string(m.YearEnd), TradingDays: m.TradingDays}.Parse()
	calendar.Events = m.Events
	return intake.Metadata{Title: m.Title, Units: m.Units, TransformCode: m.TransformCode, Frequency: m.Frequency, Calendar: calendar}, err
}

type patchSeriesRequest struct {
	param.SeriesID
	Body seriesMetadata
}

type datedSeries struct {
	shape.Series
	shape.Dating
}

type seriesReply struct{ Body datedSeries }

func (s *server) patchSeries(ctx context.Context, in *patchSeriesRequest) (*seriesReply, error) {
	metadata, err := in.Body.parse()
	if err != nil {
		return nil, err
	}
	info, err := s.intake.Describe(ctx, in.ID, metadata)
	if err != nil {
		return nil, err
	}
	return &seriesReply{datedSeries{seriesRowOf(info), datingOf(info)}}, nil
}

type deleteSeriesRequest struct {
	param.SeriesID
	param.Forced
}

func (s *server) deleteSeries(ctx context.Context, in *deleteSeriesRequest) (*struct{}, error) {
	return nil, s.intake.Delete(ctx, in.ID, in.Force)
}
