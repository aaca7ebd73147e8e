package qvar_test

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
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
	worst := 0.0
	for _, record := range expected[1:] {
		want, _ := strconv.ParseFloat(record[3], 64)
		estimate, found := got[strings.Join(record[:3], " ")]
		if worst = max(worst, math.Abs(estimate-want)); !found || math.Abs(estimate-want) > 1e-6 {
			t.Errorf("%v: got %g", record, estimate)
		}
	}
	t.Logf("largest difference from R: %.1e", worst)
	fan := s.Rows("/v1/monitors/euro/fan-chart?variable=growth")
	if len(fan) != 24 || fan[0].Text("date") != "2019-07-01" || !(fan[23].Number("es05") >= -fan[23].Number("q05")) {
		t.Errorf("%d horizons, the first %v", len(fan), fan[0])
	}
}

// counterfactual declares the paper's model, on GDP made monthly with a predictor.
func counterfactual(s *apitest.Server, predictor, lastMonth, origin string) {
	s.Put("gdp", `{"kind": "interpolation", "through": "`+lastMonth+`", "target": {"series": "ea_gdp"}, "predictors": [{"series": "`+predictor+`"}], "constraint": "sum", "drift": true}`, "ready")
	s.Put("paper", `{"kind": "quantile_var", "frequency": "monthly", "from": "1998-10-01", "estimate_through": "2020-02-29", "lags": 2,
		"variables": [{"series": "CISS", "name": "ciss"}, {"series": "ea_sentiment", "name": "sentiment"},
			{"monitor": "gdp", "indicator": "ea_gdp", "name": "growth", "transform": "log_yoy", "scale": 100}],
		"bootstrap": {"draws": 0}, "responses": {"subsamples": 0, "shocks": [{"variable": "ciss", "size": 1}]},
		"scenarios": [{"name": "ciss", "origin": "`+origin+`", "conditions": [{"variable": "ciss", "realised": true}]},
			{"name": "both", "origin": "`+origin+`", "conditions": [{"variable": "ciss", "realised": true}, {"variable": "sentiment", "realised": true}]}]}`, "ready")
}

// growthUnder returns a scenario's rows for growth, and logs their troughs.
func growthUnder(t *testing.T, s *apitest.Server, name, quantile string) (all []apitest.Object, largestLoss float64) {
	all = s.Rows("/v1/monitors/paper/scenarios?variable=growth&name=" + name + "&quantile=" + quantile)
	lowest, loss := all[0], all[0]
	for _, row := range all {
		if row.Number("scenario") < lowest.Number("scenario") {
			lowest = row
		}
		if row.Number("difference") < loss.Number("difference") {
			loss = row
		}
	}
	t.Logf("%s at %s: lowest %.2f on %s; largest loss %.2f on %s", name, quantile, lowest.Number("scenario"), lowest.Text("date"), -loss.Number("difference"), loss.Text("date"))
	return all, -loss.Number("difference")
}

// The paper has the PMI and older data, so these hold in kind, not to the digit.
func TestCounterfactualOf2008(t *testing.T) {
	s := euroArea(t)
	counterfactual(s, "ea_production", "2019-06-30", "2008-08-01")
	may := func(name, quantile string) apitest.Object {
		all, _ := growthUnder(t, s, name, quantile)
		t.Logf("  on %s: %.2f, baseline %.2f, outcome %.2f", all[8].Text("date"), all[8].Number("scenario"), all[8].Number("baseline"), all[8].Number("outcome"))
		return all[8]
	}
	median, tail, both := may("ciss", "0.5"), may("ciss", "0.1"), may("both", "0.5")
	if median.Number("difference") > -1 || tail.Number("scenario") >= median.Number("scenario") || both.Number("scenario") >= median.Number("scenario") {
		t.Errorf("stress should cost points of growth, and more with sentiment: %v, %v, %v", median, tail, both)
	}
}

func TestCounterfactualOf2020(t *testing.T) {
	s := euroArea(t)
	counterfactual(s, "ea_sentiment", "2023-09-30", "2019-12-01")
	growthUnder(t, s, "ciss", "0.01")
	_, stress := growthUnder(t, s, "ciss", "0.5")
	if _, both := growthUnder(t, s, "both", "0.5"); stress <= 0 || stress > both/2 {
		t.Errorf("stress should explain the lesser part of the loss: %g of %g", stress, both)
	}
}
