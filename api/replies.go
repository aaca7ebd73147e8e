package api

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/rows"
)

const (
	jsonType = "application/json"
	csvType  = "text/csv; charset=utf-8"
)

type stream = huma.StreamResponse

// send replies with what write gives, or with 304 if the caller has that.
func send(contentType string, write func(io.Writer) error) (*stream, error) {
	var body bytes.Buffer
	if err := write(&body); err != nil {
		return nil, err
	}
	return tagged(etagOf(body.Bytes()), contentType, func(w io.Writer) error {
		_, err := body.WriteTo(w)
		return err
	}), nil
}

func sendJSON[T any](value T) (*stream, error) {
	return send(jsonType, func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}

func tagged(etag, contentType string, write func(io.Writer) error) *stream {
	return &stream{Body: func(ctx huma.Context) {
		ctx.SetHeader("ETag", etag)
		ctx.SetHeader("Cache-Control", "no-cache")
		if matches(ctx.Header("If-None-Match"), etag) {
			ctx.SetStatus(http.StatusNotModified)
			return
		}
		ctx.SetHeader("Content-Type", contentType)
		_ = write(ctx.BodyWriter()) // Only a vanished caller can make this fail.
	}}
}

// etagOf is weak, because it stands for the compressed reply too.
func etagOf(content []byte) string {
	sum := sha256.Sum256(content)
	return fmt.Sprintf(`W/"%x"`, sum[:12])
}

func matches(ifNoneMatch, etag string) bool {
	return ifNoneMatch == "*" || (etag != "" && strings.Contains(ifNoneMatch, strings.TrimPrefix(etag, "W/")))
}

func writerOf(p *param.Table, t *rows.Table) (contentType string, write func(io.Writer) error) {
	if p.Format == "csv" {
		return csvType, t.WriteCSV
	}
	return jsonType, t.WriteJSON
}

// sendTable replies with a short table.
func sendTable(p *param.Table, t *rows.Table) (*stream, error) { return send(writerOf(p, t)) }

// streamTable replies with a table that depends only on the request's address
// and on version. It builds the table only if the caller lacks it, and never
// holds the text in memory.
func (s *server) streamTable(p *param.Table, version string, build func() (*rows.Table, error)) (*stream, error) {
	etag := etagOf(fmt.Appendln(nil, s.config.Version, version, p.Address))
	if matches(p.IfNoneMatch, etag) {
		return tagged(etag, "", nil), nil
	}
	table, err := build()
	if err != nil {
		return nil, err
	}
	contentType, write := writerOf(p, table)
	return tagged(etag, contentType, write), nil
}

// describe documents the reply of a route that streams a Body.
func describe[Body any](s *server, op huma.Operation) huma.Operation {
	schema := s.api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[Body](), true, op.OperationID)
	op.Responses = map[string]*huma.Response{
		"200": {Description: "OK", Content: map[string]*huma.MediaType{jsonType: {Schema: schema}}},
		"304": {Description: "The reply still has the ETag in If-None-Match."},
	}
	return op
}

// describeTable is describe for a route that also serves CSV.
func describeTable[Body any](s *server, op huma.Operation) huma.Operation {
	op = describe[Body](s, op)
	op.Responses["200"].Content["text/csv"] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString}}
	return op
}

// tableOf is the shape of a table in JSON.
type tableOf[Row any] struct {
	Data []Row `json:"data" nullable:"false"`
}

// openRow is the shape of a row whose columns depend on the monitor.
type openRow struct {
	_ struct{} `additionalProperties:"true"`
}
