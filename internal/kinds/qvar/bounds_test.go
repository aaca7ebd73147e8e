package qvar_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
)

// onACISS declares a model of a CISS, made of the economy's stress, and growth.
func onACISS(s *apitest.Server, steps, more string) apitest.Object {
	s.Put("index", `{"kind": "ciss", "components": [{"series": "stress", "measure": "level"}]}`, "ready")
	return s.Put("m", `{"kind": "quantile_var", "frequency": "monthly",
		"variables": [{"monitor": "index", "indicator": "ciss"`+steps+`}, {"series": "growth"}]`+quick+more+`}`, "ready")
}

const whatIf = "/v1/monitors/m/what-if?quantile=0.5&"

func TestScenariosWarnOutsideTheSampleAndTheBounds(t *testing.T) {
	s := loaded(t)
	const scenarios = `, "scenarios": [{"name": "impossible", "conditions": [{"variable": "ciss", "path": [0.5, -0.25]}]},
		{"name": "severe", "conditions": [{"variable": "growth", "path": [-12]}]}]`
	const impossible = `scenario "impossible": "ciss" is fixed at -0.25 on 2010-02-01, but its bounds are 0 to 1`
	m := onACISS(s, "", scenarios)
	m.Mentions(t, "warnings", impossible)
	if strings.Contains(fmt.Sprint(m["warnings"]), "severe") {
		t.Errorf("the monitor itself warns of a scenario that is only severe: %q", m["warnings"])
	}
	s.Get("/v1/monitors/m/scenarios").Mentions(t, "warnings", impossible)
	s.Get("/v1/monitors/m/scenarios").Mentions(t, "warnings", `scenario "severe": "growth" is fixed at -12 on 2010-01-01, outside the fitted sample's range`)
	s.Get(whatIf+"shocks=ciss:2").Mentions(t, "warnings", `"ciss" has a median of 2.`)
	s.Get(whatIf+"shocks=growth:-20").Mentions(t, "warnings", `"growth" has a median of`)

	onACISS(s, `, "scale": -100`, "")
	s.Get(whatIf+"path=ciss:5").Mentions(t, "warnings", "its bounds are -100 to 0,")
	onACISS(s, `, "transform": "diff"`, "")
	noWarnings(t, s.Get(whatIf+"path=ciss:-0.1"))
	onACISS(s, "", `, "bounds": [{"variable": "ciss"}]`)
	s.Get(whatIf+"path=ciss:2").Mentions(t, "warnings", "outside the fitted sample's range")
	onACISS(s, "", `, "bounds": [{"variable": "growth", "min": 0}]`).Mentions(t, "warnings", "its bounds are 0 or more: correct the data")
	s.Get("/v1/monitors/m/fan-chart").Mentions(t, "warnings", `% of the paths of "growth" are outside its bounds`)

	for more, mention := range map[string]string{
		`[{"variable": "gdp", "min": 0}]`:                  "stress, growth",
		`[{"variable": "stress", "min": 1, "max": 0}]`:     "not above min",
		`[{"variable": "stress"}, {"variable": "stress"}]`: "has bounds already",
	} {
		s.Refused(http.StatusUnprocessableEntity, "PUT", "/v1/monitors/bad", definition(`, "bounds": `+more), mention)
	}
}

func TestPathsCanBeKeptInBounds(t *testing.T) {
	s := loaded(t)
	onACISS(s, "", `, "keep_in_bounds": true`)
	for _, row := range s.Rows("/v1/monitors/m/indicators") {
		if row.Number("ciss_q05_h1") < 0 || row.Number("ciss_q95_h1") > 1 {
			t.Fatalf("out of bounds: %v", row)
		}
	}
	for _, query := range []string{"path=ciss:3", "shocks=ciss:3"} {
		reply := s.Get(whatIf + query)
		reply.Mentions(t, "warnings", "keep_in_bounds holds it")
		if got, want := reply.Objects("data"), s.Rows(whatIf+"path=ciss:1"); fmt.Sprint(got[0]["scenario"], got[2]) != fmt.Sprint(1, want[2]) {
			t.Errorf("%s gives %v, and a CISS of 1 gives %v", query, got, want)
		}
	}
	s.Put("m", definition(quick+`, "keep_in_bounds": true`), "ready").Mentions(t, "warnings", "no variable has bounds")
}

func TestADecimalCommaIsNeverAListWithoutAWord(t *testing.T) {
	s := loaded(t)
	onACISS(s, "", "")
	for _, query := range []string{"path=ciss:0,2", "shocks=ciss:0,2", "path=ciss:-0,25", "quantiles=ciss:0,9"} {
		s.Refused(http.StatusUnprocessableEntity, "GET", whatIf+query, "", "is read as two values", "for one number")
	}
	s.Get(whatIf+"path=ciss:0,1").Mentions(t, "warnings", "write 0.1 for one number, or 0;1 for two")
	s.Get(whatIf+"shocks=growth:-1,5").Mentions(t, "warnings", "two values, -1 and 5")
	for list, same := range map[string]string{"0,2;": "0.2", "0,2%3B0,3": "0.2,0.3", "0;1": "0.0,1", "%3B+0.5": ",0.5", "1,+2": "1.0,2", "-1,-2": "-1;-2"} {
		got := s.Get(whatIf + "path=growth:" + list)
		if fmt.Sprint(got) != fmt.Sprint(s.Get(whatIf+"path=growth:"+same)) || strings.Contains(fmt.Sprint(got["warnings"]), "two values") {
			t.Errorf("%s is not simply %s: %v", list, same, got)
		}
	}
	for _, list := range []string{";", "1,000.5;", "1,2,3;4"} {
		s.Refused(http.StatusUnprocessableEntity, "GET", whatIf+"path=growth:"+list, "", "not a number")
	}
}

func TestAReplayOfLevels(t *testing.T) {
	s := loaded(t)
	s.Put("m", definition(quick+`, "scenarios": [{"name": "again", "conditions": [{"variable": "stress", "replay_levels": "2003-01-15"}]}]`), "ready")
	then := s.Rows("/v1/monitors/m/indicators?from=2003-02&to=2003-03")
	for _, path := range []string{"/v1/monitors/m/scenarios?quantile=0.5", whatIf + "replay_levels=stress:2003-01"} {
		for h, row := range s.Rows(path + "&variable=stress") {
			if row["scenario"] != then[h]["stress"] || row["fixed"] != true {
				t.Errorf("%s has %v, and the past %v", path, row, then[h])
			}
		}
		noWarnings(t, s.Get(path))
	}
	for _, date := range []string{"1999-11", "2009-12"} {
		s.Refused(http.StatusNotFound, "GET", whatIf+"replay_levels=stress:"+date, "", "no value in the period after")
	}
}
