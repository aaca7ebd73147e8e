package dashboard_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestReadingWithoutJSON(t *testing.T) {
	sharedtest.Long(t)
	u := newUser(t)
	u.run(t, "a rise, a comparison and a print", nil, func(t *testing.T, s *apitest.Server) {
		s.Upload(economy(series.Daily, 900))
		s.Put("stress", `{"kind": "ciss", "title": "Market stress", "group": "Home", "recursion_start": "2011-06-01", "components": [
			{"series": "a", "measure": "level", "segment": "money"}, {"series": "b", "measure": "level", "segment": "money"}, {"series": "c", "measure": "level"}]}`, "ready")
		s.Put("other", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "a"}]}`, "ready")
		u.searchesTheOverview(t)
		u.explainsARise(t, s)
		u.printsWhole(t)
		u.compares(t, s)
	})
	u.run(t, "a scenario", nil, u.runsAScenario)
	u.run(t, "a month ago", nil, u.looksBackAMonth)
}

func (u *user) searchesTheOverview(t *testing.T) {
	u.open("")
	u.shows("section", "Home Market stress", "Others other")
	if asked := eval[string](u.tab, `performance.getEntriesByType("resource").flatMap((e) => e.name.match(/v1.*/) ?? []).join()`); asked != "v1/overview" {
		t.Errorf("the overview asks for %s", asked)
	}
	u.set("by", "kind")
	u.shows("h2", "Series and formulas")
	u.set("search", "ciss home")
	u.until(`document.querySelectorAll(".card").length === 1`)
}

func (u *user) explainsARise(_ *testing.T, s *apitest.Server) {
	u.click("Market stress")
	u.shows("#figure-change", "from 11 Jun 2012 to 18 Jun 2012", "By segment", "By component")
	u.took("see why stress rose this week")

	u.set("change.from", "2012-01-10")
	u.set("change.to", "2012-03-05")
	change := s.Get("/v1/monitors/stress/change?from=2012-01-10&to=2012-03-05")
	u.shows("#figure-change", "from "+figure.Number(change.Number("before"))+" to "+figure.Number(change.Number("after")))
	var cells []string
	for _, day := range []string{"2012-01-10", "2012-03-05"} {
		cells = append(cells, figure.Quote(s.Rows("/v1/series/c/observations?from=" + day)[0].Number("value")))
	}
	u.shows("#figure-change tr", "c_level other c "+strings.Join(cells, " "))
}

// printsWhole looks at the page as it is when the browser lays it out for paper.
func (u *user) printsWhole(t *testing.T) {
	u.loaded()
	widest := eval[float64](u.tab, `(() => {
		dispatchEvent(new Event("beforeprint"));
		const left = document.querySelector("main").getBoundingClientRect().left;
		const widest = Math.max(...[...document.querySelectorAll("canvas")].map((e) => e.getBoundingClientRect().right - left));
		dispatchEvent(new Event("afterprint"));
		return widest;
	})()`)
	// A4 within its margins is 703 pixels wide.
	if widest < 600 || widest > 703 {
		t.Errorf("on paper the charts reach %v pixels", widest)
	}
}

func (u *user) compares(t *testing.T, s *apitest.Server) {
	const picker = "Add a series or an indicator"
	u.click("Compare")
	u.write(picker, "stress: ciss")
	u.click("stress: ciss")
	u.shows(".legend", "Systemic stress (CISS) (stress)")
	u.write(picker, "b")
	u.click("b")
	u.took("compare a series and an indicator")
	u.set("to", "2012-03-05")
	index := s.Rows("/v1/monitors/stress/indicators?from=2012-03-05")[0].Number("ciss")
	quote := s.Rows("/v1/series/b/observations?from=2012-03-05")[0].Number("value")
	u.shows(".legend", "5 Mar 2012 b "+figure.Number(quote), "right axis "+figure.Number(index))
	u.press("PNG")
	if !strings.HasPrefix(u.downloaded("comparison.png"), "\x89PNG") {
		t.Error("the image is not a PNG")
	}
}

func (u *user) runsAScenario(t *testing.T, s *apitest.Server) {
	s.Upload(economy(series.Monthly, 120))
	s.Put("var", `{"kind": "quantile_var", "title": "Stress and growth", "frequency": "monthly", "variables": [{"series": "a", "name": "<b>a:1</b>"}, {"series": "b"}],
		"lags": 1, "horizons": 3, "paths": 1000, "bootstrap": {"draws": 0}, "responses": {"subsamples": 0}}`, "ready")
	u.open("")
	u.click("Stress and growth")
	u.loaded()
	u.click("Values")
	eval[bool](u.tab, `document.execCommand("insertText", false, "9 _ -2")`)
	u.click("Run")
	const premise = "follows the path 9, free, −2"
	u.shows("#figure-what-if", premise, "sample")
	u.clickOn(`document.querySelector("#figure-what-if summary")`)
	u.click("Excel workbook")
	u.took("run a scenario and export it")
	asked := "path=" + url.QueryEscape("<b>a:1</b>:9;;-2")
	if u.downloaded("var-what-if.xlsx") != s.Text("GET", "/v1/charts/what-if/var?format=xlsx&"+asked, "") {
		t.Error("the workbook is not of the scenario")
	}

	u.reload()
	answer := s.Rows("/v1/monitors/var/what-if?quantile=0.5&variable=b&" + asked)[1]
	medians := figure.Number(answer.Number("baseline")) + " " + figure.Number(answer.Number("scenario"))
	u.shows("#figure-what-if", premise, medians)
	u.set("scenario-name", markup)
	u.press("Save as scenario")
	u.shows("#figure-scenarios", markup, premise, medians)

	u.loaded()
	u.set("values-0", "0,2")
	u.press("Run")
	u.shows("#figure-what-if [role=alert]", "one number or several")
}

func (u *user) looksBackAMonth(_ *testing.T, s *apitest.Server) {
	// The button counts back from the browser's own day.
	s.Clock.Set(time.Now().AddDate(0, 0, -40))
	months := strings.Split(economy(series.Monthly, 121), "\n")
	s.Upload(strings.Join(months[:121], "\n"))
	s.Put("growth", `{"kind": "growth_at_risk", "title": "Output at risk", "frequency": "monthly", "target": {"series": "a"}, "predictors": [{"series": "b"}],
		"horizons": 2, "bootstrap": {"draws": 0}, "backtest": {"from": "2018-01-01"}, "real_time": {"from": "2019-01-01", "through": "2019-12-31", "every": "quarterly"}}`, "ready")
	s.Put("nowcast", `{"kind": "factor_model", "inputs": [{"series": "a"}, {"series": "b"}, {"series": "c"}], "nowcasts": ["a"]}`, "ready")
	then := s.Rows("/v1/monitors/growth/fan-chart")[1]
	s.Clock.Set(time.Now().AddDate(0, 0, -10))
	s.Upload("date,b\n2020-01-01,3\n")
	first := s.Get("/v1/monitors/nowcast/latest").Object("data").Number("nowcast_a")
	s.Clock.Set(time.Now().AddDate(0, 0, -5))
	s.Upload("date,c\n2020-01-01,-4\n")
	second := s.Get("/v1/monitors/nowcast/latest").Object("data").Number("nowcast_a")
	u.open("#/monitors/nowcast")
	u.shows(".headline", figure.Number(second), fmt.Sprintf("Down %s from %s, as published on", figure.Number(first-second), figure.Number(first)))
	u.shows("#figure-nowcast-path .legend", figure.Number(second))

	s.Upload("date,a\n2020-01-01,1\n")
	now := s.Rows("/v1/monitors/growth/fan-chart")[0]
	u.open("")
	u.click("Output at risk")
	u.click("A month ago")
	u.took("see a month ago against today")
	u.shows("#figure-fan-chart .legend", "Feb 2020", "Median forecast "+figure.Number(now.Number("q50")), " "+figure.Number(then.Number("q50")), "5–95%, as of")
	u.shows("#figure-track-record", "Autoregression", "significant")
	u.shows("#figure-real-time .legend", "As it would have been said then")
}
