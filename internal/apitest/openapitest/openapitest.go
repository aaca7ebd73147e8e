// Package openapitest checks replies against the service's own OpenAPI document,
// with a validator that had no part in writing it.
package openapitest

import (
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/sysrisk/sysrisk/internal/apitest"
)

const location = "urn:openapi"

// Document is a service's OpenAPI document. It is not safe for concurrent use.
type Document struct{ compiler *jsonschema.Compiler }

// Load reads the document of a running service.
func Load(server *apitest.Client) *Document {
	server.TB.Helper()
	content, err := jsonschema.UnmarshalJSON(strings.NewReader(server.Text("GET", "/openapi.json", "")))
	if err != nil {
		server.TB.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	if err := compiler.AddResource(location, content); err != nil {
		server.TB.Fatal(err)
	}
	return &Document{compiler}
}

// Check fails a test unless body fits the JSON reply of a GET of a route, such as /v1/monitors/{id}/news.
func (d *Document) Check(tb testing.TB, route, body string) {
	tb.Helper()
	path := strings.NewReplacer("/", "~1", "{", "%7B", "}", "%7D").Replace(route)
	schema, err := d.compiler.Compile(location + "#/paths/" + path + "/get/responses/200/content/application~1json/schema")
	if err != nil {
		tb.Fatalf("%s: %v", route, err)
	}
	reply, err := jsonschema.UnmarshalJSON(strings.NewReader(body))
	if err == nil {
		err = schema.Validate(reply)
	}
	if err != nil {
		tb.Errorf("the reply of %s does not fit the document: %.1500s", route, err)
	}
}
