package growth_test

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// pastForecasts returns a backtest's rows by origin, and then by horizon.
func pastForecasts(s *apitest.Server, id string) map[string][]apitest.Object {
	byOrigin := map[string][]apitest.Object{}
	for _, row := range s.Rows("/v1/monitors/" + id + "/backtest-forecasts") {
		byOrigin[row.Text("origin")] = append(byOrigin[row.Text("origin")], row)
	}
	return byOrigin
}

// sameAsFrozen compares each origin of a backtest with a monitor frozen on its last day.
func sameAsFrozen(t *testing.T, s *apitest.Server, definition string, from, through int) {
	t.Helper()
	s.Put("g", with(definition, fmt.Sprintf(`"backtest": {"from": "%s", "through": "%s"}`, quarter(from), quarter(through))), "ready")
	past := pastForecasts(s, "g")
	for q := from; q <= through; q++ {
		s.Put("frozen", with(definition, fmt.Sprintf(`"as_of": "%s"`, quarter(q+1)-1)), "ready")
		start := min(s.Get("/v1/monitors/frozen/fan-chart").Text("origin"), quarter(q).String())
		replayed := past[quarter(q).String()]
		for h, want := range s.Rows("/v1/monitors/frozen/fan-chart?origin=" + start) {
			if len(replayed) <= h || replayed[h]["date"] != want["date"] || replayed[h]["data_used"] != "vintage" {
				t.Fatalf("%s: from %s the backtest has %v, and the frozen monitor forecasts %v", definition, quarter(q), replayed, want["date"])
			}
			for _, name := range []string{"q01", "q50", "q99", "es05"} {
				sampletest.Close(t, fmt.Sprint(definition, quarter(q), name), replayed[h].Number(name), want.Number(name), 1e-9)
			}
		}
	}
}

func TestABacktestForecastsFromAnOpenPeriodAsTheMonitorDid(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	random := rand.New(rand.NewPCG(1, 0))
	monthly, quarterly := "date,x\n", "date,growth\n"
	for q := range 70 {
		x := random.NormFloat64()
		if q == 67 {
			x = 9
		}
		for month := range 3 {
			monthly += fmt.Sprintf("%s,%g\n", series.Monthly.Add(quarter(q), month), x)
		}
		quarterly += fmt.Sprintf("%s,%g\n", quarter(q+1), -x+0.01*random.NormFloat64())
	}
	s.Upload(monthly)
	s.Upload(quarterly)
	const fields = `"predictors": [{"series": "x", "known_after_days": 15}]`
	definition := strings.Replace(define(fields), `"growth"}`, `"growth", "known_after_days": 30}`, 1)
	sameAsFrozen(t, s, definition, 66, 68)
	sampletest.Close(t, "the forecast from two months of 9", pastForecasts(s, "g")[quarter(67).String()][0].Number("median"), -9, 0.1)
}

func TestEachOriginEqualsTheMonitorFrozenThen(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	for q := 50; q < 54; q++ {
		s.Upload(economy(uint64(q), 0, q), "vintage="+(quarter(q)+30).String())
	}
	// Today's data starts later than it did then.
	for _, id := range []string{"growth", "stress", "p1", "p2", "p3", "p4"} {
		s.Text("DELETE", fmt.Sprintf("/v1/series/%s/observations?from=%s&to=%s", id, quarter(0), quarter(2)), "")
	}
	s.Upload(economy(1, 3, 60))
	for _, fields := range []string{
		`"target_lags": 1, "target_delay": 1`,
		onStress + `, "exclude": [{"from": "1995-01-01", "through": "1995-12-31"}, {"from": "2002-04-01", "through": "2002-06-30"}]`,
		`"target_lags": "auto", "target_delay": 2, "panel": {"inputs": [{"match": "p?", "lag": 2}], "factors": 1}`,
	} {
		sameAsFrozen(t, s, define(fields), 50, 52)
	}
}

// withVintages has those of quarters 50 to 53, each a month after its start.
func withVintages(t *testing.T) *apitest.Server {
	t.Parallel()
	s := apitest.Start(t)
	for q := 50; q < 54; q++ {
		s.Upload(economy(uint64(q), 0, q), "vintage="+(quarter(q)+30).String())
	}
	s.Upload(economy(1, 0, 60))
	return s
}

func TestABacktestComputesAnUpstreamMonitorFromTheVintage(t *testing.T) {
	sharedtest.Long(t)
	s := withVintages(t)
	s.Put("up", `{"kind": "tracker", "frequency": "quarterly", "inputs": [{"series": "stress", "transform": "diff"}]}`, "ready")
	definition := define(`"predictors": [{"monitor": "up", "indicator": "stress"}]`)
	sameAsFrozen(t, s, definition, 50, 52)

	// This changes nothing that the monitor upstream publishes.
	before := s.CSV("/v1/monitors/g/backtest-forecasts")
	s.Upload(fmt.Sprintf("date,stress\n%s,5\n", quarter(50)), "vintage="+(quarter(51)+60).String())
	if s.CSV("/v1/monitors/g/backtest-forecasts") == before {
		t.Error("a backdated vintage upstream left the backtest as it was")
	}
	sameAsFrozen(t, s, definition, 50, 52)
}

func TestOriginsMayFallInsideAPeriod(t *testing.T) {
	s := withVintages(t)
	const fields = onStress + `, "cumulative": true, "backtest": {"from": "2002-07-01", "through": "2002-12-31", "outcome": "first"%s}`
	s.Put("g", define(fmt.Sprintf(fields, `, "every": "monthly"`)), "ready")
	past := s.Rows("/v1/monitors/g/backtest-forecasts?horizon=2")
	if len(past) != 6 || past[4]["made_on"] != "2002-11-30" {
		t.Fatalf("the backtest has %d origins", len(past))
	}
	s.Put("frozen", define(onStress+`, "cumulative": true, "as_of": "2002-11-30"`), "ready")
	want := s.Rows("/v1/monitors/frozen/fan-chart")[1]
	if past[4]["date"] != want["date"] || past[4]["es05"] != want["es05"] {
		t.Errorf("the backtest has %v, and the frozen monitor %v", past[4], want)
	}
	firstRelease := func(q int) float64 {
		return s.Rows(fmt.Sprintf("/v1/series/growth/observations?from=%s&as_of=%s", quarter(q), quarter(q+1)+31))[0].Number("value")
	}
	sampletest.Close(t, "the outcome", past[4].Number("outcome"), (firstRelease(51)+firstRelease(52))/2, 1e-12)

	// At the ends of quarters, the replay and the backtest within the update agree.
	s.Put("ends", define(fmt.Sprintf(fields, "")), "ready")
	sampletest.Close(t, "the outcome", s.Rows("/v1/monitors/ends/backtest-forecasts?horizon=2")[1].Number("outcome"), past[5].Number("outcome"), 1e-12)
	ends := s.Rows("/v1/monitors/ends/backtest-scores?horizon=2&quantile=0.1")
	for i, row := range s.Rows("/v1/monitors/g/backtest-scores?horizon=2&quantile=0.1&step=3") {
		sampletest.Close(t, row.Text("forecaster"), row.Number("loss"), ends[i].Number("loss"), 1e-9)
	}
	summary := s.Rows("/v1/monitors/ends/backtest?horizon=2")[0]
	sampletest.Close(t, "the tick loss", ends[0].Number("loss"), summary.Number("tick_loss_q10"), 1e-9)
	sampletest.Close(t, "the gain", ends[len(ends)-1].Number("gain"), summary.Number("gain_q10"), 1e-9)
}

func TestUSGrowthInRealTimeEqualsR(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(sharedtest.Text(t, "data/vintages/us_gdp_vintages.csv"), "prefix=rt.")
	s.Upload(sharedtest.Text(t, "data/ecb_ciss_us_daily.csv"))
	// The replay is the frozen monitor at every origin, and costs far less than declaring those.
	const replayed = `"real_time": {"from": "2000-01-01", "through": "2024-12-31"}, "backtest"`
	definition := sharedtest.Text(t, "monitors/us-growth-real-time.json")
	live, _, _ := strings.Cut(definition, `"backtest"`)
	s.Put("us", strings.Replace(definition, `"backtest"`, replayed, 1), "ready")
	past := sameAsReplayed(t, s, "us")
	records := sharedtest.Records(t, "expected/us_growth_real_time.csv")
	for i, record := range records[1:] {
		horizon := sampletest.Must(strconv.Atoi(record[1]))
		results := map[string]apitest.Object{"the backtest's": past[record[0]][horizon-1]}
		if i%25 == 0 {
			s.Put("frozen", fmt.Sprintf(`%s "as_of": "%s"}`, live, results["the backtest's"]["made_on"]), "ready")
			results["the frozen"] = s.Rows("/v1/monitors/frozen/fan-chart")[horizon-1]
			rows := s.Rows("/v1/monitors/frozen/estimates?quantile=0.5&horizon=" + record[1])[0].Number("observations")
			if fmt.Sprint(rows) != record[2] {
				t.Errorf("%v: the frozen monitor has %v rows", record, rows)
			}
		}
		for whose, got := range results {
			for j, name := range records[0][3:] {
				sampletest.Close(t, fmt.Sprint(whose, " ", name, record), got.Number(name), sampletest.Must(strconv.ParseFloat(record[3+j], 64)), 1e-6)
			}
		}
	}
	for _, h := range []int{1, 4} {
		scores := s.Rows(fmt.Sprintf("/v1/monitors/us/backtest-scores?quantile=0.05&to=2019&outcome=first&horizon=%d", h))
		row := scores[len(scores)-1]
		figuretest.Quoted(t, "| %d | %.0f | %.3f | %.3f | %.0f | %.2f |", h, row["forecasts"], row["model_loss"], row["loss"], row["gain"], row["p_value"])
	}

	late := strings.NewReplacer(`"known_after_days": 0`, `"known_after_days": 1`)
	s.Put("late", late.Replace(strings.Replace(definition, `"backtest"`, replayed, 1)), "ready")
	crisis := sameAsReplayed(t, s, "late")["2008-07-01"][0]
	s.Put("frozen", late.Replace(live+`"as_of": "2008-09-30"}`), "ready")
	sampletest.Close(t, "a day late", crisis.Number("es05"), s.Rows("/v1/monitors/frozen/fan-chart")[0].Number("es05"), 1e-9)
	if crisis["es05"] == past["2008-07-01"][0]["es05"] {
		t.Error("a day's delay changes nothing")
	}
}

// sameAsReplayed compares a monitor's backtest of 100 origins with its replay, and returns it.
func sameAsReplayed(t *testing.T, s *apitest.Server, id string) map[string][]apitest.Object {
	t.Helper()
	past := pastForecasts(s, id)
	origins := s.Rows("/v1/monitors/" + id + "/real-time")
	if len(origins) != 100 || len(past) != 100 {
		t.Fatalf("%s has %d origins in its replay, and %d in its backtest", id, len(origins), len(past))
	}
	for _, origin := range origins {
		for h := range 4 {
			got := past[origin.Text("date")][h]
			if got["made_on"] != origin["made_on"] {
				t.Fatalf("on %s the newest row is dated %s", origin["made_on"], origin["date"])
			}
			for _, name := range []string{"es05", "var05", "median"} {
				sampletest.Close(t, fmt.Sprint(id, origin["made_on"], name), got.Number(name), origin.Number(fmt.Sprintf("%s_h%d", name, h+1)), 1e-9)
			}
		}
	}
	return past
}
