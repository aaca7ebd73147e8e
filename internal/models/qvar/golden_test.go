package qvar

import (
	"math"
	"strconv"
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func TestGoldenEquations(t *testing.T) {
	columns := gaussian(5, 220)
	want := st.Golden{Script: "testdata/fit.R"}.Results(t, columns...)
	m := st.Must(Fit(columns, 2, PaperGrid))
	got := map[string][]float64{"radius": {m.Radius()}}
	for i, e := range m.Equations {
		for _, fit := range e.Quantiles {
			got["coefficients"] = append(got["coefficients"], fit.Coefficients...)
		}
		got["summary"] = append(got["summary"], e.ShockSize, e.Lowest, e.Median, e.Highest)
		got["last_shocks"] = append(got["last_shocks"], m.Shocks(columns)[i][215:]...)
	}
	for label := range want {
		st.Near(t, label, got[label], want[label], 1e-9)
	}
}

// forNumPy returns the input and the arguments of testdata/paths.py.
func forNumPy(m *Model, s Simulation, runs int) (columns []sample.Column, arguments []string) {
	for _, e := range m.Equations {
		c := sample.Column{Name: e.Name}
		for _, fit := range e.Quantiles {
			c.Values = append(c.Values, fit.Coefficients...)
		}
		columns = append(columns, c)
	}
	for _, n := range []int{len(m.Equations), m.Lags, s.Paths, s.Horizons, runs} {
		arguments = append(arguments, strconv.Itoa(n))
	}
	return append(columns, sample.Column{Name: "state", Values: m.Typical()}), arguments
}

// The peer is given our coefficients, which TestGoldenEquations holds to R's.
func TestGoldenFan(t *testing.T) {
	m, s := st.Must(Fit(gaussian(5, 220), 2, PaperGrid)), Simulation{Paths: 100000, Horizons: 6}
	columns, arguments := forNumPy(m, s, 0)
	want := st.Golden{Script: "testdata/paths.py", Arguments: arguments}.Results(t, columns...)["fan"]
	for i, fan := range st.Must(m.Simulate(t.Context(), m.Typical(), nil, s)).Percentiles {
		// The two draw other numbers: a percentile's standard error is about 0.01.
		st.Near(t, "percentiles 5 to 95 at horizon 6", fan[5][4:95], want[i*99:][4:95], 0.05)
	}
}

// R estimates and simulates by itself, on a finer grid and with a bound that often binds.
func TestGoldenScenario(t *testing.T) {
	columns, path := gaussian(5, 220), []float64{6, math.NaN(), 4}
	want := st.Golden{Script: "testdata/paper.R", Arguments: []string{"99", "200", "1.5"}}.Results(t, append(columns, sample.Column{Name: "path", Values: path})...)
	m := st.Must(Fit(columns, 2, 99))
	state, _ := m.StateAt(columns, 199)
	free := Bounds{math.Inf(-1), math.Inf(1)}
	s := Simulation{Paths: 400000, Horizons: 3, Bounds: []Bounds{{1.5, math.Inf(1)}, free, free}}
	for label, scenario := range map[string]Scenario{"baseline": nil, "scenario": {{Values: path}, {}, {}}} {
		var got []float64
		for _, p := range st.Must(m.Simulate(t.Context(), state, scenario, s)).Percentiles[2] {
			got = append(got, p.At(1), p.At(5), p.At(10), p.At(25), p.At(50), p.At(75), p.At(90), p.At(95), p.At(99))
		}
		// The two draw other numbers: the standard error is about 0.015 at 1% and 99%.
		st.Near(t, label, got, want[label], 0.05)
	}
}
