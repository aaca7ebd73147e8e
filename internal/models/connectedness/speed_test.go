//go:build unix

package connectedness

import (
	"fmt"
	"math"
	"testing"

	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// BenchmarkAgainstR times rolling windows beside base R, and checks that the two
// agree; run it with -cpu 1. Sizes are variables by windows. Each side reports the
// CPU time of its best run, and ours also the mean, which includes collecting garbage.
func BenchmarkAgainstR(b *testing.B) {
	for _, s := range []size{
		{4, 2771, 200, 1, Spec{Lags: 4, Horizon: 10}},
		{20, 1251, 252, 1, Spec{Lags: 2, Horizon: 10}},
		{20, 4536, 252, 21, Spec{Lags: 2, Horizon: 10}},
		{100, 315, 252, 1, Spec{Lags: 2, Horizon: 10}},
	} {
		variables := simulate(1, s.length, s.n)
		ends := endsOf(variables, s.periods, s.step)
		b.Run(fmt.Sprintf("%dx%d", s.n, len(ends)), func(b *testing.B) {
			peer := st.Peer(b, variables, sharedtest.Program(b, "Rscript"), append(append([]string{"testdata/peer.R"}, s.arguments()...), "time")...)
			var windows []Window
			best := math.Inf(1)
			before := st.CPUSeconds(b)
			for b.Loop() {
				start := st.CPUSeconds(b)
				windows = st.Must(Rolling(b.Context(), variables, s.Spec, s.periods, ends))
				best = min(best, st.CPUSeconds(b)-start)
			}
			mean := (st.CPUSeconds(b) - before) / float64(b.N)
			totals, _ := totalsAndNets(windows)
			st.Near(b, "total", totals, peer["total"], 1e-8)
			b.ReportMetric(1000*peer["seconds"][0], "R-best-ms")
			b.ReportMetric(1000*best, "best-ms")
			b.ReportMetric(1000*mean, "mean-ms")
			b.ReportMetric(peer["seconds"][0]/best, "times-R")
		})
	}
}
