// Package sampletest gives the tests of the models their columns, simulated or
// real, and hands columns to the independent programs that check the results.
package sampletest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// Normal returns columns x1, x2, ... of independent standard normal draws.
func Normal(seed uint64, rows, columns int) []sample.Column {
	random := rand.New(rand.NewPCG(seed, 0))
	drawn := make([]sample.Column, columns)
	for j := range drawn {
		drawn[j] = sample.Column{Name: fmt.Sprintf("x%d", j+1), Values: make([]float64, rows)}
		for i := range rows {
			drawn[j].Values[i] = random.NormFloat64()
		}
	}
	return drawn
}

// Scaled returns a copy of the column in other units.
func Scaled(c sample.Column, factor float64) sample.Column {
	return apply(c, func(v float64) float64 { return v * factor })
}

func apply(c sample.Column, f func(float64) float64) sample.Column {
	values := make([]float64, len(c.Values))
	for i, v := range c.Values {
		values[i] = f(v)
	}
	return sample.Column{Name: c.Name, Values: values}
}

// Near fails the test unless got and want agree within an absolute tolerance.
func Near(tb testing.TB, what string, got, want []float64, tolerance float64) {
	tb.Helper()
	if len(got) != len(want) {
		tb.Fatalf("%s: got %d values, want %d", what, len(got), len(want))
	}
	for i := range got {
		if !(math.Abs(got[i]-want[i]) <= tolerance) {
			tb.Fatalf("%s[%d] = %.15g, want %.15g within %g", what, i, got[i], want[i], tolerance)
		}
	}
}

// NearWithGaps is Near for values that may be missing, if they are on both sides.
func NearWithGaps(tb testing.TB, what string, got, want []float64, tolerance float64) {
	tb.Helper()
	if len(got) != len(want) || len(got) == 0 {
		tb.Fatalf("%s: got %d values, want %d", what, len(got), len(want))
	}
	for i := range got {
		if !agree(got[i], want[i], tolerance) {
			tb.Fatalf("%s[%d] = %.15g, want %.15g within %g", what, i, got[i], want[i], tolerance)
		}
	}
}

func agree(a, b, tolerance float64) bool {
	return a == b || math.Abs(a-b) <= tolerance || math.IsNaN(a) && math.IsNaN(b)
}

// Every returns the first value and each step-th after it, which is how a peer
// keeps its golden file small.
func Every[T any](step int, values []T) []T {
	var kept []T
	for i := 0; i < len(values); i += step {
		kept = append(kept, values[i])
	}
	return kept
}

// Close is Near for one number, and lets the test go on.
func Close(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s = %.15g, want %.15g within %g", what, got, want, tolerance)
	}
}

// Must returns the value of a call that a test needs to succeed.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Table is a wide file of real data.
type Table struct {
	Labels  []string // the first cell of each row, as written
	Columns []sample.Column
}

// Read reads a CSV file of the shared folder.
func Read(tb testing.TB, name string) Table {
	tb.Helper()
	records := sharedtest.Records(tb, name)
	var table Table
	for _, header := range records[0][1:] {
		table.Columns = append(table.Columns, sample.Column{Name: header, Values: sample.Missing(len(records) - 1)})
	}
	for i, record := range records[1:] {
		table.Labels = append(table.Labels, record[0])
		for j, cell := range record[1:] {
			if cell != "" {
				table.Columns[j].Values[i] = Must(strconv.ParseFloat(cell, 64))
			}
		}
	}
	return table
}

// Column returns the column with the given name, which must exist.
func (t Table) Column(name string) sample.Column {
	return t.Columns[slices.Index(sample.Names(t.Columns), name)]
}

// Between returns the rows from one label through another, which must exist.
func (t Table) Between(from, through string) Table {
	first := slices.Index(t.Labels, from)
	end := slices.Index(t.Labels, through) + 1
	return Table{Labels: t.Labels[first:end], Columns: sample.Map(t.Columns, func(c sample.Column) sample.Column {
		return c.Slice(first, end)
	})}
}

// Diff returns the changes of a column.
func Diff(c sample.Column) sample.Column {
	changes := c.Lag(1).Values
	for i, v := range c.Values {
		changes[i] = v - changes[i]
	}
	return sample.Column{Name: c.Name, Values: changes}
}

// Log returns the logarithms of a column.
func Log(c sample.Column) sample.Column { return apply(c, math.Log) }

// FREDQD returns the FRED-QD panel, each series under its own transform code.
func FREDQD(tb testing.TB) Table {
	tb.Helper()
	raw := Read(tb, "data/fred_qd_2026-02.csv")
	codes := slices.Index(raw.Labels, "transform")
	table := raw.Between(raw.Labels[codes+1], raw.Labels[len(raw.Labels)-1])
	for j, c := range table.Columns {
		table.Columns[j] = ByCode(c, int(raw.Columns[j].Values[codes]))
	}
	return table
}

// ByCode applies a transform code of FRED-MD or FRED-QD.
func ByCode(c sample.Column, code int) sample.Column {
	if code == 7 {
		// Not by way of logs: nonborrowed reserves were negative in 2008.
		c.Values = floats.DivTo(slices.Clone(c.Values), Diff(c).Values, c.Lag(1).Values)
	} else if code >= 4 {
		c = Log(c)
	}
	for range [...]int{2: 1, 3: 2, 5: 1, 6: 2, 7: 1}[code] {
		c = Diff(c)
	}
	return c
}
