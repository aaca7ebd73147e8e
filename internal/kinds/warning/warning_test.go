package warning_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func number(text string) float64 { return st.Must(strconv.ParseFloat(text, 64)) }

func TestTheCreditGapAndBankingCrises(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	gaps := sharedtest.Text(t, "data/firms/bis_published_gaps_quarterly.csv")
	s := apitest.Start(t)
	s.Upload(gaps)
	s.Upload(sharedtest.Text(t, "data/firms/crises_quarterly.csv"))
	s.Put("m", sharedtest.Text(t, "monitors/credit-gap-warnings.json"), "ready")
	scores := s.Get("/v1/monitors/m/scores")
	want := sharedtest.Records(t, "expected/firms/warning_auroc.csv")[1]
	for i, field := range []string{"cases", "periods", "pre_crisis_periods", "crises", "auroc"} {
		st.Close(t, field, scores.Number(field), number(want[1+i]), 1e-9)
	}
	st.Near(t, "interval", []float64{scores.Number("lower"), scores.Number("upper")}, []float64{number(want[6]), number(want[7])}, 0.015)

	table := sharedtest.Records(t, "expected/firms/warning_thresholds.csv")
	for _, want := range table[1:] {
		if want[0] != "lv" {
			continue
		}
		query := "?theta=" + want[2]
		if want[1] == "fixed" {
			query += "&levels=" + want[3]
		}
		reply := s.Get("/v1/monitors/m/scores" + query)
		got := apitest.Highest(reply.Objects("data"), "usefulness")
		for i, field := range table[0][3:] {
			st.Close(t, query+" "+field, got.Number(field), number(want[3+i]), 1e-8)
		}
		if want[1] == "best" {
			st.Close(t, "best threshold", reply.Number("best_threshold"), number(want[3]), 0)
		}
	}
	figuretest.Quoted(t, "the area is %.3f, with the interval %.2f to %.2f", scores.Number("auroc"), scores.Number("lower"), scores.Number("upper"))
	for _, r := range s.Rows("/v1/monitors/m/rules") {
		figuretest.Quoted(t, "%s %.0f %.0f %.2f %v of %v", r["rule"], 100*r.Number("missed"), 100*r.Number("false_alarms"), r["relative_usefulness"], r["crises_called"], r["crises"])
	}
}

func quarter(t int) series.Date { return series.Quarterly.Add(series.NewDate(2000, 1, 1), t) }

// upload sends a quarterly series of digits, with a dot for a missing one.
func upload(s *apitest.Server, id, digits string) {
	lines := []string{"date," + id}
	for t, digit := range digits {
		if digit != '.' {
			lines = append(lines, fmt.Sprintf("%s,%c", quarter(t), digit))
		}
	}
	s.Upload(strings.Join(lines, "\n"), "frequency=quarterly")
}

func definition(more string) string {
	return `{"kind": "early_warning", "lead": {"from": 2, "through": 3}, "cases": [
		{"name": "a", "signal": {"series": "a"}, "crises": {"series": "a.crises"}},
		{"name": "b", "signal": {"series": "b"}, "crises": {"series": "b.crises"}}]` + more + `}`
}

func start(t *testing.T) *apitest.Server {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(quarter(16).Time())
	upload(s, "a", "1278911122111116")
	upload(s, "a.crises", "0000011000000000")
	upload(s, "b", "1112116115491111")
	upload(s, "b.crises", "0000000000001000")
	return s
}

func columns(rows []apitest.Object, fields ...string) string {
	var lines []string
	for _, row := range rows {
		var cells []string
		for _, field := range fields {
			cells = append(cells, fmt.Sprint(row[field]))
		}
		lines = append(lines, strings.Join(cells, " "))
	}
	return strings.Join(lines, "; ")
}

// The positives are 7 and 8 in a, and 5 and 4 in b. Of the 17 negatives only b's 6 is above 2.
// In real time the threshold is 2 until that 6 is known, and then 6, which misses the 4.
func TestASmallCaseByHand(t *testing.T) {
	s := start(t)
	s.Put("m", definition(`, "levels": [6], "thresholds": [{"name": "a", "indicator": "excess_a", "above": 0}, {"name": "b", "indicator": "excess_b", "above": 0}]`), "ready").
		Mentions(t, "warnings", "only 2 cases")
	for _, c := range []struct{ route, fields, want string }{
		{"rules", "rule threshold tp fp fn tn crises_called crises", "best 2 4 1 0 16 2 2; fixed 6 2 0 2 17 1 2; real_time <nil> 1 1 1 8 1 1; hindsight 2 2 1 0 8 1 1"},
		{"crises", "case start highest called lead real_time_called real_time_lead", "a 2001-04-01 8 true 3 <nil> <nil>; b 2003-01-01 5 true 3 true 3"},
		{"cases", "case periods crises_called missed", "a 10 1 0; b 11 1 0"},
		{"roc", "threshold hits", "8 0; 6 0.5; 5 0.5; 2 1; <nil> 1"},
		{"indicators?from=2001-04-01&limit=2", "threshold signalling cases excess_b", "<nil> <nil> 2 <nil>; 2 1 2 4"},
		{"thresholds", "name state", "a breached; b clear"},
	} {
		if got := columns(s.Rows("/v1/monitors/m/"+c.route), strings.Fields(c.fields)...); got != c.want {
			t.Errorf("%s has %s, not %s", c.route, got, c.want)
		}
	}
	st.Close(t, "area", s.Get("/v1/monitors/m/scores").Number("auroc"), 1-2.0/(4*17), 1e-15)

	for more, first := range map[string]int{`, "crisis_delay": 2`: 8, `, "min_crises": 2`: 13} {
		s.Put("later", definition(more), "ready")
		if rows := s.Rows("/v1/monitors/later/indicators"); rows[first-1]["threshold"] != nil || rows[first]["threshold"] == nil {
			t.Errorf("with %s the thresholds are %s", more, columns(rows, "threshold"))
		}
	}
}

func TestTheFirstCaseToReportClearsNoOthersWarning(t *testing.T) {
	s := start(t)
	s.Put("m", definition(`, "thresholds": [{"name": "any", "indicator": "signalling", "above": 0}]`), "ready")
	s.Clock.Set(quarter(17).Time())
	for _, step := range [][2]string{{"b", "breached"}, {"a", "clear"}} {
		upload(s, step[0], strings.Repeat(".", 16)+"1")
		if state := s.Rows("/v1/monitors/m/thresholds")[0]["state"]; state != step[1] {
			t.Errorf("once %s has reported, the threshold is %s", step[0], state)
		}
	}
}

func TestACaseThatSkipsAPeriodStillSignalsInIt(t *testing.T) {
	s := start(t)
	s.Clock.Set(quarter(18).Time())
	upload(s, "a", strings.Repeat(".", 17)+"1")
	upload(s, "b", strings.Repeat(".", 16)+"11")
	s.Put("m", definition(""), "ready")
	if got := columns(s.Rows("/v1/monitors/m/indicators?from="+quarter(16).String()), "signalling", "cases"); got != "1 1; 0 2" {
		t.Errorf("the counts are %s", got)
	}
}

func TestASignalMayBeAnotherMonitorsIndicator(t *testing.T) {
	s := start(t)
	s.Put("low", `{"kind": "tracker", "frequency": "quarterly", "inputs": [{"series": "a", "scale": -1}]}`, "ready")
	const one = `{"kind": "early_warning", "lead": {"from": 2, "through": 3}, "cases": [
		{"name": "a", "signal": {"monitor": "low", "indicator": "a"}, "crises": {"series": "a.crises"}}]}`
	m := s.Put("m", one, "ready")
	m.Mentions(t, "warnings", "scale of -1")
	m.Mentions(t, "warnings", "no interval")
	if scores := s.Get("/v1/monitors/m/scores"); scores["auroc"] != 0.0 || scores["lower"] != nil {
		t.Errorf("the scores are %v", scores)
	}
}

func TestRefusalsAndWarnings(t *testing.T) {
	s := start(t)
	upload(s, "ones", ".....11")
	upload(s, "coded", "0000000000009000")
	s.Upload("date,negative\n2000-01-01,0\n2000-04-01,-1\n2000-07-01,0\n")
	with := func(crises string) string { return strings.Replace(definition(""), "b.crises", crises, 1) }
	s.Put("m", with("ones"), "ready").Mentions(t, "warnings", `with the crises known for the next 3: "b"`)
	s.Put("m", with("coded"), "ready").Mentions(t, "warnings", "other than 0 and 1, first 9 on 2003-01-01")
	s.Refused(422, "GET", "/v1/monitors/m/scores?theta=70", "", "theta", "0.7")
	s.Refused(422, "GET", "/v1/monitors/m/scores?levels=2,x", "", "levels", `"x"`)
	s.Put("m", with("negative"), "failed").Mentions(t, "reason", "are -1 on 2000-04-01")
	s.Put("m", strings.Replace(with("ones"), "a.crises", "ones", 1), "waiting").Mentions(t, "reason", "calm periods need their 0")
	s.Put("m", definition(`, "from": "2002-10-01"`), "waiting").Mentions(t, "reason", "none has a signal 2 to 3 periods before")
	s.Refused(422, "PUT", "/v1/monitors/m", strings.Replace(definition(""), `"from": 2`, `"from": 4`, 1), "lead.through")
	s.Refused(422, "PUT", "/v1/monitors/m", strings.Replace(definition(""), `"name": "b"`, `"name": "a"`, 1), "cases[1].name")
}
