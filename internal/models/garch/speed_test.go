//go:build unix

package garch

import (
	"context"
	"testing"

	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// BenchmarkAgainstFGarch gives the CPU time of a fit to 4,532 real returns, from
// four starts, beside that of fGarch from one. Run it with -cpu 1.
func BenchmarkAgainstFGarch(b *testing.B) {
	columns := usReturns(b)[:6]
	peer := st.Peer(b, columns, sharedtest.Program(b, "Rscript"), "testdata/time.R")
	for way, fit := range map[string]func(context.Context, []float64) (GJR, error){"garch": FitSymmetric, "gjr": FitGJR} {
		b.Run(way, func(b *testing.B) {
			before := st.CPUSeconds(b)
			for b.Loop() {
				for _, c := range columns {
					st.Must(fit(b.Context(), c.Values))
				}
			}
			own := 1000 * (st.CPUSeconds(b) - before) / float64(b.N*len(columns))
			b.ReportMetric(own, "cpu-ms/fit")
			b.ReportMetric(peer[way][0], "R-cpu-ms/fit")
			b.ReportMetric(peer[way][0]/own, "times-R")
		})
	}
}
