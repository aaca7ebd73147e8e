package credit

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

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

// BenchmarkDensities smooths panels of the paper's size under their true parameters,
// with 1,000 draws from each density in turns and a new seed each time.
func BenchmarkDensities(b *testing.B) {
	for seed := range uint64(3) {
		b.Run(fmt.Sprint("panel", seed+1), func(b *testing.B) {
			p := paperSize.draw(seed + 1)
			var mode, accelerated trials
			for b.Loop() {
				mode.add(b, p, false)
				accelerated.add(b, p, true)
			}
			b.ReportMetric(accelerated.report(b, "nais")/mode.report(b, "mode"), "ratio")
		})
	}
}

// trials are simulations that differ only in their seeds.
type trials struct {
	seconds, effective, logLikelihoods []float64
	// means are, by period and factor and then by trial, in standard errors.
	means [][]float64
}

func (r *trials) add(b *testing.B, p *panel, accelerated bool) {
	sim := Simulation{Draws: 1000, Seed: uint64(len(r.seconds)), Accelerated: accelerated}
	a := sampletest.Must(newApproximation(p.truth, p.data, 0, len(p.factors), unconditional(len(p.truth.Factors))))
	start := time.Now()
	if err := a.findMode(b.Context()); err != nil {
		b.Fatal(err)
	}
	w := sampletest.Must(a.simulate(b.Context(), sim))
	r.seconds = append(r.seconds, time.Since(start).Seconds())
	r.effective = append(r.effective, w.effective())
	r.logLikelihoods = append(r.logLikelihoods, a.laplace()+w.correction())

	gaussian := sampletest.Must(a.filter.Smooth(b.Context()))
	if r.means == nil {
		r.means = make([][]float64, len(gaussian)*a.factors)
	}
	for t, shift := range a.tilt(w.residual) {
		for j := range shift {
			_, variance := gaussian[t].Element(j)
			r.means[t*a.factors+j] = append(r.means[t*a.factors+j], (a.centre[t][j]+shift[j])/math.Sqrt(variance))
		}
	}
}

// report returns the effective draws a second, at the best time.
func (r *trials) report(b *testing.B, name string) float64 {
	variance := 0.0
	for _, means := range r.means {
		variance += stat.Variance(means, nil) / float64(len(r.means))
	}
	b.ReportMetric(stat.Mean(r.effective, nil), name+"-effective")
	b.ReportMetric(1e3*slices.Min(r.seconds), name+"-ms")
	b.ReportMetric(stat.StdDev(r.logLikelihoods, nil), name+"-likelihood-error")
	b.ReportMetric(math.Sqrt(variance), name+"-factor-error")
	return stat.Mean(r.effective, nil) / slices.Min(r.seconds)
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
