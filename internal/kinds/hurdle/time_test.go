package hurdle_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const lowHurdle = `"min_share": 0.001`

func rowOf(s *apitest.Server, date string) apitest.Object {
	return s.Rows(m + "/indicators?from=" + date + "&to=" + date)[0]
}

func TestAMistypedYearMakesNoCalmYears(t *testing.T) {
	sharedtest.Long(t)
	for date, warning := range map[string]string{
		"2031-03-10": "projections",
		"2025-03-10": "years from all others, which end on 2019-12-31",
		"1991-03-11": "years from all others, which start on 2000-01-01",
		"1919-03-11": "far from all its others",
	} {
		t.Run(date, func(t *testing.T) {
			s := start(t)
			s.Clock.Set(time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC))
			s.Put("m", definition(`"min_share": 0`, `{"name": "a", "defaults": "a.count"}`), "ready")
			before := s.CSV(m + "/estimates")
			s.Upload("date,a.count\n" + date + ",1\n")
			s.Get(m).Mentions(t, "warnings", warning)
			if s.CSV(m+"/estimates") != before || s.Rows(m + "/indicators")[0]["date"] != "2000-01-01" {
				t.Errorf("the estimates went from %s to %s", before, s.CSV(m+"/estimates"))
			}
		})
	}
}

func TestADefaultAfterALongSilenceIsShownAndCanBeConfirmed(t *testing.T) {
	s := start(t)
	s.Upload("date,a.count\n2025-03-10,2\n")
	s.Put("m", definition(`"min_share": 0`, `{"name": "a", "defaults": "a.count"}`), "ready")
	if lone, silent := rowOf(s, "2025-03-01"), rowOf(s, "2022-01-01"); lone["events"] != 2.0 || lone["provisional"] != true || silent["events"] != nil {
		t.Errorf("got %v and %v", lone, silent)
	}
	s.Upload("date,a.count\n2025-03-11,0\n")
	if got := s.Get(m + "/estimates"); got.Number("periods") != 240+62 || rowOf(s, "2022-01-01")["events"] != 0.0 {
		t.Errorf("once confirmed: %v", got)
	}
}

func TestThroughCutsTheListInsideAMonth(t *testing.T) {
	s := start(t)
	s.Upload("date,a.count,a.size\n2020-01-10,2,5\n2020-01-24,3,5\n2020-03-02,1,5\n")
	s.Put("m", definition(lowHurdle+`, "through": "2020-01-15"`, region("a")), "ready")
	if row := rowOf(s, "2020-01-01"); row["events"] != 2.0 || row["provisional"] != true || s.Get(m + "/estimates")["estimated_through"] != "2019-12-01" {
		t.Errorf("got %v", row)
	}
	// The list goes on after February, so it shows that February was calm.
	s.Put("m", definition(`"min_share": 0, "through": "2020-02-29"`, `{"name": "a", "defaults": "a.count"}`), "ready")
	if row := rowOf(s, "2020-02-01"); row["events"] != 0.0 || row["provisional"] != false {
		t.Errorf("got %v", row)
	}
}

func TestADefaultOnASundayAddsToFridays(t *testing.T) {
	s := start(t)
	s.Upload("date,a.count\n2020-02-28,5\n2020-03-06,8\n2020-03-13,209\n", "frequency=daily")
	s.Upload("date,a.count\n2020-03-15,110\n")
	s.Put("m", definition(`"min_share": 0`, `{"name": "a", "defaults": "a.count"}`), "ready")
	if row := rowOf(s, "2020-03-01"); row["events"] != 327.0 || row["provisional"] != true {
		t.Errorf("got %v", row)
	}
}

func TestExcludedValuesEnterNoFit(t *testing.T) {
	sharedtest.Long(t)
	s := start(t)
	const exclude = lowHurdle + `, "exclude": [{"from": "2010-01-01", "through": "2010-12-31"}]`
	s.Put("m", definition(exclude, region("a")), "ready")
	// 2010 goes, with the two months that lag it and the year whose hurdle it sets.
	if periods := s.Get(m + "/estimates").Number("periods"); periods != 240-12-2-12 {
		t.Errorf("%v periods", periods)
	}
	before := s.CSV(m + "/estimates")
	s.Upload("date,x\n2010-11-01,2.5\n2010-12-01,-2\n")
	s.Upload("date,a.count,a.size\n2010-05-25,40,50\n")
	if s.CSV(m+"/estimates") != before || rowOf(s, "2010-05-01").Number("events") < 40 {
		t.Error("excluded values must move the rows, and not the estimates")
	}
	got := s.Put("m", definition(exclude+`, "screen": "everything"`, region("a")), "ready")
	if s.CSV(m+"/estimates") != before || rowOf(s, "2010-05-01")["events"] != nil || rowOf(s, "2011-02-01")["probability"] != nil || len(got["warnings"].([]any)) > 0 {
		t.Errorf("screened from everything: %v, %v", rowOf(s, "2010-05-01"), got["warnings"])
	}
}

func TestEstimatesAreKeptByTheRefitRule(t *testing.T) {
	sharedtest.Long(t)
	s := start(t)
	s.Put("m", definition(lowHurdle+`, "refit": "on_request"`, region("a")), "ready")
	const past = m + "/indicators?to=2019"
	before := s.CSV(past)
	s.Restart()
	s.Upload("date,a.count,a.size\n2020-01-31,2,5\n")
	s.Upload("date,noise\n2020-01-01,0\n")
	if s.CSV(past) != before || rowOf(s, "2020-01-01")["events"] != 2.0 {
		t.Error("a new month must be served with the saved estimates")
	}
	s.Text("POST", m+"/recompute?wait=true", "")
	if periods := s.Get(m + "/estimates").Number("periods"); periods != 241 {
		t.Errorf("after a request there are %v periods", periods)
	}
}

func TestAWildCovariateIsNamedAndAGapCanBeBridged(t *testing.T) {
	s := start(t)
	a := `{"name": "a", "defaults": "a.count", "zero": [{"series": "x", "lag": 2}]}`
	s.Upload("date,x\n2020-02-01,30\n")
	s.Put("m", definition(`"min_share": 0`, a), "ready").Mentions(t, "warnings", `fitted range: "x"`)
	if row := rowOf(s, "2020-03-01"); row["probability"] != nil {
		t.Errorf("got %v", row)
	}
	s.Put("m", definition(`"min_share": 0, "bridge": 1`, a), "ready")
	if row := rowOf(s, "2020-03-01"); row["probability"] == nil {
		t.Errorf("bridged: %v", row)
	}
	got := s.Put("m", definition(`"min_share": 0, "exclude": [{"from": "2020-02-01", "through": "2020-02-29"}], "screen": "everything"`, a), "ready")
	if strings.Contains(fmt.Sprint(got["warnings"]), "far outside") {
		t.Errorf("the remedy left %v", got["warnings"])
	}
}

func TestAGapAmongCountsWithZerosIsUnknown(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	file := "date,n\n"
	for i := range 60 {
		if i != 30 {
			file += fmt.Sprintf("%s,%d\n", series.Monthly.Add(series.NewDate(2000, 1, 1), i), max(0, i%5-2))
		}
	}
	s.Upload(file)
	s.Put("m", definition(`"min_share": 0`, `{"name": "a", "defaults": "n"}`), "ready").Mentions(t, "warnings", "the first 2002-07-01")
	if row := rowOf(s, "2002-07-01"); row["events"] != nil || s.Get(m+"/estimates").Number("periods") != 59 {
		t.Errorf("got %v", row)
	}
}

func TestThresholdsGoByTheInputsOfTheirIndicator(t *testing.T) {
	s := start(t)
	const thresholds = `, "thresholds": [{"name": "a", "indicator": "probability", "above": 1}, {"name": "b", "indicator": "events", "above": 99}]`
	s.Put("m", definition(lowHurdle+thresholds, region("a")), "ready")
	expect := func(year int, month time.Month, want string) {
		t.Helper()
		s.Clock.Set(time.Date(year, month, 15, 0, 0, 0, 0, time.UTC))
		rows := s.Rows(m + "/thresholds")
		if got := rows[0].Text("state") + " " + rows[1].Text("state"); got != want {
			t.Errorf("in %s %d: %v", month, year, rows)
		}
	}
	expect(2020, time.January, "clear clear")
	// The covariates have stopped. The list is never late, and the market's size is needed two years on.
	expect(2021, time.December, "unknown clear")
}

func TestEventsThatCannotBeCountedAreNotClear(t *testing.T) {
	s := start(t)
	s.Upload("date,a.count\n2020-01-10,7\n")
	s.Put("m", definition(lowHurdle+`, "through": "2020-01-31", "thresholds": [{"name": "a", "indicator": "events", "above": 99}]`, region("a")), "ready")
	if row := s.Rows(m + "/thresholds")[0]; row["state"] != "unknown" {
		t.Errorf("with defaults that lack their size: %v", row)
	}
}

func TestProjectedCovariatesOnlyAddRows(t *testing.T) {
	sharedtest.Long(t)
	s := start(t)
	s.Clock.Set(time.Date(2020, 1, 15, 0, 0, 0, 0, time.UTC))
	s.Upload("date,x\n2020-02-01,1\n")
	s.Put("m", definition(`"min_share": 0`, `{"name": "a", "defaults": "a.count", "zero": [{"series": "x", "projections": true}]}`), "ready")
	// x is 1 in December too.
	if latest := s.Get(m + "/latest").Object("data"); latest["date"] != "2019-12-01" || rowOf(s, "2020-02-01")["probability"] != latest["probability"] {
		t.Errorf("got %v and %v", latest, rowOf(s, "2020-02-01"))
	}
}

// The weeks end on Wednesdays, one of which is the last day of 2003.
func TestAWeekCountsInTheMonthOfTheDayThatEndsIt(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	list := "date,n\n"
	want := 0.0
	for week := range 300 {
		day := series.NewDate(2000, 1, 5) + series.Date(7*week)
		defaults := max(0, week%11-8)
		if day == series.NewDate(2003, 12, 31) {
			defaults = 20
		}
		if series.Monthly.Start(day) == series.NewDate(2003, 12, 1) {
			want += float64(defaults)
		}
		list += fmt.Sprintf("%s,%d\n", day, defaults)
	}
	s.Upload(list, "dated_at=end")
	s.Put("m", definition(`"min_share": 0`, `{"name": "a", "defaults": "n"}`), "ready")
	if row := rowOf(s, "2003-12-01"); row["events"] != want {
		t.Errorf("got %v, want %v events", row, want)
	}
}

// The market's years run from July to June, and in that to June 2011 it is too
// large for any default to be systemic.
func TestAFiscalYearsMarketSizeHoldsForItsOwnMonths(t *testing.T) {
	s := start(t)
	market := "date,fiscal\n"
	for year := 2000; year <= 2020; year++ {
		size := 1000
		if year == 2011 {
			size = 1e6
		}
		market += fmt.Sprintf("%d-06-30,%d\n", year, size)
	}
	s.Upload(market)
	s.Upload("date,a.count,a.size\n2010-06-25,1,5\n2010-07-26,1,5\n2011-06-24,1,5\n2011-07-25,1,5\n", "frequency=daily")
	s.Put("m", definition(lowHurdle+`, "market_lag": 0`, strings.Replace(region("a"), `"market"`, `"fiscal"`, 1)), "ready")
	for month, want := range map[string]bool{"2010-06-01": true, "2010-07-01": false, "2011-06-01": false, "2011-07-01": true} {
		if row := rowOf(s, month); (row.Number("events") > 0) != want {
			t.Errorf("got %v", row)
		}
	}
}
