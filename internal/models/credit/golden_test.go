package credit

import (
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func asColumns(m *Model, data []Series) (columns []sample.Column) {
	var equations []float64
	for i, s := range data {
		kind := [...]string{Cohort: "cohort_", Macro: "macro_", Firm: "firm_"}[s.Kind]
		columns = append(columns, sample.Column{Name: kind + s.Name, Values: s.Values})
		if s.Kind == Cohort {
			columns = append(columns, sample.Column{Name: "at_risk_" + s.Name, Values: s.Exposures})
		}
		e := m.Equations[i]
		loadings := make([]float64, len(m.Factors))
		for k, j := range e.Factors {
			loadings[j] = e.Loadings[k]
		}
		equations = append(append(equations, e.Intercept, e.Variance), loadings...)
	}
	persistence := []float64{m.Factors[0].Persistence, m.Factors[1].Persistence}
	return append(columns, sample.Column{Name: "persistence", Values: persistence}, sample.Column{Name: "equations", Values: equations})
}

func meansAndErrors(path ...Moments) (values []float64) {
	for _, moments := range path {
		for j, mean := range moments.Mean {
			values = append(values, mean, moments.StdError(j))
		}
	}
	return values
}

func TestGoldenFactors(t *testing.T) {
	p := sparse(1)
	d := st.Must(newDesign(p.spec, p.data))
	x := d.project(p.truth.coefficients())
	m := d.model(x)
	want := st.Golden{Script: "testdata/peer.py"}.Results(t, asColumns(m, p.data)...)

	// The peer is exact, and ours is simulated.
	const tolerance = 0.015
	sim := Simulation{Draws: 5000, Accelerated: true}
	st.Close(t, "the log-likelihood", evaluate(t, d, x, sim).Value, want["likelihood"][0], tolerance)
	smoothed, _, err := m.Smooth(t.Context(), p.data, sim)
	if err != nil {
		t.Fatal(err)
	}
	st.Near(t, "smoothed", meansAndErrors(smoothed...), want["smoothed"], tolerance)
	filtered := st.Must(m.Filter(t.Context(), p.data, Simulation{Draws: 1000, Accelerated: true}, nil, nil))
	st.Near(t, "filtered", meansAndErrors(filtered...), want["filtered"], tolerance)
	st.Near(t, "two periods ahead", meansAndErrors(m.Forecast(filtered[len(filtered)-1], 2)), want["two_ahead"], tolerance)
}
