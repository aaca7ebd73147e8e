package stress_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// raceRows are the rows of the docs' table, which has the paper's gains in brackets.
var raceRows = map[string]string{
	"published":      "published CISS | %.1f (12.8) | %.1f (7.3) | %.1f (1.7) | %.1f (0.3)",
	"ciss":           "our CISS | %.1f | %.1f | %.1f | %.1f",
	"average_cdf":    "average_cdf | %.1f (10.9) | %.1f (6.0) | %.1f (1.1) | %.1f (0.1)",
	"pca_cdf":        "pca_cdf | %.1f (10.7) | %.1f (5.6) | %.1f (0.7) | %.1f (0.1)",
	"average_std":    "average_std | %.1f (11.7) | %.1f (7.1) | %.1f (1.8) | %.1f (0.1)",
	"pca_std":        "pca_std | %.1f (11.8) | %.1f (7.2) | %.1f (1.7) | %.1f (0.1)",
	"dynamic_factor": "dynamic_factor | %.1f (6.5) | %.1f (4.1) | %.1f (0.8) | %.1f (1.9)",
	"turbulence":     "turbulence | %.1f (11.7) | %.1f (5.8) | %.1f (1.7) | %.1f (0.1)",
}

// race returns the gains in the US race of Table 2 in Chavleishvili and Kremer (2023),
// on the components that keep accepts.
func race(t *testing.T, s *apitest.Server, keep func(component string) bool) map[string]map[float64]float64 {
	s.Upload(sharedtest.Text(t, "data/us_markets_daily.csv"))
	published := s.Upload(sharedtest.Text(t, "data/ecb_ciss_us_daily.csv"))["series"].([]any)[0]
	s.Upload(sharedtest.Text(t, "data/fred_qd_2026-02.csv"), "prefix=qd.", "columns=GDPC1")
	s.Upload(sharedtest.Text(t, "data/fred_md_2026-02.csv"), "prefix=md.", "columns=INDPRO")
	var us struct{ Components []json.RawMessage }
	if err := json.Unmarshal([]byte(sharedtest.Text(t, "monitors/us-ciss.json")), &us); err != nil {
		t.Fatal(err)
	}
	kept := slices.DeleteFunc(us.Components, func(c json.RawMessage) bool { return !keep(string(c)) })
	components := fmt.Sprintf(`"recursion_start": "2002-01-01", "components": %s}`, st.Must(json.Marshal(kept)))
	s.Put("ciss", `{"kind": "ciss", `+components, "ready")
	s.Put("others", `{"kind": "stress_indices", "form": "whole_sample", `+components, "ready")
	s.Put("gdp", `{"kind": "interpolation", "through": "2019-12-31", "constraint": "mean",
		"target": {"series": "qd.GDPC1", "name": "gdp"}, "predictors": [{"series": "md.INDPRO"}]}`, "ready")
	rivals := []string{`{"monitor": "ciss", "indicator": "ciss"}`, fmt.Sprintf(`{"series": %q, "name": "published"}`, published)}
	for _, index := range []string{"average_cdf", "pca_cdf", "average_std", "pca_std", "dynamic_factor", "turbulence"} {
		rivals = append(rivals, `{"monitor": "others", "indicator": "`+index+`"}`)
	}
	s.Put("race", `{"kind": "growth_at_risk", "frequency": "monthly", "from": "1980-01-01", "through": "2019-12-31",
		"target": {"monitor": "gdp", "indicator": "gdp", "transform": "log_diff", "scale": 1200},
		"target_lags": 1, "horizons": 12, "cumulative": true, "bootstrap": {"draws": 0},
		"horse_race": {"rivals": [`+strings.Join(rivals, ",")+`]}}`, "ready")

	gains := map[string]map[float64]float64{}
	for _, row := range s.Rows("/v1/monitors/race/horse-race") {
		name := row.Text("predictor")
		if gains[name] == nil {
			gains[name] = map[float64]float64{}
		}
		gains[name][row.Number("quantile")] = row.Number("gain")
	}
	return gains
}

// The book-price ratios are the stand-ins that use hindsight.
func TestStudyOfTheRaceWithoutBookValues(t *testing.T) {
	sharedtest.Study(t)
	gains := race(t, apitest.Start(t), func(component string) bool { return !strings.Contains(component, "book") })
	var row []float64
	for _, name := range []string{"ciss", "average_cdf", "pca_cdf", "average_std", "pca_std", "dynamic_factor", "turbulence"} {
		row = append(row, gains[name][0.1])
	}
	figuretest.QuotedIn(t, "docs/papers.md", "in the table's order from our CISS on, are %.1f", row)
}

// Algorithm 1 adds a margin to the mean of the days that it is given.
func TestStudyOfTheCriticalValues(t *testing.T) {
	sharedtest.Study(t)
	s := apitest.Start(t)
	s.Upload(sharedtest.Text(t, "data/us_markets_daily.csv"))
	var us struct{ Components json.RawMessage }
	if err := json.Unmarshal([]byte(sharedtest.Text(t, "monitors/us-ciss.json")), &us); err != nil {
		t.Fatal(err)
	}
	var thresholds []string
	for _, alpha := range []string{"0.01", "0.05", "0.1"} {
		thresholds = append(thresholds, `{"name": "at `+alpha+`", "indicator": "ciss", "bootstrap": {"from": "1980-01-02", "through": "2020-05-31", "draws": 500, "alpha": `+alpha+`}}`)
	}
	s.Put("m", fmt.Sprintf(`{"kind": "ciss", "recursion_start": "2002-01-01", "components": %s, "thresholds": [%s]}`, us.Components, strings.Join(thresholds, ",")), "ready")
	figuretest.QuotedIn(t, "docs/papers.md", "gives %.3f", apitest.Column(s.Rows("/v1/monitors/m/thresholds"), "value"))
}

func TestHorseRace(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	gains := race(t, apitest.Start(t), func(string) bool { return true })
	for name, g := range gains {
		figuretest.QuotedIn(t, "docs/papers.md", raceRows[name], g[0.1], g[0.2], g[0.5], g[0.9])
	}
	if len(gains) != len(raceRows) {
		t.Errorf("the race has only %v", gains)
	}
	// Only the ECB's published index is the paper's own series. GDP has been revised since.
	for quantile, paper := range map[float64]float64{0.1: 12.79, 0.2: 7.26, 0.5: 1.73, 0.9: 0.33} {
		if got := gains["published"][quantile]; math.Abs(got-paper) > 0.5 {
			t.Errorf("at %v the published CISS gains %v, and in the paper %v", quantile, got, paper)
		}
	}
	// The paper's finding is that stress says most about the lower tail.
	for _, name := range []string{"published", "ciss", "average_cdf", "pca_cdf", "average_std", "pca_std", "turbulence"} {
		if g := gains[name]; !(g[0.1] > g[0.2] && g[0.2] > math.Max(g[0.5], g[0.9])) {
			t.Errorf("%s gains %v", name, g)
		}
	}
}
