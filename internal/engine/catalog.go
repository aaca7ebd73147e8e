package engine

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Catalog knows the kinds of monitor, and reads their definitions.
type Catalog struct {
	kinds    []monitor.Kind
	registry huma.Registry
	schemas  map[string]*huma.Schema
}

// NewCatalog returns a catalog of the given kinds.
func NewCatalog(kinds []monitor.Kind) *Catalog {
	c := &Catalog{kinds: kinds, registry: NewRegistry(), schemas: map[string]*huma.Schema{}}
	for _, kind := range kinds {
		c.schemas[kind.Name] = c.registry.Schema(reflect.TypeOf(kind.New()), false, "")
	}
	return c
}

// NewRegistry returns a registry of schemas that names each type after its
// package too, since every kind calls its own Definition.
func NewRegistry() huma.Registry {
	registry := huma.NewMapRegistry("#/components/schemas/", func(t reflect.Type, hint string) string {
		for t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		name := huma.DefaultSchemaNamer(t, hint)
		if !strings.Contains(t.PkgPath(), "/internal/") {
			return name
		}
		pkg := path.Base(t.PkgPath())
		return strings.ToUpper(pkg[:1]) + pkg[1:] + name
	})
	registry.RegisterTypeAlias(reflect.TypeFor[figure.Values](), reflect.TypeFor[[]*float64]())
	return registry
}

// Kinds returns the kinds.
func (c *Catalog) Kinds() []monitor.Kind { return c.kinds }

// Kind returns the kind of the given name.
func (c *Catalog) Kind(name string) (monitor.Kind, error) {
	for _, kind := range c.kinds {
		if kind.Name == name {
			return kind, nil
		}
	}
	return monitor.Kind{}, fault.Invalidf("kind", "%q is not a kind of monitor: use one of %s", name, monitor.List(slices.Sorted(maps.Keys(c.schemas))))
}

// Decode reads a stored definition. It does not check it again, so that a rule
// added later can't lock users out of what they have stored.
func (c *Catalog) Decode(stored store.Definition) (monitor.Definition, error) {
	kind, err := c.Kind(stored.Kind)
	if err != nil {
		return nil, err
	}
	d := kind.New()
	if err := json.Unmarshal(stored.JSON, d); err != nil || len(d.Shared().Renamed) == 0 {
		return d, err
	}
	return withFormerIDs(kind, stored.JSON, d.Shared().Renamed)
}

// Parse reads and checks a definition that a user sends, and returns it also
// in the form in which it is stored.
func (c *Catalog) Parse(body []byte) (monitor.Definition, store.Definition, error) {
	var stored store.Definition
	text, object, err := readObject(body)
	if err != nil {
		return nil, stored, err
	}
	stored.JSON = text
	stored.Kind, _ = object["kind"].(string)
	kind, err := c.Kind(stored.Kind)
	if err != nil {
		return nil, stored, err
	}
	if err := c.validate(c.schemas[stored.Kind], object); err != nil {
		return nil, stored, err
	}
	d, err := c.Decode(stored)
	if wrongType, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, stored, fault.Invalidf(wrongType.Field, "%s does not fit here: give a whole number in range, without a decimal point", wrongType.Value)
	} else if err != nil {
		return nil, stored, fault.Invalidf("", "%v", err)
	}
	if err := checkFormerIDs(kind, text, d.Shared().Renamed); err != nil {
		return nil, stored, err
	}
	stored.Title = d.Shared().Title
	stored.Bounded = d.Shared().Bounded()
	return d, stored, monitor.Check(d)
}

// readObject returns a JSON object as compact UTF-8, and in the untyped form
// that schemas are checked against.
func readObject(body []byte) (text []byte, object map[string]any, err error) {
	body, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), body)
	if err != nil || !utf8.Valid(body) {
		return nil, nil, fault.Invalidf("", "the definition is not UTF-8: save it in that encoding")
	}
	err = json.Unmarshal(body, &object)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(body[:syntax.Offset], []byte("\n"))
		return nil, nil, fault.Invalidf("", "the definition is not valid JSON: line %d: %v", line, err)
	}
	if err != nil || object == nil {
		return nil, nil, fault.Invalidf("", `the definition must be a JSON object, such as {"kind": "ciss", ...}, with numbers in range`)
	}
	if bytes.Contains(body, []byte(`\u0000`)) {
		return nil, nil, fault.Invalidf("", `the definition has the character \u0000, which can't be stored: remove it`)
	}
	var compact bytes.Buffer
	err = json.Compact(&compact, body)
	return compact.Bytes(), object, err
}

func (c *Catalog) validate(schema *huma.Schema, object map[string]any) error {
	if err := c.unknownField(schema, object, ""); err != nil {
		return err
	}
	var result huma.ValidateResult
	huma.Validate(c.registry, schema, huma.NewPathBuffer(nil, 0), huma.ModeWriteToServer, object, &result)
	if len(result.Errors) == 0 {
		return nil
	}
	if detail, ok := errors.AsType[*huma.ErrorDetail](result.Errors[0]); ok {
		return fault.Invalidf(detail.Location, "%s", strings.Replace(detail.Message, "RFC 3339 date", "a date written as YYYY-MM-DD", 1))
	}
	return fault.Invalidf("", "%v", result.Errors[0])
}

// unknownField finds a field that the schema lacks. Validation would too, but
// without saying which fields there are.
func (c *Catalog) unknownField(schema *huma.Schema, value any, at string) error {
	if schema.Ref != "" {
		schema = c.registry.SchemaFromRef(schema.Ref)
	}
	if items, ok := value.([]any); ok && schema.Items != nil {
		for i, item := range items {
			if err := c.unknownField(schema.Items, item, fmt.Sprintf("%s[%d]", at, i)); err != nil {
				return err
			}
		}
	}
	object, ok := value.(map[string]any)
	if !ok || schema.Properties == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		field := strings.TrimPrefix(at+"."+name, ".")
		if schema.Properties[name] == nil {
			return fault.Invalidf(field, "there is no such field: the fields here are %s", monitor.List(slices.Sorted(maps.Keys(schema.Properties))))
		}
		if err := c.unknownField(schema.Properties[name], object[name], field); err != nil {
			return err
		}
	}
	return nil
}
