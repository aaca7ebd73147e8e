package firms_test

import (
	"fmt"
	"math"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

var usFiles = []string{"firms_prices_daily", "firms_caps_daily", "firms_balance_quarterly", "rates_daily", "state_weekly"}

func startUS(tb testing.TB) *apitest.Server {
	sharedtest.Path(tb, "monitors/us-firms.json")
	s := apitest.Start(tb)
	for _, name := range usFiles {
		s.Upload(sharedtest.Text(tb, "data/firms/us_"+name+".csv"))
	}
	return s
}

// reference is a row of a file of expected results.
type reference map[string]string

func references(tb testing.TB, name string) (all []reference) {
	records := sharedtest.Records(tb, "expected/firms/us_"+name+".csv")
	for _, record := range records[1:] {
		row := reference{}
		for j, cell := range record {
			row[records[0][j]] = cell
		}
		all = append(all, row)
	}
	return all
}

func (r reference) number(column string) float64 {
	if r[column] == "" {
		return math.NaN()
	}
	return st.Must(strconv.ParseFloat(r[column], 64))
}

// check compares a value of a reply, which is null where the reference is empty.
func (r reference) check(t *testing.T, column string, got any, tolerance float64) {
	t.Helper()
	if r[column] != "" || got != nil {
		value, ok := got.(float64)
		if !ok {
			value = math.NaN()
		}
		st.Close(t, fmt.Sprintf("%s %s%s %s", r["firm"], r["date"], r["fit_to"], column), value, r.number(column), tolerance)
	}
}

func (r reference) checkRelative(t *testing.T, column string, got any, tolerance float64) {
	t.Helper()
	r.check(t, column, got, tolerance*math.Abs(r.number(column)))
}

// usResults reads the monitor m, and asks for each route once.
type usResults struct {
	*apitest.Server
	replies map[string]map[string]apitest.Object
}

func (u usResults) row(route, key string, fields ...string) apitest.Object {
	if u.replies[route] == nil {
		u.replies[route] = keyed(u.Rows(m+"/"+route), fields...)
	}
	return u.replies[route][key]
}

func (u usResults) firm(r reference, params string) apitest.Object {
	return u.row("firms?date="+r["date"]+params, r["firm"], "firm")
}

func (u usResults) term(r reference, term string) any {
	return u.row("estimates?date="+r["date"], r["firm"]+" "+term, "equation", "term")["estimate"]
}

func (u usResults) day(r reference) apitest.Object {
	return u.row("indicators?from="+r["date"]+"&to="+r["date"], r["date"], "date")
}

func resultsOf(s *apitest.Server) usResults {
	return usResults{s, map[string]map[string]apitest.Object{}}
}

// checkFits compares the references that rest on a fit, for the dates within a span.
func (u usResults) checkFits(t *testing.T, from, through string) {
	for name, check := range map[string]func(*testing.T, reference){
		"garch": u.checkGARCH, "srisk": u.checkSRISK, "srisk_daily": u.checkDaily, "lrmes_simulated": u.checkSimulated, "covar": u.checkCoVaR,
	} {
		for _, r := range references(t, name) {
			if day := r["date"] + r["fit_to"]; from <= day && day <= through {
				check(t, r)
			}
		}
	}
}

// checkWindows compares the references that rest on none.
func (u usResults) checkWindows(t *testing.T) {
	for name, check := range map[string]func(*testing.T, reference){
		"mes": u.checkMES, "merton": u.checkMerton, "connectedness": u.checkConnectedness, "absorption": u.checkAbsorption,
	} {
		for _, r := range references(t, name) {
			check(t, r)
		}
	}
}

func TestUSFirmsAsWritten(t *testing.T) {
	sharedtest.Study(t)
	s := startUS(t)
	s.Put("m", sharedtest.Text(t, "monitors/us-firms.json"), "ready")
	resultsOf(s).checkFits(t, "2002", "2020")
	resultsOf(s).checkWindows(t)
	for _, day := range s.Rows(m + "/indicators?fields=firms") {
		if day.Number("firms") < 19 || (day.Number("firms") < 20 && day.Text("date") <= "2008-09-22") {
			t.Fatalf("a firm could not be fitted: %v", day)
		}
	}
}

// A fit depends on no other, so a twelfth of them give the same last one.
func TestUSFirmsFittedEachYear(t *testing.T) {
	sharedtest.Long(t)
	s := startUS(t)
	declared := s.Put("m", with(sharedtest.Text(t, "monitors/us-firms.json"), `"refit": "annual"`), "ready")
	if warnings := declared["warnings"].([]any); len(warnings) > 0 {
		t.Errorf("sound data has warnings: %q", warnings)
	}
	resultsOf(s).checkFits(t, "2019", "2020")
	resultsOf(s).checkWindows(t)
}

func TestUSFirmsInTheCrisis(t *testing.T) {
	sharedtest.Long(t)
	prices := sharedtest.Text(t, "data/firms/us_firms_prices_daily.csv")
	s := apitest.Start(t)
	untilAugust, _, _ := strings.Cut(prices, "2008-09-02")
	s.Upload(untilAugust)
	for _, name := range usFiles[1:] {
		s.Upload(sharedtest.Text(t, "data/firms/us_"+name+".csv"))
	}
	s.Put("m", with(sharedtest.Text(t, "monitors/us-firms.json"), `"refit": "on_request", "through": "2009-03-31"`), "ready")
	s.Upload(prices)
	// Until a refit is asked for, August's stays in force on the last day of September too.
	frozen := resultsOf(s)
	for _, r := range references(t, "srisk_daily") {
		checkShortfall(t, r, frozen.firm(r, ""))
	}
	s.Text(http.MethodPost, m+"/recompute?wait=true", "")
	resultsOf(s).checkFits(t, "2002", "2010")

	ranked := s.Rows(m + "/firms?date=2008-08-31")
	if ranked[0]["firm"] != "c" || ranked[8]["firm"] != "leh" {
		t.Errorf("the first firm is %v, and the ninth %v", ranked[0], ranked[8])
	}
	figuretest.Quoted(t, "Citigroup is first with $%.1f billion, and Lehman ninth with %.1f", ranked[0].Number("srisk")/1000, ranked[8].Number("srisk")/1000)
	if before, after := s.Rows(m+"/firms?date=2008-09-22"), s.Rows(m+"/firms?date=2008-09-23"); len(before) != 20 || len(after) != 19 {
		t.Errorf("Lehman's exit takes the firms from %d to %d", len(before), len(after))
	}
}

func (u usResults) checkGARCH(t *testing.T, r reference) {
	r.check(t, "n", u.term(r, "returns"), 0)
	r.check(t, "loglik", u.term(r, "loglik"), 0.01)
	for _, term := range []string{"omega", "alpha", "gamma", "beta"} {
		r.check(t, term, u.term(r, term), 1e-3)
	}
	r.checkRelative(t, "next_volatility", u.day(r)["volatility_"+r["firm"]], 1e-3)
}

func (u usResults) checkSRISK(t *testing.T, r reference) {
	r.check(t, "dcc_loglik", u.term(r, "dcc_loglik"), 0.02)
	r.check(t, "dcc_a", u.term(r, "dcc_a"), 1e-3)
	if r.number("dcc_a") > 0 {
		r.check(t, "dcc_b", u.term(r, "dcc_b"), 0.01)
	}
	u.checkDaily(t, r)
	r.check(t, "srisk", u.firm(r, "")["srisk"], 0.001*r.number("cap"))
	r.check(t, "share", u.firm(r, "")["share"], 0.01)
}

func (u usResults) checkDaily(t *testing.T, r reference) {
	// The file's last day keeps August's fit, where the monitor has September's.
	if r["date"] == "2008-09-30" {
		return
	}
	checkShortfall(t, r, u.firm(r, ""))
}

func checkShortfall(t *testing.T, r reference, got apitest.Object) {
	r.check(t, "correlation", got["correlation"], 1e-3)
	r.check(t, "lrmes", got["lrmes"], 1e-3)
	r.checkRelative(t, "beta", got["beta"], 2e-3)
	r.checkRelative(t, "cap", got["cap"], 1e-7)
	r.checkRelative(t, "debt", got["debt"], 1e-7)
	r.check(t, "shortfall", got["shortfall"], 0.001*r.number("cap"))
}

func (u usResults) checkSimulated(t *testing.T, r reference) {
	got := u.firm(r, "&lrmes=simulated")
	r.check(t, "lrmes", got["lrmes"], 4*r.number("std_error")*math.Sqrt(11)+0.001)
	r.check(t, "event_probability", got["crisis_probability"], 0.003)
}

func (u usResults) checkCoVaR(t *testing.T, r reference) {
	r["date"] = map[string]string{"2008-08-25": "2008-08-29", "2019-12-23": "2019-12-31"}[r["fit_to"]]
	got := u.row("covar?date="+r["date"]+"&quantile="+r["quantile"], r["firm"], "firm")
	if got["week"] != r["week"] {
		t.Errorf("the last week of %v is %v", r, got["week"])
	}
	r.check(t, "n", got["weeks"], 0)
	for _, column := range []string{"beta", "var", "median", "covar", "delta_covar", "mean_delta_covar"} {
		r.check(t, column, got[column], 1e-6)
	}
	if r["quantile"] == "0.95" && r["week"] == r["fit_to"] {
		r.check(t, "delta_covar", u.firm(r, "")["delta_covar"], 1e-6)
	}
}

func (u usResults) checkMES(t *testing.T, r reference) {
	for firm := range r {
		if firm != "date" {
			r.check(t, firm, u.firm(reference{"date": r["date"], "firm": firm}, "")["mes"], 1e-6)
		}
	}
}

func (u usResults) checkMerton(t *testing.T, r reference) {
	got := u.firm(r, "")
	r.check(t, "distance", got["distance"], 1e-4)
	r.checkRelative(t, "asset_value", got["asset_value"], 1e-5)
	r.checkRelative(t, "asset_volatility", got["asset_volatility"], 1e-5)
	r.checkRelative(t, "pd_percent", got["pd_percent"], 1e-3)
}

func (u usResults) checkConnectedness(t *testing.T, r reference) {
	got := u.day(r)
	r.check(t, "firms", got["connectedness_firms"], 0)
	r.check(t, "total", got["connectedness"], 1e-5)
	for column := range r {
		if strings.HasPrefix(column, "net_") {
			r.check(t, column, got[column], 1e-5)
		}
	}
}

func (u usResults) checkAbsorption(t *testing.T, r reference) {
	got := u.day(r)
	r.check(t, "firms", got["absorption_firms"], 0)
	r.check(t, "ratio", got["absorption"], 1e-8)
	r.check(t, "shift", got["absorption_shift"], 1e-6)
}
