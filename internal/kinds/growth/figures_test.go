package growth_test

import (
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// drawn is the precision of a figure's JSON.
const drawn = 1e-6

// figuresAgree takes the monitor g, which has everything.
func figuresAgree(t *testing.T, s *apitest.Server) {
	s.DrawAll("g")
	row := s.Rows("/v1/monitors/g/fan-chart?origin=2000Q1")[1]
	fan := s.Figure("fan-chart/g?origin=2000Q1&variable=growth")
	sampletest.Close(t, "the fan's edge", fan.At(0, "5–95%", "lower", "2000-07-01"), row.Number("q05"), drawn)
	sampletest.Close(t, "its outcome", fan.At(0, "Outcome", "values", "2000-07-01"), row.Number("outcome"), drawn)
	if cells := fan.Cells(0)[1]; cells[0] != "2000 Q3" || cells[1] != figure.Number(-row.Number("es05")) {
		t.Errorf("the fan's table has %v for %v", cells, row)
	}
	sampletest.Close(t, "the tail", s.Figure("shortfall/g?horizon=2").At(0, "Worst 10%", "values", "2000-01-01"), -row.Number("es10"), drawn)
	below := s.Rows("/v1/monitors/g/probability?origin=2000Q1&horizon=2")[0].Number("skew_t_probability")
	density := s.Figure("density/g?origin=2000Q1&horizon=2")
	density.Mentions(t, "subtitle", "in 2000 Q3")
	density.Objects("parts")[1].Mentions(t, "text", figure.Percent(below, 1)+" by this curve")

	past := s.Rows("/v1/monitors/g/backtest-forecasts?horizon=2")[3]
	record := s.Figure("track-record/g?horizon=2")
	sampletest.Close(t, "a past forecast", record.At(0, "Forecast of the 5th percentile", "values", past.Text("date")), past.Number("q05"), drawn)
	sampletest.Close(t, "a past outcome", record.At(0, "Outcome", "values", past.Text("date")), past.Number("outcome"), drawn)
	for i, score := range s.Rows("/v1/monitors/g/backtest-scores?horizon=2&quantile=0.05") {
		if cells := record.Cells(0)[i]; cells[2] != figure.Number(score.Number("loss")) || cells[7] != figure.Capital(score.Text("verdict")) {
			t.Errorf("the scores have %v for %v", cells, score)
		}
	}
}

// stressFiguresAgree takes the monitor m, which has both stress tests.
func stressFiguresAgree(t *testing.T, s *apitest.Server) {
	s.DrawAll("m")
	row := s.Rows("/v1/monitors/m/replay")[5]
	sampletest.Close(t, "the replay", s.Figure("replay/m").At(0, "This forecast under that date's shocks", "values", row.Text("date")), -row.Number("stressed"), drawn)
	// The fifth chart follows the target and three variables.
	response := s.Figure("responses/m?shock=1").Drawings("chart")[4].Objects("lines")[0].Numbers("values")[0]
	sampletest.Close(t, "the tail's response", response, -s.Rows("/v1/monitors/m/responses?shock=shock1&variable=es05")[0].Number("response"), drawn)
	difference := s.Figure("resilience/m?variable=es20").Drawings("bars")[0].Objects("layers")[0].Numbers("values")[0]
	sampletest.Close(t, "the resilience", difference, -s.Rows("/v1/monitors/m/resilience?variable=es20")[0].Number("difference"), drawn)
	levels := s.Figure("stress-deviation/m").Drawings("chart")[0].Objects("levels")
	if !slices.ContainsFunc(levels, func(l apitest.Object) bool { return l["threshold"] == true && l["value"] == -5.0 }) {
		t.Errorf("the threshold should turn with the sign: %v", levels)
	}
}

func TestAHeadlineNamesThePeriodsThatItAverages(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 60))
	s.Put("g", define(onStress+`, "cumulative": true, "target_delay": 1, "thresholds": [{"name": "low", "indicator": "es05_h2", "above": 9}]`), "ready")
	row := s.Rows("/v1/monitors/g/fan-chart")[1]
	headline := s.Get("/v1/overview/g").Object("headline")
	if headline["period"] != "2005 Q1 to 2005 Q2" || row["date"] != "2005-04-01" || headline["value"] != -row.Number("es05") || headline["risk"] != "lower" {
		t.Errorf("the headline is %v for %v", headline, row["es05"])
	}
	headline.Mentions(t, "label", "Growth in the worst 5% of outcomes, averaged over the next 2 quarters")
}
