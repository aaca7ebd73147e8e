package api_test

import (
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// wantChart checks that a chart is well-formed SVG with each of the words.
func wantChart(t *testing.T, s *apitest.Server, path string, words ...string) {
	t.Helper()
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal([]byte(s.Text("GET", "/v1/charts/"+path, "")), &svg); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	for _, want := range words {
		if all := strings.Join(svg.Texts, " "); !strings.Contains(all, want) {
			t.Errorf("%s lacks %q: %s", path, want, all)
		}
	}
}

func TestCharts(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	file := []string{"date,demo.a,b"}
	for i := range 800 {
		file = append(file, fmt.Sprintf("%s,%.3f,%.3f", series.NewDate(2020, 1, 1)+series.Date(i), math.Sin(float64(i)), math.Cos(float64(i)/9)))
	}
	s.Upload(strings.Join(file, "\n"))
	s.Upload("date,slump\n2020-01-01,0\n2020-02-01,1\n2020-03-01,0\n")
	s.JSON("PATCH", "/v1/series/demo.a", `{"title": "A (simulated)", "units": "percent"}`)
	s.Put("c", `{"kind": "ciss", "title": "<script>&\u0001", "trading_days": "mon-fri", "recursion_start": "2022-02-01", "thresholds": [{"name": "high", "indicator": "ciss", "above": 0.25}],
		"components": [{"series": "demo.a", "measure": "level", "segment": "money"}, {"series": "b", "measure": "level"}]}`, "ready")
	s.Put("t", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"monitor": "c", "indicator": "ciss"}]}`, "ready")

	wantChart(t, s, "indicators/c?shade=slump&to=2020", "<script>&", "Threshold high: 0.250", "slump = 1", "Data from 1 Jan 2020 to 31 Dec 2020", "SIMULATED DATA")
	wantChart(t, s, "indicators/c?fields=mean_rank,ciss&title=Mine", "Mine", "Mean rank", "Threshold high (Systemic stress (CISS)): 0.250")
	wantChart(t, s, "indicators/t", "Provisional", "to Mar 2022", "SIMULATED DATA")
	wantChart(t, s, "contributions/c", "money", "correlation discount")
	wantChart(t, s, "heat-map/c?date=2021-05-01", "30 Apr 2021", "b_level")
	wantChart(t, s, "series/demo.a?from=2020-03-03&to=2020-03-03&as_of=2999-01-01", "3 Mar 2020", "As known on 1 Jan 2999")
	if size, err := png.DecodeConfig(strings.NewReader(s.Text("GET", "/v1/charts/series/slump?format=png", ""))); err != nil || size.Width != 2008 {
		t.Errorf("a PNG of width %d: %v", size.Width, err)
	}

	s.Put("v", `{"kind": "quantile_var", "frequency": "weekly", "variables": [{"series": "demo.a", "name": "a"}, {"series": "b"}], "lags": 1,
		"horizons": 2, "paths": 1000, "bootstrap": {"draws": 0}, "responses": {"subsamples": 0}}`, "ready")
	wantChart(t, s, "fan-chart/v", "Percentiles of b,")
	wantChart(t, s, "fan-chart/v?variable=a&origin=2021-06-01", "Percentiles of A,", "Outcome")
	s.Refused(422, "GET", "/v1/charts/fan-chart/v?variable=z", "", "variable", "a")

	s.Refused(422, "GET", "/v1/charts/indicators/c?shade=b", "", "shade", "0 and 1")
	s.Refused(422, "GET", "/v1/charts/indicators/c?fields=cis", "", "fields", "ciss")
	s.Refused(422, "GET", "/v1/charts/series/b?format=gif", "", "format", "svg")
	s.Refused(404, "GET", "/v1/charts/contributions/c?from=2030", "", "no values")
	s.Refused(404, "GET", "/v1/charts/indicators/c?as_of=2001", "", "as_of")
	for _, chart := range []string{"contributions", "heat-map", "fan-chart", "factor"} {
		s.Refused(404, "GET", "/v1/charts/"+chart+"/t", "", "tracker")
	}
}

func TestPagesHaveAStrictPolicy(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	for _, path := range []string{"/", "/docs", "/manual/", "/assets/main.js", "/assets/third_party/uplot/LICENSE"} {
		reply := s.Do("GET", path, "")
		policy := reply.Header.Get("Content-Security-Policy")
		if reply.Status != 200 || !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s: %d with the policy %q", path, reply.Status, policy)
		}
		if again := s.Do("GET", path, "", "If-None-Match", reply.Header.Get("ETag")); again.Status != 304 {
			t.Errorf("%s again: %d", path, again.Status)
		}
	}
	s.Refused(404, "GET", "/assets/views", "", "no such file")
}
