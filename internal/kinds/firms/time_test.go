package firms_test

import (
	"fmt"
	"math"
	"net/http"
	"reflect"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// long has a year of CoVaR, with a firm that lists late and one that fails.
func long() world {
	w := simulate("2012-01-01", "2017-12-31", "a", "b", "c", "d")
	w.drop("b", func(day series.Date) bool { return day < date("2016-05-18") })
	w.drop("c", func(day series.Date) bool { return day > date("2017-09-26") })
	w.drop("d", func(day series.Date) bool { return day%23 == 0 })
	return w
}

var longDefinition = define(`"refit": "quarterly", "state": [{"series": "spread", "aggregate": "last"}]`, "a", "b", "c", "d")

func TestNoRowLooksAhead(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := long().start(t)
	s.Put("m", longDefinition, "ready")
	if newest := s.Get(m + "/latest").Object("data"); newest["delta_covar_a"] == nil || newest["absorption_shift"] == nil || newest["srisk_b"] == nil {
		t.Fatalf("the newest row lacks measures: %v", newest)
	}
	for _, day := range []string{"2017-06-30", "2017-08-16"} {
		const then = "/v1/monitors/then"
		s.Put("then", with(longDefinition, `"through": "`+day+`"`), "ready")
		sameRows(t, day, s.Rows(then+"/indicators?from=2016-10-01"), s.Rows(m+"/indicators?from=2016-10-01&to="+day), 0)
		sameRows(t, day, s.Rows(then+"/firms?lrmes=simulated&paths=2000"), s.Rows(m+"/firms?lrmes=simulated&paths=2000&date="+day), 0)
	}
}

func TestUpdatesEqualAComputationFromScratch(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	w := long()
	day := date("2017-09-26")
	s := w.between(series.MinDate, day).start(t)
	s.Put("m", longDefinition, "ready")
	for day++; day < date("2017-10-06"); day++ {
		if news := w.between(day, day); !day.Weekend() {
			s.Upload(world{"index": news["index"]}.file())
			s.Upload(news.file())
		}
	}
	s.Restart()
	s.Upload(w.file())
	for _, revision := range []string{"a.price,2017-03-31,40", "spread,2017-06-09,3", "d.cap,2017-08-04,900", "b.assets,2017-04-01,7000", "rate,2017-12-05,9"} {
		s.Upload("series,date,value\n" + revision)
	}
	s.Text(http.MethodDelete, "/v1/series/index/observations?wait=true&date=2017-09-29", "")
	s.Text(http.MethodDelete, "/v1/series/index/observations?wait=true&date=2017-12-29", "")

	scratch := s.Put("scratch", longDefinition, "ready")
	for _, route := range []string{"indicators?from=2017-01-01", "estimates", "estimates?date=2017-07-01", "covar", "firms"} {
		sameRows(t, route, s.Rows(m+"/"+route), s.Rows("/v1/monitors/scratch/"+route), 0)
	}
	if got := s.Get(m)["warnings"]; !reflect.DeepEqual(got, scratch["warnings"]) {
		t.Errorf("the warnings are %q, and from scratch %q", got, scratch["warnings"])
	}
}

func TestEachMonthsLastMarketDayHasAFit(t *testing.T) {
	t.Parallel()
	w := simulate("2016-06-01", "2019-12-31", "a")
	// The market is closed on Monday 30 April 2018, which shows only in May.
	w["index"] = w["index"].Without(func(day series.Date) bool { return day == date("2018-04-30") })
	s := w.between(series.MinDate, date("2018-04-27")).start(t)
	fitted := func(id, query, want string) {
		t.Helper()
		if got := s.Get("/v1/monitors/" + id + "/firms" + query)["estimated_through"]; got != want {
			t.Errorf("the fit of %s%s is of %s, not %s", id, query, got, want)
		}
	}
	s.Put("m", define("", "a"), "ready")
	s.Put("always", define(`"refit": "always"`, "a"), "ready")
	s.Put("through", define(`"through": "2018-04-30"`, "a"), "ready")
	fitted("m", "", "2018-03-30")
	fitted("always", "", "2018-04-27")
	fitted("through", "", "2018-04-27")

	s.Upload(w.file())
	fitted("m", "?date=2018-04-26", "2018-03-30")
	fitted("m", "?date=2018-04-27", "2018-04-27")
	s.Put("annual", define(`"refit": "annual"`, "a"), "ready")
	fitted("annual", "?date=2017-12-28", "2017-05-31")
	fitted("annual", "?date=2018-11-15", "2017-12-29")
	s.Refused(http.StatusUnprocessableEntity, http.MethodGet, m+"/firms?date=2017-05-30", "", "later date")
}

func TestAFixedHolidayIsLearned(t *testing.T) {
	t.Parallel()
	s := simulate("2013-06-01", "2018-12-31", "a").between(series.MinDate, date("2015-12-30")).start(t)
	s.Put("m", define(`"refit": "annual"`, "a"), "ready")
	if got := s.Get(m + "/firms")["estimated_through"]; got != "2015-12-30" {
		t.Errorf("after two years without trading on 31 December, the fit is of %s", got)
	}
}

func TestFirmsListLateKeepOtherHolidaysAndFail(t *testing.T) {
	t.Parallel()
	w := short()
	w.drop("a", func(day series.Date) bool { return day == date("2016-07-14") })
	w.drop("b", func(day series.Date) bool { return day < date("2015-09-21") })
	w.drop("c", func(day series.Date) bool { return day > date("2017-01-09") })
	s := w.start(t)
	s.Put("m", define(`"through": "2017-06-30", "thresholds": [{"name": "high", "indicator": "srisk", "above": 1e6}]`, "a", "b", "c"), "ready")
	days := keyed(s.Rows(m+"/indicators"), "date")
	for day, want := range map[string]float64{"2016-09-29": 2, "2016-09-30": 3, "2017-01-16": 3, "2017-01-17": 2} {
		if got := days[day]["firms"]; got != want {
			t.Errorf("%s has %v firms, not %v", day, got, want)
		}
	}
	closed := days["2016-07-14"]
	next := days["2016-07-15"]
	across := 100 * math.Log(w["a.price"].At(date("2016-07-15"))/w["a.price"].At(date("2016-07-13")))
	if closed["return_a"] != 0.0 || closed["cap_a"] != days["2016-07-13"]["cap_a"] || next["return_a"] != across {
		t.Errorf("the holiday's return is %v, and the next %v", closed["return_a"], next["return_a"])
	}
	s.Get(m+"/firms?date=2016-08-01").Mentions(t, "left_out", "a fit needs 252")
	if history := s.Rows(m + "/firm-history?firm=c"); history[len(history)-1]["date"] != "2017-01-16" {
		t.Errorf("the failed firm's history ends with %v", history[len(history)-1])
	}
	if state := s.Rows(m + "/thresholds")[0]; state["state"] != "clear" {
		t.Errorf("half a year after the failure, the threshold is %v", state)
	}

	parts := keyed(s.Rows(m+"/change?from=2016-08-01&to=2017-02-01"), "part")
	if parts["b: entry"]["change"] != days["2017-02-01"]["srisk_b"] || parts["c: exit"].Number("change") != -days["2016-08-01"].Number("srisk_c") {
		t.Errorf("the parts of the change are %v", parts)
	}
}

// One firm among many can be most of the total.
func TestOneOverdueFirmLeavesNoThresholdClear(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	names := []string{"a", "b", "c", "d", "e", "f", "g"}
	w := simulate("2015-01-01", "2016-03-31", names...)
	w["g.price"] = w["g.price"].Between(series.MinDate, date("2016-03-10"))
	s := w.start(t)
	const watched = `"through": "2016-03-31", "thresholds": [{"name": "high", "indicator": "srisk", "above": 1e6}]`
	s.Put("m", define(watched, names...), "ready").Mentions(t, "warnings", "g.price")
	s.Rows(m + "/thresholds")[0].Mentions(t, "reason", "g.price")

	names[6] = firm("g", `"through": "2016-03-10"`)
	s.Put("m", define(watched, names...), "ready")
	if state := s.Rows(m + "/thresholds")[0]; state["state"] != "clear" {
		t.Errorf("with the firm's last day given, the threshold is %v", state)
	}
}

func aThresholdOnAFirmThatHasLeftIsUnknown(t *testing.T, s *apitest.Client) {
	const watched = `"through": "2017-06-30", "thresholds": [{"name": "high", "indicator": "srisk_b", "above": 1e6}]`
	s.Put("m", define(watched, "a", firm("b", `"through": "2017-06-27"`)), "ready")
	if state := s.Rows(m + "/thresholds")[0]; state["state"] != "unknown" {
		t.Errorf("the threshold is %v", state)
	}
}

func accountsCountFromWhenTheyWereDue(t *testing.T, s *apitest.Client) {
	w := short()
	s.Upload("date,calendar\n2013-12-31,1300\n2014-12-31,1400\n2015-12-31,1500\n2016-12-31,1600\n")
	s.Upload("year,years\n2013,1300\n2014,1400\n2015,1500\n2016,1600\n")
	s.Upload("date,fiscal\n2013-03-31,1300\n2014-03-31,1400\n2015-03-31,1500\n2016-03-31,1600\n")
	s.Upload("date,halves\n2014-12-31,1400\n2015-06-30,1450\n2015-12-31,1500\n2016-06-30,1550\n2016-12-31,1600\n")
	s.Upload("date,october\n2015-07-31,1300\n2015-10-31,1400\n2016-01-31,1500\n2016-04-30,1600\n2016-07-31,1700\n")
	s.Upload("date,mixed\n2012-12-31,1200\n2013-12-31,1300\n2014-12-31,1400\n2015-12-31,1500\n2016-03-31,1525\n2016-06-30,1550\n2016-09-30,1575\n2016-12-31,1600\n")
	quarter := w["a.assets"].At(date("2016-04-01")) - w["a.equity"].At(date("2016-04-01"))
	debt := func(id string) string { return `"assets": null, "equity": null, "debt": "` + id + `"` }
	for _, c := range []struct {
		fields, due string
		debt        float64
	}{
		{"", "2016-08-29", quarter},
		{`"accounts_delay_days": 40`, "2016-08-09", quarter},
		{`"separate_accounts": "halves"`, "2016-08-29", quarter - 0.6*1550},
		{debt("calendar"), "2016-03-30", 1500},
		{debt("years"), "2016-03-30", 1500},
		{debt("fiscal"), "2016-06-29", 1600},
		{debt("halves"), "2016-08-29", 1550},
		{debt("october"), "2016-06-29", 1600},
		{debt("mixed"), "2016-03-30", 1500},
		{debt("mixed"), "2016-08-29", 1550},
	} {
		s.Put("m", define(`"refit": "annual", "through": "2016-09-15"`, firm("a", c.fields)), "ready")
		days := s.Rows(fmt.Sprintf("%s/firm-history?from=%s&to=%s", m, date(c.due)-3, c.due))
		before := days[len(days)-2]
		on := days[len(days)-1]
		if math.Abs(on.Number("debt")-c.debt) > 1e-9 || before["debt"] == on["debt"] {
			t.Errorf("with %s, the debt goes from %v to %v on %s, not to %v", c.fields, before["debt"], on["debt"], on["date"], c.debt)
		}
	}
}

func accountsFromBeforeTheSampleCount(t *testing.T, s *apitest.Client) {
	s.Upload("date,debt\n2011-12-31,1100\n2012-12-31,1200\n2013-12-31,1300\n")
	declared := s.Put("m", define(`"from": "2015-06-01", "refit": "annual"`, firm("a", `"assets": null, "equity": null, "debt": "debt"`)), "ready")
	declared.Mentions(t, "warnings", "more than a year old")
	if debts := apitest.Column(s.Rows(m+"/firm-history"), "debt"); debts[0] != 1300 {
		t.Errorf("the first debt is %v", debts[0])
	}
}
