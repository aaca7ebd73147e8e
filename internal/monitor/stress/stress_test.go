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
	"github.com/sysrisk/sysrisk/internal/sharedtest"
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

func TestAgreesWithNumPyAndStatsmodels(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s, columns := apitest.Start(t), levels(early+200)
	upload(s, columns, 0, early+200)
	for _, form := range []string{"whole_sample", "real_time"} {
		m := s.Put("m", definition(form), "ready")
		if strings.Contains(fmt.Sprint(m["warnings"]), "looks ahead") != (form == "whole_sample") || s.Get("/v1/monitors/m/estimates")["form"] != form {
			t.Errorf("%s has the warnings %v", form, m["warnings"])
		}
		rows := s.Rows("/v1/monitors/m/indicators")
		peer := sampletest.Peer(t, columns, sharedtest.Python(t, "statsmodels"), "testdata/peer.py", fmt.Sprint(early), form)
		// The dynamic factor comes from two separate searches for the maximum.
		for index, tolerance := range map[string]float64{
			"average_cdf": 1e-9, "pca_cdf": 1e-9, "average_std": 1e-9, "pca_std": 1e-9, "turbulence": 1e-9, "dynamic_factor": 1e-3,
		} {
			var got []float64
			for _, row := range rows {
				got = append(got, row.Number(index))
			}
			sampletest.Near(t, form+" "+index, got, peer[index], tolerance)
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
