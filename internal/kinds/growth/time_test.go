package growth_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// with adds fields to a definition.
func with(definition, fields string) string {
	return strings.TrimSuffix(definition, "}") + ", " + fields + "}"
}

func noWarnings(t *testing.T, m apitest.Object) {
	t.Helper()
	if warnings, _ := m["warnings"].([]any); len(warnings) > 0 {
		t.Errorf("%s warns: %q", m["id"], warnings)
	}
}

// crash has a fall and a rebound in quarters 80 and 81, and excludeCrash names them.
const (
	crash        = "date,growth,p1,p2,p3,p4\n2010-01-01,-60,40,41,39,42\n2010-04-01,55,-38,-40,-37,-41\n"
	excludeCrash = `{"from": "2010-01-01", "through": "2010-06-30"}`
)

func TestExcludedValuesEnterNoEstimate(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 100))
	definition := define(`"target_lags": 2, "cumulative": true, "predictors": [{"series": "noise", "lag": 1}], "panel": {"inputs": [{"match": "p?"}], "factors": 1},
		"backtest": {"from": "2012-01-01", "through": "2012-12-31"}, "correction": {}, "horse_race": {"rivals": [{"series": "p1"}]}, "exclude": [` + excludeCrash + `],
		"stress_tests": {"reduced_form": {}, "structural": {"restrictions": [{"label": "up", "positive": ["growth"]}]}}`)
	s.Put("g", definition, "ready")
	estimated := func() (all []string) {
		for _, view := range []string{"estimates", "panel", "fan-chart", "backtest-forecasts", "backtest?sample=in", "horse-race", "horse-race?sample=out", "replay-average", "responses"} {
			all = append(all, s.CSV("/v1/monitors/g/"+view))
		}
		return all
	}
	before := estimated()
	s.Upload(crash)
	s.Upload("date,noise\n2010-04-01,90\n")
	s.Text("POST", "/v1/monitors/g/recompute?wait=true", "")
	for i, after := range estimated() {
		if after != before[i] {
			t.Errorf("view %d has moved with excluded values", i)
		}
	}
	// Of 98 rows, origins 79 to 82 have an excluded outcome or regressor.
	sampletest.Close(t, "the rows", s.Rows("/v1/monitors/g/estimates?horizon=1")[0].Number("observations"), 94, 0)

	s.Get("/v1/monitors/g/fan-chart?origin=2010Q1").Mentions(t, "warnings", `"growth" is -60`)
	s.Put("g", with(definition, `"screen": "everything"`), "ready")
	s.Refused(404, "GET", "/v1/monitors/g/fan-chart?origin=2010Q1", "", "no forecast")
}

func TestOutliersAreNamedWithARemedy(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 100))
	definition := define(`"target_lags": 1`)
	noWarnings(t, s.Put("g", definition, "ready"))
	s.Upload(crash)
	s.Get("/v1/monitors/g").Mentions(t, "warnings", "add to exclude: "+excludeCrash)
	noWarnings(t, s.Put("g", with(definition, `"exclude": [`+excludeCrash+`]`), "ready"))

	then := with(definition, `"through": "2010-03-31"`)
	s.Put("g", then, "ready").Mentions(t, "warnings", `from 2010-01-01 rests on regressors far outside the fitted range`)
	noWarnings(t, s.Put("g", with(then, `"screen": "everything", "exclude": [`+excludeCrash+`]`), "ready"))

	// The dates to exclude are the values' own, whatever their lag.
	lagged := define(`"predictors": [{"series": "p1", "lag": 1}, {"series": "stress", "lag": 3}]`)
	s.Put("g", lagged, "ready").Mentions(t, "warnings", "add to exclude: "+excludeCrash)
}

func TestThinTailsAreNamed(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 100))
	s.Put("g", define(onStress+`, "through": "1999-12-31"`), "ready").Mentions(t, "warnings", "the fit has 38 rows")
	noWarnings(t, s.Put("g", define(onStress+`, "through": "2005-06-30"`), "ready"))
	s.Put("g", define(`"target_lags": 9`), "ready").Mentions(t, "warnings", "at most 9 coefficients in place of 10")
	const window = `, "backtest": {"from": "2014-01-01", "window": %d}`
	s.Put("g", define(onStress+fmt.Sprintf(window, 40)), "ready").Mentions(t, "warnings", "raise backtest.window")
	noWarnings(t, s.Put("g", define(onStress+fmt.Sprintf(window, 62)), "ready"))
}

func TestAGapThatHoldsTheForecastIsNamed(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 80))
	s.Text("DELETE", "/v1/series/stress/observations?date="+quarter(78).String(), "")
	definition := define(`"predictors": [{"series": "stress", "transform": "diff"}, {"series": "noise"}]`)
	held := s.Put("g", definition, "ready")
	held.Mentions(t, "warnings", `series "stress" lacks data for 2009-07-01`)
	if strings.Contains(fmt.Sprint(held["warnings"]), "to its lag") {
		t.Errorf("a lag would not mend it: %v", held["warnings"])
	}
	s.Put("g", with(definition, `"bridge": 1`), "ready")
	if origin := s.Get("/v1/monitors/g/fan-chart")["origin"]; origin != quarter(79).String() {
		t.Errorf("with a bridge the origin is %v", origin)
	}
}

func TestAPredictorThatIsGoneLeavesNoThresholdClear(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(quarter(80).Time())
	s.Upload(economy(1, 0, 80))
	s.Put("g", define(`"predictors": [{"series": "stress"}], "thresholds": [{"name": "severe", "indicator": "es05_h1", "above": 99}]`), "ready")
	state := func() any { return s.Rows("/v1/monitors/g/thresholds")[0]["state"] }
	before := state()
	s.Text("DELETE", "/v1/series/stress/observations?wait=true&from="+quarter(68).String()+"&to="+quarter(79).String(), "")
	if after := state(); before != "clear" || after != "unknown" {
		t.Errorf("the threshold goes from %v to %v", before, after)
	}
}

func TestWeeksThatStartOnSundayGiveNoLookAhead(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	random := rand.New(rand.NewPCG(1, 0))
	searches, claims := "date,searches\n", "date,claims\n"
	for week := range 130 {
		sunday := series.NewDate(2001, 1, 7) + series.Date(7*week)
		value := random.NormFloat64()
		searches += fmt.Sprintf("%s,%g\n", sunday, value+0.2*random.NormFloat64())
		claims += fmt.Sprintf("%s,%g\n", sunday+6, value)
	}
	s.Upload(searches)
	s.Upload(claims)
	s.Put("g", `{"kind": "growth_at_risk", "frequency": "weekly", "target": {"series": "claims"}, "horizons": 1, "bootstrap": {"draws": 0},
		"predictors": [{"series": "searches"}], "backtest": {"from": "2002-07-01"}}`, "ready")
	if gain := s.Rows("/v1/monitors/g/backtest")[0].Number("gain_q10"); gain > 15 {
		t.Errorf("noise is forecast with a gain of %g%%", gain)
	}
}

func TestRefitOnRequestKeepsTheCoefficients(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 4, 70))
	definition := define(`"target_lags": 1, "panel": {"inputs": [{"match": "p?"}], "factors": 1}, "refit": "on_request",
		"backtest": {"from": "2006-01-01"}, "correction": {}, "stress_tests": {"reduced_form": {}}`)
	s.Put("g", definition, "ready")
	kept := func() string {
		return s.CSV("/v1/monitors/g/estimates") + s.CSV("/v1/monitors/g/backtest") + s.CSV("/v1/monitors/g/percentiles?from=1992&to=2004")
	}
	before := kept()
	s.Upload(economy(1, 0, 74))
	if kept() != before || s.Get("/v1/monitors/g/fan-chart")["origin"] != quarter(73).String() {
		t.Error("earlier and later data should leave the estimates, and move the origin")
	}
	s.Upload("date,growth\n2006-01-01,9\n")
	deviation := s.Rows("/v1/monitors/g/replay-average?origin=2000Q1&quantile=0.05")[0].Number("deviation")
	sampletest.Close(t, "a deviation before the revision", s.Rows("/v1/monitors/g/indicators?from=2000")[0].Number("stress_deviation05"), deviation, 1e-12)
	s.Text("POST", "/v1/monitors/g/recompute?wait=true", "")
	sameAsNew(t, s, "g", definition, "estimates", "indicators", "backtest")
}

func TestHoledPeriodsEnterNoFit(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	random := rand.New(rand.NewPCG(1, 0))
	prices, lending := "date,prices\n", "date,lending\n"
	for month := 2; month < 90; month++ {
		if month != 27 && month != 28 {
			prices += fmt.Sprintf("%s,%g\n", series.Monthly.Add(quarter(0), month), math.Exp(0.01*float64(month)+1e-6*random.NormFloat64()))
		}
	}
	for week := range 150 {
		if week < 61 || week > 63 {
			lending += fmt.Sprintf("%s,%g\n", series.NewDate(1990, 1, 5)+series.Date(7*week), 100+random.Float64())
		}
	}
	s.Upload(prices)
	s.Upload(lending)
	const definition = `{"kind": "growth_at_risk", "horizons": 1, "bootstrap": {"draws": 0}, "frequency": "%s", "target": %s}`
	mean := s.Put("mean", fmt.Sprintf(definition, "quarterly", `{"series": "prices", "transform": "log_diff", "scale": 400}`), "ready")
	mean.Mentions(t, "warnings", "1992-04-01")
	for _, growth := range apitest.Column(s.Rows("/v1/monitors/mean/target"), "value") {
		sampletest.Close(t, "growth", growth, 12, 0.01)
	}
	s.Put("sum", fmt.Sprintf(definition, "monthly", `{"series": "lending", "aggregate": "sum"}`), "ready").Mentions(t, "warnings", "1991-03-01")
	if lowest := slices.Min(apitest.Column(s.Rows("/v1/monitors/sum/target"), "value")); lowest < 400 {
		t.Errorf("a month sums to %g", lowest)
	}
}

func TestANewBaseIsNamed(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	random := rand.New(rand.NewPCG(1, 0))
	old, rebased := "date,volume\n", "date,volume\n"
	level := 100.0
	for q := range 80 {
		level *= 1.005 + 0.004*random.NormFloat64()
		old += fmt.Sprintf("%s,%g\n", quarter(q), level)
		if q >= 60 {
			rebased += fmt.Sprintf("%s,%g\n", quarter(q), 0.85*level)
		}
	}
	s.Upload(old)
	noWarnings(t, s.Put("g", `{"kind": "growth_at_risk", "frequency": "quarterly", "bootstrap": {"draws": 0}, "target": {"series": "volume", "transform": "log_diff"}}`, "ready"))
	s.Upload(rebased)
	s.Get("/v1/monitors/g").Mentions(t, "warnings", "a new base from 2005-01-01")
}

func TestThroughEqualsDataThatEndsThen(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 70))
	random := rand.New(rand.NewPCG(1, 0))
	file := "date,conditions\n"
	for month := range 209 {
		file += fmt.Sprintf("%s,%g\n", series.Monthly.Add(quarter(0), month), random.NormFloat64())
	}
	s.Upload(file)
	definition := define(`"predictors": [{"series": "conditions"}]`)
	s.Put("then", definition, "ready")
	want := s.CSV("/v1/monitors/then/fan-chart")
	s.Upload("date,conditions\n2007-06-01,10\n")
	s.Put("through", with(definition, `"through": "2007-05-31"`), "ready")
	if s.CSV("/v1/monitors/through/fan-chart") != want || s.Get("/v1/monitors/through/latest")["provisional"] != true {
		t.Error("through has read June, or takes the quarter for whole")
	}
}

func TestProjectionsAddRowsOnly(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(quarter(70).Time().AddDate(0, 0, -10))
	s.Upload(economy(1, 0, 70))
	s.Put("g", define(`"predictors": [{"series": "stress", "projections": true}], "backtest": {"from": "2006-01-01"}, "correction": {}`), "ready")
	before := s.CSV("/v1/monitors/g/estimates") + s.CSV("/v1/monitors/g/fan-chart")
	s.Upload(fmt.Sprintf("date,stress\n%s,1\n%s,2\n", quarter(70), quarter(71)))
	rows := s.Rows("/v1/monitors/g/indicators")
	if s.CSV("/v1/monitors/g/estimates")+s.CSV("/v1/monitors/g/fan-chart") != before || rows[len(rows)-1]["date"] != quarter(71).String() {
		t.Errorf("the projections moved the estimates, or the rows end with %v", rows[len(rows)-1]["date"])
	}
}
