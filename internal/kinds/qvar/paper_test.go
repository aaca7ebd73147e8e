package qvar_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func quoted(t *testing.T, format string, results ...any) {
	t.Helper()
	figuretest.QuotedIn(t, "docs/papers.md", format, results...)
}

// redeclare changes the paper's model by pairs of old and new text.
func redeclare(s *apitest.Server, origin string, changes ...string) {
	s.Put("paper", strings.NewReplacer(changes...).Replace(papersModel(origin)), "ready")
}

func TestStudyOfTheFansAgainstR(t *testing.T) {
	sharedtest.Study(t)
	s := euroArea(t)
	counterfactual(s, "ea_production", "2019-06-30", "2008-08-01")
	// With one lag, every month of the sample has a row.
	redeclare(s, "2008-08-01", `"lags": 2`, `"lags": 1, "paths": 1000`)
	history := s.Rows("/v1/monitors/paper/indicators")
	redeclare(s, "2008-08-01")
	origin := slices.IndexFunc(history, func(row apitest.Object) bool { return row["date"] == "2008-08-01" }) + 1
	var columns []sample.Column
	for _, name := range []string{"ciss", "sentiment", "growth"} {
		columns = append(columns, sample.Column{Name: name, Values: apitest.Column(history, name)})
	}
	columns = append(columns, sample.Column{Name: "path", Values: columns[0].Values[origin : origin+24]})
	want := st.Peer(t, columns, sharedtest.Program(t, "Rscript"), "../../models/qvar/testdata/paper.R", "19", fmt.Sprint(origin), "-Inf")
	var inner, outer float64
	for n, row := range s.Rows("/v1/monitors/paper/scenarios?variable=growth&name=ciss") {
		for _, field := range []string{"baseline", "scenario"} {
			gap := math.Abs(row.Number(field) - want[field][n%24*9+n/24])
			if n/24%8 == 0 {
				outer = max(outer, gap)
			} else {
				inner = max(inner, gap)
			}
		}
	}
	if outer > 0.25 {
		t.Errorf("a quantile is %g from R's, which simulation error does not explain", outer)
	}
	quoted(t, "within %.2f points from the 5%% to the 95%% quantile, and %.2f at 1%% and 99%%", inner, outer)
}

func TestStudyOf2008AndTheResponses(t *testing.T) {
	sharedtest.Study(t)
	s := euroArea(t)
	s.Upload(sharedtest.Text(t, "data/euro_panel_monthly.csv"), "columns=pms_comp_output")
	counterfactual(s, "ea_production", "2019-06-30", "2008-08-01")
	const may = 8
	for name, changes := range map[string][]string{
		"sentiment, to June 2019":      nil,
		"the same, 99 quantiles":       {`"lags"`, `"grid_size": 99, "lags"`},
		"the same, CISS from 0 to 1":   {`"lags"`, `"keep_in_bounds": true, "bounds": [{"variable": "ciss", "min": 0, "max": 1}], "lags"`},
		"sentiment, to September 2009": {"2020-02-29", "2009-09-30"},
		"PMI, to September 2009":       {"ea_sentiment", "pms_comp_output"},
	} {
		redeclare(s, "2008-08-01", append(changes, `"size": 1`, `"value": 0.2196`)...)
		median, both := growthUnder(s, "ciss", "0.5")[may], growthUnder(s, "both", "0.5")[may]
		quoted(t, "%s | %.1f | %.1f | %.1f | %.1f | %.1f", name, median["scenario"], growthUnder(s, "ciss", "0.1")[may]["scenario"],
			growthUnder(s, "ciss", "0.01")[may]["scenario"], -median.Number("difference"), median.Number("scenario")-both.Number("scenario"))
	}

	responses := func(changes ...string) (size float64, troughs []float64) {
		redeclare(s, "2008-08-01", changes...)
		for _, quantile := range []string{"0.1", "0.5", "0.9"} {
			trough := apitest.Lowest(s.Rows("/v1/monitors/paper/responses?variable=growth&quantile="+quantile), "response")
			size = trough.Number("size")
			troughs = append(troughs, trough.Number("response"))
		}
		return size, troughs
	}
	size, troughs := responses()
	quoted(t, "one standard deviation of the shocks, the default | %.2f | %.2f", size, troughs)
	size, troughs = responses(`"size": 1`, fmt.Sprintf(`"size": %g`, 0.18/size))
	quoted(t, "the paper's size, added | %.2f | %.2f", size, troughs)
	size, troughs = responses(`"size": 1`, `"value": 0.2196`)
	quoted(t, "the paper's value, 0.2196 | %.2f | %.2f", size, troughs)
	// The paper's value is 0.18 above its CISS's median.
	size, troughs = responses(`"size": 1`, fmt.Sprintf(`"value": %g`, 0.2196-size+0.18))
	quoted(t, "the paper's size, as a value | %.2f | %.2f", size, troughs)
}

// In 2020 only sentiment can make GDP monthly. Here it does so after June 2019 alone, outside the fit.
func TestStudyOf2020(t *testing.T) {
	sharedtest.Study(t)
	s := euroArea(t)
	file := "date,spliced\n"
	for _, part := range [][3]string{{"ea_production", "2019-06-30", "1990-01"}, {"ea_sentiment", "2023-09-30", "2019-07"}} {
		counterfactual(s, part[0], part[1], "2008-08-01")
		for _, row := range s.Rows("/v1/monitors/gdp/indicators?from=" + part[2]) {
			file += fmt.Sprintf("%s,%.17g\n", row["date"], row["ea_gdp"])
		}
	}
	s.Upload(file)
	redeclare(s, "2019-12-01", `"monitor": "gdp", "indicator": "ea_gdp"`, `"series": "spliced"`, "2020-02-29", "2019-06-30")
	both := growthUnder(s, "both", "0.5")
	quoted(t, "the lowest median is %.1f and the largest loss %.1f", apitest.Lowest(both, "scenario")["scenario"], -apitest.Lowest(both, "difference").Number("difference"))

	history := s.Rows("/v1/monitors/paper/indicators?to=2020-02")
	sentiment := apitest.Column(history, "sentiment")
	changes := floats.SubTo(make([]float64, len(sentiment)-1), sentiment[1:], sentiment[:len(sentiment)-1])
	deviation := floats.Norm(changes, 2) / math.Sqrt(float64(len(changes)))
	then := apitest.Column(s.Rows("/v1/monitors/paper/indicators?from=2020-01&to=2020-06"), "sentiment")
	quoted(t, "fell by %.0f standard deviations of its monthly changes in March and April, and by June had made up %.0f%%",
		(then[1]-then[3])/deviation, 100*(then[5]-then[3])/(then[1]-then[3]))
	// It falls as the paper says that the PMI did, in standard deviations, and is back in two months.
	path := fmt.Sprintf("%f;%f;%f;%f;%f;%f", then[0], then[1], then[1]-8*deviation, then[1]-14*deviation, then[1]-7*deviation, then[1])
	rows := s.Rows("/v1/monitors/paper/what-if?origin=2019-12&realised=ciss&variable=growth&quantile=0.5&path=sentiment:" + path)
	quoted(t, "they are %.1f and %.1f", apitest.Lowest(rows, "scenario")["scenario"], -apitest.Lowest(rows, "difference").Number("difference"))
}

// Figure 9 and panel a of Table 2, as far as monthly production goes.
func TestStudyOfEuroAreaGrowthAtRisk(t *testing.T) {
	sharedtest.Study(t)
	s := euroArea(t)
	counterfactual(s, "ea_production", "2019-06-30", "2008-08-01")
	put := func(from, more string) {
		s.Put("m", `{"kind": "growth_at_risk", "frequency": "monthly", "from": "`+from+`", "through": "2019-06-30", "target_lags": 1, "cumulative": true,
			"target": {"monitor": "gdp", "indicator": "ea_gdp", "transform": "log_diff", "scale": 1200}, "bootstrap": {"draws": 0}, `+more+`}`, "ready")
	}
	put("1998-07-01", `"horizons": 3, "predictors": [{"series": "CISS"}, {"series": "ea_sentiment"}]`)
	slopes := map[float64]apitest.Object{}
	for _, row := range s.Rows("/v1/monitors/m/estimates?horizon=3") {
		if row["term"] == "CISS" {
			slopes[row.Number("quantile")] = row
		}
	}
	quoted(t, "-13, -5, 0 | %.0f, %.0f, %.0f", slopes[0.05]["estimate"], slopes[0.05]["ols_estimate"], slopes[0.95]["estimate"])
	put("1999-01-01", `"horizons": 12, "horse_race": {"rivals": [{"series": "CISS"}]}`)
	quoted(t, "21.7, 16.0, 4.9, 2.9 | %.1f", apitest.Column(s.Rows("/v1/monitors/m/horse-race"), "gain"))
}
