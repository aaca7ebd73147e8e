package growth_test

import (
	"fmt"
	"math"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// shockedEconomy has 200 quarters from 1970, driven by a demand factor, which six
// panel series follow, and a supply factor, which three do. Demand moves growth
// twice as much from 1995 on.
func shockedEconomy() string {
	noise := st.Normal(1, 200, 15)
	var demand, supply float64
	file := "date,growth,inflation,credit,loan_rate,p1,p2,p3,p4,p5,p6,p7,p8,p9"
	for t := range 200 {
		demand, supply = 0.7*demand+noise[13].Values[t], 0.7*supply+noise[14].Values[t]
		file += "\n" + series.NewDate(1970, time.Month(1+3*t), 1).String()
		for j, value := range []float64{
			float64(1+t/100)*demand + supply, demand - supply, demand + supply, demand - supply,
			demand, demand, demand, demand, demand, demand, supply, supply, supply,
		} {
			file += fmt.Sprintf(",%g", value+0.4*noise[j].Values[t])
		}
	}
	return file
}

func stressed(structural string) string {
	return `{"kind": "growth_at_risk", "frequency": "quarterly", "target": {"series": "growth"}, "horizons": 2, "bootstrap": {"draws": 0},
		"panel": {"inputs": [{"match": "p?"}], "factors": 2}, "stress_tests": {"reduced_form": {}, "structural": {` + structural + `}},
		"thresholds": [{"name": "fragile", "indicator": "stress_deviation05", "above": 5}]}`
}

const tableA = `"variables": [{"series": "inflation"}, {"series": "credit"}, {"series": "loan_rate"}],
	"resilience": {"reference": {"through": "1994-12-31"}, "recent": {"from": "1995-01-01"}}`

func startStressed(t *testing.T) *apitest.Server {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(shockedEconomy())
	s.Put("m", stressed(tableA), "ready")
	return s
}

func TestStructuralTestOfKnownShocks(t *testing.T) {
	s := startStressed(t)
	labels := func(id string) string { return fmt.Sprint(s.Get("/v1/monitors/" + id + "/responses")["labels"]) }
	if got := labels("m"); got != "[aggregate demand + credit demand aggregate supply + credit supply]" {
		t.Errorf("labels %s", got)
	}
	if r := s.Rows("/v1/monitors/m/responses?shock=shock1&variable=es05")[0]; r.Number("response") > -0.5 {
		t.Errorf("more demand should lower the shortfall: %v", r)
	}
	sums := map[string]float64{}
	for _, row := range s.Rows("/v1/monitors/m/variance-shares") {
		sums[fmt.Sprint(row["variable"], row["horizon"])] += row.Number("share")
	}
	for key, sum := range sums {
		if math.Abs(sum-1) > 1e-12 || len(sums) != 7*9 {
			t.Errorf("the shares of %s, one of %d, add up to %g", key, len(sums), sum)
		}
	}
	if r := s.Rows("/v1/monitors/m/resilience?variable=es20"); r[0].Number("reference") <= 0 || r[0].Number("difference") <= 0 || r[2].Number("difference") <= 0 {
		t.Errorf("the economy has become more fragile: %v", r)
	}
	stressFiguresAgree(t, s)
	own := `"variables": [{"series": "inflation"}], "restrictions": [{"label": "cost push", "positive": ["inflation"], "negative": ["growth"]}]`
	s.Put("own", stressed(own), "ready")
	if got, r := labels("own"), s.Rows("/v1/monitors/own/responses?shock=shock2&variable=growth")[0]; got != "[unidentified cost push]" || r.Number("response") >= 0 {
		t.Errorf("labels %s, response %v", got, r)
	}
	s.Put("own", stressed(own+`, "rotations": 200`), "ready")
	if r := s.Rows("/v1/monitors/own/responses?shock=shock1&variable=growth")[0]; r.Text("label") != "cost push" || !(r.Number("lower") < r.Number("upper") && r.Number("upper") < 0) {
		t.Errorf("the search gave %v", r)
	}
}

func TestThePapersEquationsFindTheKnownShocksToo(t *testing.T) {
	s := startStressed(t)
	lagged := s.Get("/v1/monitors/m/responses")
	for _, equations := range []string{"static", "joint"} {
		s.Put("m", stressed(tableA+`, "equations": "`+equations+`"`), "ready")
		got := s.Get("/v1/monitors/m/responses")
		if fmt.Sprint(got["labels"]) != fmt.Sprint(lagged["labels"]) || fmt.Sprint(got["data"]) == fmt.Sprint(lagged["data"]) {
			t.Errorf("%s has the labels %v, or the default's responses", equations, got["labels"])
		}
		if r := s.Rows("/v1/monitors/m/resilience?variable=es20")[2]; r.Number("difference") <= 0 {
			t.Errorf("%s: the economy has become more fragile: %v", equations, r)
		}
	}
}

func TestStressTestsFollowNewData(t *testing.T) {
	sharedtest.Long(t)
	s := startStressed(t)
	before, then := s.CSV("/v1/monitors/m/replay"), s.Get("/v1/monitors/m/latest").Text("published_at")
	for _, upload := range []string{"date,p1,p2,p3,p4,p5,p6,p7,p8,p9\n2020-01-01,-9,-9,-9,-9,-9,-9,0,0,0", "date,credit\n2000-01-01,7", "date,growth\n2020-01-01,-9"} {
		s.Upload(upload)
		s.Put("fresh", stressed(tableA), "ready")
		for _, view := range []string{"indicators", "replay", "responses", "resilience"} {
			if s.CSV("/v1/monitors/m/"+view) != s.CSV("/v1/monitors/fresh/"+view) {
				t.Errorf("after %q, %s differs from a fresh monitor's", upload, view)
			}
		}
		s.Text("DELETE", "/v1/monitors/fresh", "")
	}
	byDate, mean := s.Rows("/v1/monitors/m/replay"), 0.0
	for _, row := range byDate {
		mean += (row.Number("stressed") - row.Number("historical")) / float64(len(byDate))
	}
	average, latest := s.Rows("/v1/monitors/m/replay-average")[4], s.Get("/v1/monitors/m/latest").Object("data")
	st.Near(t, "the average deviation", []float64{average.Number("deviation"), latest.Number("stress_deviation05"), average.Number("baseline")}, []float64{mean, mean, latest.Number("es05_h1")}, 1e-10)
	if threshold := s.Rows("/v1/monitors/m/thresholds")[0]; threshold["breached"] != true {
		t.Errorf("a slump left %v", threshold)
	}
	if s.CSV("/v1/monitors/m/replay?as_of="+then) != before {
		t.Error("as_of does not give the earlier replay")
	}
}

func TestStressTestRefusals(t *testing.T) {
	s := startStressed(t)
	for structural, mention := range map[string]string{
		``: "inflation, credit and loan_rate",
		`"restrictions": [{"label": "a", "positive": ["gdp"]}]`: "growth, es05",
		`"restrictions": [{"label": "a"}]`:                      "restricts nothing",
		tableA + `, "sign_horizon": 9`:                          "8 horizons",
	} {
		s.Refused(http.StatusUnprocessableEntity, "PUT", "/v1/monitors/bad", stressed(structural), mention)
	}
	s.Put("late", stressed(strings.Replace(tableA, `{"series": "credit"}`, `{"series": "loans", "name": "credit"}`, 1)), "ready")
	s.Refused(http.StatusNotFound, "GET", "/v1/monitors/late/responses", "", "loans")
	s.Put("short", stressed(strings.Replace(tableA, "1995", "2018", 1)), "ready")
	s.Refused(http.StatusNotFound, "GET", "/v1/monitors/short/resilience", "", "too few rows")
	s.Refused(http.StatusUnprocessableEntity, "GET", "/v1/monitors/m/replay?horizon=3", "", "0 to 2")
}

func TestStressTestsOfTheUnitedStates(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(sharedtest.Text(t, "data/fred_qd_2026-02.csv"), "prefix=qd.")
	put := func(through, tests string) {
		s.Put("us", `{"kind": "growth_at_risk", "frequency": "quarterly", "from": "1980-01-01", "through": "`+through+`", "target_lags": 1, "horizons": 1,
			"target": {"series": "qd.GDPC1", "name": "growth", "transform": "log_diff", "scale": 100}, "bootstrap": {"draws": 0},
			"panel": {"inputs": [{"match": "qd.*", "transform": "auto"}], "factors": 5}, "stress_tests": {`+tests+`}}`, "ready")
	}
	var deviations []float64
	for _, through := range []string{"2007-06-30", "2008-03-31", "2008-06-30", "2008-09-30"} {
		put(through, "")
		deviations = append(deviations, s.Rows("/v1/monitors/us/replay-average")[4].Number("deviation"))
	}
	const page = "docs/papers.md"
	figuretest.QuotedIn(t, page, "%.2f in 2007Q2, %.2f in 2008Q1, %.2f in 2008Q2 and %.2f in 2008Q3", deviations[0], deviations[1], deviations[2], deviations[3])

	put("2007-06-30", `"structural": {"resilience": {"reference": {}, "recent": {"from": "1993-04-01"}}, "variables": [
		{"series": "qd.CPIAUCSL", "name": "inflation", "transform": "log_diff"}, {"series": "qd.BUSLOANSx", "name": "credit", "transform": "log_diff"},
		{"series": "qd.BAA", "name": "loan_rate", "transform": "diff"}]}`)
	rows := s.Rows("/v1/monitors/us/resilience?variable=es05")
	labels, grown := map[any]int{}, 0
	for _, row := range rows[:5] {
		labels[row["reference_label"]]++
		if row.Number("difference") > 0 {
			grown++
		}
	}
	figuretest.QuotedIn(t, page, "%d of 5 shocks is aggregate demand with credit demand, %d are aggregate supply with credit demand, and %d is unidentified",
		labels["aggregate demand + credit demand"], labels["aggregate supply + credit demand"], labels["unidentified"])
	figuretest.QuotedIn(t, page, "%d of 5 shocks raise es05 more, but the worst mix moves it less (%.2f against %.2f)",
		grown, rows[5]["recent"], rows[5]["reference"])
}
