package stress_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// early is the number of weekdays from the first day to recursion_start.
const early = 522

func day(t int) series.Date {
	return series.FromWeekdayIndex(series.NewDate(2001, 1, 1).WeekdayIndex() + t)
}

// levels simulates x1 to x4, which share a persistent factor.
func levels(days int) []sample.Column {
	columns, factor := sampletest.Normal(7, days, 5), 0.0
	for t := range days {
		factor = 0.9*factor + 0.4*columns[4].Values[t]
		for j := range 4 {
			columns[j].Values[t] = float64(j+1) * (columns[j].Values[t] + factor*(1.5-0.3*float64(j)))
		}
	}
	return columns[:4]
}

func upload(s *apitest.Server, columns []sample.Column, from, end int) {
	file := []string{"series,date,value"}
	for _, c := range columns {
		for t := from; t < end; t++ {
			if !math.IsNaN(c.Values[t]) {
				file = append(file, fmt.Sprintf("%s,%s,%.17g", c.Name, day(t), c.Values[t]))
			}
		}
	}
	s.Upload(strings.Join(file, "\n"), "decimal=point")
}

func definition(form string) string {
	return `{"kind": "stress_indices", "form": "` + form + `", "recursion_start": "2003-01-01", "components": [
		{"series": "x1", "measure": "level"}, {"series": "x2", "measure": "level"},
		{"series": "x3", "measure": "level"}, {"series": "x4", "measure": "level"}]}`
}

func TestGoldenIndices(t *testing.T) {
	t.Parallel()
	// The days reach into 2004, which has new estimates in real time.
	const days = early + 300
	s, columns := apitest.Start(t), levels(days)
	upload(s, columns, 0, days)
	want := sampletest.Golden{Script: "testdata/peer.py", Rounding: 1e-5}.Results(t, columns...)
	weights := strings.NewReplacer(`"x1",`, `"x1", "weight": 3,`, `"x2",`, `"x2", "weight": 1,`, `"x3",`, `"x3", "weight": 0.5,`, `"x4",`, `"x4", "weight": 2,`)
	for form, declared := range map[string]string{"whole_sample": definition("whole_sample"), "real_time": weights.Replace(definition("real_time"))} {
		m := s.Put("m", declared, "ready")
		if strings.Contains(fmt.Sprint(m["warnings"]), "looks ahead") != (form == "whole_sample") || s.Get("/v1/monitors/m/estimates")["form"] != form {
			t.Errorf("%s has the warnings %v", form, m["warnings"])
		}
		rows := sampletest.Every(6, s.Rows("/v1/monitors/m/indicators"))
		// The dynamic factor comes from two separate searches for the maximum.
		for index, tolerance := range map[string]float64{
			"average_cdf": 1e-9, "pca_cdf": 1e-9, "average_std": 1e-9, "pca_std": 1e-9, "turbulence": 1e-9, "dynamic_factor": 1e-3,
		} {
			label := form + "_" + index
			sampletest.Near(t, label, apitest.Column(rows, index), want[label], tolerance)
		}
	}
}

func TestRealTimeNeverLooksAheadAndResumesExactly(t *testing.T) {
	t.Parallel()
	s, columns := apitest.Start(t), levels(1500)
	copy(columns[3].Values, sample.Missing(400))
	copy(columns[1].Values[900:], sample.Missing(40))
	s.Put("m", definition("real_time"), "waiting")
	served, from := "", 0
	for _, end := range []int{early + 5, 783, 784, 785, 786, 1100, 1500} {
		upload(s, columns, from, end)
		now := s.CSV("/v1/monitors/m/indicators")
		if !strings.HasPrefix(now, served) || len(now) == len(served) {
			t.Fatalf("the days up to %s changed earlier ones, or added nothing", day(end))
		}
		served, from = now, end
	}
	columns[0].Values[1000] = 9
	upload(s, columns, 1000, 1001)
	s.Put("fresh", definition("real_time"), "ready")
	if got := s.CSV("/v1/monitors/m/indicators"); got == served || got != s.CSV("/v1/monitors/fresh/indicators") {
		t.Error("a revision does not give what a computation from scratch does")
	}
	s.Refused(422, "PUT", "/v1/monitors/m", definition("live"), "form")
	s.Put("short", strings.Replace(definition("real_time"), "{", `{"through": "2001-06-01",`, 1), "waiting")
}

func TestWaitingNamesTheWarmUpAndARemedyThatWorks(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	upload(s, levels(500), 0, 500)
	startingOn := func(position int) string {
		return strings.Replace(definition("real_time"), "2003-01-01", day(position).String(), 1)
	}
	s.Put("m", startingOn(480), "waiting").Mentions(t, "reason", fmt.Sprintf("before %s. A component's first 520 days are a warm-up", day(480)))
	s.Put("m", startingOn(520), "ready")
}
