package presets_test

import (
	"os"
	"strconv"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// simulatedAs gives, for each provider's code, the demo's series that plays it.
var simulatedAs = map[string]string{
	"DCPF3M": "interbank_3m", "DTB3": "bill_3m", "DGS10": "bond_10y", "DAAA": "corporate_10y", "DBAA": "interbank_3m",
	"NASDAQCOM": "equity", "NASDAQBANK": "banks", "DEXUSEU": "exchange_rate", "DEXJPUS": "exchange_rate", "DEXCAUS": "exchange_rate",
	"INDPRO": "production", "PAYEMS": "employment", "W875RX1": "credit", "CMRMTSPL": "prices", "RRSFS": "retail_sales",
	"UNRATE": "unemployment", "GACDFSA066MSFRBPHI": "sentiment", "GDPC1": "gdp",
}

// simulatedProviders publishes the demo's economy under the providers' codes.
func simulatedProviders(t *testing.T) *feedtest.Mock {
	mock, demo := feedtest.Start(t, 100_000), apitest.StartWith(t, service.Config{Demo: true})
	defer demo.Stop()
	publish := func(code, frequency, path, field string, period func(date string) string) {
		values := feedtest.Values{}
		for _, row := range demo.Rows(path) {
			values[period(row.Text("date"))] = strconv.FormatFloat(row.Number(field), 'f', -1, 64)
		}
		mock.Publish(code, frequency, series.NewDate(2020, 1, 1), values)
	}
	day := func(date string) string { return date }
	for code, id := range simulatedAs {
		frequency := map[string]string{"daily": "D", "monthly": "M", "quarterly": "Q"}[demo.Get("/v1/series/demo."+id).Text("frequency")]
		publish(code, frequency, "/v1/series/demo."+id+"/observations", "value", day)
	}
	for _, code := range []string{usCISS, euroCISS} {
		publish(code, "D", "/v1/monitors/demo-ciss/indicators?fields=ciss", "ciss", day)
	}
	publish(euroGDP, "Q", "/v1/series/demo.gdp/observations", "value", func(date string) string {
		return date[:5] + map[string]string{"01": "Q1", "04": "Q2", "07": "Q3", "10": "Q4"}[date[5:7]]
	})
	return mock
}

// pullAll pulls every source of both presets, after which all monitors must be ready.
func pullAll(s *apitest.Server) {
	t := s.TB
	sources := s.Rows("/v1/sources")
	for _, source := range sources {
		if pulled := s.JSON("POST", "/v1/sources/"+source.Text("id")+"/pull?wait=true", ""); pulled["status"] != "ready" {
			t.Errorf("%s: %s", source["id"], pulled["last_error"])
		}
	}
	monitors := s.Rows("/v1/monitors")
	for _, m := range monitors {
		if m["status"] != "ready" {
			t.Errorf("%s is %s: %s", m["id"], m["status"], m["reason"])
		}
	}
	if len(monitors) != 7 || t.Failed() {
		t.Fatalf("%d monitors", len(monitors))
	}
}

func TestPresetsRunFromSimulatedProviders(t *testing.T) {
	sharedtest.Long(t)
	s := apitest.StartWith(t, service.Config{Providers: simulatedProviders(t).Config(""), Presets: []string{"us", "euro-area"}})
	pullAll(s)
	for _, area := range []string{"us", "euro-area"} {
		year := func(year string) float64 {
			return s.Rows("/v1/monitors/" + area + "-ciss/indicators?frequency=annual&from=" + year)[0].Number("ciss")
		}
		if calm, crisis := year("2000"), year("2005"); crisis < 3*calm {
			t.Errorf("%s: the CISS averages %v in a calm year and %v in a crisis", area, calm, crisis)
		}
		if fan := s.Rows("/v1/monitors/" + area + "-growth-at-risk/fan-chart"); len(fan) != 4 || fan[3].Number("q05") >= fan[3].Number("q95") {
			t.Errorf("%s: the fan chart is %v", area, fan)
		}
	}
	if nowcast := s.Rows("/v1/monitors/us-nowcast/nowcast?series=GDPC1"); nowcast[len(nowcast)-1].Text("date") <= s.Get("/v1/series/GDPC1").Text("last_date") {
		t.Error("the nowcast ends with the data")
	}
}

func TestPresetsDeclareOnlyWhatIsMissing(t *testing.T) {
	s := apitest.StartWith(t, service.Config{Presets: []string{"euro-area"}})
	s.Put("euro-area-ciss", `{"kind": "tracker", "title": "Mine", "frequency": "daily", "inputs": [{"name": "ciss", "series": "x"}]}`, "waiting")
	s.Text("DELETE", "/v1/sources/ecb-gdp", "")
	s.Text("DELETE", "/v1/sources/ecb-ciss", "")
	s.Text("PUT", "/v1/sources/mine", `{"provider": "ecb", "code": "CISS.D.U2.Z0Z.4F.EC.SS_CIN.IDX"}`)
	s.Restart()
	if sources := s.Rows("/v1/sources"); len(sources) != 2 || sources[0]["id"] != "ecb-gdp" || sources[1]["id"] != "mine" {
		t.Errorf("sources: %v", sources)
	}
	if title := s.Get("/v1/monitors/euro-area-ciss")["title"]; title != "Mine" {
		t.Errorf("the monitor was replaced by %q", title)
	}
}
