package qvar_test

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func euroArea(t *testing.T) *apitest.Server {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	for _, file := range []string{"ecb_ciss_euro_area_daily", "euro_area_monthly", "euro_area_quarterly"} {
		s.Upload(sharedtest.Text(t, "data/"+file+".csv"))
	}
	return s
}

func TestEuroAreaEqualsR(t *testing.T) {
	s := euroArea(t)
	// The bands of the responses take most of the time, and R has none.
	s.Put("euro", strings.Replace(sharedtest.Text(t, "monitors/euro-quantile-var.json"), "{", `{"responses": {"subsamples": 0},`, 1), "ready")
	noWarnings(t, s.Get("/v1/monitors/euro"))
	got := map[string]float64{}
	for _, row := range s.Rows("/v1/monitors/euro/estimates") {
		got[fmt.Sprint(row.Text("equation"), " ", row.Number("quantile"), " ", row.Text("term"))] = row.Number("estimate")
		if !(row.Number("std_error") > 0) {
			t.Errorf("no standard error in %v", row)
		}
	}
	expected := sharedtest.Records(t, "expected/euro_quantile_var_coefficients.csv")
	if len(expected) != 73 {
		t.Fatal(len(expected))
	}
	for _, record := range expected[1:] {
		want, _ := strconv.ParseFloat(record[3], 64)
		estimate, found := got[strings.Join(record[:3], " ")]
		if !found || !(math.Abs(estimate-want) <= 1e-8) {
			t.Errorf("%v: got %g", record, estimate)
		}
	}
	fan := s.Rows("/v1/monitors/euro/fan-chart?variable=growth")
	if len(fan) != 24 || fan[0].Text("date") != "2019-07-01" || !(fan[23].Number("es05") >= -fan[23].Number("q05")) {
		t.Errorf("%d horizons, the first %v", len(fan), fan[0])
	}
}

// counterfactual declares the paper's model, on GDP made monthly with a predictor.
func counterfactual(s *apitest.Server, predictor, lastMonth, origin string) {
	s.Put("gdp", `{"kind": "interpolation", "through": "`+lastMonth+`", "target": {"series": "ea_gdp"}, "predictors": [{"series": "`+predictor+`"}], "constraint": "sum", "drift": true}`, "ready")
	s.Put("paper", papersModel(origin), "ready")
}

func papersModel(origin string) string {
	return `{"kind": "quantile_var", "frequency": "monthly", "from": "1998-10-01", "estimate_through": "2020-02-29", "lags": 2,
		"variables": [{"series": "CISS", "name": "ciss"}, {"series": "ea_sentiment", "name": "sentiment"},
			{"monitor": "gdp", "indicator": "ea_gdp", "name": "growth", "transform": "log_yoy", "scale": 100}],
		"bootstrap": {"draws": 0}, "responses": {"subsamples": 0, "shocks": [{"variable": "ciss", "size": 1}]},
		"scenarios": [{"name": "ciss", "origin": "` + origin + `", "conditions": [{"variable": "ciss", "realised": true}]},
			{"name": "both", "origin": "` + origin + `", "conditions": [{"variable": "ciss", "realised": true}, {"variable": "sentiment", "realised": true}]}]}`
}

// growthUnder returns a scenario's rows for growth.
func growthUnder(s *apitest.Server, name, quantile string) []apitest.Object {
	return s.Rows("/v1/monitors/paper/scenarios?variable=growth&name=" + name + "&quantile=" + quantile)
}

// The paper has the PMI and older data, so its figures hold in kind, not to the digit.
func TestCounterfactualOf2008(t *testing.T) {
	s := euroArea(t)
	counterfactual(s, "ea_production", "2019-06-30", "2008-08-01")
	const may = 8
	median, tail, both := growthUnder(s, "ciss", "0.5")[may], growthUnder(s, "ciss", "0.1")[may], growthUnder(s, "both", "0.5")[may]
	quoted(t, "%s: median, 10%% quantile, outcome | -3.4, -5.5, about -5 | %.1f, %.1f, %.1f", figuretest.Month(median.Text("date")), median["scenario"], tail["scenario"], median["outcome"])
	quoted(t, "about 3; about 1 | %.1f; %.1f", -median.Number("difference"), median.Number("scenario")-both.Number("scenario"))
}

func TestCounterfactualOf2020(t *testing.T) {
	s := euroArea(t)
	counterfactual(s, "ea_sentiment", "2023-09-30", "2019-12-01")
	lowest := func(name, quantile, field string) float64 {
		return apitest.Lowest(growthUnder(s, name, quantile), field).Number(field)
	}
	quoted(t, "about 1; about -2 | %.1f; %.1f", -lowest("ciss", "0.5", "difference"), lowest("ciss", "0.01", "scenario"))
	quoted(t, "about -4; about 5 | %.1f; %.1f", lowest("both", "0.5", "scenario"), -lowest("both", "0.5", "difference"))
}
