package api_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
)

// startWithMonths has the series a, b and rate from January 2010 through June 2024.
func startWithMonths(t *testing.T) *apitest.Server {
	s := apitest.Start(t)
	s.Clock.Set(time.Date(2024, 7, 10, 9, 0, 0, 0, time.UTC))
	var file strings.Builder
	file.WriteString("date,a,b,rate\n")
	for i := range 174 {
		x := float64(i)
		fmt.Fprintf(&file, "%d-%02d-01,%.4f,%.4f,%.4f\n", 2010+i/12, 1+i%12, 100+x/5+math.Sin(x*x), 90+x/5+math.Sin(x*x)+math.Cos(x*x*x), 4+math.Sin(3*x*x))
	}
	s.Upload(file.String())
	s.JSON("PATCH", "/v1/series/rate", `{"title": "Yield", "units": "Percent"}`)
	return s
}

func trackerAt(frequency, input string) string {
	return fmt.Sprintf(`{"kind": "tracker", "frequency": %q, "inputs": [%s]}`, frequency, input)
}

func cardOf(s *apitest.Server, id string) apitest.Object {
	for _, card := range s.Rows("/v1/overview") {
		if card["id"] == id {
			return card
		}
	}
	return nil
}

func wantHeadline(t *testing.T, s *apitest.Server, id, want string) {
	t.Helper()
	h := cardOf(s, id).Object("headline")
	if got := h.Text("label") + " | " + h.Text("units") + " | " + h.Text("period"); got != want {
		t.Errorf("the headline is\n%s, want\n%s", got, want)
	}
}

const monthlyRisk = `{"kind": "growth_at_risk", "frequency": "monthly", "target": %s, "target_lags": 1, "predictors": [{"series": "b", "transform": "diff"}],
	"horizons": 2, "bootstrap": {"draws": 0}, "thresholds": [{"name": "rare", "indicator": "es05_h2", "percentile": {"above": 90}}]}`

func TestAHeadlineFollowsTheStepsOfItsInput(t *testing.T) {
	t.Parallel()
	s := startWithMonths(t)
	s.Put("risk", fmt.Sprintf(monthlyRisk, `{"series": "a", "name": "growth", "transform": "log_diff", "scale": 100}`), "ready")
	const shortfall = `"monitor": "risk", "indicator": "es05_h2"`
	for _, c := range []struct{ frequency, input, want string }{
		{"monthly", `"series": "rate", "minus": "b", "scale": 100`, "Yield less b | basis points | Jun 2024"},
		{"monthly", `"series": "rate", "scale": 0.5`, "Yield | % (after multiplying by 0.5) | Jun 2024"},
		{"monthly", `"series": "a", "minus": "rate", "name": "spread"`, "a less Yield |  | Jun 2024"},
		{"monthly", `"series": "a", "name": "inflation", "transform": "log_yoy", "scale": 100`, "a growth over a year | % a year | Jun 2024"},
		{"monthly", `"series": "a", "minus": "b", "transform": "log_diff", "scale": 100`, "Growth of a less that of b | % a month | Jun 2024"},
		{"monthly", shortfall + `, "scale": -1`, "Growth: expected shortfall at 5%, 2 months ahead, sign reversed | % a month | Aug 2024"},
		{"monthly", shortfall + `, "lag": 1`, "Growth: expected shortfall at 5%, 2 months ahead, 1 month before | % a month | Jul 2024"},
		{"quarterly", shortfall, "Growth in the worst 5% of outcomes, 2 months ahead, mean of the quarter's forecasts | % a month | 2024 Q2"},
	} {
		s.Put("m", trackerAt(c.frequency, "{"+c.input+"}"), "ready")
		wantHeadline(t, s, "m", c.want)
	}

	cardOf(s, "risk").Objects("thresholds")[0].Mentions(t, "meaning", "percentile 10 ")
	cardOf(s, "risk").Objects("thresholds")[0].Mentions(t, "since", "the forecast from")
	for line := range strings.Lines(s.CSV("/v1/charts/fan-chart/risk")) {
		if strings.HasPrefix(line, "2024-06-01") && !strings.HasSuffix(strings.TrimSpace(line), ",,,,,,,") {
			t.Errorf("the last observation passes for a forecast: %s", line)
		}
	}

	s.Put("risk", fmt.Sprintf(monthlyRisk, `{"series": "rate"}`), "ready")
	wantHeadline(t, s, "risk", "Yield in the lowest 5% of outcomes, 2 months ahead | % | Aug 2024")
}

func TestANowcastsHeadlineNamesItsTargetsOwnPeriod(t *testing.T) {
	t.Parallel()
	s := startWithMonths(t)
	var file strings.Builder
	file.WriteString("date,fiscal\n")
	for i := range 57 {
		fmt.Fprintf(&file, "%s,%.4f\n", time.Date(2010, time.Month(5+3*i), 0, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), 100+float64(i)+math.Sin(float64(i*i)))
	}
	s.Upload(file.String())
	s.Put("quarters", trackerAt("quarterly", `{"series": "a", "name": "output"}`), "ready")
	const model = `{"kind": "factor_model", "starts": 1, "nowcasts": [%q], "inputs": [{"series": "b", "transform": "diff"}, {"series": "rate"},
		{%s, "transform": "log_diff", "scale": 400, "link": "growth"}]}`
	s.Put("m", fmt.Sprintf(model, "fiscal", `"series": "fiscal"`), "ready")
	wantHeadline(t, s, "m", "Nowcast of fiscal growth | % at an annual rate | May 2024 to Jul 2024")
	s.Put("m", fmt.Sprintf(model, "output", `"monitor": "quarters", "indicator": "output"`), "ready")
	wantHeadline(t, s, "m", "Nowcast of output growth | % at an annual rate | 2024 Q2")
}

func TestAChangeOwnsUpToRevisionsAndWithdrawals(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(time.Date(2024, 7, 10, 9, 0, 0, 0, time.UTC))
	s.Upload("date,x\n2024-03-01,1\n2024-04-01,1\n2024-05-01,2.001\n")
	s.Put("m", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "x"}],
		"thresholds": [{"name": "high", "indicator": "x", "above": 2, "margin": 0.5, "clear_after": 3}]}`, "ready")
	threshold := cardOf(s, "m").Objects("thresholds")[0]
	wantText(t, threshold, "now", "It is 2.001 for May 2024.")
	wantText(t, threshold, "rule", "x: alerts above 2. A breach ends only with 3 values in a row at or below 1.5.")

	s.Upload("date,x\n2024-05-01,9\n2024-06-01,4\n")
	wantText(t, cardOf(s, "m").Object("headline").Object("change"), "text", "up 2.00 from 2.00 for May 2024 (since revised to 9)")
	if change := cardOf(s, "m").Object("headline").Object("change"); change["riskier"] != nil {
		t.Errorf("a rise that the revision has turned into a fall is given a meaning: %v", change)
	}
	s.JSON("DELETE", "/v1/series/x/observations?date=2024-06-01&wait=true", "")
	wantText(t, cardOf(s, "m").Object("headline").Object("change"), "text", "up 8 from 1 for Apr 2024; there is no longer a value for Jun 2024")
}

func TestOldResultsKeepTheirOwnWords(t *testing.T) {
	t.Parallel()
	s := startWithMonths(t)
	const growth = `{"series": "a", "name": "x", "transform": "log_diff", "scale": 100}`
	s.Put("up", trackerAt("monthly", growth), "ready")
	s.Put("down", trackerAt("monthly", `{"monitor": "up", "indicator": "x"}`), "ready")

	s.Clock.Set(time.Date(2024, 7, 15, 9, 0, 0, 0, time.UTC))
	s.Put("up", trackerAt("monthly", `{"series": "none", "name": "x"}`), "waiting")
	wantHeadline(t, s, "down", "a growth | % a month | Jun 2024")
	s.Get("/v1/charts/indicators/up?format=json").Mentions(t, "warnings", "earlier definition")

	s.Put("up", trackerAt("monthly", strings.Replace(growth, `"a"`, `"b"`, 1)), "ready")
	s.Get("/v1/charts/indicators/up?format=json&compare=2024-07-12").Mentions(t, "warnings", "another definition")
	s.Put("frozen", `{"kind": "tracker", "frequency": "monthly", "as_of": "2024-07-12", "inputs": [{"monitor": "up", "indicator": "x"}]}`, "ready")
	wantHeadline(t, s, "frozen", "a growth | % a month | Jun 2024")
}

func TestAMonitorIsNotCurrentWhenItsHeadlineHasEnded(t *testing.T) {
	t.Parallel()
	s := startWithMonths(t)
	s.Upload("date,old\n2020-10-01,1\n2020-11-01,2\n2020-12-01,3\n")
	s.Put("m", trackerAt("monthly", `{"series": "old"}, {"series": "a"}`), "ready")
	for _, reply := range []apitest.Object{cardOf(s, "m"), s.Get("/v1/monitors/m"), s.Get("/v1/monitors/m/latest")} {
		wantText(t, reply, "standing", "stopped")
		reply.Mentions(t, "standing_reason", `its headline, "old", has ended`)
	}
	if headline, row := cardOf(s, "m").Number("age_days"), s.Get("/v1/monitors/m/latest").Number("age_days"); headline != 1287 || row != 10 {
		t.Errorf("the headline is %v days old, and the row %v", headline, row)
	}
	s.Get("/v1/charts/indicators/m?format=json").Mentions(t, "source", "Data from Oct 2020 to Dec 2020.")
	s.Put("m", trackerAt("monthly", `{"series": "a"}, {"series": "old"}`), "ready")
	wantText(t, cardOf(s, "m"), "standing", "current")
}
