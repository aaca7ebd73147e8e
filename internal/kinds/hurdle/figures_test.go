package hurdle_test

import (
	"math"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func TestFiguresAndThePartsOfAChange(t *testing.T) {
	s := start(t)
	other := `{"name": "c", "zero": [{"series": "noise", "name": "x"}, {"series": "x", "name": "noise"}], "count": [{"series": "x"}]}`
	s.Put("m", definition(`"min_share": 0.001, "standardize": false`, region("a"), other), "ready")
	s.DrawAll("m")
	row := apitest.Highest(s.Rows(m+"/indicators?from=2005&to=2010"), "events_a")
	date := row.Text("date")
	st.Close(t, "the probability", s.Figure("probability/m").At(0, "Probability of a systemic event, a", "values", date)/100, row.Number("probability_a"), 1e-7)
	st.Close(t, "the events", s.Figure("events/m").At(0, "Events that happened", "values", date), row.Number("events_a"), 0)

	// In a logit, the parts are in proportion to what each covariate adds to the log-odds.
	moved := func(id string) float64 {
		values := apitest.Column(s.Rows("/v1/series/"+id+"/observations?from=2005-01-01&to=2005-02-01"), "value")
		return values[1] - values[0]
	}
	x := s.Term("m", "zero", "x").Number("estimate") * moved("noise")
	noise := s.Term("m", "zero", "noise").Number("estimate") * moved("x")
	for _, indicator := range []string{"probability_c", "expected_events_c", "expected_events_a"} {
		change := s.Get(m + "/change?from=2005-01-01&to=2005-02-01&indicator=" + indicator)
		parts := map[string]float64{}
		for _, part := range change.Objects("data") {
			parts[part.Text("part")] = part.Number("change")
		}
		if len(parts) != 2 || math.Abs(parts["x"]+parts["noise"]-change.Number("change")) > 1e-12 {
			t.Errorf("%s: %v", indicator, change)
		}
		if indicator == "probability_c" {
			st.Close(t, "the part of x", parts["x"], change.Number("change")*x/(x+noise), 1e-5)
		}
	}
}
