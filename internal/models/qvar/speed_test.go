//go:build unix

package qvar

import (
	"math"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// BenchmarkAgainstNumPy compares best runs, NumPy's over four ways to write it,
// by the clock and in CPU time, which other work on the machine disturbs less.
// Megabytes are all that a run allocates, and NumPy's peak resident size.
func BenchmarkAgainstNumPy(b *testing.B) {
	m, s := st.Must(Fit(gaussian(5, 220), 2, PaperGrid)), Simulation{Paths: 100000, Horizons: 24}
	columns, arguments := forNumPy(m, s, 3)
	peer := st.Peer(b, columns, sharedtest.Python(b, "numpy"), append([]string{"testdata/paths.py"}, arguments...)...)
	best := map[string]float64{"seconds": math.Inf(1), "cpu": math.Inf(1)}
	used := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for b.Loop() {
		start, cpu := time.Now(), used()
		st.Must(m.Simulate(b.Context(), m.Typical(), nil, s))
		best["seconds"], best["cpu"] = min(best["seconds"], time.Since(start).Seconds()), min(best["cpu"], (used()-cpu).Seconds())
	}
	runtime.ReadMemStats(&after)
	for measure, own := range best {
		b.ReportMetric(own, measure)
		b.ReportMetric(slices.Min(peer[measure]), "numpy-"+measure)
		b.ReportMetric(slices.Min(peer[measure])/own, "times-numpy-"+measure)
	}
	b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N)/1e6, "allocated-MB")
	b.ReportMetric(peer["megabytes"][0], "numpy-MB")
}
