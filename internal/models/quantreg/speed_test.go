//go:build unix

package quantreg

import (
	"fmt"
	"math"
	"testing"
	"time"

	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// BenchmarkAgainstR times 99 quantiles beside each of R's ways; run it with
// -cpu 1. Sizes are rows by coefficients. Other work on the machine disturbs the
// mean time, so both sides report their best run, and their mean CPU time, which
// includes collecting garbage.
func BenchmarkAgainstR(b *testing.B) {
	for _, size := range [][2]int{{159, 7}, {159, 8}, {1590, 7}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			columns := simulate(1, size[0], size[1]-1, 0)
			peer := st.Peer(b, columns, sharedtest.Program(b, "Rscript"), "testdata/time.R")
			best, before := math.Inf(1), st.CPUSeconds(b)
			for b.Loop() {
				start := time.Now()
				solve(columns, nil)
				best = min(best, time.Since(start).Seconds())
			}
			own := []float64{1000 * best, 1000 * (st.CPUSeconds(b) - before) / float64(b.N)}
			for i, measure := range []string{"best", "cpu"} {
				fastest := math.Inf(1)
				for way, times := range peer {
					b.ReportMetric(times[i], "R-"+way+"-"+measure+"-ms")
					fastest = min(fastest, times[i])
				}
				b.ReportMetric(own[i], measure+"-ms")
				b.ReportMetric(fastest/own[i], "times-R-"+measure)
			}
		})
	}
}
