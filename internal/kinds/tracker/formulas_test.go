package tracker_test

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestCreditGapsEqualThoseOfTheBIS(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	definition := sharedtest.Text(t, "monitors/us-credit-gap.json")
	published := sharedtest.Records(t, "data/firms/bis_published_gaps_quarterly.csv")
	s := apitest.Start(t)
	s.Upload(sharedtest.Text(t, "data/firms/bis_credit_to_gdp_quarterly.csv"))
	count := 0
	worst := 0.0
	for j, id := range published[0][1:] {
		economy := strings.TrimSuffix(id, "gap")
		s.Put(id, strings.Replace(definition, "bis.us.", economy, 1), "ready")
		rows := map[string]apitest.Object{}
		for _, row := range s.Rows("/v1/monitors/" + id + "/indicators") {
			rows[row.Text("date")] = row
		}
		for _, record := range published[1:] {
			if record[1+j] == "" {
				continue
			}
			want := st.Must(strconv.ParseFloat(record[1+j], 64))
			row := rows[record[0]]
			st.Close(t, id+" on "+record[0], row.Number("gap"), want, 1e-4)
			st.Close(t, "its guide", row.Number("guide"), min(2.5, max(0, 0.3125*(want-2))), 1e-4)
			worst = max(worst, math.Abs(row.Number("gap")-want))
			count++
		}
	}
	figuretest.Quoted(t, "all %d,%03d gaps that the BIS publishes for %d economies, to within %.5f", count/1000, count%1000, len(published[0])-1, worst)

	// A display range leaves the trend alone, and since does not.
	s.Put("later", `{"kind": "tracker", "frequency": "quarterly", "from": "1990-01-01", "inputs": [{"series": "bis.us.ratio"}], "formulas": [
		{"name": "gap", "formula": "hp_gap(bis.us.ratio, 400000)"}, {"name": "cut", "formula": "hp_gap(since(bis.us.ratio, 1990), 400000)"}]}`, "ready")
	peak := s.Rows("/v1/monitors/later/indicators?from=2007Q4")[0]
	figuretest.Quoted(t, "2007Q4 is %.2f, and %.2f with a trend that starts in 1990", peak.Number("gap"), peak.Number("cut"))
}

// month counts from January 2020.
func month(i int) series.Date { return series.Monthly.Add(series.NewDate(2020, 1, 1), i) }

// monthly returns the lines of a long file for the months from first through last.
func monthly(id string, first, last int, value func(i int) float64) (lines string) {
	for i := first; i <= last; i++ {
		lines += fmt.Sprintf("%s,%s,%g\n", id, month(i), value(i))
	}
	return lines
}

func counting(i int) float64 { return float64(1 + i) }

// declare puts a monthly tracker that is judged at the end of 2021. Each formula has a
// threshold that no value breaches.
func declare(s *apitest.Server, id string, inputs []string, formulas ...string) apitest.Object {
	var listed, named, thresholds []string
	for _, input := range inputs {
		listed = append(listed, fmt.Sprintf(`{"series": %q}`, input))
	}
	for _, f := range formulas {
		name, text, _ := strings.Cut(f, " = ")
		named = append(named, fmt.Sprintf(`{"name": %q, "formula": %q}`, name, text))
		thresholds = append(thresholds, fmt.Sprintf(`{"name": %q, "indicator": %q, "above": 1e9}`, name, name))
	}
	return s.Put(id, fmt.Sprintf(`{"kind": "tracker", "frequency": "monthly", "through": "2021-12-31", "inputs": [%s], "formulas": [%s], "thresholds": [%s]}`,
		strings.Join(listed, ","), strings.Join(named, ","), strings.Join(thresholds, ",")), "ready")
}

func wantStates(t *testing.T, s *apitest.Server, id string, want map[string]string) {
	t.Helper()
	rows := s.Rows("/v1/monitors/" + id + "/thresholds")
	for _, row := range rows {
		if row["state"] != want[row.Text("name")] {
			t.Errorf("%s is %s: %s", row["name"], row["state"], row["state_reason"])
		}
	}
	if len(rows) != len(want) {
		t.Errorf("the thresholds are %v", rows)
	}
}

func TestAFormulaRestsOnTheInputsThatItUses(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	file := "series,date,value\n" + monthly("live", 0, 23, counting) + monthly("slow", 0, 22, counting) + monthly("late", 0, 19, counting)
	panel := []string{"late"}
	for i := range 24 {
		panel = append(panel, fmt.Sprint("bank", i))
		file += monthly(panel[i+1], 0, 23, counting)
	}
	s.Upload(file)
	m := declare(s, "m", []string{"live", "slow", "late"},
		"cap = 2.5", "own = live * cap", "stale = live + late", "indirect = stale * 2", "lagged = lag(slow)", "waiting = live - slow",
		"undefined = lag(slow) / (live - 24)", "never = lag(live, 30)")
	wantStates(t, s, "m", map[string]string{
		"cap": "clear", "own": "clear", "stale": "unknown", "indirect": "unknown", "lagged": "clear", "waiting": "clear", "undefined": "unknown", "never": "unknown",
	})
	m.Mentions(t, "warnings", `formula "undefined", at character 11: there is a division by zero on 2021-12-01`)
	m.Mentions(t, "warnings", `formula "never" has no value`)
	for fields, want := range map[string]bool{"own,lagged": false, "own,waiting": true, "own,live": true} {
		if last := s.Get("/v1/monitors/m/latest?fields=provisional," + fields).Object("data"); last["provisional"] != want || last["date"] != "2021-12-01" {
			t.Errorf("the newest row of %s is %v", fields, last)
		}
	}

	// One late input among many may pass in a model, but not in a sum.
	declare(s, "sum", panel, "total = "+strings.Join(panel, " + "))
	wantStates(t, s, "sum", map[string]string{"total": "unknown"})

	s.Put("reader", `{"kind": "tracker", "frequency": "monthly", "through": "2021-12-31",
		"inputs": [{"monitor": "m", "indicator": "own"}, {"monitor": "m", "indicator": "stale"}],
		"thresholds": [{"name": "own", "indicator": "own", "above": 1e9}, {"name": "stale", "indicator": "stale", "above": 1e9}]}`, "ready")
	wantStates(t, s, "reader", map[string]string{"own": "clear", "stale": "unknown"})
	st.Close(t, "the reader's value", s.Get("/v1/monitors/reader/latest").Object("data").Number("own"), 60, 0)
}

func TestASplicedSeriesOutlivesItsOldLeg(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("series,date,value\n" + monthly("old", 0, 19, counting) + monthly("new", 18, 23, func(i int) float64 { return 2 * counting(i) }))
	m := declare(s, "m", []string{"old", "new"}, "rate = splice_ratio(old, new)", "mean = rolling_mean(rate, 12)")
	wantStates(t, s, "m", map[string]string{"rate": "clear", "mean": "clear"})
	latest := s.Get("/v1/monitors/m/latest")
	if row := latest.Object("data"); latest["standing"] != "current" || row["provisional"] != false || row["rate"] != 24.0 || len(m["warnings"].([]any)) > 0 {
		t.Errorf("the newest row is %v", latest)
	}
	st.Close(t, "the mean across the splice", latest.Object("data").Number("mean"), 18.5, 1e-12)

	declare(s, "needed", []string{"old", "new"}, "rate = splice(old, new)", "spread = rate - old")
	wantStates(t, s, "needed", map[string]string{"rate": "clear", "spread": "unknown"})
	s.Get("/v1/monitors/needed/latest").Mentions(t, "standing", "late")

	s.Text("DELETE", "/v1/series/new/observations?from=2021-09&to=2021-12&wait=true", "")
	wantStates(t, s, "m", map[string]string{"rate": "unknown", "mean": "unknown"})
}

func TestPartPeriodsAndSeamsShowThroughAFormula(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	rescaled := func(i int) float64 { return (100 + counting(i)/10) * math.Pow(1000, float64(i/20)) }
	s.Upload("series,date,value\n" + monthly("x", 1, 18, counting) + monthly("y", 0, 23, counting) + monthly("units", 0, 23, rescaled))
	s.Put("m", `{"kind": "tracker", "frequency": "quarterly", "inputs": [{"series": "x"}, {"series": "y"}],
		"formulas": [{"name": "before", "formula": "lag(x)"}]}`, "ready")
	var coverage []string
	for _, row := range s.Rows("/v1/table?indicators=m:before&periods=true") {
		coverage = append(coverage, row.Text("coverage"))
	}
	if got, want := strings.Join(coverage, " "), "holed whole whole whole whole whole open"; got != want {
		t.Errorf("the quarters are %s, not %s", got, want)
	}
	s.Get("/v1/monitors/m/latest").Mentions(t, "provisional", "true")

	declare(s, "change", []string{"units"}, "f = diff(log(units))").Mentions(t, "warnings", `series "units" seems to change its units on 2021-09-01`)
	if warnings := declare(s, "level", []string{"units"}, "f = log(units)")["warnings"].([]any); len(warnings) > 0 {
		t.Errorf("a formula that compares no dates warns: %v", warnings)
	}
}

func TestAFaultyFormulaIsRefusedWithItsPlace(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	const text = `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "ratio"}], "formulas": [{"name": "a", "formula": "ratio"}, {"name": %q, "formula": %q}]}`
	s.Refused(422, "PUT", "/v1/monitors/m", fmt.Sprintf(text, "b", "hp_gap(ration, 400000)"),
		`formulas[1].formula: at character 8, "ration, 400000)": no input or earlier formula is named "ration"`)
	for _, name := range []string{"a", "ratio", "date", "projection"} {
		s.Refused(422, "PUT", "/v1/monitors/m", fmt.Sprintf(text, name, "1"), "formulas[1].name", "is taken")
	}
}

func TestASumOfAnnualRatesIsWarnedOf(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("series,date,value\n" + monthly("credit", 0, 23, counting) + monthly("gdp", 0, 23, counting))
	declare(s, "summed", []string{"credit", "gdp"}, "ratio = 100 * credit / rolling_sum(gdp, 12)")
	declare(s, "averaged", []string{"credit", "gdp"}, "ratio = rolling_sum(credit, 12) / rolling_mean(gdp, 12)")
	s.Put("scaled", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "gdp", "scale": 0.0833333}],
"formulas": [{"name": "year", "formula": "rolling_sum(gdp, 12)"}]}`, "ready")
	warns := func(id string) bool {
		return strings.Contains(fmt.Sprint(s.Figure("indicators/" + id).Object["warnings"]), "is at annual rates, so its rolling_sum is 12 times")
	}
	if warns("summed") {
		t.Error("a series without units is warned of")
	}
	s.JSON("PATCH", "/v1/series/gdp", `{"units": "Billions of Dollars, Seasonally Adjusted Annual Rate"}`)
	for id, want := range map[string]bool{"summed": true, "averaged": false, "scaled": false} {
		if warns(id) != want {
			t.Errorf("the warning of %s is %t", id, !want)
		}
	}
}
