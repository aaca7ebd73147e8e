package api_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func watching(thresholds string) string {
	return `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "x"}], "thresholds": [` + thresholds + `]}`
}

// monthsFrom returns a file of x with one value a month from January of a year.
func monthsFrom(year int, values ...float64) string {
	file := "date,x\n"
	for i, value := range values {
		file += fmt.Sprintf("%s,%g\n", series.NewDate(year, time.Month(1+i), 1), value)
	}
	return file
}

func wantListed(t *testing.T, rows []apitest.Object, want string, fields ...string) {
	t.Helper()
	if got := pick(rows, fields...); got != want {
		t.Errorf("%v:\n got %s\nwant %s", fields, got, want)
	}
}

func TestPercentileJudgesEachYearByTheEarlierOnes(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(monthsFrom(2000, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12))
	s.Put("m", watching(`{"name": "high", "indicator": "x", "percentile": {"above": 75}},
		{"name": "low", "indicator": "x", "percentile": {"below": 25, "through": "2000-11-30"}}`), "ready")
	rows := s.Rows("/v1/monitors/m/thresholds")
	wantListed(t, rows, "<nil> above <nil>, 3.5 below 0", "value", "direction", "share_beyond")
	if reason := rows[0].Text("state_reason"); rows[0]["state"] != "unknown" || !strings.Contains(reason, "10 values dated before 2000-01-01") {
		t.Errorf("without earlier years: %v", rows[0])
	}

	// In R, quantile(1:12, 0.75) is 9.25, and quantile(c(1:12, 9, 20, 3, 20), 0.75) is 10.25.
	s.Upload(monthsFrom(2001, 9, 20, 3, 20))
	s.Upload(monthsFrom(2002, 10))
	wantListed(t, s.Rows("/v1/monitors/m/thresholds"), "10.25 0.4 5, 3.5 0.16666666666666666 6", "value", "share_beyond", "periods")
	wantListed(t, s.Rows("/v1/monitors/m/crossings?threshold=high&retracted=true&to=2001-12-31"),
		"2001-02-01 true 9.25 <nil>, 2001-03-01 false 9.25 <nil>, 2001-04-01 true 9.25 <nil>", "date", "breached", "level", "retracted_at")
	if meaning := s.Rows("/v1/monitors/m/thresholds")[0].Text("meaning"); !strings.Contains(meaning, "percentile 75") {
		t.Errorf("the meaning is %q", meaning)
	}

	for percentile, mention := range map[string]string{
		`{}`: "exactly one", `{"above": 95, "below": 5}`: "exactly one", `{"above": 0.95}`: "give 95", `{"above": 100}`: "above",
		`{"above": 95, "from": "2001-01-01", "through": "2000-01-01"}`: "before from", `{"above": 95}, "above": 1`: "exactly one",
	} {
		s.Refused(http.StatusUnprocessableEntity, "PUT", "/v1/monitors/bad", watching(`{"name": "t", "indicator": "x", "percentile": `+percentile+`}`), mention)
	}
}

// New values, revisions and withdrawals in any order must leave what one upload gives.
func TestSharesAndLevelsDoNotDependOnTheOrderOfUploads(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	random := rand.New(rand.NewPCG(14, 1))
	definition := watching(`{"name": "fixed", "indicator": "x", "above": 6, "margin": 1, "clear_after": 3},
		{"name": "high", "indicator": "x", "percentile": {"above": 80}, "clear_after": 2},
		{"name": "low", "indicator": "x", "percentile": {"below": 30, "through": "2001-06-30"}}`)
	values := map[series.Date]int{}
	set := func(month int) string {
		date := series.NewDate(2000, time.Month(1+month), 1)
		values[date] = random.IntN(10)
		return fmt.Sprintf("%s,%d\n", date, values[date])
	}
	s.Upload("date,x\n"+set(0)+set(1)+set(2), "frequency=monthly")
	s.Put("stepped", definition, "ready")
	for month := 3; month < 40; month++ {
		for _, c := range s.Upload("date,x\n" + set(month)).Objects("crossings") {
			if c["retracted"] == true || c["date"] != series.NewDate(2000, time.Month(1+month), 1).String() {
				t.Errorf("the new month %d changed an earlier crossing: %v", month, c)
			}
		}
		switch month % 5 {
		case 0:
			s.Upload("date,x\n" + set(random.IntN(month+1)))
		case 1:
			s.Upload("date,x\n" + set(month))
		case 2:
			date := series.NewDate(2000, time.Month(1+month-random.IntN(3)), 1)
			s.JSON("DELETE", "/v1/series/x/observations?wait=true&date="+date.String(), "")
			delete(values, date)
		}
		beyond := 0.0
		for _, value := range values {
			if value > 6 {
				beyond++
			}
		}
		wantListed(t, s.Rows("/v1/monitors/stepped/thresholds")[:1], fmt.Sprint(beyond/float64(len(values)), len(values)), "share_beyond", "periods")
	}
	s.Put("whole", definition, "ready")
	for route, fields := range map[string][]string{
		"thresholds": {"value", "breached", "since", "share_beyond", "periods"}, "crossings": {"date", "threshold", "breached", "value", "level"},
	} {
		wantListed(t, s.Rows("/v1/monitors/stepped/"+route), pick(s.Rows("/v1/monitors/whole/"+route), fields...), fields...)
	}
}

func TestReplyListsTheCrossingsThatAChangeCaused(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	fields := []string{"date", "monitor", "breached", "value", "level", "retracted"}
	s.Upload(monthsFrom(2000, 1, 9, 1))
	s.Put("first", watching(`{"name": "high", "indicator": "x", "above": 5}`), "ready")
	s.Put("second", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"monitor": "first", "indicator": "x"}],
		"thresholds": [{"name": "high", "indicator": "x", "above": 7}]}`, "ready")

	file := monthsFrom(2000, 1, 9, 1, 6, 8, 1)
	if reply := s.Upload(file, "dry_run=true"); reply["crossings"] != nil {
		t.Errorf("a dry run can't know its crossings: %v", reply["crossings"])
	}
	wantListed(t, s.Upload(file).Objects("crossings"),
		"2000-04-01 first true 6 5 false, 2000-05-01 second true 8 7 false, 2000-06-01 second false 1 7 false, 2000-06-01 first false 1 5 false", fields...)
	wantListed(t, s.Upload(file).Objects("crossings"), "", fields...)
	wantListed(t, s.JSON("DELETE", "/v1/series/x/observations?wait=true&date=2000-04-01", "").Objects("crossings"),
		"2000-04-01 first true 6 5 true, 2000-05-01 first true 8 5 false", fields...)
	if reply := s.JSON("POST", "/v1/observations", monthsFrom(2001, 1)); reply["crossings"] != nil {
		t.Errorf("a reply that has not waited can't know its crossings: %v", reply["crossings"])
	}

	var swings []float64
	for range 100 {
		swings = append(swings, 9, 1)
	}
	reply := s.Upload(monthsFrom(2002, swings...))
	crossings := reply.Objects("crossings")
	if len(crossings) != 200 || crossings[199]["date"] != "2018-08-01" || !strings.Contains(fmt.Sprint(reply["warnings"]), "200 of 400") {
		t.Errorf("%d crossings, and the warnings %v", len(crossings), reply["warnings"])
	}
}
