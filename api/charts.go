package api

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/charts"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/rows"
)

const (
	svgType = "image/svg+xml"
	pngType = "image/png"
	pdfType = "application/pdf"
)

// chartRoutes stand apart from a monitor's own, whose replies are cached until
// the monitor changes: a figure also depends on the series that shades it.
func (s *server) chartRoutes() {
	route(s, s.chartOperation("series/{id}", "series", "Draw a series"), s.drawSeries)
	route(s, s.chartOperation("comparison", "comparison", "Draw any series and indicators on one chart"), s.drawComparison)
	byName := map[string]map[string]monitor.Figure{}
	for _, kind := range s.engine.Kinds() {
		for _, f := range report.AllFigures(kind) {
			if byName[f.Name] == nil {
				byName[f.Name] = map[string]monitor.Figure{}
			}
			byName[f.Name][kind.Name] = f
		}
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		route(s, s.figureOperation(name, byName[name]), func(ctx context.Context, in *drawFigureRequest) (*stream, error) {
			return s.drawFigure(ctx, name, in)
		})
	}
}

func (s *server) chartOperation(path, name, summary string) huma.Operation {
	op := operation(http.MethodGet, "/v1/charts/"+path, "Charts", "draw-"+name, summary)
	file := &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	description := s.api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[figure.Figure](), true, "")
	op.Responses = map[string]*huma.Response{"200": {Description: "OK", Content: map[string]*huma.MediaType{
		svgType: file, pngType: file, pdfType: file, rows.WorkbookType: file,
		jsonType: {Schema: description}, "text/csv": {Schema: &huma.Schema{Type: huma.TypeString}},
	}}}
	return op
}

// figureOperation documents the figures of one name, which are given by their kinds.
func (s *server) figureOperation(name string, byKind map[string]monitor.Figure) huma.Operation {
	kinds := slices.Sorted(maps.Keys(byKind))
	op := s.chartOperation(name+"/{id}", name, "Draw: "+byKind[kinds[0]].Title)
	if len(kinds) < len(s.engine.Kinds()) {
		op.Description = "For monitors of the kind " + strings.Join(kinds, " or ") + "."
	}
	for _, kind := range kinds {
		for _, c := range controlsOf(byKind[kind]) {
			if slices.Contains(queryParameters(&op), c.Name) {
				continue
			}
			p := &huma.Param{Name: c.Name, In: "query", Description: cmp.Or(c.Doc, c.Label+"."), Schema: &huma.Schema{Type: huma.TypeString}}
			if c.Type == monitor.SeveralControl {
				p.Schema = &huma.Schema{Type: huma.TypeArray, Items: p.Schema}
				p.Explode = new(true)
			}
			op.Parameters = append(op.Parameters, p)
		}
	}
	// Which parameters are known depends on the monitor's kind, so drawFigure checks them.
	op.SkipValidateParams = true
	return op
}

// controlsOf returns a figure's own parameters, and those of a history if it is one.
func controlsOf(f monitor.Figure) []monitor.Control {
	if !f.Dated {
		return f.Controls
	}
	return slices.Concat(f.Controls, []monitor.Control{
		{Name: "from", Doc: "First date."},
		{Name: "to", Doc: "Last date."},
		{Name: "shade", Doc: "Id of a series of 0 and 1, such as a recession indicator. Its periods of 1 are shaded."},
	})
}

func (s *server) reporter(ctx context.Context, known param.Known) (*report.Reporter, error) {
	cutoff, err := s.cutoff(ctx, known)
	return report.New(ctx, s.db, s.engine, cutoff), err
}

type drawFigureRequest struct {
	param.MonitorID
	param.Image
	Compare string `query:"compare" doc:"An earlier date or time. The charts also show what had been published then."`
}

func (s *server) drawFigure(ctx context.Context, name string, in *drawFigureRequest) (*stream, error) {
	reporter, err := s.reporter(ctx, in.Known)
	if err != nil {
		return nil, err
	}
	subject, err := reporter.Subject(ctx, in.ID)
	if err != nil {
		return nil, err
	}
	f, err := reporter.Figure(subject, name)
	if err != nil {
		return nil, err
	}
	known := []string{"as_of", "received_by", "format", "title", "compare"}
	for _, c := range controlsOf(f) {
		known = append(known, c.Name)
	}
	query, err := readQuery(in.URI, known)
	if err != nil {
		return nil, err
	}
	drawn, err := reporter.Draw(ctx, subject, f, report.Request{Controls: query.Values, Span: query.Span, Shade: query.Get("shade"), Compare: in.Compare})
	if err != nil {
		return nil, err
	}
	return sendFigure(in.Image, drawn)
}

type drawSeriesRequest struct {
	param.SeriesID
	param.HistoryImage
}

func (s *server) drawSeries(ctx context.Context, in *drawSeriesRequest) (*stream, error) {
	return s.drawHistory(ctx, in.HistoryImage, func(r *report.Reporter, request report.Request) (*figure.Figure, error) {
		return r.Series(ctx, in.ID, request)
	})
}

type drawComparisonRequest struct {
	Series     []string     `query:"series,explode" doc:"The id of a series. Repeat it for more."`
	Indicators []string     `query:"indicators,explode" doc:"An indicator, written monitor:name. Repeat it for more."`
	Scale      report.Scale `query:"scale" enum:"own,standardised" default:"own" doc:"own uses up to two axes. standardised gives each line in standard deviations from its mean over the dates drawn."`
	param.HistoryImage
}

func (s *server) drawComparison(ctx context.Context, in *drawComparisonRequest) (*stream, error) {
	return s.drawHistory(ctx, in.HistoryImage, func(r *report.Reporter, request report.Request) (*figure.Figure, error) {
		return r.Compare(ctx, in.Series, in.Indicators, in.Scale, request)
	})
}

func (s *server) drawHistory(ctx context.Context, in param.HistoryImage, draw func(*report.Reporter, report.Request) (*figure.Figure, error)) (*stream, error) {
	span, err := in.Span()
	if err != nil {
		return nil, err
	}
	reporter, err := s.reporter(ctx, in.Known)
	if err != nil {
		return nil, err
	}
	drawn, err := draw(reporter, report.Request{Span: span, Shade: in.Shade})
	if err != nil {
		return nil, err
	}
	return sendFigure(in.Image, drawn)
}

func sendFigure(p param.Image, drawn *figure.Figure) (*stream, error) {
	if p.Title != "" {
		drawn.Title = p.Title
		drawn.Subject = ""
	}
	table := &param.Table{Format: p.Format, Address: p.URI}
	switch p.Format {
	case "svg":
		return send(svgType, func(w io.Writer) error { return charts.WriteSVG(w, drawn) })
	case "png":
		return send(pngType, func(w io.Writer) error { return charts.WritePNG(w, drawn) })
	case "pdf":
		return send(pdfType, func(w io.Writer) error { return charts.WritePDF(w, drawn) })
	case param.JSON:
		return sendJSON(drawn)
	case param.XLSX:
		reply, err := send(rows.WorkbookType, func(w io.Writer) error { return rows.WriteWorkbook(w, sheetsOf(drawn)...) })
		if err != nil {
			return nil, err
		}
		return withFileName(table, reply), nil
	case param.CSV, param.CSVForR, param.CSVDecimalComma:
		numbers := drawn.Numbers()
		if len(numbers) == 0 {
			return sendTable(table, drawn.About())
		}
		return sendTable(table, numbers[0].Table)
	}
	return nil, fault.Invalidf("format", "%q is not a format of this route: use one of svg, png, pdf, json, csv, csv-r, csv-decimal-comma, xlsx", p.Format)
}

func sheetsOf(drawn *figure.Figure) (sheets []rows.Sheet) {
	for i, numbers := range drawn.Numbers() {
		name := "data"
		if i > 0 {
			name = fmt.Sprint("data ", i+1)
		}
		sheets = append(sheets, rows.Sheet{Name: name, Table: numbers.Table})
	}
	return append(sheets, rows.Sheet{Name: "notes", Table: drawn.About()})
}
