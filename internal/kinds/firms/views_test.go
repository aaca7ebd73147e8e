package firms_test

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func aWhatIfEqualsAMonitorOfThatCrisis(t *testing.T, s *apitest.Client) {
	s.Put("m", define(`"refit": "annual"`, "a", "b", "c"), "ready")
	s.Put("other", define(`"refit": "annual", "market_fall": 0.25, "capital_ratio": 0.055`, "a", "b", "c"), "ready")
	whatIf := s.Get(m + "/firms?date=2017-03-15&market_fall=0.25&capital_ratio=0.055")
	sameRows(t, "the what-if", whatIf.Objects("data"), s.Rows("/v1/monitors/other/firms?date=2017-03-15"), 0)
	st.Close(t, "the total", whatIf.Number("srisk"), s.Rows("/v1/monitors/other/indicators?from=2017-03-15")[0].Number("srisk"), 0)
	st.Close(t, "the shares", floats.Sum(apitest.Column(whatIf.Objects("data"), "share")), 100, 1e-9)
	if usual := s.Get(m + "/firms?date=2017-03-15").Number("srisk"); usual <= whatIf.Number("srisk") {
		t.Errorf("the graver crisis has a total of only %g", usual)
	}

	s.Put("own", define(`"refit": "annual", "market_fall": 0.25`, "a", firm("c", `"capital_ratio": 0.055`)), "ready")
	own := keyed(s.Rows("/v1/monitors/own/firms?date=2017-03-15"), "firm")
	st.Close(t, "with its own ratio", own["c"].Number("shortfall"), keyed(whatIf.Objects("data"), "firm")["c"].Number("shortfall"), 0)

	none := s.Get(m + "/firms?lrmes=simulated&market_fall=0.9&days=1&paths=1000")
	if none["srisk"] != nil || none.Objects("data")[0]["lrmes"] != nil {
		t.Errorf("without a simulated crisis, the reply is %v", none)
	}
	none.Mentions(t, "left_out", "more paths")
	for query, mention := range map[string]string{
		"firms?market_fall=40": "0.1", "firms?capital_ratio=0": "capital_ratio", "firms?paths=5000": "lrmes=simulated",
		"firms?lrmes=simulated&paths=10": "whole number", "covar?quantile=0.9": "0.99", "firm-history?firm=z": "a, b, c", "estimates?date=2015-06-01": "first fit",
	} {
		s.Refused(http.StatusUnprocessableEntity, http.MethodGet, m+"/"+query, "", mention)
	}
}

func whatMovedAFirmsSRISK(t *testing.T, s *apitest.Client) {
	s.Put("m", define(`"refit": "annual"`, "b", "c"), "ready")
	days := keyed(s.Rows(m+"/firm-history?firm=c"), "date")
	from := days["2016-08-01"]
	to := days["2016-09-30"]
	reply := s.Get(m + "/change?indicator=srisk_c&from=2016-08-01&to=2016-09-30")
	parts := keyed(reply.Objects("data"), "part")
	st.Close(t, "debt", parts["debt"].Number("change"), 0.08*(to.Number("debt")-from.Number("debt")), 1e-9)
	st.Close(t, "all three", floats.Sum(apitest.Column(reply.Objects("data"), "change")), to.Number("srisk")-from.Number("srisk"), 1e-9)
	if parts["equity"].Number("change")*(to.Number("cap")-from.Number("cap")) >= 0 || parts["risk"].Number("change")*(to.Number("lrmes")-from.Number("lrmes")) <= 0 {
		t.Errorf("from %v to %v, the parts are %v", from, to, parts)
	}
	if groups := s.Rows(m + "/change?from=2016-08-01&by=group"); len(groups) != 3 {
		t.Errorf("the total's groups are %v", groups)
	}
}

func figuresSayWhatTheyShow(t *testing.T, s *apitest.Client) {
	s.Put("m", define(`"refit": "annual", "units": "millions of crowns"`, "a", "b", firm("c", `"through": "2017-01-31"`)), "ready")
	for figure, mentions := range map[string][]string{
		"history/m?": {"millions of crowns", "from 2 to 3 firms"},
		"ranking/m?date=2016-10-03&market_fall=0.3": {"3 Oct 2016", "by 30% in six months", "that of c"},
		"ranking/m?lrmes=simulated":                 {"10% or more in 22 days", "Left out: c"},
		"ranking/m?capital_ratio=0.001":             {"No firm would lack"},
		"firms/m?":                                  {"Distance to default"},
		"firm-history/m?firm=b":                     {"Crisis loss (LRMES) of b"},
		"co-movement/m?":                            {"Absorption ratio"},
		"change/m?indicator=srisk_b":                {"equity"},
	} {
		body := s.Text(http.MethodGet, "/v1/charts/"+figure+"&format=json", "")
		for _, mention := range mentions {
			if !strings.Contains(body, mention) {
				t.Errorf("%s does not say %q: %.600s", figure, mention, body)
			}
		}
	}
}

func TestDefaultProbabilitiesFeedOtherMonitors(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	names := []string{"a", "b", "c", "d"}
	w := simulate("2012-01-01", "2017-12-31", names...)
	w.drop("d", func(day series.Date) bool { return day > date("2016-09-14") })
	s := w.between(series.MinDate, date("2017-09-30")).start(t)
	s.Put("m", define(`"refit": "annual", "pd_floor_percent": 0.01`, names...), "ready")
	s.Put("unfloored", define(`"refit": "annual"`, "a"), "ready")
	floored := apitest.Column(s.Rows(m+"/indicators"), "pd_percent_a")
	unfloored := apitest.Column(s.Rows("/v1/monitors/unfloored/indicators"), "pd_percent_a")
	if slices.Min(unfloored) >= 0.01 || !slices.EqualFunc(floored, unfloored, func(with, without float64) bool { return with == max(without, 0.01) }) {
		t.Errorf("the least probability is %g, and with the floor %g", slices.Min(unfloored), slices.Min(floored))
	}

	counts := "date,defaults,exposures\n"
	for quarter := range 19 {
		counts += fmt.Sprintf("%s,%d,1000\n", series.Quarterly.Add(date("2013-01-01"), quarter), 8+quarter*7%5)
	}
	s.Upload(counts)
	list := func(format string) string {
		var entries []string
		for _, name := range names {
			entries = append(entries, fmt.Sprintf(format, name))
		}
		return strings.Join(entries, ",")
	}
	s.Put("factors", `{"kind": "default_factors", "percent": true, "regions": [{"name": "home", "firms": [`+list(`{"monitor": "m", "probability": "pd_percent_%s"}`)+`]}]}`, "ready")
	s.Put("credit", `{"kind": "credit_risk", "percent": true, "draws": 100, "starts": 1, "cohorts": [{"defaults": "defaults", "exposures": "exposures"}],
		"firms": [`+list(`{"monitor": "m", "indicator": "pd_percent_%s"}`)+`]}`, "ready")

	// New prices alone move both on.
	s.Upload(w.file())
	for id, want := range map[string]string{"factors": "2017-12-01", "credit": "2017-10-01"} {
		if got := s.Get("/v1/monitors/" + id); got["last_date"] != want || got["status"] != "ready" {
			t.Errorf("%s is %s through %s: %s", id, got["status"], got["last_date"], got["reason"])
		}
	}
	factors := s.Rows("/v1/monitors/factors/indicators")
	var logs []float64
	for _, month := range s.Rows(m + "/indicators?frequency=monthly&aggregate=last") {
		logs = append(logs, math.Log(month.Number("pd_percent_a")*month.Number("pd_percent_b")*month.Number("pd_percent_c")))
	}
	if correlation := stat.Correlation(apitest.Column(factors, "risk"), logs, nil); correlation < 0.5 {
		t.Errorf("the factor has a correlation of %.2f with the firms' probabilities", correlation)
	}
	if first, last := factors[0]["firms"], factors[len(factors)-1]["firms"]; first != 4.0 || last != 3.0 {
		t.Errorf("the factor goes from %v firms to %v", first, last)
	}
}
