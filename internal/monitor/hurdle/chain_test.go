package hurdle_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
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

	for _, c := range [][2]string{{"macro", "us"}, {"risk", "risk"}, {"low", "probability"}, {"high", "probability"}, {"low", "events"}, {"high", "events"}} {
		t.Log(c[0], strings.Fields(s.CSV("/v1/monitors/"+c[0]+"/indicators?from=2005&to=2010&frequency=annual&fields="+c[1])))
	}
	for _, id := range []string{"risk", "low", "high"} {
		t.Log(id, s.Text("GET", "/v1/monitors/"+id+"/estimates", ""))
	}
	for _, id := range []string{"low", "high"} {
		rows := s.Rows("/v1/monitors/" + id + "/indicators?from=2005&to=2010")
		peak := slices.MaxFunc(rows, func(a, b apitest.Object) int { return cmp.Compare(a.Number("probability"), b.Number("probability")) })
		t.Log(id, "peaks in", peak)
		if calm := rows[18]; calm.Number("probability") > 0.05 || peak.Text("date") < "2008-09" || peak.Number("probability") < 0.3 {
			t.Errorf("the %s hurdle gives %v, and at its peak %v", id, calm, peak)
		}
	}
}
