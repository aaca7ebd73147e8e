package credit_test

import (
	"fmt"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const quick = `, "starts": 1`

func TestExcludedValuesEnterNoFit(t *testing.T) {
	sharedtest.Long(t)
	s := start(t, 48)
	const exclude = quick + `, "refit": "always", "exclude": [{"from": "2005-01-01", "through": "2005-06-30"}]`
	s.Put("m", define(exclude), "ready")
	before := s.CSV(m + "/estimates")
	s.Upload("date,east,pd,x1\n2005-01-01,90,20,7\n2005-04-01,80,20,-7\n")
	if row := s.Rows(m + "/indicators?from=2005-01-01")[0]; s.CSV(m+"/estimates") != before || row["observed_rate_east"] != 0.09 {
		t.Errorf("excluded values must move the rows, and not the estimates: %v", row)
	}
	s.Put("m", define(exclude+`, "screen": "everything"`), "ready")
	if row := s.Rows(m + "/indicators?from=2005-01-01")[0]; row["observed_rate_east"] != nil || row.Number("failure_rate_east") > 0.03 {
		t.Errorf("screened from everything: %v", row)
	}
}

func TestMistypedYearsAndProjectionsMoveNothing(t *testing.T) {
	sharedtest.Long(t)
	s := start(t, 48)
	s.Put("m", define(quick), "ready")
	before := s.CSV(m + "/indicators")
	s.Upload("date,n,east,x1\n1911-01-01,1000,0,1\n2111-01-01,1000,0,1\n", "frequency=quarterly")
	expect(t, s.Get(m), "ready", "far from all its others", "projections")
	if s.CSV(m+"/indicators") != before {
		t.Error("the rows changed")
	}
	expect(t, send(s, "x2", quarter(48), 40), "ready", `fitted range: "x2"`)
}

func TestARegionWhoseCountsHaveStoppedIsNotClear(t *testing.T) {
	s := start(t, 48)
	file := "date,n,east,pd,x1,x2,x3\n"
	for q := 48; q < 58; q++ {
		file += fmt.Sprintf("%s,1000,7,1,0,0,0\n", quarter(q))
	}
	s.Upload(file)
	const alarms = `, "through": "2014-06-30", "thresholds": [
		{"name": "east", "indicator": "credit_bubble_east_filtered", "above": 9}, {"name": "west", "indicator": "credit_bubble_west_filtered", "above": 9}]`
	s.Put("m", define(quick+alarms), "ready")
	if rows := s.Rows(m + "/thresholds"); rows[0]["state"] != "clear" || rows[1]["state"] != "unknown" {
		t.Errorf("got %v", rows)
	}
}

// monthly has five years and a month of counts, without May 2002, and the same
// defaults as a list, on the 10th of each month.
func monthly(t *testing.T) *apitest.Server {
	t.Parallel()
	s := apitest.Start(t)
	counts, list := "date,n,counts\n", "date,list\n"
	for i := range 61 {
		month := series.Monthly.Add(quarter(0), i)
		defaults := fmt.Sprint(1 + (i/6*7)%5*2)
		list += fmt.Sprintf("%s,%s\n", month+9, defaults)
		if i == 28 {
			defaults = ""
		}
		counts += fmt.Sprintf("%s,500,%s\n", month, defaults)
	}
	s.Upload(counts)
	s.Upload(list, "frequency=daily")
	return s
}

func cohort(defaults, fields string) string {
	return `{"kind": "credit_risk", "draws": 100, "starts": 1, "cohorts": [{"defaults": "` + defaults + `", "exposures": "n"}]` + fields + "}"
}

func TestAPartOfAQuarterIsNoCount(t *testing.T) {
	s := monthly(t)
	observed := func() any { return s.Rows(m + "/indicators?from=2002-04-01")[0]["observed_rate"] }
	expect(t, s.Put("m", cohort("counts", ""), "ready"), "ready", "only part of the quarterly period of 2002-04-01")
	if through := s.Get(m + "/estimates")["estimated_through"]; observed() != nil || through != "2004-10-01" {
		t.Errorf("the quarter with a hole has %v, and the fit ends with %v", observed(), through)
	}
	s.Put("m", cohort("counts", `, "bridge": 1`), "ready")
	if observed() != 21.0/500 {
		t.Errorf("bridged, it has %v", observed())
	}
}

func TestThroughLeavesAListsQuarterOpen(t *testing.T) {
	sharedtest.Long(t)
	s := monthly(t)
	for through, want := range map[string]string{"2004-08-15": "2004-04-01", "2004-09-30": "2004-07-01", "2005-12-31": "2004-10-01"} {
		s.Put("m", cohort("list", `, "through": "`+through+`"`), "ready")
		if got := s.Get(m + "/estimates")["estimated_through"]; got != want {
			t.Errorf("through %s, the fit ends with %v", through, got)
		}
	}
}
