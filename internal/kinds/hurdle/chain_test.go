package hurdle_test

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const (
	macroFactors = `{"kind": "factor_model", "from": "1990-01-01", "through": "2019-12-31", "idiosyncratic": "own_lag", "inputs": [
		{"match": "*_confidence", "detrend": "hp_two_sided"},
		{"match": "*_production", "detrend": "hp_two_sided"},
		{"match": "*_prices", "transform": "diff", "detrend": "hp_two_sided"},
		{"match": "*_equity", "transform": "diff", "detrend": "hp_two_sided"},
		{"match": "*_growth", "link": "sum", "detrend": "hp_two_sided"},
		{"series": "qd.UNRATE", "name": "us_unemployment", "link": "stock", "detrend": "hp_two_sided"},
		{"series": "qd.USSTHPI", "name": "us_house_prices", "transform": "log_diff", "link": "sum", "detrend": "hp_two_sided"}],
		"regions": [
		{"name": "us", "inputs": ["us_*"], "anchor": "us_growth"}, {"name": "eu", "inputs": ["eu_*"], "anchor": "eu_growth"},
		{"name": "au", "inputs": ["au_*"], "anchor": "au_growth"}, {"name": "cn", "inputs": ["cn_*"], "anchor": "cn_growth"}]}`
	riskFactors = `{"kind": "default_factors", "percent": true, "macro": [{"monitor": "macro", "indicator": "world"}],
		"regions": [{"name": "us", "macro": [{"monitor": "macro", "indicator": "us"}], "firms": [{"probability": "pd_*"}]}]}`
	events = `{"kind": "hurdle", "min_share": %g, "regions": [{"name": "us", "defaults": "bank_failures", "defaulted_size": "failed_bank_assets", "market_size": "bank_assets",
		"zero": [{"monitor": "macro", "indicator": "us", "name": "macro", "lag": 1}, {"monitor": "risk", "indicator": "risk"}],
		"count": [{"monitor": "macro", "indicator": "us", "name": "macro", "lag": 6}]}]}`
)

// withoutLastRow splits a file into all but its last row, and that row under the header.
func withoutLastRow(file string) (history, release string) {
	lines := strings.Split(strings.TrimSpace(file), "\n")
	last := len(lines) - 1
	return strings.Join(lines[:last], "\n") + "\n", lines[0] + "\n" + lines[last] + "\n"
}

func TestChainOnUSData(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	var release []string
	for _, name := range []string{"regions_monthly", "us_default_probabilities_monthly"} {
		history, last := withoutLastRow(sharedtest.Text(t, "data/"+name+".csv"))
		s.Upload(history)
		release = append(release, last)
	}
	for _, name := range []string{"regions_quarterly", "us_bank_failures_daily", "us_banks_quarterly"} {
		s.Upload(sharedtest.Text(t, "data/"+name+".csv"))
	}
	s.Upload(sharedtest.Text(t, "data/fred_qd_2026-02.csv"), "prefix=qd.", "columns=UNRATE,USSTHPI")
	s.Put("macro", macroFactors, "ready")
	s.Put("risk", riskFactors, "ready")
	s.Put("low", fmt.Sprintf(events, 0.00002), "ready")
	s.Put("high", fmt.Sprintf(events, 0.0001), "ready")

	december := func(id string) apitest.Object { return s.Rows("/v1/monitors/" + id + "/indicators?from=2019-12-01")[0] }
	before, estimates := december("high"), s.CSV("/v1/monitors/risk/estimates")
	s.Upload(strings.Join(release, "\n"))
	if after := december("high"); before["probability"] != nil || after["probability"] == nil || december("risk")["firms"] != 17.0 {
		t.Errorf("one upload took December 2019 from %v to %v", before, after)
	}
	if s.CSV("/v1/monitors/risk/estimates") != estimates {
		t.Error("the release changed the risk factor's parameters")
	}

	checkYears(t, s)
	checkRiskFactor(t, s)
	checkHurdles(t, s)
}

// crisisYears returns a monitor's indicators from 2005 to 2010.
func crisisYears(s *apitest.Server, id, query string) []apitest.Object {
	return s.Rows("/v1/monitors/" + id + "/indicators?from=2005&to=2010" + query)
}

func checkYears(t *testing.T, s *apitest.Server) {
	means := func(id, indicator string, scale float64) []float64 {
		values := apitest.Column(crisisYears(s, id, "&frequency=annual"), indicator)
		floats.Scale(scale, values)
		return values
	}
	figuretest.Quoted(t, "US macro factor | %.2f", means("macro", "us", 1))
	figuretest.Quoted(t, "risk factor, log-odds | %.2f", means("risk", "risk", 1))
	low, high := means("low", "probability", 100), means("high", "probability", 100)
	figuretest.Quoted(t, "low hurdle (0.002%%) | %.1f | %.0f", low[:2], low[2:])
	figuretest.Quoted(t, "high hurdle (0.01%%) | %.1f | %.0f", high[:2], high[2:])
	var counts []float64
	highEvents := means("high", "events", 12)
	for year, lowEvents := range means("low", "events", 12) {
		counts = append(counts, lowEvents, highEvents[year])
	}
	figuretest.Quoted(t, "events in the year, low and high | %.0f", counts)
}

func checkRiskFactor(t *testing.T, s *apitest.Server) {
	rows := crisisYears(s, "risk", "")
	inPapers(t, "lowest in %s, rises", figuretest.Month(apitest.Lowest(rows, "risk").Text("date")))
	inPapers(t, "peaks in %s, stays high", figuretest.Month(apitest.Highest(rows, "risk").Text("date")))
	inPapers(t, "shock | 1.00; 0.16 | %.2f; %.2f", s.Term("risk", "risk", "persistence")["estimate"], s.Term("risk", "risk", "shock_std_dev")["estimate"])
	macro := s.Term("risk", "risk", "us")
	inPapers(t, "in the log-odds | -0.03 | %.2f ± %.2f", macro["estimate"], macro["std_error"])
	s.Get("/v1/monitors/risk").Mentions(t, "warnings", "0.92")
}

func checkHurdles(t *testing.T, s *apitest.Server) {
	const december2007, september2008 = 35, 44
	low, high := crisisYears(s, "low", ""), crisisYears(s, "high", "")
	percent := func(row apitest.Object) float64 { return 100 * row.Number("probability") }
	inPapers(t, "%.0f and %.0f in December 2007; %.0f and %.0f in September 2008",
		percent(low[december2007]), percent(high[december2007]), percent(low[september2008]), percent(high[september2008]))
	lowPeak, highPeak := apitest.Highest(low, "probability"), apitest.Highest(high, "probability")
	for _, peak := range []apitest.Object{lowPeak, highPeak} {
		inPapers(t, "peaks of %.0f and %.0f in %.4s", percent(lowPeak), percent(highPeak), peak["date"])
	}
	for _, row := range []struct{ label, equation, term string }{
		{"in zero, low and high | 0.39, 0.69", "zero", "risk"},
		{"a month before, in zero | -0.29, -0.42", "zero", "macro"},
		{"six months before, in count | -0.89, -1.71", "count", "macro"},
	} {
		a, b := s.Term("low", row.equation, row.term), s.Term("high", row.equation, row.term)
		inPapers(t, "%s | %.2f ± %.2f, %.2f ± %.2f", row.label, a["estimate"], a["std_error"], b["estimate"], b["std_error"])
	}
	lowFit, highFit := s.Get("/v1/monitors/low/estimates"), s.Get("/v1/monitors/high/estimates")
	inPapers(t, "0.187, 0.242 | %.3f, %.3f", lowFit["mcfadden_r2"], highFit["mcfadden_r2"])
	inPapers(t, "these data have %v and %v", lowFit["events"], highFit["events"])
}
