package api

import (
	"fmt"
	"io"
	"mime"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/rows"
)

const (
	csvType  = "text/csv; charset=utf-8"
	sdmxType = "application/vnd.sdmx.data+csv; version=2.0.0; charset=utf-8"
)

func writerOf(p *param.Table, t *rows.Table) (contentType string, write func(io.Writer) error) {
	switch p.Format {
	case param.CSV:
		return csvType, t.WriteCSV
	case param.CSVForR:
		return csvType, func(w io.Writer) error { return rows.ForR.Write(w, t) }
	case param.CSVDecimalComma:
		return csvType, func(w io.Writer) error { return rows.DecimalComma.Write(w, t) }
	case param.XLSX:
		return rows.WorkbookType, t.WriteXLSX
	case param.SDMX:
		return sdmxType, t.WriteCSV
	}
	return jsonType, t.WriteJSON
}

// sendTable replies with a short table.
func sendTable(p *param.Table, t *rows.Table) (*stream, error) {
	reply, err := send(writerOf(p, t))
	if err != nil {
		return nil, err
	}
	return withFileName(p, reply), nil
}

// tableETag is that of a table that depends only on the request's address and on version.
func (s *server) tableETag(p *param.Table, version string) string {
	return etagOf(fmt.Appendln(nil, s.config.Version, version, p.Address))
}

// streamTable replies with a table that depends only on the request's address
// and on version. It builds the table only if the caller lacks it, and never
// holds the text in memory.
func (s *server) streamTable(p *param.Table, version string, build func() (*rows.Table, error)) (*stream, error) {
	// A workbook is built first, so that one which is too large is refused and not cut
	// short. Its ETag is of its content, as its labels can change while its values don't.
	isWorkbook := p.Format == param.XLSX
	etag := s.tableETag(p, version)
	if !isWorkbook && matches(p.IfNoneMatch, etag) {
		return tagged(etag, "", nil), nil
	}
	table, err := build()
	if err != nil {
		return nil, err
	}
	if isWorkbook {
		return sendTable(p, table)
	}
	contentType, write := writerOf(p, table)
	return tagged(etag, contentType, write), nil
}

// withFileName has a browser save a workbook under a name that Excel opens.
func withFileName(p *param.Table, reply *stream) *stream {
	if p.Format != param.XLSX {
		return reply
	}
	return &stream{Body: func(ctx huma.Context) {
		ctx.SetHeader("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": fileName(p.Address) + ".xlsx"}))
		reply.Body(ctx)
	}}
}

// fileName names a download after its route, as in gdp-observations.
func fileName(address string) string {
	path, _, _ := strings.Cut(address, "?")
	parts := strings.Split(strings.TrimPrefix(path, "/v1/"), "/")
	name, _ := url.PathUnescape(strings.Join(parts[max(len(parts)-2, 0):], "-")) // The router has read the same path.
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '.' || r == '-' {
			return r
		}
		return '_'
	}, name)
}

// describeTable is describe for a route that serves rows in every format.
func describeTable[Body any](s *server, op huma.Operation) huma.Operation {
	return withFormats(describe[Body](s, op), param.Formats)
}

// describeSeriesTable is describeTable for a route that also serves SDMX-CSV.
func describeSeriesTable[Body any](s *server, op huma.Operation) huma.Operation {
	op = withFormats(describe[Body](s, op), append(slices.Clip(param.Formats), param.SDMX))
	op.Responses["200"].Content["application/vnd.sdmx.data+csv"] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString}}
	return op
}

func withFormats(op huma.Operation, formats []string) huma.Operation {
	op.Parameters = append(op.Parameters, param.FormatParameter(formats))
	content := op.Responses["200"].Content
	content["text/csv"] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString}}
	content[rows.WorkbookType] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	return op
}
