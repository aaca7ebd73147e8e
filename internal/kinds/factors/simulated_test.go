package factors_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const (
	persistence = 0.8
	inputs      = `"inputs": [{"series": "a"}, {"series": "b"}, {"series": "c"}, {"series": "q", "link": "sum"}]`
)

var trueLoadings = map[string]float64{"a": 0.9, "b": 0.7, "c": -0.5, "q": 0.8}

// economy has a factor of unit variance and series of unit variance, of which q
// is seen only as sums over longer periods.
type economy map[string]series.Series

func simulate(fine, coarse series.Frequency, n int) economy {
	random, e, factor := rand.New(rand.NewPCG(4, 1)), economy{}, 0.0
	for t := range n {
		factor = persistence*factor + math.Sqrt(1-persistence*persistence)*random.NormFloat64()
		for _, name := range []string{"a", "b", "c", "q"} {
			s, loading := e[name], trueLoadings[name]
			s.Frequency = fine
			s.Append(fine.Add(series.NewDate(1900, 1, 1), t), loading*factor+math.Sqrt(1-loading*loading)*random.NormFloat64())
			e[name] = s
		}
	}
	e["q"] = e["q"].Aggregate(coarse, series.Sum)
	return e
}

// upload sends the periods that end from one position up to another, at once.
func (e economy) upload(s *apitest.Server, from, end int) {
	fine, file := e["a"].Frequency, []string{"series,date,value"}
	for name, x := range e {
		for i, date := range x.Dates {
			if t := fine.Period(x.Frequency.End(date)) - fine.Period(e["a"].Dates[0]); from <= t && t < end {
				label := date.String()
				if x.Frequency == series.Quarterly {
					label = fmt.Sprintf("%sQ%d", label[:4], x.Frequency.Period(date)%4+1)
				}
				file = append(file, fmt.Sprintf("%s,%s,%.6f", name, label, x.Values[i]))
			}
		}
	}
	s.Upload(strings.Join(file, "\n"))
}

func model(fields string) string { return `{"kind": "factor_model", ` + inputs + fields + `}` }

func monthly(t *testing.T, n, uploaded int) (*apitest.Server, economy) {
	t.Parallel()
	s, e := apitest.Start(t), simulate(series.Monthly, series.Quarterly, n)
	e.upload(s, 0, uploaded)
	return s, e
}

func sameRows(s *apitest.Server, got, want []apitest.Object, tolerance float64) {
	s.TB.Helper()
	if len(got) != len(want) {
		s.TB.Fatalf("%d rows, want %d", len(got), len(want))
	}
	for i, row := range want {
		for name, value := range row {
			if x, ok := value.(float64); ok && math.Abs(x-got[i].Number(name)) > tolerance || !ok && value != got[i][name] {
				s.TB.Fatalf("%s on %s: got %v, want %v", name, row["date"], got[i][name], value)
			}
		}
	}
}

func TestParametersAreRecovered(t *testing.T) {
	s, _ := monthly(t, 1200, 1200)
	s.Put("m", model(`, "standard_errors": true`), "ready")
	for _, row := range s.Rows(m + "/loadings") {
		unit := row.Number("series_std_dev")
		sampletest.Close(s.TB, row.Text("series"), unit*row.Number("loading"), trueLoadings[row.Text("series")], 3*unit*row.Number("std_error"))
	}
	for _, row := range s.Rows(m + "/estimates") {
		if row["term"] == "factor1_lag1" {
			sampletest.Close(s.TB, "persistence", row.Number("estimate"), persistence, 3*row.Number("std_error"))
		}
		sampletest.Close(s.TB, "the standard error of "+row.Text("term"), row.Number("std_error"), 0.025, 0.025)
	}
}

// The second monitor gets the same parameters, and then all releases at once.
func TestReleasesOneByOneEqualOnePass(t *testing.T) {
	for _, errors := range []string{"white", "ar1", "own_lag"} {
		t.Run(errors, func(t *testing.T) {
			sharedtest.LongUnless(t, errors == "ar1")
			s, e := monthly(t, 400, 390)
			other := apitest.Start(t)
			e.upload(other, 0, 390)
			definition := model(`, "refit": "on_request", "nowcasts": ["q"], "idiosyncratic": "` + errors + `"`)
			s.Put("m", definition, "ready")
			other.Put("m", definition, "ready")
			const revision = "series,date,value\nb,1900-02-01,1\n"
			s.Upload(revision)
			for month := 390; month < 400; month++ {
				e.upload(s, month, month+1)
				news(s, "")
			}
			e.upload(other, 390, 400)
			other.Upload(revision)
			sameRows(s, s.Rows(m+"/indicators"), other.Rows(m+"/indicators"), 1e-10)
			last := s.Get(m + "/latest").Object("data")
			sampletest.Close(s.TB, "the indicator", last.Number("nowcast_q"), nowcastOn(s, "q", "1933-04-01").Number("value"), 1e-12)
		})
	}
}

func TestWhenItEstimatesAgain(t *testing.T) {
	sharedtest.Long(t)
	s, e := monthly(t, 400, 60)
	through := func(want string) {
		t.Helper()
		if got := s.Get(m + "/estimates")["estimated_through"]; got != want {
			t.Errorf("estimated through %v, want %s", got, want)
		}
	}
	s.Put("m", model(""), "ready")
	s.Put("fixed", model(`, "refit": "on_request"`), "ready")
	e.upload(s, 60, 360)
	s.Put("whole", model(""), "ready")
	sameRows(s, s.Rows(m+"/indicators"), s.Rows("/v1/monitors/whole/indicators"), 0)
	if warnings := fmt.Sprint(s.Get("/v1/monitors/fixed")["warnings"]); !strings.Contains(warnings, "from 60 values to 360") {
		t.Errorf("parameters from a sixth of the data have the warnings %s", warnings)
	}
	e.upload(s, 360, 371)
	through("1929-12-01")
	e.upload(s, 371, 372)
	through("1930-12-01")
	if news(s, "date=1931Q1")["parameters"] == 0.0 {
		t.Error("the refit is not in the news")
	}

	before := s.Get(m + "/latest").Object("data").Number("factor1")
	e["a"] = e["a"].Scale(100)
	e.upload(s, 0, 372)
	sampletest.Close(s.TB, "the factor after a change of units", s.Get(m+"/latest").Object("data").Number("factor1"), before, 1e-3)
}

func TestAwkwardPanels(t *testing.T) {
	sharedtest.Long(t)
	s, e := monthly(t, 240, 100)
	e.upload(s, 101, 240) // May 1908 is wholly empty.
	constant := e["a"].Scale(0)
	economy{"a": e["a"], "late": e["b"].Between(e["b"].Dates[180], series.MaxDate),
		"flat": constant, "brief": e["b"].Between(e["b"].Dates[236], series.MaxDate)}.upload(s, 101, 240)
	economy{"a": e["a"], "early": e["c"]}.upload(s, 0, 60)
	with := func(name string) string {
		return `{"kind": "factor_model", "inputs": [{"series": "a"}, {"series": "b"}, {"series": "c"}, {"series": "` + name + `"}]}`
	}
	for _, name := range []string{"late", "early"} {
		s.Put("m", with(name), "ready")
		if row := nowcastOn(s, name, "1920-01-01"); row["type"] != "forecast" || row.Number("std_error") <= 0 {
			t.Errorf("%s: %v", name, row)
		}
	}
	around := s.Rows(m + "/indicators?from=1908-04&to=1908-05")
	if width := func(row apitest.Object) float64 { return row.Number("factor1_upper") - row.Number("factor1_lower") }; width(around[1]) <= width(around[0]) {
		t.Errorf("the empty month has no wider band: %v", around)
	}
	s.Put("m", `{"kind": "factor_model", "inputs": [{"series": "q", "link": "sum"}]}`, "ready")
	if rows := s.Rows(m + "/nowcast?from=1920&horizon=2"); len(rows) != 2 {
		t.Errorf("a single quarterly series: %v", rows)
	}
	for _, c := range [][3]string{
		{with("flat"), "failed", `"flat" is constant`},
		{with("brief"), "waiting", `"brief" has 4 usable values`},
		{with("q"), "failed", `"q" has a lower frequency than the model, so it needs a link`},
		{model(`, "max_iterations": 1`), "failed", "not converged"},
	} {
		if reason := s.Put("bad", c[0], c[1]).Text("reason"); !strings.Contains(reason, c[2]) {
			t.Errorf("%q does not say %q", reason, c[2])
		}
	}
	s.Refused(404, "GET", "/v1/monitors/bad/estimates", "", "not converged")
	s.Put("m", `{"kind": "factor_model", "inputs": [{"match": "?"}, {"match": "flat"}, {"series": "q", "link": "sum"}]}`, "ready")
	if !warns(s, "left out: flat") {
		t.Error(s.Get(m)["warnings"])
	}
}

func TestScreeningAndDetrending(t *testing.T) {
	s, e := monthly(t, 300, 290)
	s.Put("m", `{"kind": "factor_model", "refit": "on_request", "inputs": [{"match": "?", "link": "sum", "detrend": "hp_one_sided"}]}`, "ready")
	const past = m + "/indicators?fields=factor1&to=1923"
	before := s.Rows(past)
	e.upload(s, 290, 300)
	sameRows(s, s.Rows(past), before, 1e-12)

	s.Upload("series,date,value\na,1910-01-01,-60\nb,1910-01-01,-50\n")
	for fields, shows := range map[string]bool{
		`, "outlier_iqr": 10`: true,
		`, "exclude": [{"from": "1910-01-01", "through": "1910-01-31"}], "screen": "everything"`: false,
	} {
		s.Put("m", model(fields), "ready")
		a, factor := s.Rows(m + "/loadings")[0], s.Rows(m + "/indicators?from=1910")[0].Number("factor1")
		if a["screened"] != 1.0 || math.Abs(a.Number("loading")-0.9) > 0.1 || (factor < -10) != shows {
			t.Errorf("%s: %v, factor %v", fields, a, factor)
		}
	}
}

func TestEveryFrequency(t *testing.T) {
	for _, pair := range [][2]series.Frequency{
		{series.Daily, series.Weekly}, {series.Daily, series.Monthly}, {series.Weekly, series.Monthly},
		{series.Weekly, series.Quarterly}, {series.Quarterly, series.Annual},
	} {
		t.Run(fmt.Sprint(pair), func(t *testing.T) {
			sharedtest.LongUnless(t, pair[1] == series.Quarterly)
			t.Parallel()
			s, e := apitest.Start(t), simulate(pair[0], pair[1], 1200)
			e.upload(s, 0, 1100)
			s.Put("m", model(fmt.Sprintf(`, "frequency": %q, "standard_errors": true, "nowcasts": ["q"]`, pair[0])), "ready")
			q := s.Rows(m + "/loadings")[3]
			unit := q.Number("series_std_dev")
			sampletest.Close(s.TB, "the loading of the sum", unit*q.Number("loading"), trueLoadings["q"], 4*unit*q.Number("std_error"))
			sampletest.Close(s.TB, "an observed value", nowcastOn(s, "q", e["q"].Dates[5].String()).Number("value"), e["q"].Values[5], 1e-6)
			e.upload(s, 1100, 1101)
			news(s, "")
			for _, link := range []string{"growth", "stock"} {
				s.Put("m", strings.Replace(model(fmt.Sprintf(`, "frequency": %q`, pair[0])), "sum", link, 1), "ready")
			}
		})
	}
}

func TestADayWritesLittle(t *testing.T) {
	s, e := startLong(t), simulate(series.Daily, series.Monthly, 13000)
	e.upload(s, 0, 12999)
	s.Put("m", model(`, "frequency": "daily", "nowcasts": ["q"]`), "ready")
	e.upload(s, 12999, 13000)
	db, err := pgx.Connect(t.Context(), s.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close(t.Context())
	var written int
	err = db.QueryRow(t.Context(), `SELECT (SELECT sum(length(numbers)) FROM monitor_rows WHERE revision = 2)
		+ (SELECT sum(length(body)) FROM monitor_documents WHERE revision = 2) + (SELECT sum(length(body)) FROM monitor_state)`).Scan(&written)
	if t.Logf("%d bytes", written); err != nil || written > 50_000 {
		t.Errorf("%d bytes, %v", written, err)
	}
}

func TestRefusals(t *testing.T) {
	s, _ := monthly(t, 120, 120)
	for fields, mention := range map[string]string{
		`, "factors": 5`:      "fewer factors",
		`, "nowcasts": ["x"]`: "nowcasts[0]",
		`, "blocks": [{"name": "f", "inputs": ["a", "b", "c"]}]`:         `"q" loads on no block`,
		`, "blocks": [{"name": "f", "spillovers": ["g"]}]`:               `"g"`,
		`, "blocks": [{"name": "date"}]`:                                 `"date"`,
		`, "factors": 2, "regions": [{"name": "r", "inputs": ["*"]}]`:    "leave out",
		`, "exclude": [{"from": "2020-02-01", "through": "2020-01-01"}]`: "exclude[0]",
	} {
		s.Refused(422, "PUT", m, model(fields), mention)
	}
	s.Put("m", model(""), "ready")
	s.Refused(422, "GET", m+"/nowcast?series=x", "", "a, b, c, q")
	s.Refused(422, "GET", m+"/nowcast?horizon=1e9", "", "horizon")
	s.Refused(422, "GET", m+"/news?date=2900", "", "date")
	s.Refused(404, "GET", m+"/news?since=2001", "", "later since")
	s.Put("m", strings.Replace(model(""), `"link"`, `"scale": 2, "link"`, 1), "ready")
	s.Refused(409, "GET", m+"/news", "", `"q"`)
	news(s, "series=a")
}

// The data ends on Friday 31 March 1905, in a week that ends in April.
func TestAWeekThatOverhangsAQuarterLeavesItCurrent(t *testing.T) {
	t.Parallel()
	s, e := apitest.Start(t), simulate(series.Daily, series.Quarterly, 1918)
	friday := series.NewDate(1905, 3, 31)
	e["a"], e["b"] = e["a"].Between(friday-900, friday+2), e["b"].Between(friday-900, friday)
	e["c"] = e["c"].Between(friday-900, friday).Aggregate(series.Weekly, series.Sum)
	e["q"] = e["q"].Between(friday-900, series.NewDate(1904, 12, 31))
	e.upload(s, 0, 903)
	s.Text("DELETE", "/v1/series/a/observations?from=1905-04-01&wait=true", "")
	s.Put("m", `{"kind": "factor_model", "frequency": "daily", "idiosyncratic": "white", "nowcasts": ["q"],
		"inputs": [{"series": "a"}, {"series": "b"}, {"series": "c", "link": "sum"}, {"series": "q", "link": "stock"}]}`, "ready")
	if row, n := nowcastOn(s, "q", "1905-01-01"), news(s, ""); row["type"] != "nowcast" || n["date"] != "1905-01-01" {
		t.Errorf("the first quarter is a %v, and the news is about %v", row["type"], n["date"])
	}
}

func TestViewsFollowAChangeOfKind(t *testing.T) {
	s, _ := monthly(t, 120, 120)
	s.Put("m", model(""), "ready")
	then, estimates := s.Get(m+"/latest").Text("published_at"), s.CSV(m+"/estimates")
	s.Put("m", `{"kind": "interpolation", "target": {"series": "q"}, "constraint": "sum", "log": false}`, "ready")
	s.Refused(404, "GET", m+"/news", "", "of the kind interpolation")
	if s.CSV(m+"/estimates") == estimates || s.CSV(m+"/estimates?as_of="+then) != estimates {
		t.Error("the estimates must be those of the kind at each moment")
	}
	between := s.Get(m + "/latest").Text("published_at")
	s.Put("m", model(""), "ready")
	s.Refused(404, "GET", m+"/news?since="+between, "", "no factor model")
	news(s, "")
	news(s, "since="+then)
}
