package defaultfactors_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const (
	m          = "/v1/monitors/m"
	definition = `{"kind": "default_factors", "percent": true, "from": "2000-01-01", "macro": [{"series": "cycle"}], "regions": [
		{"name": "a", "firms": [{"probability": "a*.pd", "rating": "a*.rating"}]},
		{"name": "b", "firms": [{"probability": "b*.pd", "rating": "b*.rating"}]}]}`
)

// start uploads 2000 to 2007 for two regions of three firms, rated once in 1999.
// The cycle, whose coefficient is -0.3, runs a month further. cycle gives it
// again, times a number.
func start(t *testing.T) (s *apitest.Server, cycle func(times float64) string) {
	t.Parallel()
	s = apitest.Start(t)
	random, states := rand.New(rand.NewPCG(1, 2)), make([]float64, 97)
	month := func(i int) series.Date { return series.Monthly.Add(series.NewDate(2000, 1, 1), i) }
	list, risk, perNotch := "date,firm,pd\n", []float64{-6, -7}, 0.2
	for i := range 96 {
		states[i], perNotch = random.NormFloat64(), perNotch+0.02*random.NormFloat64()
		for r, region := range "ab" {
			risk[r] += 0.1 * random.NormFloat64()
			for firm, rank := range []float64{1, 5, 10} {
				logOdds := risk[r] + perNotch*rank - 0.3*states[i] + 0.1*random.NormFloat64()
				list += fmt.Sprintf("%s,%c%d,%g\n", month(i), region, firm, 100/(1+math.Exp(-logOdds)))
			}
		}
	}
	cycle = func(times float64) string {
		text := "date,cycle\n"
		for i, state := range states {
			text += fmt.Sprintf("%s,%g\n", month(i), times*state)
		}
		return text
	}
	s.Upload(list)
	s.Upload(cycle(1))
	s.Upload("date,a0.rating,a1.rating,a2.rating,b0.rating,b1.rating,b2.rating\n1999-03-17,Aaa,A1,Baa3,AAA,A+,BBB-\n", "ratings=*")
	s.Put("m", definition, "ready")
	return s, cycle
}

func TestNewDataAndFirmsAreFilteredWithTheSavedParameters(t *testing.T) {
	s, _ := start(t)
	const history = m + "/indicators?to=2007-12-01&fields="
	estimates, filtered, smoothed := s.CSV(m+"/estimates"), s.CSV(history+"risk_a,risk_b_upper,ratings"), s.CSV(history+"risk_a_smoothed")
	s.Restart()
	s.Upload("date,a0.pd,a9.pd,a8.pd,a9.rating\n2008-01,2,3,4,5\n")
	if s.CSV(m+"/estimates") != estimates || s.CSV(history+"risk_a,risk_b_upper,ratings") != filtered || s.CSV(history+"risk_a_smoothed") == smoothed {
		t.Error("a new month must move the smoothed history, and neither the filtered one nor the estimates")
	}
	rows := s.Rows(m + "/indicators?from=2007-12-01")
	if last := rows[1]; last["firms_a"] != 2.0 || last["firms_b"] != 0.0 || last["provisional"] != true || rows[0]["provisional"] != false ||
		last.Number("risk_a") <= rows[0].Number("risk_a") || last.Number("risk_a_lower") >= last.Number("risk_a") {
		t.Errorf("got %v", rows)
	}
	s.DrawAll("m")
	drawn := s.Figure("factor/m?factor=risk_b_smoothed").At(0, "95% band", "lower", "2007-12-01")
	if want := rows[0].Number("risk_b_smoothed_lower"); math.Abs(drawn/want-1) > 1e-6 {
		t.Errorf("the figure's band starts at %v, and the indicator's at %v", drawn, want)
	}
	s.Get(m).Mentions(t, "warnings", "until they have a rating: a8.pd")
	s.Upload("date,a0.pd\n2008-02,2\n")
	s.Get(m).Mentions(t, "warnings", `"cycle" has no value for 1 periods, the first 2008-02-01`)
}

func TestAMacroFactorThatFlipsIsEstimatedAnew(t *testing.T) {
	s, cycle := start(t)
	for _, sign := range []float64{1, -1} {
		s.Upload(cycle(sign))
		if kappa := s.Rows(m + "/estimates")[0]; math.Abs(kappa.Number("estimate")+0.3*sign) > 4*kappa.Number("std_error") || kappa.Number("std_error") > 0.02 {
			t.Errorf("with the sign %g: %v", sign, kappa)
		}
	}
}

func TestAutocorrelatedErrorsAreEstimatedAndSaved(t *testing.T) {
	s, _ := start(t)
	s.Put("m", strings.Replace(definition, "{", `{"idiosyncratic": "ar1", `, 1), "ready")
	rho := s.Term("m", "errors", "persistence")
	shock := s.Term("m", "a1.pd", "error_shock_std_dev")
	if !(math.Abs(rho.Number("estimate")) < 3*rho.Number("std_error") && math.Abs(shock.Number("estimate")-0.1) < 3*shock.Number("std_error")) {
		t.Errorf("white errors of 0.1 gave %v and %v", rho, shock)
	}
	const history = m + "/indicators?to=2007-12-01&fields=risk_a,ratings_upper"
	filtered := s.CSV(history)
	s.Restart()
	s.Upload("date,a0.pd\n2008-01,2\n")
	if s.CSV(history) != filtered {
		t.Error("a new month moved the filtered past")
	}
	s.Refused(http.StatusUnprocessableEntity, http.MethodPut, m, strings.Replace(definition, "{", `{"idiosyncratic": "own_lag", `, 1), "idiosyncratic")
}

func TestClearMessages(t *testing.T) {
	s, _ := start(t)
	with := func(old, replacement string) string { return strings.ReplaceAll(definition, old, replacement) }
	s.Put("m", with(`"b*`, `"a*`), "failed").Mentions(t, "reason", "twice")
	s.Put("m", with("2000-01-01", "2007-01-01"), "waiting").Mentions(t, "reason", "needs 20")
	s.Upload("date,a0.pd\n2007-12,2\n")
	s.Put("m", with("true", "false"), "failed").Mentions(t, "reason", "set percent to true")
	for mention, bad := range map[string]string{
		"percent":          with(`"percent": true,`, ""),
		"all firms":        with(`, "rating": "b*.rating"`, ""),
		"one * in both":    with("b*.rating", "b0.rating"),
		"one * and no ?":   with("b*.pd", "b*.p?"),
		"regions[1].name:": with(`"name": "b"`, `"name": "a"`),
	} {
		s.Refused(http.StatusUnprocessableEntity, http.MethodPut, m, bad, mention)
	}
}

func TestQuarters(t *testing.T) {
	s, _ := start(t)
	s.Put("m", strings.Replace(definition, "{", `{"frequency": "quarterly", `, 1), "ready")
	kappa, rows := s.Rows(m + "/estimates")[0], s.Rows(m+"/indicators")
	if math.Abs(kappa.Number("estimate")+0.3) > 4*kappa.Number("std_error") || len(rows) != 32 || rows[31]["provisional"] != false {
		t.Errorf("%v, and %d rows", kappa, len(rows))
	}
	// The quarter's mean is a probability all the same.
	s.Upload("date,a0.pd\n2005-02,150\n")
	s.Get(m).Mentions(t, "reason", `"a0.pd" has 150 for 2005-02-01`)
}

// Two copies of a firm, on so vast a scale that rounding errors hide the maximum.
func TestFirmsThatCopyEachOtherAreNamed(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s, file := apitest.Start(t), "date,z1,z2,z3\n"
	percent := func(z float64) float64 { return 100 / (1 + math.Exp(300-100*z)) }
	for i := range 60 {
		file += fmt.Sprintf("%s,%g,%[2]g,%g\n", series.Monthly.Add(series.NewDate(2000, 1, 1), i),
			percent(math.Sin(float64(i))), percent(rand.New(rand.NewPCG(2, uint64(i))).NormFloat64()))
	}
	s.Upload(file)
	const copied = `{"kind": "default_factors", "percent": true, "regions": [{"name": "a", "firms": [{"probability": "z*"}]}]}`
	// The maximum is on the bound of their variances, where a search may also stall.
	got := s.JSON(http.MethodPut, m+"?wait=true", copied)
	if got["status"] == "ready" {
		got.Mentions(t, "warnings", `"z1" is fitted without error`)
		return
	}
	got.Mentions(t, "reason", "copied probabilities")
	s.Refused(http.StatusNotFound, http.MethodGet, m+"/estimates", "", "did not converge")
}
