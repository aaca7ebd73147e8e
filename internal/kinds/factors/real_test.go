package factors_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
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
	if fit.Number("log_likelihood") < -3787.9 || fit["stop"] != "converged" || row["type"] != "nowcast" {
		t.Errorf("log-likelihood %v, %v, %v", fit["log_likelihood"], fit["stop"], row)
	}
	sampletest.Close(s.TB, "the nowcast", row.Number("value"), 0.68, 0.02)
	figuretest.Quoted(t, "Euro small panel | log-likelihood %.4f; GDP in 2009Q3 %.3f ± %.3f", fit["log_likelihood"], row["value"], row["std_error"])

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

// fourRegions fits the model of Sheen et al. (2014), and returns its indicators.
func fourRegions(s *apitest.Server) []apitest.Object {
	s.Put("m", `{"kind": "factor_model", "idiosyncratic": "own_lag", "inputs": [
		{"match": "*_confidence", "detrend": "hp_two_sided"},
		{"match": "*_production", "detrend": "hp_two_sided"},
		{"match": "*_prices", "transform": "diff", "detrend": "hp_two_sided"},
		{"match": "*_equity", "transform": "diff", "detrend": "hp_two_sided"},
		{"match": "*_growth", "link": "sum", "detrend": "hp_two_sided"}],
	"regions": [
		{"name": "us", "inputs": ["us_*"], "anchor": "us_growth"}, {"name": "eu", "inputs": ["eu_*"], "anchor": "eu_growth"},
		{"name": "au", "inputs": ["au_*"], "anchor": "au_growth"}, {"name": "cn", "inputs": ["cn_*"], "anchor": "cn_growth"}]}`, "ready")
	return s.Rows(m + "/indicators")
}

func startRegions(t *testing.T) *apitest.Server {
	s := startLong(t)
	s.Upload(sharedtest.Text(t, "data/regions_monthly.csv"))
	s.Upload(sharedtest.Text(t, "data/regions_quarterly.csv"))
	return s
}

func troughMonth(rows []apitest.Object, factor string) string {
	return apitest.Lowest(rows, factor+"_smoothed").Text("date")[:len("2008-09")]
}

func chinaIn2008(s *apitest.Server) apitest.Object {
	return apitest.Lowest(s.Rows(m+"/indicators?from=2008&to=2008"), "cn_smoothed")
}

func TestFourRegions(t *testing.T) {
	s := startRegions(t)
	rows := fourRegions(s)
	figuretest.QuotedIn(t, "docs/papers.md", "world %s, US %s, EU %s, Australia %s; China %s",
		troughMonth(rows, "world"), troughMonth(rows, "us"), troughMonth(rows, "eu"), troughMonth(rows, "au"), troughMonth(rows, "cn"))
	deepest, crisis := apitest.Lowest(rows, "cn_smoothed"), chinaIn2008(s)
	figuretest.QuotedIn(t, "docs/papers.md", "in %s. The factor is %.1f then, and %.1f in %s",
		figuretest.Month(deepest.Text("date")), deepest["cn_smoothed"], crisis["cn_smoothed"], figuretest.Month(crisis.Text("date")))
	figuretest.QuotedIn(t, "docs/papers.md", "but loads %.2f", s.Term("m", "cn_business_confidence", "cn")["estimate"])
	figuretest.QuotedIn(t, "docs/papers.md", "the best maximum found, %.2f", s.Get(m + "/estimates")["log_likelihood"])
	for _, warning := range []string{"looks ahead", `"cn_consumer_confidence" is fitted without error`, " 1 of 16 searches"} {
		s.Get(m).Mentions(t, "warnings", warning)
	}
	if len(s.Rows(m+"/loadings")) != 21 {
		t.Errorf("loadings %v", s.CSV(m+"/loadings"))
	}
}

func TestFREDMDBeforeAndAfterThePandemic(t *testing.T) {
	s := startLong(t)
	s.Upload(sharedtest.Text(t, "data/fred_md_2019-12.csv"), "prefix=md.")
	s.Put("m", `{"kind": "factor_model", "inputs": [{"match": "md.*", "transform": "auto"}], "nowcasts": ["md.INDPRO"],
		"blocks": [{"name": "f", "factors": 4, "factor_lags": 2, "anchor": "md.indpro"}],
		"outlier_iqr": 10, "exclude": [{"from": "2020-03-01", "through": "2020-12-31"}]}`, "ready")
	before := apitest.Lowest(s.Rows(m+"/indicators?from=2000"), "f1_smoothed")
	s.Upload(sharedtest.Text(t, "data/fred_md_2020-05.csv"), "prefix=md.")
	after := s.Rows(m + "/indicators?from=" + before.Text("date"))
	sampletest.Close(s.TB, "the factor in the last crisis", after[0].Number("f1_smoothed"), before.Number("f1_smoothed"), 0.2)
	if row := apitest.Lowest(after, "f1"); row["date"] != "2020-04-01" || row.Number("f1") > -10 {
		t.Errorf("the trough is %v", row)
	}
	// Two series were renamed, so the inputs differ between the moments.
	if n := news(s, "by=series"); n["date"] != "2020-04-01" || n.Number("releases") > -0.05 {
		t.Errorf("news on %v: releases %v", n["date"], n["releases"])
	}
}
