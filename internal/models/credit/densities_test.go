//go:build unix

package credit

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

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
	start := sampletest.CPUSeconds(b)
	if err := a.findMode(b.Context()); err != nil {
		b.Fatal(err)
	}
	w := sampletest.Must(a.simulate(b.Context(), sim))
	r.seconds = append(r.seconds, sampletest.CPUSeconds(b)-start)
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

// report returns the effective draws for a second of processor time.
func (r *trials) report(b *testing.B, name string) float64 {
	variance := 0.0
	for _, means := range r.means {
		variance += stat.Variance(means, nil) / float64(len(r.means))
	}
	b.ReportMetric(stat.Mean(r.effective, nil), name+"-effective")
	b.ReportMetric(1e3*stat.Mean(r.seconds, nil), name+"-ms")
	b.ReportMetric(stat.StdDev(r.logLikelihoods, nil), name+"-likelihood-error")
	b.ReportMetric(math.Sqrt(variance), name+"-factor-error")
	return stat.Mean(r.effective, nil) / stat.Mean(r.seconds, nil)
}
