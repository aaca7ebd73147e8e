// Package hints adds to the schemas of definitions what a form needs, so that the
// page can make one for any kind. A type needs no tags for that: its fields keep their
// order, and those that hold the id of a series are found by trying them. Tags improve it:
//
//	label:"Periods ahead"         the schema's title, in place of the field's name
//	basic:"true"                  x-basic: shown at once, like a required field
//	choices:"cmax=Loss from peak" x-choices: words for the values of an enum, parted by |. The
//	                              empty value stands for leaving it out
//	when:"measure=level|spread"   x-when: it applies only while a neighbour has such a value
//	either:"Breached"             x-either: exactly one of the fields with this caption is given
//	picks:"channels"              x-picks: series, input or indicator (one of its own), channels or formula
package hints

import (
	"reflect"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// condition is the value of x-when.
type condition struct {
	Field  string   `json:"field"`
	Values []string `json:"values"`
}

// AddKind adds the hints for a kind's definition, with its title. If it can be suggested,
// x-suggests says from what.
func AddKind(registry huma.Registry, kind monitor.Kind) {
	d := kind.New()
	w := walk(registry, reflect.ValueOf(d))
	schema := w.schemaOf(reflect.TypeOf(d))
	extend(schema, "x-order", ownFirst(reflect.TypeOf(d).Elem(), schema))
	schema.Title = kind.Title
	schema.Description = kind.About
	if suggester, ok := d.(monitor.Suggester); ok {
		extend(schema, "x-suggests", suggester.Wants())
	}
	w.markSeries(d)
	// A kind may read one series only in the absence of another.
	for _, text := range w.texts {
		marker := text.String()
		text.SetString("")
		w.markSeries(d)
		text.SetString(marker)
	}
}

// markSeries finds the properties whose markers come out of Reads as the ids of series.
func (w *walker) markSeries(d monitor.Definition) {
	// A kind may assume a checked definition. If it stumbles on this one, its tags must do.
	_ = parallel.Contain(func() error {
		for _, in := range d.Reads() {
			for _, id := range []string{in.Series, in.Minus} {
				if property := w.marked[id]; property != nil {
					extend(property, "x-picks", "series")
				}
			}
		}
		return nil
	})
}

// ownFirst orders the fields of a definition: its title, those of its kind, and
// last those that all kinds share.
func ownFirst(t reflect.Type, schema *huma.Schema) []string {
	groups := make([][]string, t.NumField())
	order := []string{"title"}
	for _, field := range reflect.VisibleFields(t) {
		switch name := jsonName(field); {
		case schema.Properties[name] == nil || name == "title":
		case len(field.Index) == 1:
			order = append(order, name)
		default:
			groups[field.Index[0]] = append(groups[field.Index[0]], name)
		}
	}
	slices.Reverse(groups)
	return append(order, slices.Concat(groups...)...)
}

func jsonName(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return name
}

// Add adds the hints for a type that is no kind's definition.
func Add[T any](registry huma.Registry) { walk(registry, reflect.ValueOf(new(T))) }

// walker goes through a value and its schemas together. On its way it gives each list
// one item and each string a marker, by which the string's property can be found.
type walker struct {
	registry huma.Registry
	marked   map[string]*huma.Schema
	texts    []reflect.Value
	// within are the types that it is inside, in case one holds itself.
	within map[reflect.Type]bool
}

func walk(registry huma.Registry, value reflect.Value) *walker {
	w := &walker{registry: registry, marked: map[string]*huma.Schema{}, within: map[reflect.Type]bool{}}
	w.value(value, nil, "")
	return w
}

func (w *walker) schemaOf(t reflect.Type) *huma.Schema { return w.registry.Schema(t, false, "") }

func (w *walker) value(v reflect.Value, property *huma.Schema, marker string) {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		w.value(v.Elem(), property, marker)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		w.value(v.Index(0), property, marker)
	case reflect.String:
		v.SetString(marker)
		w.marked[marker] = property
		w.texts = append(w.texts, v)
	case reflect.Float64:
		v.SetFloat(1) // A kind may pass over a series whose weight or share is zero.
	case reflect.Struct:
		w.object(v)
	}
}

func (w *walker) object(v reflect.Value) {
	t := v.Type()
	schema := w.schemaOf(t)
	if w.within[t] || schema.Properties == nil {
		return
	}
	w.within[t] = true
	defer delete(w.within, t)
	var order []string
	for _, field := range reflect.VisibleFields(t) {
		name := jsonName(field)
		property := schema.Properties[name]
		member, err := v.FieldByIndexErr(field.Index)
		if property == nil || err != nil || !member.CanSet() {
			continue
		}
		order = append(order, name)
		addTags(property, field.Tag)
		w.value(member, property, t.String()+"."+name)
	}
	extend(schema, "x-order", order)
}

func addTags(property *huma.Schema, tag reflect.StructTag) {
	if label, ok := tag.Lookup("label"); ok {
		property.Title = label
	}
	if tag.Get("basic") == "true" {
		extend(property, "x-basic", true)
	}
	for _, name := range []string{"either", "picks"} {
		if text, ok := tag.Lookup(name); ok {
			extend(property, "x-"+name, text)
		}
	}
	if field, values, ok := strings.Cut(tag.Get("when"), "="); ok {
		extend(property, "x-when", condition{Field: field, Values: strings.Split(values, "|")})
	}
	if words := monitor.ChoicesOf(tag); len(words) > 0 {
		extend(property, "x-choices", words)
	}
}

func extend[T any](schema *huma.Schema, name string, value T) {
	if schema.Extensions == nil {
		schema.Extensions = map[string]any{}
	}
	schema.Extensions[name] = value
}
