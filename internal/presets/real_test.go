package presets_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/presets"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const (
	usCISS   = "CISS.D.US.Z0Z.4F.EC.SS_CIN.IDX"
	euroCISS = "CISS.D.U2.Z0Z.4F.EC.SS_CIN.IDX"
	euroGDP  = "MNA.Q.Y.I10.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N"
)

// realValues returns a provider's series by period.
func realValues(t *testing.T, code string) feedtest.Values {
	file := "data/feeds/" + code + ".csv"
	switch code {
	case usCISS:
		file = "data/ecb_ciss_us_daily.csv"
	case euroCISS:
		file = "data/ecb_ciss_euro_area_daily.csv"
	}
	records := sharedtest.Records(t, file)
	period := 0
	value := len(records[0]) - 1
	if code == euroGDP {
		period = slices.Index(records[0], "TIME_PERIOD")
		value = slices.Index(records[0], "OBS_VALUE")
	}
	values := feedtest.Values{}
	for _, record := range records[1:] {
		if record[value] != "" && record[value] != "." {
			values[record[period]] = record[value]
		}
	}
	return values
}

func frequencyOf(code string) string {
	switch {
	case code == "GDPC1" || code == euroGDP:
		return "Q"
	case strings.HasPrefix(code, "D") || strings.HasPrefix(code, "NASDAQ") || strings.HasPrefix(code, "CISS"):
		return "D"
	}
	return "M"
}

// startOnRealData runs both presets on what keep leaves of the real series.
func startOnRealData(t *testing.T, keep func(code, period string) bool) *apitest.Server {
	sharedtest.Long(t)
	t.Parallel()
	mock := feedtest.Start(t, 100_000)
	for _, name := range presets.Names() {
		for _, source := range sampletest.Must(presets.Named(name)).Sources {
			values := realValues(t, source.Code)
			maps.DeleteFunc(values, func(period, _ string) bool { return !keep(source.Code, period) })
			mock.Publish(source.Code, frequencyOf(source.Code), series.NewDate(2020, 1, 1), values)
		}
	}
	s := apitest.StartWith(t, service.Config{Providers: mock.Config(""), Presets: presets.Names()})
	pullAll(s)
	return s
}

// variant returns a preset's monitor with some fields replaced, or removed by a null.
func variant(s *apitest.Server, id, fields string) string {
	definition := s.Get("/v1/templates/preset-" + id).Object("definition")
	if err := json.Unmarshal([]byte("{"+fields+"}"), &definition); err != nil {
		s.TB.Fatal(err)
	}
	maps.DeleteFunc(definition, func(_ string, value any) bool { return value == nil })
	return string(sampletest.Must(json.Marshal(definition)))
}

// againstTheECB compares a US CISS with the ECB's from a date on. A false crisis is a
// day on which it is above 0.5, and the ECB's under 0.35.
func againstTheECB(s *apitest.Server, id, from string) (correlation float64, days, falseCrises int) {
	published := map[string]float64{}
	for _, row := range s.Rows("/v1/monitors/us-ciss-ecb/indicators") {
		published[row.Text("date")] = row.Number("ciss")
	}
	var ours, theirs []float64
	for _, row := range s.Rows("/v1/monitors/" + id + "/indicators?fields=ciss&from=" + from) {
		if ecb, found := published[row.Text("date")]; found {
			ours = append(ours, row.Number("ciss"))
			theirs = append(theirs, ecb)
			if row.Number("ciss") > 0.5 && ecb < 0.35 {
				falseCrises++
			}
		}
	}
	return stat.Correlation(ours, theirs, nil), len(ours), falseCrises
}

func TestPresetsOnRealData(t *testing.T) {
	s := startOnRealData(t, func(string, string) bool { return true })
	correlation, days, falseCrises := againstTheECB(s, "us-ciss", "1973")
	figuretest.Quoted(t, "correlates at %.2f with the ECB's over %d days, and is above 0.5 on %d days", correlation, days, falseCrises)
	figuretest.QuotedIn(t, "README.md", "own index, from free data, at %.2f", correlation)

	s.Upload(sharedtest.Text(t, "data/us_markets_daily.csv"))
	s.Put("money", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "libor_3m"}, {"series": "DCPF3M"}],
		"formulas": [{"name": "rate", "formula": "splice(libor_3m, DCPF3M)"}]}`, "ready")
	s.Put("longer", strings.ReplaceAll(variant(s, "us-ciss", `"thresholds": null`), `"series":"DCPF3M"`, `"monitor":"money","indicator":"rate"`), "ready")
	longer, _, falseCrises := againstTheECB(s, "longer", "1973")
	recent, _, _ := againstTheECB(s, "us-ciss", "1997")
	longerRecent, _, _ := againstTheECB(s, "longer", "1997")
	figuretest.Quoted(t, "gives %.2f and %d such days. From 1997 on the correlation is %.2f with it, and %.2f without", longer, falseCrises, longerRecent, recent)

	for _, id := range []string{"us-growth-at-risk", "euro-area-growth-at-risk"} {
		s.Put("with-2020", variant(s, id, `"exclude": null`), "ready")
		shortfall := func(id string) float64 {
			return s.Rows("/v1/monitors/" + id + "/fan-chart?origin=2023-07-01")[0].Number("es05")
		}
		figuretest.Quoted(t, "| %s | %.1f | %.1f |", id, shortfall(id), shortfall("with-2020"))
		if warnings := fmt.Sprint(s.Get("/v1/monitors/with-2020")["warnings"]); !strings.Contains(warnings, `exclude: {"from": "2020-`) {
			t.Errorf("%s with 2020 should be told to exclude that, and no earlier crisis: %s", id, warnings)
		}
		if warnings := fmt.Sprint(s.Get("/v1/monitors/" + id)["warnings"]); strings.Contains(warnings, "decide") {
			t.Errorf("%s: %s", id, warnings)
		}
	}
	nowcast := s.Rows("/v1/monitors/us-nowcast/nowcast?from=2019-10-01")[0]
	target := s.Rows("/v1/monitors/us-growth-at-risk/target?from=2019-10-01")[0]
	sampletest.Close(t, "growth in the two monitors", nowcast.Number("value"), target.Number("value"), 1e-9)
	if warnings := fmt.Sprint(s.Get("/v1/monitors/us-nowcast")["warnings"]); warnings != "[]" {
		t.Errorf("us-nowcast: %s", warnings)
	}
}

func TestPresetsSeeTheStressOfMarch2020(t *testing.T) {
	s := startOnRealData(t, func(code, period string) bool {
		return period < map[string]string{"D": "2020-04", "M": "2020-03", "Q": "2020"}[frequencyOf(code)]
	})
	for _, id := range []string{"us-growth-at-risk", "euro-area-growth-at-risk"} {
		s.Put("undelayed", variant(s, id, `"target_delay": null`), "ready")
		fan := s.Rows("/v1/monitors/" + id + "/fan-chart")[1]
		if fan["origin"] != "2020-01-01" {
			t.Errorf("%s forecasts from %v", id, fan["origin"])
		}
		figuretest.Quoted(t, "| %.1f | %.1f |", fan["q05"], s.Rows("/v1/monitors/undelayed/fan-chart")[1]["q05"])
	}
	s.Put("own", variant(s, "us-growth-at-risk", `"predictors": [{"monitor": "us-ciss", "indicator": "ciss"}]`), "ready")
	figuretest.Quoted(t, "in place of the ECB's index, the US quantile is %.1f", s.Rows("/v1/monitors/own/fan-chart")[1]["q05"])
	s.Put("last", variant(s, "us-growth-at-risk", `"predictors": [{"monitor": "us-ciss-ecb", "indicator": "ciss", "aggregate": "last"}]`), "ready")
	figuretest.Quoted(t, "on the ECB's index, it is %.1f", s.Rows("/v1/monitors/last/fan-chart")[1]["q05"])
	for _, threshold := range s.Rows("/v1/monitors/us-ciss-ecb/thresholds") {
		if threshold["state"] != "breached" {
			t.Errorf("%s is %s", threshold["name"], threshold["state"])
		}
	}
}
