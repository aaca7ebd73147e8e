//go:build unix

package firms_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// BenchmarkUSHistory times 18 years of 20 firms, from the definition until they can be
// read. Beside it stands what fGarch would take for the GJR fits alone, from its time for
// some of their mean length. CPU time leaves Postgres out.
func BenchmarkUSHistory(b *testing.B) {
	const fits, meanLength = 4170, 2390
	returns := sample.Map(st.Read(b, "data/firms/us_firms_prices_daily.csv").Columns[:4], func(c sample.Column) sample.Column {
		return sample.Column{Name: c.Name, Values: st.Scaled(st.Diff(st.Log(c)), 100).Observed()[:meanLength]}
	})
	peer := st.Peer(b, returns, sharedtest.Program(b, "Rscript"), "../../models/garch/testdata/time.R")
	s := startUS(b)
	before := st.CPUSeconds(b)
	for i := 0; b.Loop(); i++ {
		s.Put(fmt.Sprint("m", i), sharedtest.Text(b, "monitors/us-firms.json"), "ready")
	}
	b.ReportMetric((st.CPUSeconds(b)-before)/float64(b.N), "cpu-s")
	b.ReportMetric(peer["gjr"][0]*fits/1000, "fGarch-cpu-s")
}

// BenchmarkANewDay times the upload of a day's prices and capitalisations until its
// ranking has been read, after 18 years. Run it with -benchtime 15x. To start sooner,
// it fits once a year, and the sixth day is the year's last.
func BenchmarkANewDay(b *testing.B) {
	for _, count := range []int{25, 50, 100} {
		b.Run(fmt.Sprint(count, " firms"), func(b *testing.B) {
			var names []string
			for i := range count {
				names = append(names, fmt.Sprint("f", i))
			}
			w := simulate("2002-01-01", "2020-12-31", names...)
			day := date("2019-12-19")
			s := w.between(series.MinDate, day).start(b)
			s.Put("m", define(`"refit": "annual", "state": [{"series": "spread"}]`, names...), "ready")
			var seconds, cpu []float64
			fitDay := -1
			for b.Loop() {
				day = w["index"].Between(day+1, series.MaxDate).Dates[0]
				file := w.between(day, day).file()
				start := time.Now()
				before := st.CPUSeconds(b)
				s.Upload(file)
				reply := s.Get(m + "/firms")
				seconds = append(seconds, time.Since(start).Seconds())
				cpu = append(cpu, st.CPUSeconds(b)-before)
				if reply["date"] != day.String() {
					b.Fatalf("the ranking is of %s, not %s", reply["date"], day)
				}
				if reply["estimated_through"] == reply["date"] {
					fitDay = len(cpu) - 1
				}
			}
			if fitDay >= 0 {
				b.ReportMetric(1000*seconds[fitDay], "fit-day-ms")
				b.ReportMetric(1000*cpu[fitDay], "fit-day-cpu-ms")
			}
			b.ReportMetric(1000*slices.Sorted(slices.Values(seconds))[len(seconds)/2], "median-ms")
			b.ReportMetric(1000*slices.Sorted(slices.Values(cpu))[len(cpu)/2], "median-cpu-ms")
		})
	}
}
