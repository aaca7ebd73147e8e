// Package examples gives tests a small monitor of every kind, and the simulated economy that those read.
package examples

import (
	"bytes"
	"encoding/json"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// Prefix stands before the id of each series of the economy that an example reads.
const Prefix = "sim."

// Example is a monitor that is as cheap as its kind allows.
type Example struct {
	// Variant names each example after a kind's first. Those are long tests.
	Variant    string          `json:"variant"`
	Definition json.RawMessage `json:"definition"`
	// Indicator gets the thresholds, and is read downstream.
	Indicator string `json:"indicator"`
	// Input is the series that goes missing or changes its base. The indicator rests
	// on its changes, without a lag. Unless the monitor is daily, its periods are
	// shorter than the monitor's.
	Input string `json:"input"`
	// DataFrom leaves out the economy's earlier years, to make a fit cheaper.
	DataFrom series.Date `json:"data_from"`
	// CostlyViews are not compared. A variant can compare them.
	CostlyViews []string `json:"costly_views"`
}

// Of returns those in the testdata of a kind's package. The test fails if there is none.
func Of(tb testing.TB, kind monitor.Kind) (examples []Example) {
	tb.Helper()
	_, folder, _ := strings.Cut(reflect.TypeOf(kind.New()).Elem().PkgPath(), "/internal/")
	text, err := os.ReadFile(filepath.Join(sharedtest.Root(tb), "internal", folder, "testdata", "examples.json"))
	if err != nil {
		tb.Fatalf("every kind needs an example: %v", err)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&examples); err != nil || len(examples) == 0 || examples[0].Variant != "" {
		tb.Fatalf("the examples of %s must be a list that starts with one without a variant: %v", kind.Name, err)
	}
	return examples
}

// Reads reports whether a series is among the inputs of a definition.
func Reads(d monitor.Definition, id string) bool {
	return slices.ContainsFunc(d.Reads(), func(in monitor.Input) bool {
		matches, _ := path.Match(in.Match, id)
		return matches || in.Series == id || in.Minus == id
	})
}
