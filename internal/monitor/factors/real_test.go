package factors_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const m = "/v1/monitors/m"

func startLong(t *testing.T) *apitest.Server {
	sharedtest.Long(t)
	t.Parallel()
	return apitest.Start(t)
}

func nowcastOn(s *apitest.Server, name, date string) apitest.Object {
	return s.Rows(m + "/nowcast?series=" + name + "&from=" + date + "&to=" + date)[0]
}

// news returns the news, having checked that its parts add up and that its ends
// are the nowcasts that were served at the two moments.
func news(s *apitest.Server, query string) apitest.Object {
	s.TB.Helper()
	n := s.Get(m + "/news?" + query)
	var sum float64
	for _, row := range n.Objects("data") {
		sum += row.Number("impact")
	}
	change := n.Number("after") - n.Number("before")
	sampletest.Close(s.TB, "the rows of the news", sum, change, 1e-9)
	sampletest.Close(s.TB, "the totals of the news", n.Number("releases")+n.Number("revisions")+n.Number("parameters"), change, 1e-9)
	for end, moment := range map[string]string{"before": "since", "after": "until"} {
		path := fmt.Sprintf("%s/nowcast?horizon=24&series=%s&from=%s&as_of=%s", m, n["series"], n["date"], n[moment])
		sampletest.Close(s.TB, "the nowcast "+end, n.Number(end), s.Rows(path)[0].Number("value"), 1e-9)
	}
	return n
}

func warns(s *apitest.Server, text string) bool {
	return strings.Contains(fmt.Sprint(s.Get(m)["warnings"]), text)
}

func trough(rows []apitest.Object, indicator string) apitest.Object {
	return slices.MinFunc(rows, func(a, b apitest.Object) int {
		return int(math.Copysign(1, a.Number(indicator)-b.Number(indicator)))
	})
}

func TestEuroNowcast(t *testing.T) {
	s := startLong(t)
	months := strings.SplitAfter(strings.TrimSpace(sharedtest.Text(t, "data/euro_panel_monthly.csv")), "\n")
	september := len(months) - 1
	s.Put("m", sharedtest.Text(t, "monitors/euro-nowcast.json"), "waiting")
	s.Upload(sharedtest.Text(t, "data/euro_panel_quarterly.csv"))
	s.Upload(strings.Join(months[:september], ""))
	august, estimates := s.Get(m+"/latest").Text("published_at"), s.CSV(m+"/estimates")

	s.Upload(months[0] + months[september])
	n := news(s, "")
	if n["series"] != "gdp" || n["date"] != "2009-07-01" || n["parameters"] != 0.0 || len(n.Objects("data")) != 6 || math.Abs(n.Number("releases")) < 0.01 {
		t.Errorf("five releases in the quarter's last month gave %v", n)
	}
	if s.CSV(m+"/estimates") != estimates {
		t.Error("a release changed the estimates")
	}

	s.JSON("POST", m+"/recompute?wait=true", "")
	fit, row := s.Get(m+"/estimates"), nowcastOn(s, "gdp", "2009-07-01")
	t.Logf("log-likelihood %.4f; %v", fit["log_likelihood"], row)
	if fit.Number("log_likelihood") < -3787.9 || fit["stop"] != "converged" || row["type"] != "nowcast" {
		t.Errorf("log-likelihood %v, %v, %v", fit["log_likelihood"], fit["stop"], row)
	}
	sampletest.Close(s.TB, "the nowcast", row.Number("value"), 0.74, 0.05)

	s.Upload("date,urx\n2009-08-01,9.7\n")
	s.Text("DELETE", "/v1/series/orders/observations?from=2009-07-01&to=2009-07-01&wait=true", "")
	if n = news(s, "by=series&since="+august); n["releases"] == 0.0 || n["revisions"] == 0.0 || n["parameters"] == 0.0 {
		t.Errorf("a release, a refit, a revision and a withdrawal gave %v", n)
	}
	s.Upload("date,gdp\n2009Q3,1870000\n")
	if n = news(s, ""); n["date"] != "2009-07-01" || n.Objects("data")[0]["weight"] != 1.0 {
		t.Errorf("the release of the target itself gave %v", n)
	}
}

func TestFourRegions(t *testing.T) {
	s := startLong(t)
	s.Upload(sharedtest.Text(t, "data/regions_monthly.csv"))
	s.Upload(sharedtest.Text(t, "data/regions_quarterly.csv"))
	s.Put("m", `{"kind": "factor_model", "idiosyncratic": "own_lag", "inputs": [
		{"match": "*_confidence", "detrend": "hp_two_sided"},
		{"match": "*_production", "detrend": "hp_two_sided"},
		{"match": "*_prices", "transform": "diff", "detrend": "hp_two_sided"},
		{"match": "*_equity", "transform": "diff", "detrend": "hp_two_sided"},
		{"match": "*_growth", "link": "sum", "detrend": "hp_two_sided"}],
	"regions": [
		{"name": "us", "inputs": ["us_*"], "anchor": "us_growth"}, {"name": "eu", "inputs": ["eu_*"], "anchor": "eu_growth"},
		{"name": "au", "inputs": ["au_*"], "anchor": "au_growth"}, {"name": "cn", "inputs": ["cn_*"], "anchor": "cn_growth"}]}`, "ready")
	rows := s.Rows(m + "/indicators")
	// China's factor is its consumer confidence, which fell fastest in 2003.
	for _, factor := range []string{"world", "us", "eu", "au"} {
		date := trough(rows, factor+"_smoothed").Text("date")
		if t.Log(factor, date); date < "2008" || date >= "2010" {
			t.Errorf("%s is deepest on %s", factor, date)
		}
	}
	if !warns(s, "looks ahead") || len(s.Rows(m+"/loadings")) != 21 {
		t.Errorf("warnings %v, loadings %v", s.Get(m)["warnings"], s.CSV(m+"/loadings"))
	}
}

func TestFREDMDBeforeAndAfterThePandemic(t *testing.T) {
	s := startLong(t)
	s.Upload(sharedtest.Text(t, "data/fred_md_2019-12.csv"), "prefix=md.")
	s.Put("m", `{"kind": "factor_model", "inputs": [{"match": "md.*", "transform": "auto"}], "nowcasts": ["md.INDPRO"],
		"blocks": [{"name": "f", "factors": 4, "factor_lags": 2, "anchor": "md.indpro"}],
		"outlier_iqr": 10, "exclude": [{"from": "2020-03-01", "through": "2020-12-31"}]}`, "ready")
	before := trough(s.Rows(m+"/indicators?from=2000"), "f1_smoothed")
	s.Upload(sharedtest.Text(t, "data/fred_md_2020-05.csv"), "prefix=md.")
	after := s.Rows(m + "/indicators?from=" + before.Text("date"))
	sampletest.Close(s.TB, "the factor in the last crisis", after[0].Number("f1_smoothed"), before.Number("f1_smoothed"), 0.2)
	if row := trough(after, "f1"); row["date"] != "2020-04-01" || row.Number("f1") > -10 {
		t.Errorf("the trough is %v", row)
	}
	// Two series were renamed, so the inputs differ between the moments.
	if n := news(s, "by=series"); n["date"] != "2020-04-01" || n.Number("releases") > -0.05 {
		t.Errorf("news on %v: releases %v", n["date"], n["releases"])
	}
}
