package dfm

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// fastest returns the best time of the benchmark's runs, in seconds, which other
// work on the machine disturbs least.
func fastest(b *testing.B, work func()) float64 {
	best := math.Inf(1)
	for b.Loop() {
		start := time.Now()
		work()
		best = min(best, time.Since(start).Seconds())
	}
	return best
}

// BenchmarkAgainstStatsmodels fits to convergence, which is past the likelihood
// at which statsmodels' EM stops. The peer's time is CPU time, without start-up.
func BenchmarkAgainstStatsmodels(b *testing.B) {
	for _, size := range []string{"small", "medium"} {
		for _, errors := range []Errors{White, AR1} {
			b.Run(size+"/"+string(errors), func(b *testing.B) {
				data := euroPanel(b, size)
				peer := askStatsmodels(b, data, errors, "fit")
				var fit *Estimate
				seconds := fastest(b, func() { fit = mustFit(b, oneBlock(2, 2, errors), data, Options{}) })
				if fit.LogLikelihood < peer["likelihood"][0] {
					b.Errorf("reached %f, and statsmodels %f", fit.LogLikelihood, peer["likelihood"][0])
				}
				b.ReportMetric(seconds, "s")
				b.ReportMetric(peer["seconds"][0], "peer-s")
				b.ReportMetric(peer["seconds"][0]/seconds, "times-as-fast")
				b.ReportMetric(fit.LogLikelihood-peer["likelihood"][0], "loglik-above-peer")
				b.ReportMetric(peer["nowcast"][0], "peer-nowcast")
			})
		}
	}
}

// BenchmarkRelease filters in a value for two months ago, and nowcasts every input
// up to a year ahead.
func BenchmarkRelease(b *testing.B) {
	for _, name := range []string{"small/white", "small/ar1", "medium/white", "medium/ar1"} {
		b.Run(name, func(b *testing.B) {
			size, errors, _ := strings.Cut(name, "/")
			data := euroPanel(b, size)
			fitSeconds := math.Inf(1)
			var p *Params
			for range 5 {
				start := time.Now()
				p = &mustFit(b, oneBlock(2, 2, Errors(errors)), data, Options{}).Params
				fitSeconds = min(fitSeconds, time.Since(start).Seconds())
			}
			for i := range data.Series {
				s := &data.Series[i]
				s.Values = append(s.Values, sample.Missing(12)...)
				if s.Periods != nil {
					s.Periods = Regular(0, 3, len(s.Values))
				}
			}
			earlier := data.clone()
			orders := earlier.Series[data.index("orders")].Values
			orders[sample.LastObserved(orders)] = math.NaN()
			request := Request{Saved: mustRun(b, p, earlier, Request{}).Saved, From: data.dates()}
			b.ReportMetric(fitSeconds/fastest(b, func() { mustRun(b, p, data, request) }), "updates-per-fit")
		})
	}
}

// oneFactorPanel simulates series that each end up to three dates early.
func oneFactorPanel(errors Errors, inputs, dates int) (*Params, Data) {
	p := &Params{Spec: oneBlock(1, 1, errors), Dynamics: [][][]float64{{{0.95}}}, Shocks: [][]float64{{0.3}}}
	var data Data
	for i := range inputs {
		data.Series = append(data.Series, Series{Name: fmt.Sprint(i), Values: sample.Missing(dates)})
		p.Inputs = append(p.Inputs, Input{Span: 1, Loadings: []float64{1}, Persistence: 0.5, Variance: 1})
	}
	simulate(p, data, 1)
	for i, s := range data.Series {
		copy(s.Values[dates-i%4:], slices.Repeat([]float64{math.NaN()}, 4))
	}
	return p, data
}

// BenchmarkGrowth shows the time of a fit by value and iteration, which is flat if
// the cost is linear. The last size is that of a daily stress index.
func BenchmarkGrowth(b *testing.B) {
	for _, errors := range []Errors{White, AR1} {
		for _, size := range [][2]int{{25, 400}, {100, 400}, {400, 400}, {25, 1600}, {25, 6400}, {15, 13000}} {
			b.Run(fmt.Sprintf("%s/%dx%d", errors, size[0], size[1]), func(b *testing.B) {
				p, data := oneFactorPanel(errors, size[0], size[1])
				var fit *Estimate
				seconds := fastest(b, func() { fit = mustFit(b, p.Spec, data, Options{}) })
				b.ReportMetric(seconds, "s")
				b.ReportMetric(float64(fit.Iterations), "iterations")
				b.ReportMetric(1e9*seconds/float64(size[0]*size[1]*fit.Iterations), "ns/value/iteration")
			})
		}
	}
}
