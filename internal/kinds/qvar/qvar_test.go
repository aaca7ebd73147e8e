package qvar_test

import (
	"fmt"
	"math"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// economy returns monthly growth for 2000 to 2009, and daily stress that lowers it.
func economy() (stress, growth string) {
	noise, level := st.Normal(1, 120, 2), 0.0
	stress, growth = "date,stress\n", "date,growth\n"
	for t := range 120 {
		level = 0.7*level + noise[0].Values[t]
		month := series.NewDate(2000, time.Month(1+t), 1)
		stress += weekdays(month, series.Monthly.End(month), level)
		growth += fmt.Sprintf("%s,%g\n", month, noise[1].Values[t]-level)
	}
	return stress, growth
}

// weekdays returns lines with one value for each weekday of a span.
func weekdays(from, through series.Date, value float64) (lines string) {
	for day := from; day <= through; day++ {
		if weekday := day.Time().Weekday(); weekday != time.Saturday && weekday != time.Sunday {
			lines += fmt.Sprintf("%s,%g\n", day, value)
		}
	}
	return lines
}

// january returns a file of stress on some days of January 2010.
func january(from, through int, value float64) string {
	return "date,stress\n" + weekdays(series.NewDate(2010, 1, from), series.NewDate(2010, 1, through), value)
}

func definition(more string) string {
	return `{"kind": "quantile_var", "frequency": "monthly", "variables": [{"series": "stress"}, {"series": "growth"}]` + more + `}`
}

const small = `, "horizons": 4, "paths": 2000, "bootstrap": {"draws": 20}, "responses": {"subsamples": 20}, "scenarios": [
	{"name": "known", "conditions": [{"variable": "stress", "realised": true}]},
	{"name": "path", "origin": "2005-06-15", "conditions": [{"variable": "stress", "path": [3, null, 2]}, {"variable": "growth", "quantiles": [0.1], "shocks": [-1]}]},
	{"name": "again", "conditions": [{"variable": "stress", "replay": "2003-01-01"}]},
	{"name": "early", "origin": "1990-01-01", "conditions": [{"variable": "stress", "shocks": [1]}]}]`

func start(t *testing.T) *apitest.Server {
	t.Parallel()
	s := apitest.Start(t)
	s.Put("m", definition(small), "waiting")
	stress, growth := economy()
	s.Upload(stress, "frequency=daily")
	s.Upload(growth)
	return s
}

func TestScenarios(t *testing.T) {
	s := start(t)
	saved := s.Rows("/v1/monitors/m/scenarios?name=path&quantile=0.5")
	asked := s.Rows("/v1/monitors/m/what-if?origin=2005-06&path=stress:3,,2&quantiles=growth:0.1&shocks=growth:-1&quantile=0.5")
	fan := s.Rows("/v1/monitors/m/fan-chart?origin=2005-06")
	for i, row := range saved {
		if row["name"] = nil; !reflect.DeepEqual(row, asked[i]) || row["baseline"] != fan[i]["q50"] || row["outcome"] != fan[i]["outcome"] || row["fixed"] != (i == 0 || i == 2) {
			t.Errorf("saved %v, asked %v, fan chart's median %v", row, asked[i], fan[i]["q50"])
		}
	}
	if len(saved) != 8 || saved[0].Number("scenario") != 3 || saved[4].Text("date") != "2005-07-01" || saved[4].Number("scenario") > -4 {
		t.Errorf("stress of 3, a low quantile and a shock of -1 gave %v", saved)
	}
	history := s.Rows("/v1/monitors/m/indicators")
	stress := func(month int) float64 { return history[month].Number("stress") }
	replayed := s.Rows("/v1/monitors/m/scenarios?name=again&variable=stress&quantile=0.01")
	st.Near(t, "the replay", []float64{replayed[1].Number("scenario")}, []float64{stress(119) + stress(38) - stress(36)}, 1e-12)
	if got := s.Rows("/v1/monitors/m/fan-chart?variable=growth")[0]["q05"]; got != history[119]["growth_q05_h1"] {
		t.Errorf("the fan chart has %v and the indicators %v", got, history[119])
	}
	for _, row := range s.Rows("/v1/monitors/m/what-if?origin=2004&realised=stress&variable=stress") {
		if row["scenario"] != row["outcome"] {
			t.Errorf("a realised path is not the outcome: %v", row)
		}
	}
	if r := s.Rows("/v1/monitors/m/responses?shock=stress&variable=growth&quantile=0.5")[0]; math.Abs(r.Number("response")+1) > 0.3 || r.Number("upper") >= 0 {
		t.Errorf("a unit of stress should cost one of growth: %v", r)
	}
	figuresAgree(t, s)
	s.Refused(http.StatusNotFound, "GET", "/v1/monitors/m/scenarios?name=early", "", "1990-01-01", "2000-01-01")
	if warnings := fmt.Sprint(s.Get("/v1/monitors/m")["warnings"]); !strings.Contains(warnings, `"early"`) || !strings.Contains(warnings, "leaves it free") {
		t.Errorf("warnings: %s", warnings)
	}
}

func TestNewDataEqualsAFreshMonitor(t *testing.T) {
	sharedtest.Long(t)
	s := start(t)
	before, then := s.CSV("/v1/monitors/m/scenarios"), s.Get("/v1/monitors/m/latest").Text("published_at")
	for _, step := range []struct {
		upload string
		refits bool
	}{
		{"date,stress\n2010-01-04,4\n", false},
		{"date,growth\n2010-01-01,-3\n", false},
		{"date,stress\n2010-01-05,5\n", false},
		{january(6, 31, 1), true},
		{"date,growth\n2003-05-01,9\n", true},
	} {
		estimates := s.CSV("/v1/monitors/m/estimates")
		s.Upload(step.upload)
		if refitted := s.CSV("/v1/monitors/m/estimates") != estimates; refitted != step.refits {
			t.Errorf("after %q, refitted is %v", step.upload, refitted)
		}
		s.Put("fresh", definition(small), "ready")
		for _, view := range []string{"indicators", "fan-chart", "scenarios", "responses", "estimates"} {
			if s.CSV("/v1/monitors/m/"+view) != s.CSV("/v1/monitors/fresh/"+view) {
				t.Errorf("after %q, %s differs from a fresh monitor's", step.upload, view)
			}
		}
		s.Text("DELETE", "/v1/monitors/fresh", "")
		if s.CSV("/v1/monitors/m/scenarios") == before {
			t.Errorf("after %q, the scenarios have not moved", step.upload)
		}
	}
	if s.CSV("/v1/monitors/m/scenarios?as_of="+then) != before {
		t.Error("as_of does not give the earlier scenarios")
	}
}

func TestRefusalsAndWarnings(t *testing.T) {
	s := start(t)
	condition := func(text string) string {
		return `, "scenarios": [{"name": "s", "conditions": [{"variable": "stress"` + text + `}]}]`
	}
	for more, mention := range map[string]string{
		`, "paths": 1000001`:                              "paths: expected number <=",
		`, "horizons": 121`:                               "120",
		`, "paths": 1000000, "lags": 13`:                  "the limit is 714285",
		`, "lags": 0`:                                     "1 to 13",
		`, "responses": {"subsamples": 5}`:                "20 to 2000",
		condition(``):                                     "one of path",
		condition(`, "realised": true, "shocks": [1]`):    "one of path",
		condition(`, "quantiles": [0.99]`):                "0.95",
		`, "horizons": 1` + condition(`, "path": [1, 2]`): "raise horizons",
	} {
		s.Refused(http.StatusUnprocessableEntity, "PUT", "/v1/monitors/bad", definition(more), mention)
	}
	for query, mention := range map[string]string{
		"": "needs a condition", "shocks=1": "colon", "path=gdp:1": "stress, growth", "path=stress:x": "not a number", "path=stress:1&path=stress:2": "twice",
	} {
		s.Refused(http.StatusUnprocessableEntity, "GET", "/v1/monitors/m/what-if?"+query, "", mention)
	}

	file, level := "date,boom\n", 1.0
	for t, noise := range st.Normal(2, 120, 1)[0].Values {
		level = 1.05*level + noise
		file += fmt.Sprintf("%s,%g\n", series.NewDate(2000, time.Month(1+t), 1), level)
	}
	s.Upload(file)
	boom := s.Put("boom", `{"kind": "quantile_var", "frequency": "monthly", "variables": [{"series": "boom"}], "horizons": 60, "paths": 1000, "responses": {"subsamples": 0}}`, "ready")
	if warnings := fmt.Sprint(boom["warnings"]); !strings.Contains(warnings, "not stable") || !strings.Contains(warnings, "% of the paths explode") {
		t.Errorf("warnings: %s", warnings)
	}
}

func TestLongRunsShowProgressAndCanBeCancelled(t *testing.T) {
	sharedtest.Long(t)
	s := start(t)
	s.JSON("PUT", "/v1/monitors/m", definition(`, "paths": 1000000, "horizons": 120, "bootstrap": {"draws": 20000}`))
	for deadline := time.Now().Add(time.Minute); s.Get("/v1/monitors/m")["progress"] == nil; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("no progress was reported")
		}
	}
	s.Text("POST", "/v1/monitors/m/cancel", "")
	if m := s.Get("/v1/monitors/m"); m.Text("status") != "failed" || len(s.Rows("/v1/monitors/m/fan-chart")) != 8 {
		t.Errorf("a cancelled monitor should keep its last results: %v", m)
	}
}

// January's last weekday has no value, so only February shows that it has ended.
func TestASumThatALaterValueCompletesGetsItsRow(t *testing.T) {
	sharedtest.Long(t)
	s := start(t)
	summed := strings.Replace(definition(`, "estimate_through": "2008-12-31", "horizons": 1, "paths": 2000, "bootstrap": {"draws": 0}, "responses": {"subsamples": 0}`),
		`"stress"`, `"stress", "aggregate": "sum"`, 1)
	s.Put("m", summed, "ready")
	s.Upload("date,growth\n2010-01-01,1\n")
	s.Upload(january(1, 28, 1))
	s.Upload("date,stress\n2010-02-02,1\n")
	s.Put("fresh", summed, "ready")
	if got, want := s.CSV("/v1/monitors/m/indicators?from=2009-12"), s.CSV("/v1/monitors/fresh/indicators?from=2009-12"); got != want {
		t.Errorf("got\n%s\nand from scratch\n%s", got, want)
	}
}
