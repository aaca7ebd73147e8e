package credit_test

import (
	"math"
	"os"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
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
		sampletest.Near(t, term, []float64{terms[term]}, want.Column("estimate").Values[i:i+1], 0.05)
	}
	frailty := sampletest.Read(t, "expected/sp_credit_frailty.csv").Column("frailty").Values
	sampletest.Near(t, "frailty", apitest.Column(s.Rows(m+"/indicators"), "frailty"), frailty, 0.05)
	if size := estimates.Number("effective_sample_size"); size < 500 || size > estimates.Number("draws") {
		t.Errorf("the effective sample size is %v", size)
	}
}

func TestUSBanksLookedSafestJustBeforeTheCrisis(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	for _, file := range []string{"us_banks_quarterly", "us_default_probabilities_monthly", "regions_monthly", "regions_quarterly"} {
		s.Upload(sharedtest.Text(t, "data/"+file+".csv"))
	}
	s.Upload(sharedtest.Text(t, "data/fred_qd_2026-02.csv"), "prefix=qd.", "columns=GDPC1,GDPCTPI,GS10,INDPRO,S%26P+500,TB3MS,UNRATE")
	s.Put("m", string(sampletest.Must(os.ReadFile("testdata/us.json"))), "ready")

	var calmest, worst apitest.Object
	for _, row := range s.Rows(m + "/indicators?from=2002") {
		if calmest == nil || row.Number("credit_deviation_filtered") < calmest.Number("credit_deviation_filtered") {
			calmest = row
		}
		if worst == nil || row.Number("failure_rate") > worst.Number("failure_rate") {
			worst = row
		}
	}
	if date := calmest.Text("date"); date < "2005" || date > "2007-07" || calmest.Number("credit_deviation_filtered") > -1 || calmest.Number("systemic_risk") > 0.2 {
		t.Errorf("credit was most at odds with the economy in %v", calmest)
	}
	if date := worst.Text("date"); date < "2009" || date > "2011" || worst.Number("systemic_risk") < 0.8 || math.Abs(worst.Number("failure_rate")/worst.Number("observed_rate")-1) > 0.2 {
		t.Errorf("the failure rate peaked in %v", worst)
	}
	t.Log(s.CSV(m + "/indicators?from=2005&to=2010&fields=observed_rate,failure_rate,joint_failure,systemic_risk,banking_stability,credit_deviation,credit_deviation_filtered"))
	t.Log(s.CSV(m + "/variance-shares"))
}
