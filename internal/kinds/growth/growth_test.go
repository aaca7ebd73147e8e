package growth_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func quarter(t int) series.Date { return series.Quarterly.Add(series.NewDate(1990, 1, 1), t) }

// economy returns quarters from and up to, counted from 1990, in which stress
// lowers the next quarter's growth. Each seed gives other values.
func economy(seed uint64, from, to int) string {
	random, file, stress := rand.New(rand.NewPCG(seed, 0)), "date,growth,stress,noise,p1,p2,p3,p4\n", 0.0
	for t := range to {
		growth := 2 - 2*stress + random.NormFloat64()
		stress = 0.6*stress + random.NormFloat64()
		line := fmt.Sprintf("%s,%.4f,%.4f,%.4f", quarter(t), growth, stress, random.NormFloat64())
		for range 4 {
			line += fmt.Sprintf(",%.4f", stress+0.5*random.NormFloat64())
		}
		if t >= from {
			file += line + "\n"
		}
	}
	return file
}

func define(fields string) string {
	return `{"kind": "growth_at_risk", "frequency": "quarterly", "target": {"series": "growth"}, "horizons": 2, "bootstrap": {"draws": 20}, ` + fields + `}`
}

const (
	onStress = `"target_lags": 1, "predictors": [{"series": "stress"}]`
	// everything has origins from quarter 48 to 55.
	everything = `"target_lags": "auto", "predictors": [{"series": "noise"}], "panel": {"inputs": [{"match": "p?"}]}, "correction": {},
		"backtest": {"from": "2002-01-01", "through": "2003-12-31"}, "horse_race": {"rivals": [{"series": "noise"}, {"series": "stress"}]}`
)

var allViews = []string{
	"indicators", "fan-chart", "percentiles", "shortfall-fan-chart", "target", "contributions", "estimates", "panel", "factors", "selection",
	"backtest", "backtest?sample=in", "backtest?corrected=false", "backtest-forecasts", "backtest-origins", "horse-race", "horse-race?sample=out",
}

// sameAsNew compares a monitor with one that is declared now.
func sameAsNew(t *testing.T, s *apitest.Server, id, definition string, views ...string) {
	t.Helper()
	fresh := s.Put("fresh", definition, "ready")
	for _, view := range views {
		if s.CSV("/v1/monitors/"+id+"/"+view) != s.CSV("/v1/monitors/fresh/"+view) {
			t.Errorf("%s differs from a computation from scratch", view)
		}
	}
	if got, want := fmt.Sprint(s.Get("/v1/monitors/" + id)["warnings"]), fmt.Sprint(fresh["warnings"]); got != want {
		t.Errorf("the warnings are %s, and from scratch %s", got, want)
	}
	s.Text("DELETE", "/v1/monitors/fresh", "")
}

func TestUpdatesEqualAComputationFromScratch(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 15))
	if reason := s.Put("g", define(everything), "waiting").Text("reason"); !strings.Contains(reason, "the model needs") {
		t.Errorf("reason: %s", reason)
	}
	s.Upload(economy(1, 15, 40))
	s.Refused(404, "GET", "/v1/monitors/g/backtest", "", "no origin", "backtest.from")
	for _, file := range []string{economy(1, 40, 54), economy(1, 54, 60), economy(2, 20, 23), "date,p1\n2005-01-01,3\n"} {
		s.Upload(file)
		sameAsNew(t, s, "g", define(everything), allViews...)
	}
}

func TestLaterDataLeavesAnOriginsForecastUnchanged(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 60))
	s.Put("g", define(everything), "ready")
	s.Put("late", define(onStress+`, "target_delay": 1, "backtest": {"from": "2002-01-01", "window": 40}`), "ready")
	forecasts := func(id string) []float64 {
		return apitest.Column(s.Rows("/v1/monitors/"+id+"/backtest-forecasts?horizon=1"), "es20")
	}
	unchangedThrough := func(id string, before []float64, origin int) {
		t.Helper()
		if after, n := forecasts(id), origin-47; !slices.Equal(after[:n], before[:n]) || after[n] == before[n] {
			t.Errorf("%s: the forecasts up to quarter %d should stand, and the next move:\n%v\n%v", id, origin, before, after)
		}
	}
	before := forecasts("g")
	s.Upload(economy(2, 52, 60))
	unchangedThrough("g", before, 51)

	before = forecasts("late")
	s.Upload(fmt.Sprintf("date,growth\n%s,-9\n", quarter(52)))
	unchangedThrough("late", before, 52)
}

func TestBacktestsUseStoredVintages(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	// Each quarter's values are released in the next, from quarter 50 on.
	for q := 50; q < 54; q++ {
		s.Upload(economy(1, 0, q), "vintage="+(quarter(q)+30).String())
	}
	s.Upload(economy(2, 0, 60))
	s.Upload(strings.Replace(economy(3, 0, 60), "date,growth,stress,noise,p1,p2,p3,p4", "date,a,b,c,d,e,f,g", 1))
	const backtest = `, "backtest": {"from": "2002-01-01", "through": "2003-09-30"%s}`
	definition := define(onStress + fmt.Sprintf(backtest, ""))
	s.Put("g", definition, "ready")
	used := func(id string) (list string) {
		for _, row := range s.Rows("/v1/monitors/" + id + "/backtest-origins") {
			list += fmt.Sprint(row["data_used"], " ")
		}
		return list
	}
	if got := used("g"); got != "latest latest <nil> vintage vintage vintage <nil> " {
		t.Errorf("the origins used %s", got)
	}

	s.Put("then", define(onStress+`, "as_of": "`+(quarter(53)-1).String()+`"`), "ready")
	then, replayed := s.Rows("/v1/monitors/then/fan-chart")[0], s.Rows("/v1/monitors/g/backtest-forecasts?horizon=1")[3]
	if replayed["origin"] != quarter(52).String() || replayed["date"] != then["date"] || replayed["es05"] != then["es05"] {
		t.Errorf("the backtest has %v, and the data of that time gives %v", replayed, then)
	}

	s.Put("mixed", define(`"predictors": [{"series": "b"}]`+fmt.Sprintf(backtest, "")), "ready")
	s.Put("off", define(onStress+fmt.Sprintf(backtest, `, "vintages": false`)), "ready")
	if mixed, off := used("mixed"), used("off"); mixed != "latest latest "+strings.Repeat("mixed ", 5) || off != strings.Repeat("latest ", 7) {
		t.Errorf("the origins used %s and %s", mixed, off)
	}

	// An old vintage changes no value as it stands now.
	s.Upload(economy(4, 0, 49), "vintage="+(quarter(49)+30).String())
	sameAsNew(t, s, "g", definition, "backtest-forecasts", "backtest-origins")
}

func TestUnfinishedPeriodsMoveOnlyTheForecast(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	random, file := rand.New(rand.NewPCG(1, 0)), "date,growth,stress\n"
	for month := range 150 {
		file += fmt.Sprintf("%s,%.3f,%.3f\n", series.Monthly.Add(quarter(0), month), random.NormFloat64(), random.NormFloat64())
	}
	s.Upload(file)
	s.Put("g", define(onStress+`, "backtest": {"from": "2001-01-01"}`), "ready")
	settled := func() string { return s.CSV("/v1/monitors/g/estimates") + s.CSV("/v1/monitors/g/backtest") }
	before := settled()
	s.Upload("date,growth,stress\n2002-07-01,50,50\n")
	first := s.Get("/v1/monitors/g/fan-chart")
	s.Upload("date,growth,stress\n2002-08-01,-80,20\n")
	if second := s.Get("/v1/monitors/g/fan-chart"); second["origin"] != "2002-07-01" || second["provisional"] != true ||
		second.Objects("data")[0]["median"] == first.Objects("data")[0]["median"] || settled() != before {
		t.Errorf("from %v, provisional %v; estimates and scores stand: %v", second["origin"], second["provisional"], settled() == before)
	}
	if past := s.Rows("/v1/monitors/g/fan-chart?origin=2002Q2")[0]; past["outcome"] != nil || past["provisional"] != false {
		t.Errorf("the outcome is %v", past["outcome"])
	}

	db, err := pgx.Connect(t.Context(), s.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close(t.Context())
	var written string
	err = db.QueryRow(t.Context(), `SELECT string_agg(name, ' ') || ' ' || (SELECT count(*) FROM monitor_rows WHERE revision = 3)
		FROM monitor_documents WHERE revision = 3`).Scan(&written)
	if err != nil || written != "edge 1" {
		t.Errorf("the month wrote the documents and rows %q: %v", written, err)
	}

	s.Upload("date,growth,stress\n2002-09-01,1,1\n")
	if s.Get("/v1/monitors/g/latest")["provisional"] != false || settled() == before {
		t.Error("the finished quarter was not taken in")
	}
}

func TestViewsAgree(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 60))
	s.Put("g", define(everything), "ready")
	get := func(view string) []apitest.Object { return s.Rows("/v1/monitors/g/" + view) }
	total := func(view, name string) (sum float64) {
		for _, value := range apitest.Column(get(view), name) {
			sum += value
		}
		return sum
	}
	fan := get("fan-chart?origin=2000-02-15&variable=growth")
	sampletest.Close(t, "the indicator", get("indicators?from=2000-01-01")[0].Number("var10_h2"), -fan[1].Number("q10"), 0)
	sampletest.Close(t, "the history", get("percentiles?horizon=2&from=2000-07-01")[0].Number("q37"), fan[1].Number("q37"), 0)
	sampletest.Close(t, "the shortfall fan", get("shortfall-fan-chart?from=2000-04-01")[0].Number("es20"), fan[0].Number("es20"), 0)
	sampletest.Close(t, "the outcome", get("target?from=2000-07-01")[0].Number("value"), fan[1].Number("outcome"), 0)
	sampletest.Close(t, "the contributions", total("contributions?origin=2000Q1&horizon=2&quantile=0.1", "contribution"), fan[1].Number("q10"), 1e-12)
	if ahead := apitest.Column(get("shortfall-fan-chart?from=2004-10-01"), "horizon"); !slices.Equal(ahead, []float64{1, 1, 2}) {
		t.Errorf("the shortfall fan ends with the horizons %v", ahead)
	}

	probability := get(fmt.Sprintf("probability?origin=2000Q1&horizon=1&below=%v", fan[0].Number("q25")))[0]
	sampletest.Close(t, "the polynomial's probability", probability.Number("polynomial_probability"), 0.25, 0.1)
	sampletest.Close(t, "the skew-t's probability", probability.Number("skew_t_probability"), 0.25, 0.1)
	grid := get("density?origin=2000Q1")
	step, mass := grid[1].Number("value")-grid[0].Number("value"), grid[len(grid)-1].Number("skew_t_probability")-grid[0].Number("skew_t_probability")
	sampletest.Close(t, "the density's integral", step*total("density?origin=2000Q1", "skew_t_density"), mass, 1e-3)

	score, below := get("backtest?horizon=2")[0], 0.0
	for _, row := range get("backtest-forecasts?horizon=2") {
		below += math.Max(0, math.Copysign(1, row.Number("q20")-row.Number("outcome")))
	}
	sampletest.Close(t, "below_q20", score.Number("below_q20"), below, 0)
	sampletest.Close(t, "the histogram", total("backtest-histogram?horizon=2", "count"), 8, 0)
	sampletest.Close(t, "the partitions", total("backtest-partitions?horizon=2", "observed"), 3*8, 0)
	sampletest.Close(t, "the gain", get("backtest-quantiles?horizon=2")[9].Number("gain"), score.Number("gain_q10"), 0)
	sampletest.Close(t, "the band", get("backtest-autocorrelations")[0].Number("upper"), 1.96/math.Sqrt(8), 1e-4)
	if first := get("horse-race")[0]; first["predictor"] != "stress" || first["mean_rank"] != 1.0 {
		t.Errorf("the winner is %v", first)
	}

	figuresAgree(t, s)

	s.Put("iterated", define(onStress+`, "projection": "iterated", "shortfall": "polynomial"`), "ready")
	s.Put("direct", define(onStress), "ready")
	iterated, direct := s.Rows("/v1/monitors/iterated/fan-chart"), s.Rows("/v1/monitors/direct/fan-chart")
	if iterated[0]["q05"] != direct[0]["q05"] || iterated[1]["q05"] == direct[1]["q05"] || iterated[0]["es05"] == direct[0]["es05"] {
		t.Error("the projections should agree one period ahead only, and the shortfalls not at all")
	}
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 40))
	for fields, mention := range map[string]string{
		`"target_lags": -1`:                            "target_lags",
		`"target_lags": "bic"`:                         "target_lags",
		`"correction": {}`:                             "add a backtest",
		`"projection": "iterated", "cumulative": true`: "project directly",
		`"projection": "iterated", "target_lags": 1, "target_delay": 1`:      "project directly",
		`"panel": {"inputs": [{"match": "p*"}], "factors": 0}`:               "panel.factors",
		`"predictors": [{"series": "stress"}, {"series": "stress"}]`:         "predictors[1].name",
		`"backtest": {"from": "2001-01-01", "through": "2000-01-01"}`:        "backtest.through",
		`"horse_race": {"rivals": [{"series": "noise"}], "quantiles": [10]}`: "quantiles[0]",
	} {
		s.Refused(422, "PUT", "/v1/monitors/bad", define(fields), mention)
	}
	twice := s.Put("twice", define(`"predictors": [{"series": "stress"}, {"series": "stress", "scale": 2, "name": "double"}]`), "failed")
	if !strings.Contains(twice.Text("reason"), `"double" is collinear with "stress"`) {
		t.Errorf("reason: %s", twice["reason"])
	}
	s.Put("g", define(onStress+`, "horse_race": {"rivals": [{"series": "absent"}]}`), "ready")
	for view, mention := range map[string]string{"backtest": "add backtest", "panel": "add a panel", "horse-race": "absent", "fan-chart?origin=2020": "1999-10-01"} {
		s.Refused(404, "GET", "/v1/monitors/g/"+view, "", mention)
	}
	for view, mention := range map[string]string{"density?horizon=3": "1 to 2", "estimates?quantile=5": "0.99", "probability?below=x": "below", "fan-chart?variable=x": "growth"} {
		s.Refused(422, "GET", "/v1/monitors/g/"+view, "", mention)
	}
}

func TestLongWorkShowsProgressAndCanBeCancelled(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 130))
	s.Do("PUT", "/v1/monitors/g", strings.NewReplacer(`"draws": 20`, `"draws": 20000`, `"horizons": 2`, `"horizons": 20`).Replace(define(onStress)))
	for deadline := time.Now().Add(time.Minute); !strings.Contains(s.Text("GET", "/v1/monitors/g", ""), "bootstrapping"); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("no progress was shown")
		}
	}
	s.Text("POST", "/v1/monitors/g/cancel", "")
	if m := s.Get("/v1/monitors/g"); m["status"] != "failed" {
		t.Errorf("the monitor is %v", m["status"])
	}
	s.Put("g", define(onStress), "ready")
}

func TestAPartOfASumIsNotTakenForTheWhole(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(economy(1, 0, 40))
	random, file := rand.New(rand.NewPCG(1, 0)), "date,flow\n"
	for day := quarter(1) - 10; day < quarter(39)+10; day++ {
		file += fmt.Sprintf("%s,%.3f\n", day, 1+random.Float64())
	}
	s.Upload(file)
	s.Put("g", define(`"predictors": [{"series": "flow", "aggregate": "sum", "transform": "diff"}]`), "ready")
	first, newest := s.Rows("/v1/monitors/g/estimates")[0]["first_origin"], s.Get("/v1/monitors/g/fan-chart")["origin"]
	if first != quarter(2).String() || newest != quarter(38).String() {
		t.Errorf("the origins run from %v to %v", first, newest)
	}
}
