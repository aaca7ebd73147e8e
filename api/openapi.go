package api

import (
	"reflect"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

const problemType = "application/problem+json"

// documentErrors gives every operation the refusals that it can meet.
func documentErrors(document *huma.OpenAPI, op *huma.Operation) {
	problem := document.Components.Schemas.Schema(reflect.TypeFor[huma.ErrorModel](), true, "")
	add := func(status, description string) {
		if op.Responses[status] == nil {
			op.Responses[status] = &huma.Response{Description: description, Content: map[string]*huma.MediaType{problemType: {Schema: problem}}}
		}
	}
	if !strings.HasPrefix(op.Path, "/v1/") {
		return
	}
	add("401", "The token is missing, unknown or expired.")
	add("403", "The token lacks the scope.")
	if strings.Contains(op.Path, "{") {
		add("404", "There is no such thing, or it has no such result. The detail says what to do.")
	}
	if slices.ContainsFunc(op.Parameters, func(p *huma.Param) bool { return p.Name == "as_of" }) && !strings.HasPrefix(op.Path, "/v1/series") {
		add("410", "The operator's retention has removed a monitor's results of that moment.")
	}
	add("422", "A parameter or field is wrong. The detail names it, and the remedy.")
	add("default", "Error")
}

// describeView documents the replies of the views that share a name.
func (s *server) describeView(op huma.Operation, views viewsByKind) huma.Operation {
	var replies []monitor.Reply
	var schemas []*huma.Schema
	var kinds [][]string
	for _, kind := range views.kinds() {
		reply := views[kind].Reply
		if !slices.Contains(replies, reply) {
			replies = append(replies, reply)
			schemas = append(schemas, s.replySchema(reply))
			kinds = append(kinds, nil)
		}
		at := slices.Index(replies, reply)
		kinds[at] = append(kinds[at], kind)
	}
	schema := schemas[0]
	if len(schemas) > 1 {
		for i := range schemas {
			schemas[i].Description = "For the kind " + strings.Join(kinds[i], " or ") + "."
		}
		anyRows := &huma.Schema{Type: huma.TypeArray, Items: &huma.Schema{Type: huma.TypeObject}}
		schema = &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{"data": anyRows}, Required: []string{"data"}, AnyOf: schemas}
	}
	return withFormats(withReply(op, schema), param.Formats)
}

func (s *server) replySchema(reply monitor.Reply) *huma.Schema {
	row := s.cellsSchema(reply.Row)
	row.AdditionalProperties = reply.Wide || reply.Row == nil
	schema := s.cellsSchema(reply.Facts)
	schema.Properties["data"] = &huma.Schema{Type: huma.TypeArray, Items: row}
	schema.Required = append(schema.Required, "data")
	return schema
}

// cellsSchema describes a struct as package rows writes it, which has null for NaN.
func (s *server) cellsSchema(t reflect.Type) *huma.Schema {
	schema := &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{}, AdditionalProperties: t == nil}
	if t == nil {
		return schema
	}
	for _, field := range reflect.VisibleFields(t) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" || name == "-" {
			continue
		}
		cell := huma.SchemaFromField(s.api.OpenAPI().Components.Schemas, field, t.Name()+field.Name)
		kind := field.Type.Kind()
		cell.Nullable = cell.Ref == "" && (kind == reflect.Pointer || kind == reflect.Float64)
		if field.Type == reflect.TypeFor[series.Date]() || field.Type == reflect.TypeFor[*series.Date]() {
			cell.Format = "date"
		}
		schema.Properties[name] = cell
		if options != "omitempty" && !slices.Contains(schema.Required, name) {
			schema.Required = append(schema.Required, name)
		}
	}
	return schema
}
