package credit

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// BenchmarkRecovery fits panels of the paper's size from a cold start.
func BenchmarkRecovery(b *testing.B) {
	for seed := range uint64(3) {
		b.Run(fmt.Sprint("panel", seed+1), func(b *testing.B) {
			p := paperSize.draw(seed + 1)
			sim := Simulation{Draws: 1000, Accelerated: true}
			var estimate *Estimate
			for b.Loop() {
				estimate = converged(b, p.spec, p.data, Options{Simulation: sim, Starts: 8})
			}
			r := p.recovered(b, estimate, sim)
			fromTruth := converged(b, p.spec, p.data, Options{Simulation: sim, Start: p.truth})
			b.ReportMetric(fromTruth.LogLikelihood-estimate.LogLikelihood, "higher-from-truth")
			b.ReportMetric(float64(len(estimate.Terms)), "terms")
			b.ReportMetric(float64(r.compared), "compared")
			b.ReportMetric(float64(estimate.Iterations), "iterations")
			b.ReportMetric(estimate.Effective, "effective-draws")
			b.ReportMetric(r.covered, "covered")
			b.ReportMetric(r.worst, "worst-std-errors")
			b.ReportMetric(float64(r.macro.compared), "macro-compared")
			b.ReportMetric(r.macro.covered, "macro-covered")
			b.ReportMetric(r.macro.worst, "macro-worst-std-errors")
			b.ReportMetric(r.macro.share, "macro-share")
			b.ReportMetric(r.macro.trueShare, "true-macro-share")
			for source, name := range []string{"macro", "frailty", "industry"} {
				b.ReportMetric(r.correlations[source], name+"-correlation")
			}
		})
	}
}

// BenchmarkCollapse times the plain and the collapsed filter in turns, at the
// paper's size, and compares their best times.
func BenchmarkCollapse(b *testing.B) {
	p := paperSize.draw(1)
	ctx := b.Context()
	for _, c := range []struct {
		name      string
		tolerance float64
		evaluate  func(a *approximation) (float64, error)
	}{
		{"filter", 1e-6, func(a *approximation) (float64, error) {
			err := a.filter.Run(ctx)
			return a.filter.LogLikelihood(), err
		}},
		{"mode", 1e-6, func(a *approximation) (float64, error) {
			a.resetMode()
			err := a.findMode(ctx)
			return a.laplace(), err
		}},
		// The two use their random numbers differently, so they agree only within the noise.
		{"simulated", 0.5, func(a *approximation) (float64, error) {
			a.resetMode()
			if err := a.findMode(ctx); err != nil {
				return 0, err
			}
			w, err := a.simulate(ctx, Simulation{Draws: 1000})
			return a.laplace() + w.correction(), err
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var both [2]*approximation
			for k := range both {
				both[k] = sampletest.Must(newApproximation(p.truth, p.data, 0, paperSize.periods, unconditional(len(p.truth.Factors))))
				both[k].Collapse *= k
				if err := both[k].findMode(ctx); err != nil {
					b.Fatal(err)
				}
			}
			values := [2]float64{}
			best := [2]float64{math.Inf(1), math.Inf(1)}
			for b.Loop() {
				for k, a := range both {
					start := time.Now()
					values[k] = sampletest.Must(c.evaluate(a))
					best[k] = min(best[k], time.Since(start).Seconds())
				}
			}
			sampletest.Near(b, "log-likelihood", values[1:], values[:1], c.tolerance)
			b.ReportMetric(best[0]*1e3, "plain-ms")
			b.ReportMetric(best[1]*1e3, "collapsed-ms")
			b.ReportMetric(best[0]/best[1], "ratio")
			b.ReportMetric(math.Abs(values[0]-values[1]), "difference")
		})
	}
}
