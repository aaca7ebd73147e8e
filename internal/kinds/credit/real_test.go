package credit_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const m = "/v1/monitors/m"

func TestRatedFirmsMatchTheExactLikelihood(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(sharedtest.Text(t, "data/sp_defaults_annual.csv"))
	s.Put("m", sharedtest.Text(t, "monitors/sp-credit.json"), "ready")

	estimates := s.Get(m + "/estimates")
	terms := map[string]float64{"log_likelihood": estimates.Number("log_likelihood")}
	for _, row := range estimates.Objects("data") {
		terms[row.Text("term")] = row.Number("estimate")
	}
	want := sampletest.Read(t, "expected/sp_credit_estimates.csv")
	for i, term := range want.Labels {
		tolerance := 0.001
		if term == "log_likelihood" {
			tolerance = 0.003
		}
		sampletest.Close(t, term, terms[term], want.Column("estimate").Values[i], tolerance)
	}
	frailty := sampletest.Read(t, "expected/sp_credit_frailty.csv").Column("frailty").Values
	sampletest.Near(t, "frailty", apitest.Column(s.Rows(m+"/indicators"), "frailty"), frailty, 0.006)
	figuretest.Quoted(t, "within 0.001; 0.003; 0.006 (%.0f effective draws of %v)", estimates["effective_sample_size"], estimates["draws"])
}

func startUSBanks(t *testing.T) *apitest.Server {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	for _, file := range []string{"us_banks_quarterly", "us_default_probabilities_monthly", "regions_monthly", "regions_quarterly"} {
		s.Upload(sharedtest.Text(t, "data/"+file+".csv"))
	}
	s.Upload(sharedtest.Text(t, "data/fred_qd_2026-02.csv"), "prefix=qd.", "columns=GDPC1,GDPCTPI,GS10,INDPRO,S%26P+500,TB3MS,UNRATE")
	return s
}

func usDefinition() string { return string(sampletest.Must(os.ReadFile("testdata/us.json"))) }

func usBanks(t *testing.T, macroFactors string) *apitest.Server {
	s := startUSBanks(t)
	s.Put("m", strings.Replace(usDefinition(), `"macro_factors": 4`, `"macro_factors": `+macroFactors, 1), "ready")
	return s
}

func quarterOf(row apitest.Object) string { return figuretest.Quarter(row.Text("date")) }

func TestUSBanksLookedSafestJustBeforeTheCrisis(t *testing.T) {
	s := usBanks(t, "4")
	calm := apitest.Column(s.Rows(m+"/indicators?from=2005&to=2007-06-30"), "systemic_risk")
	inPapers(t, "2005 to mid-2007: systemic risk %.2f to %.2f", slices.Min(calm), slices.Max(calm))

	rows := s.Rows(m + "/indicators?from=2005&to=2010")
	smoothed, filtered := apitest.Lowest(rows, "credit_deviation"), apitest.Lowest(rows, "credit_deviation_filtered")
	inPapers(t, "too benign: %.2f smoothed (%s), %.2f filtered (%s)",
		smoothed["credit_bubble"], quarterOf(smoothed), filtered["credit_bubble_filtered"], quarterOf(filtered))
	crisis := rows[slices.IndexFunc(rows, func(row apitest.Object) bool { return row.Number("systemic_risk") > 0.8 })]
	peak := apitest.Highest(rows, "failure_rate")
	inPapers(t, "from %s, %.2f at the peak", quarterOf(crisis), slices.Max(apitest.Column(rows, "systemic_risk")))
	inPapers(t, "%.2f in %s (observed %.2f)", 100*peak.Number("failure_rate"), quarterOf(peak), 100*peak.Number("observed_rate"))
	inPapers(t, "substantial | %.0f at the peak", 100*peak.Number("joint_failure"))
	inPapers(t, "about 5 | %.1f", peak["banking_stability"])
	shares := s.Rows(m + "/variance-shares")[0]
	inPapers(t, "68, 19, 13 | %.0f, %.0f, %.0f", 100*shares.Number("macro"), 100*shares.Number("frailty"), 100*shares.Number("industry"))
	inPapers(t, "as in the table | %s | %.2f", macroAndFrailty(s), filtered["credit_bubble_filtered"])
	s.Get(m).Mentions(t, "warnings", "a factor copies one series")
	s.Get(m).Mentions(t, "warnings", "there may be a higher one")
}

func TestUSBanksShowABubbleWithTwoMacroFactors(t *testing.T) {
	s := usBanks(t, "2")
	if warnings := s.Get(m)["warnings"].([]any); len(warnings) > 0 {
		t.Errorf("warnings: %v", warnings)
	}
	over := slices.DeleteFunc(s.Rows(m+"/indicators?from=2005&to=2010"), func(row apitest.Object) bool {
		return row.Number("credit_deviation_filtered") >= -1.96
	})
	if len(over) == 0 {
		t.Fatal("there is no bubble")
	}
	inPapers(t, "over 1.96 in %d quarters from %s to %s, at most %.2f",
		len(over), quarterOf(over[0]), quarterOf(over[len(over)-1]), slices.Max(apitest.Column(over, "credit_bubble_filtered")))
}
