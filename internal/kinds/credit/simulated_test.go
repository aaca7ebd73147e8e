package credit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func quarter(t int) series.Date { return series.Quarterly.Add(series.NewDate(2000, 1, 1), t) }

// economy is a file of the quarters from first to before end.
func economy(first, end int) string {
	random, file := rand.New(rand.NewPCG(1, 2)), "date,n,east,west,pd,x1,x2,x3\n"
	var macro, east, west float64
	for t := range end {
		macro, east, west = 0.8*macro+0.6*random.NormFloat64(), 0.8*east+0.6*random.NormFloat64(), 0.6*west+0.8*random.NormFloat64()
		count := func(frailty float64) float64 {
			return distuv.Binomial{N: 1000, P: 1 / (1 + math.Exp(5-0.4*macro-0.6*frailty)), Src: random}.Rand()
		}
		noisy := func(x float64) float64 { return x + 0.4*random.NormFloat64() }
		line := fmt.Sprintf("%s,1000,%v,%v,%.4f,%.4f,%.4f,%.4f\n", quarter(t), count(east), count(west), math.Exp(noisy(0.3*macro+0.5*east)), noisy(macro), noisy(-macro), noisy(macro))
		if t >= first {
			file += line
		}
	}
	return file
}

// define returns a definition with further fields, which replace those of its own.
func define(fields string) string {
	return `{"kind": "credit_risk", "draws": 100, "macro": [{"match": "x?"}], "firms": [{"series": "pd", "region": "east"}], "percent": true,
		"cohorts": [{"region": "east", "defaults": "east", "exposures": "n"}, {"region": "west", "defaults": "west", "exposures": "n"}]` + fields + "}"
}

func start(t *testing.T, quarters int) *apitest.Server {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(0, quarters))
	return s
}

func send(s *apitest.Server, id string, date series.Date, value float64) apitest.Object {
	s.JSON("POST", "/v1/observations?wait=true", fmt.Sprintf(`{"data": [{"series": %q, "date": "%s", "value": %v}]}`, id, date, value))
	return s.Get(m)
}

func expect(t *testing.T, monitor apitest.Object, status string, mentions ...string) {
	t.Helper()
	said := fmt.Sprint(monitor["reason"], monitor["warnings"])
	if monitor.Text("status") != status || slices.ContainsFunc(mentions, func(text string) bool { return !strings.Contains(said, text) }) {
		t.Errorf("got %s: %s; want %s with %q", monitor["status"], said, status, mentions)
	}
}

func TestNewDataIsFilteredWithSavedParameters(t *testing.T) {
	s := start(t, 48)
	s.Put("m", define(""), "ready")
	const past = m + "/indicators?to=2011&fields="
	const realTime = "frailty_east_filtered,failure_rate_west_filtered,credit_bubble_east_filtered"
	estimates, filtered, smoothed := s.CSV(m+"/estimates"), s.CSV(past+realTime), s.CSV(past+"frailty_east")

	s.Upload(economy(48, 50))
	if s.CSV(m+"/estimates") != estimates || s.CSV(past+realTime) != filtered || s.CSV(past+"frailty_east") == smoothed {
		t.Error("new quarters must change the smoothed past, and neither the estimates nor the filtered past")
	}

	before := s.CSV(m + "/indicators")
	original := s.Rows("/v1/series/east/observations")[30].Number("value")
	if send(s, "east", quarter(30), original+4); s.CSV(past+realTime) == filtered {
		t.Error("a revision left the filtered values as they were")
	}
	if send(s, "east", quarter(30), original); s.CSV(m+"/indicators") != before {
		t.Error("undoing a revision did not restore the rows")
	}

	send(s, "x1", quarter(50), 2)
	if latest := s.Get(m + "/latest").Object("data"); latest["provisional"] != true || latest["observed_rate_east"] != nil || latest.Text("date") != quarter(50).String() {
		t.Errorf("a quarter with one macro value gave %v", latest)
	}

	s.Upload(economy(50, 52))
	if through := s.Get(m + "/estimates").Text("estimated_through"); through != quarter(51).String() {
		t.Errorf("after a year, the estimates are those through %s", through)
	}
	s.Upload(economy(52, 53))
	s.Text("POST", m+"/recompute?wait=true", "")
	if through := s.Get(m + "/estimates").Text("estimated_through"); through != quarter(52).String() {
		t.Errorf("after a request, the estimates are those through %s", through)
	}
}

func TestViewsAgreeWithTheIndicators(t *testing.T) {
	s := start(t, 48)
	s.Put("m", define(`, "joint_failures": 7`), "ready")
	terms := map[string]float64{}
	for _, row := range s.Rows(m + "/estimates") {
		terms[row.Text("term")] = row.Number("estimate")
	}
	macro, frailty := terms["macro1_loading"], terms["frailty_loading_west"]
	last := s.Get(m + "/latest").Object("data")
	signal := macro*last.Number("macro1") + frailty*last.Number("frailty_west")
	rate := 1 / (1 + math.Exp(-terms["log_odds_west"]-signal))
	year, joint := 1-math.Pow(1-rate, 4), distuv.Binomial{N: 1000, P: rate}.Survival(6)
	ahead := s.Rows(m + "/forecast?horizon=200")
	for what, pair := range map[string][2]float64{
		"failure rate":  {last.Number("failure_rate_west"), rate},
		"joint failure": {last.Number("joint_failure_west"), joint},
		"systemic risk": {last.Number("systemic_risk_west"), distuv.UnitNormal.CDF(signal / math.Hypot(macro, frailty))},
		"stability":     {last.Number("banking_stability_west"), 100 * year / (1 - math.Pow(1-year, 100))},
		"bubble":        {last.Number("credit_bubble_west"), math.Abs(last.Number("frailty_west"))},
		"k failures":    {s.Rows(m + "/joint-failures?region=west&from=" + last.Text("date"))[6].Number("probability"), joint},
		"macro share":   {s.Rows(m + "/variance-shares")[1].Number("macro"), macro * macro / (macro*macro + frailty*frailty)},
		"next quarter":  {ahead[0].Number("frailty_west"), terms["frailty_west_persistence"] * last.Number("frailty_west_filtered")},
		"far future":    {ahead[199].Number("frailty_west_upper"), 1.96},
		"bubble line":   {s.Rows(m + "/thresholds")[1].Number("value"), 1.96},
	} {
		sampletest.Near(t, what, pair[:1], pair[1:], 1e-9)
	}
	figuresAgree(t, s, terms)
	s.Refused(422, "GET", m+"/forecast?horizon=1.5", "", "whole number")
	s.Refused(422, "GET", m+"/joint-failures?region=north", "", "east, west")
	s.Refused(422, "GET", m+"/joint-failures?firms=5&failures=6", "", "1 to 5")
}

func TestImpossibleDataNamesTheSeriesAndTheDate(t *testing.T) {
	s := start(t, 30)
	s.Put("m", define(`, "refit": "on_request"`), "ready")
	good, date := s.CSV(m+"/indicators"), quarter(7)
	for _, c := range []struct {
		id    string
		value float64
	}{{"east", 1001}, {"east", -1}, {"west", 0.5}, {"n", -3}, {"pd", 101}, {"pd", -0.1}} {
		expect(t, send(s, c.id, date, c.value), "failed", `"`+c.id+`"`, date.String())
		if s.CSV(m+"/indicators") != good {
			t.Errorf("%v changed the rows", c)
		}
		s.Upload(economy(0, 30))
	}
	expect(t, send(s, "pd", date, 0), "ready", "count as missing", date.String())
	expect(t, s.Put("m", define(`, "percent": false`), "failed"), "failed", `"pd"`, "set percent to true")
	expect(t, s.Put("m", define(`, "through": "2001-10-01"`), "waiting"), "waiting", "needs 10")
	expect(t, s.Put("m", define(`, "frequency": "monthly"`), "failed"), "failed", `"east" is quarterly`)
}

func TestAListOfDefaultsEqualsItsCounts(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	counts, list := "date,n,counts,gaps\n", "date,list\n"
	for t, defaults := range []int{0, 1, 3, 7, 4, 0, 0, 1, 0, 2, 9, 5, 1, 2, 0, 0} {
		counts += fmt.Sprintf("%s,400,%d,%s\n", quarter(t), defaults, strings.TrimPrefix(fmt.Sprint(defaults), "0"))
		for day := range series.Date(defaults) {
			list += fmt.Sprintf("%s,1\n", quarter(t)+10*day)
		}
	}
	// The quarter that has just begun has firms at risk, and no count yet.
	s.Upload(counts + quarter(16).String() + ",400,,\n")
	s.Upload(list, "frequency=daily")
	put := func(defaults string) apitest.Object {
		return s.Put("m", `{"kind": "credit_risk", "draws": 100, "cohorts": [{"defaults": "`+defaults+`", "exposures": "n"}]}`, "ready")
	}
	put("counts")
	want := s.CSV(m + "/indicators")
	if put("list"); s.CSV(m+"/indicators") != want {
		t.Error("the list gives other rows")
	}
	expect(t, put("gaps"), "ready", "send zeros")
}

func TestFaultyDefinitions(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	for fields, mention := range map[string]string{
		`"effects": {"frailty": ["size"]}`:                 "effects.frailty",
		`"effects": {"macro": ["region", "region"]}`:       "effects.macro",
		`"sector": ["banks"]`:                              "not an industry",
		`"industry_factors": ["all", "all"]`:               "industry_factors[1]",
		`"firms": [{"series": "p", "region": "north"}]`:    "east, west",
		`"joint_failures": 20, "joint_firms": 10`:          "joint_failures",
		`"macro": [], "macro_factors": 2`:                  "macro_factors",
		`"cohorts": [{"defaults": "n", "exposures": "N"}]`: "used twice",
	} {
		s.Refused(422, "PUT", m, define(", "+fields), mention)
	}
	s.Refused(422, "PUT", m, strings.Replace(define(""), `"percent": true,`, "", 1), "percent")
	expect(t, s.Put("m", define(""), "waiting"), "waiting", "east")
}

// With so many firms, rounding errors swamp the steps of the search.
func TestAFitThatDoesNotConvergeIsNotServed(t *testing.T) {
	t.Parallel()
	s, file := apitest.Start(t), "date,n,d,x1,x2\n"
	for i := range 24 {
		file += fmt.Sprintf("%s,1e12,%de11,%[2]d,%d\n", quarter(i), i%2, i)
	}
	s.Upload(file)
	const definition = `{"kind": "credit_risk", "draws": 100, "macro": [{"match": "x?"}], "cohorts": [{"defaults": "d", "exposures": "n"}]}`
	s.Put("m", definition, "failed").Mentions(t, "reason", "not converged")
	s.Refused(404, "GET", m+"/estimates", "", "not converged")
}
