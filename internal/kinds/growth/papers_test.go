package growth_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func expected(t *testing.T, name string) (list []map[string]float64) {
	t.Helper()
	records := sharedtest.Records(t, "expected/"+name)
	for _, record := range records[1:] {
		row := map[string]float64{}
		for j, cell := range record {
			row[records[0][j]] = sampletest.Must(strconv.ParseFloat(cell, 64))
		}
		list = append(list, row)
	}
	return list
}

func TestUSGrowthEqualsR(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	definition := sharedtest.Text(t, "monitors/us-growth.json")
	s := apitest.Start(t)
	s.Put("us", definition, "waiting")
	s.Upload(sharedtest.Text(t, "data/us_growth_nfci_quarterly.csv"))

	noWarnings(t, s.Get("/v1/monitors/us"))
	want, got := expected(t, "us_growth_coefficients.csv"), s.Rows("/v1/monitors/us/estimates")
	if len(got) != 3*len(want) {
		t.Fatalf("%d estimates for %d regressions", len(got), len(want))
	}
	for i, row := range got {
		r := want[i/3]
		sampletest.Close(t, fmt.Sprint(row), row.Number("estimate"), r[row.Text("term")], 1e-8)
		for _, name := range []string{"horizon", "quantile", "tick_loss"} {
			sampletest.Close(t, name, row.Number(name), r[name], 1e-9)
		}
		if !(row.Number("std_error") > 0 && row.Number("ols_lower") < row.Number("ols_estimate") && row.Number("ols_estimate") < row.Number("ols_upper")) {
			t.Errorf("bands of %v", row)
		}
	}
	fan, latest := s.Rows("/v1/monitors/us/fan-chart"), s.Get("/v1/monitors/us/latest").Object("data")
	for h, r := range expected(t, "us_growth_fan_chart.csv") {
		for name, value := range r {
			sampletest.Close(t, name, fan[h].Number(name), value, 1e-6)
		}
		sampletest.Close(t, "the indicator", latest.Number(fmt.Sprintf("es05_h%d", h+1)), r["es05"], 1e-6)
	}
	if fan[0]["date"] != "2016-01-01" || latest["date"] != "2015-10-01" {
		t.Errorf("the fan starts with %v from %v", fan[0]["date"], latest["date"])
	}
}

// scored returns the scores of the first four horizons, each of 40 origins.
func scored(t *testing.T, s *apitest.Server, id, query string) []apitest.Object {
	t.Helper()
	scores := s.Rows("/v1/monitors/" + id + "/backtest" + query)[:4]
	for _, row := range scores {
		sampletest.Close(t, id+": the number of forecasts", row.Number("forecasts"), 40, 0)
		sampletest.Close(t, id+": Q", row.Number("pearson_q"), math.Pow(row.Number("below_q20")-8, 2)/(40*0.2*0.8), 1e-9)
	}
	return scores
}

// checkBacktest compares a row of the table of backtests.
func checkBacktest(t *testing.T, label string, scores []apitest.Object) {
	t.Helper()
	figuretest.Quoted(t, "%s | %.2f | %.0f", label, apitest.Column(scores, "pearson_q"), apitest.Column(scores, "gain_q10"))
}

// checkCorrection compares a row of the table of the correction of levels.
func checkCorrection(t *testing.T, s *apitest.Server, label, id string) {
	t.Helper()
	plain, corrected := scored(t, s, id, "?corrected=false"), scored(t, s, id, "")
	below := apitest.Column(slices.Concat(plain, corrected), "coverage_q10")
	floats.Scale(100, below)
	figuretest.Quoted(t, "%s | %.3g | %.0f | %.0f", label, below, apitest.Column(plain, "gain_q10"), apitest.Column(corrected, "gain_q10"))
}

// paper is the exercise of De Nicolò and Lucchetta, for a target and a panel.
const paper = `{"kind": "growth_at_risk", "frequency": "quarterly", "from": "1980-01-01", "through": "2010-03-31",
	"target": %s, "target_lags": 1, "panel": {"inputs": [%s], "factors": 5}, "bootstrap": {"draws": 0},
	"backtest": {"from": "1999-01-01", "through": "2008-12-31"}, "correction": {}}`

func TestUSRealAndFinancialRisk(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	file := sharedtest.Text(t, "data/fred_qd_2026-02.csv")
	s := apitest.Start(t)
	s.Upload(file, "prefix=qd.")
	s.Upload(sharedtest.Text(t, "data/us_bank_and_market_indices_monthly.csv"))
	s.Put("real", sharedtest.Text(t, "monitors/us-real-risk.json"), "ready")
	checkBacktest(t, "US GDP, FRED-QD", scored(t, s, "real", ""))
	var misses []float64
	for _, row := range s.Rows("/v1/monitors/real/backtest-forecasts") {
		if row["horizon"] == 3.0 && (row["origin"] == "2000-01-01" || row["origin"] == "2004-07-01") {
			misses = append(misses, row.Number("q20")-row.Number("outcome"))
		}
	}
	figuretest.QuotedIn(t, "docs/papers.md", "from 2000Q1 and from 2004Q3 falls below the 20%% quantile by %.2f and %.2f points", misses[0], misses[1])
	if panel := s.Get("/v1/monitors/real/panel"); len(panel.Objects("data")) != 245 || panel.Number("factors") != 5 || panel.Number("gaps_filled") == 0 {
		t.Errorf("the panel has %d series and %v factors", len(panel.Objects("data")), panel["factors"])
	}

	const fs = `{"series": "us_banks", "minus": "us_market", "aggregate": "last", "transform": "log_diff", "scale": 100}`
	const gdp = `{"series": "qd.GDPC1", "transform": "log_diff", "scale": 100}`
	const panel = `{"match": "qd.*", "transform": "auto"}`
	s.Put("fs", fmt.Sprintf(paper, fs, panel), "ready")
	checkBacktest(t, "(FS), FRED-QD", scored(t, s, "fs", "?corrected=false"))
	checkCorrection(t, s, "FS", "fs")
	s.Put("gdp", fmt.Sprintf(paper, gdp, panel), "ready")
	checkCorrection(t, s, "US GDP", "gdp")
}

// Each economy has only six series of its own, so all share the panel of the seven.
func TestSevenEconomies(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	file := sharedtest.Text(t, "data/g7_quarterly.csv")
	s := apitest.Start(t)
	s.Upload(file)
	for id, economy := range map[string]string{
		"ca": "Canada", "de": "Germany", "fr": "France", "it": "Italy", "jp": "Japan", "uk": "United Kingdom", "us": "United States",
	} {
		target := fmt.Sprintf(`{"series": "%s_log_gdp", "transform": "diff", "scale": 100}`, id)
		s.Put(id, fmt.Sprintf(paper, target, `{"match": "*", "transform": "diff"}`), "ready")
		checkBacktest(t, economy, scored(t, s, id, "?corrected=false"))
	}
	figuretest.Quoted(t, "one panel of their %d series", len(s.Rows("/v1/monitors/us/panel")))
}

func TestANewMarketDayMovesTheFanChart(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	markets, _, _ := strings.Cut(sharedtest.Text(t, "data/us_markets_daily.csv"), "2016-11-11")
	before, day, _ := strings.Cut(markets, "2016-11-10")
	header, _, _ := strings.Cut(before, "\n")
	s := apitest.Start(t)
	s.Upload(before)
	s.Upload(sharedtest.Text(t, "data/us_growth_nfci_quarterly.csv"))
	s.Put("ciss", sharedtest.Text(t, "monitors/us-ciss.json"), "ready")
	const definition = `{"kind": "growth_at_risk", "frequency": "quarterly", "target": {"series": "A191RL1Q225SBEA", "name": "growth"},
		"target_lags": 1, "target_delay": %d, "predictors": [{"monitor": "ciss", "indicator": "ciss"}], "bootstrap": {"draws": 20},
		"backtest": {"from": "2007-01-01"}}`
	if stuck := s.Put("growth", fmt.Sprintf(definition, 0), "ready"); !strings.Contains(fmt.Sprint(stuck["warnings"]), "set target_delay to 1") {
		t.Errorf("warnings: %v", stuck["warnings"])
	}
	s.Put("growth", fmt.Sprintf(definition, 1), "ready")
	fan, estimates := s.Get("/v1/monitors/growth/fan-chart"), s.CSV("/v1/monitors/growth/estimates")
	if fan["origin"] != "2016-10-01" || fan["provisional"] != true {
		t.Errorf("the fan starts from %v, provisional %v", fan["origin"], fan["provisional"])
	}

	s.Upload(header + "\n2016-11-10" + day)
	if s.Rows("/v1/monitors/growth/fan-chart")[0]["es05"] == fan.Objects("data")[0]["es05"] {
		t.Error("the day left the fan chart as it was")
	}
	if s.CSV("/v1/monitors/growth/estimates") != estimates {
		t.Error("the day changed the estimates")
	}
	sameAsNew(t, s, "growth", fmt.Sprintf(definition, 1), "indicators", "fan-chart", "estimates", "backtest-forecasts")
}

func TestUSGrowthWarnsOf2020AndNotOf2008(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(sharedtest.Text(t, "data/fred_qd_2026-02.csv"), "prefix=qd.")
	const span = `{"from": "2020-04-01", "through": "2020-09-30"}`
	for _, from := range []string{"1960-01-01", "1990-01-01"} {
		definition := `{"kind": "growth_at_risk", "frequency": "quarterly", "from": "` + from + `", "bootstrap": {"draws": 0},
			"target": {"series": "qd.GDPC1", "transform": "log_diff", "scale": 400}, "target_lags": 1}`
		s.Put("us", definition, "ready").Mentions(t, "warnings", "add to exclude: "+span)
		noWarnings(t, s.Put("us", with(definition, `"exclude": [`+span+`]`), "ready"))
	}
}
