package hurdle_test

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/hpfilter"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func inPapers(t *testing.T, format string, results ...any) {
	t.Helper()
	figuretest.QuotedIn(t, "docs/papers.md", format, results...)
}

func with(definition, fields string) string {
	return strings.Replace(definition, "{", "{"+fields+",", 1)
}

// startStudy returns a server with the data of the chain, and its macro factors.
func startStudy(t *testing.T, macro string) *apitest.Server {
	sharedtest.Study(t)
	s := apitest.Start(t)
	for _, name := range []string{"regions_monthly", "regions_quarterly", "us_default_probabilities_monthly", "us_bank_failures_daily", "us_banks_quarterly"} {
		s.Upload(sharedtest.Text(t, "data/"+name+".csv"))
	}
	s.Upload(sharedtest.Text(t, "data/fred_qd_2026-02.csv"), "prefix=qd.", "columns=UNRATE,USSTHPI")
	t.Log(s.Put("macro", macro, "ready")["warnings"])
	return s
}

func estimate(s *apitest.Server, id, equation, term string) string {
	row := s.Term(id, equation, term)
	return fmt.Sprintf("%.2f ± %.2f", row["estimate"], row["std_error"])
}

// macroInHurdles fits the low and the high hurdle, and returns the macro
// coefficients of the zero equations and then of the count equations.
func macroInHurdles(s *apitest.Server, definition string) []string {
	s.Put("low", fmt.Sprintf(definition, 0.00002), "ready")
	s.Put("high", fmt.Sprintf(definition, 0.0001), "ready")
	return []string{
		estimate(s, "low", "zero", "macro"), estimate(s, "high", "zero", "macro"),
		estimate(s, "low", "count", "macro"), estimate(s, "high", "count", "macro"),
	}
}

func TestOtherMacroModels(t *testing.T) {
	// China's growth hardly loads, so it can't give the factor a sign.
	anchored := func(definition, input string) string {
		return strings.Replace(definition, `"anchor": "cn_growth"`, `"anchor": "`+input+`"`, 1)
	}
	business := anchored(macroFactors, "cn_business_confidence")
	floored := with(business, `"noise_floor": 0.1`)
	for label, definition := range map[string]string{
		"no consumer confidence": strings.Replace(business, `"*_confidence"`, `"*_business_confidence"`, 1),
		"noise_floor 0.1":        floored,
		"and white errors":       strings.Replace(floored, "own_lag", "white", 1),
		"hp_one_sided":           strings.ReplaceAll(anchored(macroFactors, "cn_consumer_confidence"), "hp_two_sided", "hp_one_sided"),
	} {
		t.Run(label, func(t *testing.T) {
			s := startStudy(t, definition)
			s.Put("risk", riskFactors, "ready")
			checkMacroModel(t, s, label)
		})
	}
}

func checkMacroModel(t *testing.T, s *apitest.Server, label string) {
	// The paper's sample ends with 2012.
	rows := s.Rows("/v1/monitors/macro/indicators?to=2012")
	trough := func(region string) string {
		return apitest.Lowest(rows, region+"_smoothed").Text("date")[:len("2008-09")]
	}
	whileBanksFailed := apitest.Column(s.Rows("/v1/monitors/macro/indicators?from=2009-07-01&to=2010"), "us")
	inPapers(t, "%s | %s | %s | %.1f | %s", label, trough("cn"), trough("us"), stat.Mean(whileBanksFailed, nil), macroInHurdles(s, events))
}

// housePriceCycle is a file of log house prices less their two-sided trend from 1990
// to 2019. Each quarter's value stands for its months.
func housePriceCycle(t *testing.T) string {
	prices := sampletest.Read(t, "data/fred_qd_2026-02.csv").Between("3/1/1990", "12/1/2019").Column("USSTHPI")
	monthly := sample.Column{Name: "house_price_cycle"}
	for _, value := range sampletest.Must(hpfilter.Cycle(sampletest.Log(prices), hpfilter.Lambda(4), false)) {
		monthly.Values = append(monthly.Values, value, value, value)
	}
	return sampletest.File(func(i int) series.Date { return series.Monthly.Add(series.NewDate(1990, 1, 1), i) }, monthly)
}

func TestWhyTheChainDiffers(t *testing.T) {
	s := startStudy(t, macroFactors)
	s.Put("risk", riskFactors, "ready")
	checkMacroModel(t, s, "as in the table")

	s.Upload(housePriceCycle(t))
	for label, definition := range map[string]string{
		"its factor a year earlier":           strings.NewReplacer(`"lag": 1}`, `"lag": 13}`, `"lag": 6}`, `"lag": 18}`).Replace(events),
		"its factor, events to 2012":          with(events, `"through": "2012-12-31"`),
		"detrended house prices in its place": strings.ReplaceAll(events, `"monitor": "macro", "indicator": "us"`, `"series": "house_price_cycle"`),
	} {
		inPapers(t, "%s | %s", label, macroInHurdles(s, definition))
	}

	s.Put("rare", fmt.Sprintf(events, 0.0003), "ready")
	fit := s.Get("/v1/monitors/rare/estimates")
	peak := apitest.Highest(crisisYears(s, "rare", ""), "probability")
	inPapers(t, "leaves %v events in %v months. The risk factor's coefficient is then %s, and the probability peaks at %.0f",
		fit["events"], fit["periods_with_events"], estimate(s, "rare", "zero", "risk"), 100*peak.Number("probability"))
	for _, id := range []string{"low", "high", "rare"} {
		s.Text("DELETE", "/v1/monitors/"+id, "")
	}
	checkOtherRiskModels(t, s)
}

func checkOtherRiskModels(t *testing.T, s *apitest.Server) {
	s.Upload(mertonProbabilities(t, 0.01))
	merton := strings.Replace(riskFactors, "pd_*", "merton.*", 1)
	const ar1 = `"idiosyncratic": "ar1"`
	for _, c := range []struct{ label, definition string }{
		{"CDS, white", riskFactors},
		{"CDS, ar1", with(riskFactors, ar1)},
		{"Merton, white", merton},
		{"Merton, ar1", with(merton, ar1)},
	} {
		warnings := fmt.Sprint(s.Put("risk", c.definition, "ready")["warnings"])
		if strings.Contains(warnings, "autocorrelation of 0.92") == strings.Contains(c.definition, ar1) {
			t.Errorf("%s has the warnings %s", c.label, warnings)
		}
		s.Put("high", fmt.Sprintf(events, 0.0001), "ready")
		peak := apitest.Highest(crisisYears(s, "risk", ""), "risk")
		inPapers(t, "%s | %.2f; %.2f | %s | %.7s | %.2f | %s", c.label,
			s.Term("risk", "risk", "persistence")["estimate"], s.Term("risk", "risk", "shock_std_dev")["estimate"],
			estimate(s, "risk", "risk", "us"), peak["date"], peak.Number("risk_upper")-peak.Number("risk"), estimate(s, "high", "zero", "risk"))
		if strings.Contains(c.definition, ar1) {
			inPapers(t, "%.3f with %s", s.Term("risk", "errors", "persistence")["estimate"], strings.TrimSuffix(c.label, ", ar1"))
		}
	}
}
