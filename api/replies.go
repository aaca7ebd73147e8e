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
)

const jsonType = "application/json"

type stream = huma.StreamResponse

// send replies with what write gives, or with 304 if the caller has that.
func send(contentType string, write func(io.Writer) error) (*stream, error) {
	var body bytes.Buffer
	if err := write(&body); err != nil {
		return nil, err
	}
	return sendBytes(etagOf(body.Bytes()), contentType, body.Bytes()), nil
}

func sendBytes(etag, contentType string, body []byte) *stream {
	return tagged(etag, contentType, func(w io.Writer) error {
		_, err := w.Write(body)
		return err
	})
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

// describe documents the reply of a route that streams a Body.
func describe[Body any](s *server, op huma.Operation) huma.Operation {
	schema := s.api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[Body](), true, op.OperationID)
	return withReply(op, schema)
}

func withReply(op huma.Operation, schema *huma.Schema) huma.Operation {
	op.Responses = map[string]*huma.Response{
		"200": {Description: "OK", Content: map[string]*huma.MediaType{jsonType: {Schema: schema}}},
		"304": {Description: "The reply still has the ETag in If-None-Match."},
	}
	return op
}

// tableOf is the shape of a table in JSON.
type tableOf[Row any] struct {
	Data []Row `json:"data" nullable:"false"`
}

// listOf makes nil an empty list in JSON.
func listOf[T any](items []T) []T { return append([]T{}, items...) }
