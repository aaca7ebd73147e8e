package rules

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/kinds"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/test/examples"
)

const simulated = examples.Prefix

// example is one of a kind, with its data.
type example struct {
	examples.Example

	kind      monitor.Kind
	frequency series.Frequency
	// data is all of the economy that it reads.
	data observations
}

var catalog = engine.NewCatalog(kinds.All())

// allExamples returns the first example of every registered kind, and the others.
func allExamples(t *testing.T) (firsts, variants []*example) {
	for _, kind := range kinds.All() {
		all := examplesOf(t, kind)
		firsts = append(firsts, all[0])
		variants = append(variants, all[1:]...)
	}
	return firsts, variants
}

func examplesOf(t *testing.T, kind monitor.Kind) (all []*example) {
	for _, written := range examples.Of(t, kind) {
		e := &example{Example: written}
		all = append(all, e)
		d, _, err := catalog.Parse(e.Definition)
		if err != nil || d.Shared().Kind != kind.Name {
			t.Fatalf("the example is no %s: %v", kind.Name, err)
		}
		if !slices.Contains(d.Layout().Indicators, e.Indicator) {
			t.Fatalf("the example of %s has no indicator %q", kind.Name, e.Indicator)
		}
		ids := slices.DeleteFunc(slices.Clone(economyIDs), func(id string) bool { return !examples.Reads(d, simulated+id) })
		e.kind = kind
		e.frequency = d.Layout().Frequency
		e.data = economy.where(func(o observation) bool { return o.date >= e.DataFrom && slices.Contains(ids, o.id) })
		input := e.data.of(e.Input)
		if len(input) == 0 || (e.frequency != series.Daily && !input[0].frequency.Finer(e.frequency)) {
			t.Fatalf("the example of %s must read its input %q, which must be daily or have shorter periods than the monitor", kind.Name, e.Input)
		}
	}
	return all
}

// known is the example's data up to the present.
func (e *example) known() observations { return e.data.endedBy(yearEnd) }

func (e *example) estimates() bool {
	return slices.ContainsFunc(e.kind.Views, func(v monitor.View) bool { return v.Name == "estimates" })
}

// takesRefit is false where estimates are a function of the data alone.
func (e *example) takesRefit() bool {
	body, err := json.Marshal(e.definition(fields{"refit": "on_request"}))
	if err == nil {
		_, _, err = catalog.Parse(body)
	}
	return err == nil
}

// fields are those of a JSON object.
type fields = map[string]any

// definition returns the example's, with some fields set.
func (e *example) definition(set fields) (definition fields) {
	if err := json.Unmarshal(e.Definition, &definition); err != nil {
		panic(err)
	}
	maps.Copy(definition, set)
	return definition
}

// onInputs sets a field wherever the kind's schema has it.
func (e *example) onInputs(definition fields, name string, value any) fields {
	registry := engine.NewRegistry()
	var walk func(schema *huma.Schema, node any)
	walk = func(schema *huma.Schema, node any) {
		if schema.Ref != "" {
			schema = registry.SchemaFromRef(schema.Ref)
		}
		switch node := node.(type) {
		case []any:
			for _, item := range node {
				walk(schema.Items, item)
			}
		case fields:
			for key, child := range node {
				walk(schema.Properties[key], child)
			}
			if schema.Properties[name] != nil {
				node[name] = value
			}
		}
	}
	walk(registry.Schema(reflect.TypeOf(e.kind.New()), false, ""), definition)
	return definition
}

// randomFor gives each kind its own draws, so that one seed tries several histories.
func randomFor(e *example, seed uint64) *rand.Rand {
	var stream uint64
	for _, letter := range e.kind.Name + e.Variant {
		stream = 31*stream + uint64(letter)
	}
	return rand.New(rand.NewPCG(seed, stream))
}
