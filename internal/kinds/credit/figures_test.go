package credit_test

import (
	"math"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// drawn is the precision of a figure's JSON.
const drawn = 1e-6

// figuresAgree takes a monitor of two regions, with its estimates by term.
func figuresAgree(t *testing.T, s *apitest.Server, terms map[string]float64) {
	s.DrawAll("m")
	rows := s.Rows(m + "/indicators")
	row, date := rows[20], rows[20].Text("date")
	rate := s.Figure("failure-rate/m?region=west")
	sampletest.Close(t, "the rate", rate.At(0, "Implied failure rate", "values", date), 100*row.Number("failure_rate_west_filtered"), drawn)
	sampletest.Close(t, "its band", rate.At(0, "95% band", "upper", date), 100*row.Number("failure_rate_west_filtered_upper"), drawn)
	sampletest.Close(t, "the observed rate", rate.At(0, "Observed", "values", date), 100*row.Number("observed_rate_west"), drawn)
	ahead := s.Rows(m + "/forecast")[3]
	sampletest.Close(t, "the forecast", s.Figure("forecast/m").At(0, "Forecast", "values", ahead.Text("date")), 100*ahead.Number("failure_rate_east"), drawn)
	// Only the filtered bubble has a threshold.
	for estimate, want := range map[string]bool{"filtered": true, "smoothed": false} {
		for _, level := range s.Figure("credit-bubble/m?estimate=" + estimate).Drawings("chart")[0].Objects("levels") {
			if level["value"] == 1.96 && (level["threshold"] == true) != want {
				t.Errorf("the %s bubble has the line %v", estimate, level)
			}
		}
	}

	later := rows[30]
	for _, indicator := range []string{"failure_rate_west", "credit_bubble_east_filtered", "systemic_risk_west_filtered", "joint_failure_east", "banking_stability_west"} {
		change := s.Get(m + "/change?by=group&from=" + date + "&to=" + later.Text("date") + "&indicator=" + indicator)
		parts := map[string]float64{}
		for _, part := range change.Objects("data") {
			parts[part.Text("part")] = part.Number("change")
		}
		if math.Abs(parts["macro"]+parts["frailty"]-change.Number("change")) > 1e-12 {
			t.Errorf("%s: %v", indicator, change)
		}
		if indicator == "failure_rate_west" {
			// With one cohort, the parts are in proportion to what each factor adds to its log-odds.
			macro := terms["macro1_loading"] * (later.Number("macro1") - row.Number("macro1"))
			frailty := terms["frailty_loading_west"] * (later.Number("frailty_west") - row.Number("frailty_west"))
			sampletest.Close(t, "the macro part", parts["macro"]/parts["frailty"], macro/frailty, 1e-3)
		}
	}
}
