package defaultfactors_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func withFields(fields string) string { return strings.Replace(definition, "{", "{"+fields+", ", 1) }

func TestAFailedFirmHoldsABreachOnlyUntilItIsGone(t *testing.T) {
	s, _ := start(t)
	const alarm = `"refit": "on_request", "through": "%s", "thresholds": [{"name": "a", "indicator": "risk_a", "above": -3}]`
	s.Upload("date,cycle,a0.pd,a1.pd,a2.pd,b0.pd,b1.pd,b2.pd\n2008-01,0,30,30,30,1,1,1\n")
	file := "date,cycle,a0.pd,a1.pd,b0.pd,b1.pd,b2.pd\n"
	for month := 2; month <= 12; month++ {
		file += fmt.Sprintf("2008-%02d,0,0.2,0.3,1,1,1\n", month)
	}
	s.Upload(file)

	s.Put("m", withFields(fmt.Sprintf(alarm, "2008-06-30")), "ready").Mentions(t, "warnings", `"a2.pd" (2008-01-01)`)
	if row := s.Rows(m + "/thresholds")[0]; row["state"] != "breached" {
		t.Errorf("while the firm is missing: %v", row)
	}
	for _, fields := range []string{fmt.Sprintf(alarm, "2008-12-31"), fmt.Sprintf(alarm, "2008-06-30") + `, "gone_after_days": 60`} {
		got := s.Put("m", withFields(fields), "ready")
		latest := s.Get(m + "/latest").Object("data")
		if row := s.Rows(m + "/thresholds")[0]; row["state"] != "clear" || latest["provisional"] != false || strings.Contains(fmt.Sprint(got["warnings"]), "end well before") {
			t.Errorf("once it is gone: %v, %v, %v", row, latest, got["warnings"])
		}
	}
}

func TestARegionWithoutFirmsIsNotClear(t *testing.T) {
	s, _ := start(t)
	file := "date,cycle,a0.pd,a1.pd,a2.pd\n"
	for month := 1; month <= 12; month++ {
		file += fmt.Sprintf("2008-%02d,0,0.2,0.4,1\n", month)
	}
	s.Upload(file)
	const alarms = `"through": "2008-12-31", "thresholds": [{"name": "a", "indicator": "risk_a", "above": 0}, {"name": "b", "indicator": "risk_b", "above": 0}]`
	s.Put("m", withFields(alarms), "ready").Mentions(t, "warnings", "(2007-12-01)")
	if rows := s.Rows(m + "/thresholds"); rows[0]["state"] != "clear" || rows[1]["state"] != "unknown" {
		t.Errorf("got %v", rows)
	}
}

func TestExcludedAndOpenPeriodsEnterNoFit(t *testing.T) {
	sharedtest.Long(t)
	s, _ := start(t)
	const fields = `"frequency": "quarterly", "refit": "always", "exclude": [{"from": "2003-02-01", "through": "2003-02-28"}]`
	s.Put("m", withFields(fields), "ready")
	before := s.CSV(m + "/estimates")
	s.Upload("date,cycle,a0.pd\n2003-03,9,40\n2008-01,50,40\n")
	latest := s.Get(m + "/latest").Object("data")
	if s.CSV(m+"/estimates") != before || latest["date"] != "2008-01-01" || latest["provisional"] != true {
		t.Errorf("the estimates must stay, and the open quarter be provisional: %v", latest)
	}
	s.Get(m).Mentions(t, "warnings", `fitted range: "cycle"`)
	s.Put("m", withFields(fields+`, "screen": "everything"`), "ready")
	if row := s.Rows(m + "/indicators?from=2003-01-01")[0]; row["firms_a"] != 0.0 {
		t.Errorf("screened from everything: %v", row)
	}
}

func TestMistypedYearsChangeNoRow(t *testing.T) {
	sharedtest.Long(t)
	s, _ := start(t)
	s.Put("m", strings.Replace(definition, `"from": "2000-01-01", `, "", 1), "ready")
	before := s.CSV(m + "/indicators")
	s.Upload("date,a0.pd\n1907-12,2\n2107-12,2\n", "frequency=monthly")
	s.Get(m).Mentions(t, "warnings", "far from all its others")
	s.Get(m).Mentions(t, "warnings", "projections")
	if s.CSV(m+"/indicators") != before {
		t.Error("the rows changed")
	}
}

func TestAFirmsMissingMonthCanBeBridged(t *testing.T) {
	s, _ := start(t)
	s.Upload("date,cycle,a0.pd,a1.pd\n2008-01,0,,1\n2008-02,0,1,1\n")
	for bridge, firms := range []float64{1, 2} {
		s.Put("m", withFields(fmt.Sprint(`"bridge": `, bridge)), "ready")
		if row := s.Rows(m + "/indicators?from=2008-01-01")[0]; row["firms_a"] != firms {
			t.Errorf("with a bridge of %d: %v", bridge, row)
		}
	}
}
