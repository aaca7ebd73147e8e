package api_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
)

func wantText(t *testing.T, o apitest.Object, field, want string) {
	t.Helper()
	if o[field] != want {
		t.Errorf("%s is %q, want %q", field, o[field], want)
	}
}

func TestAHeadlineGivesItsChangeSinceTheLastPublication(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(time.Date(2024, 7, 30, 9, 0, 0, 0, time.UTC))
	s.Upload("date,gdp\n2023-10-01,100\n2024-01-01,102\n2024-04-01,103.02\n")
	s.JSON("PATCH", "/v1/series/gdp", `{"title": "Real GDP", "units": "Billions"}`)
	const definition = `{"kind": "tracker", "title": %q, "group": "Euro area", "frequency": "quarterly",
		"inputs": [{"series": "gdp", "transform": "relative_change", "scale": 100}], "thresholds": [{"name": "fall", "indicator": "gdp", "below": 0}]}`
	s.Put("m", fmt.Sprintf(definition, "Growth"), "ready")
	card := func(query string) apitest.Object { return s.Rows("/v1/overview" + query)[0] }

	headline := card("").Object("headline")
	wantText(t, headline, "label", "Real GDP growth")
	wantText(t, headline, "units", "% a quarter")
	wantText(t, headline, "period", "2024 Q2")
	wantText(t, headline.Object("change"), "text", "down 1.00 from 2.00 for 2024 Q1")

	s.Clock.Set(time.Date(2024, 8, 14, 9, 0, 0, 0, time.UTC))
	s.Upload("date,gdp\n2024-04-01,101.49\n")
	// A publication that leaves the headline as it is must not hide the fall.
	s.Put("m", fmt.Sprintf(definition, "Renamed"), "ready")
	now := card("")
	wantText(t, now, "group", "Euro area")
	wantText(t, now.Object("headline"), "text", "−0.500")
	wantText(t, now.Object("headline").Object("change"), "text", "down 1.50 from 1.00, as published on 30 Jul 2024")
	if now.Object("headline").Object("change")["riskier"] != true {
		t.Errorf("a fall towards a lower threshold is more risk: %v", now)
	}
	wantText(t, now.Objects("thresholds")[0], "since", "Breached since 2024 Q2.")
	wantText(t, now.Objects("thresholds")[0], "rule", "Real GDP growth: alerts below 0% a quarter.")

	then := card("?as_of=2024-08-01")
	wantText(t, then, "title", "Growth")
	wantText(t, then.Objects("thresholds")[0], "state", "clear")
	if before := s.Rows("/v1/overview?as_of=2024-01-01"); len(before) > 0 {
		t.Errorf("before it was declared the overview has %v", before)
	}

	lines := s.Get("/v1/charts/indicators/m?format=json&compare=2024-08-01").Objects("parts")[0].Object("chart").Objects("lines")
	if len(lines) != 2 || fmt.Sprint(lines[0]["values"], lines[1]["values"]) != "[2 -0.5] [2 1]" || lines[1]["shape"] != "dashed" {
		t.Errorf("today and a fortnight ago are drawn as %v", lines)
	}
	s.Get("/v1/charts/indicators/m?format=json&compare=2020-01-01").Mentions(t, "warnings", "nothing to compare")
	s.Refused(422, "GET", "/v1/charts/indicators/m?as_of=2024-08-01&compare=2024-08-10", "", "compare", "earlier")
}

func TestAComparisonPutsUnlikeLinesOnOneChart(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,rate\n2020-01-01,1\n2020-02-01,2\n2020-03-01,6\n")
	s.Upload("date,output\n2019-10-01,5000\n2020-01-01,4000\n", "frequency=quarterly")
	s.Put("m", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "rate"}], "formulas": [{"name": "=x", "formula": "2 * rate", "units": "points"}]}`, "ready")

	const pair = "/v1/charts/comparison?series=output&series=rate"
	lines := s.Get(pair + "&format=json").Objects("parts")[0].Object("chart").Objects("lines")
	if lines[0]["right"] != nil || lines[1]["right"] != true || lines[0]["joined"] != true {
		t.Errorf("lines of such different sizes need an axis each: %v", lines)
	}
	// A quarter's value must not stand before the months that it follows from.
	if got, want := s.CSV(pair), "date,output,rate\n2019-12-31,5000,\n2020-01-31,,1\n2020-02-29,,2\n2020-03-31,4000,6\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}

	three := s.Get(pair + "&indicators=m:%3Dx&format=json")
	three.Mentions(t, "notes", "standardised")
	values := three.Objects("parts")[0].Object("chart").Objects("lines")[2]["values"].([]any)
	if want := 3 / math.Sqrt(7); math.Abs(values[3].(float64)-want) > 1e-6 {
		t.Errorf("the standardised values are %v, and the last should be %v", values, want)
	}
	if got := s.CSV("/v1/charts/comparison?indicators=m:%3Dx"); !strings.HasPrefix(got, "date,'=x (m) (points)\n") {
		t.Errorf("a label could be taken for a formula: %s", got)
	}
	s.Refused(422, "GET", "/v1/charts/comparison", "", "series", "from 1 to 8")
	s.Refused(422, "GET", "/v1/charts/comparison?indicators=m:y", "", "indicators", "rate")
}

func TestRememberedCardsFollowTitlesAndTheClock(t *testing.T) {
	t.Parallel()
	s := startWithMonths(t)
	s.Put("m", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "rate"}],
		"thresholds": [{"name": "high", "indicator": "rate", "above": 9}]}`, "ready")
	wantHeadline(t, s, "m", "Yield | % | Jun 2024")
	wantText(t, cardOf(s, "m").Objects("thresholds")[0], "state", "clear")
	s.JSON("PATCH", "/v1/series/rate", `{"title": "Bond yield"}`)
	wantHeadline(t, s, "m", "Bond yield | % | Jun 2024")
	s.Clock.Set(time.Date(2025, 1, 10, 9, 0, 0, 0, time.UTC))
	wantText(t, cardOf(s, "m").Objects("thresholds")[0], "state", "unknown")
}

func TestASeriesChartHasItsFirstValuesOnlyAfterARevision(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,x\n2020-01-01,1\n2020-02-01,2\n2020-03-01,3\n", "vintage=2020-04-10")
	s.Upload("date,x\n2020-03-01,4\n", "vintage=2020-05-10")
	for query, want := range map[string]string{
		"from=2020-02":                  "date,x,As first stored\n2020-02-01,2,2\n2020-03-01,4,3\n",
		"from=2020-02&as_of=2020-05-01": "date,x\n2020-02-01,2\n2020-03-01,3\n",
		"to=2020-02":                    "date,x\n2020-01-01,1\n2020-02-01,2\n",
	} {
		if got := s.CSV("/v1/charts/series/x?" + query); got != want {
			t.Errorf("%s gives %s, want %s", query, got, want)
		}
	}
}

// BenchmarkOverview reads the cards of 1,000 monitors, each of a daily series of its own.
func BenchmarkOverview(b *testing.B) {
	const monitors = 1000
	s := apitest.Start(b)
	today := time.Date(2024, 6, 14, 12, 0, 0, 0, time.UTC)
	s.Clock.Set(today)
	upload := func(from, through int) {
		var file strings.Builder
		file.WriteString("date")
		for m := range monitors {
			fmt.Fprintf(&file, ",s%d", m)
		}
		for day := from; day <= through; day++ {
			file.WriteString("\n" + today.AddDate(0, 0, day).Format(time.DateOnly))
			for m := range monitors {
				fmt.Fprintf(&file, ",%.4f", math.Sin(float64(m+day*day)))
			}
		}
		s.Upload(file.String(), "frequency=daily")
	}
	upload(-400, -1)
	for m := range monitors {
		const definition = `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "s%d"}], "thresholds": [{"name": "high", "indicator": "s%[1]d", "above": 2}]}`
		s.JSON("PUT", fmt.Sprint("/v1/monitors/m", m), fmt.Sprintf(definition, m))
	}
	upload(0, 0)
	started := time.Now()
	s.Text("GET", "/v1/overview", "")
	first := time.Since(started)
	for b.Loop() {
		s.Text("GET", "/v1/overview", "")
	}
	b.ReportMetric(first.Seconds(), "s/first")
}
