package backtest

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

const (
	significance = 0.05
	normalBand   = 1.959963984540054
	pitLags      = 8
)

// Pearson compares the outcomes in the regions between percentiles with the
// numbers that belong there.
type Pearson struct {
	Cuts     []int // the percentiles between the regions; as many as Q has degrees of freedom
	Observed []float64
	Expected []float64
	Q        float64
	Critical float64 // of the χ² distribution at 5%
	PValue   float64
}

// Bin is one bar of the PIT histogram.
type Bin struct {
	From, To float64
	Count    int
	// Lower and Upper bound the count of a correct forecast, with a binomial
	// probability of at least 95%.
	Lower, Upper int
}

// below returns the outcomes below a percent from 0 to 100.
func (s *Score) below(percent int) int {
	switch percent {
	case 0:
		return 0
	case 100:
		return s.Forecasts
	}
	return s.Quantiles[percent-1].Below
}

func (s *Score) pearson(cuts ...int) Pearson {
	p, from := Pearson{Cuts: cuts}, 0
	for _, to := range slices.Concat(cuts, []int{100}) {
		p.Observed = append(p.Observed, float64(s.below(to)-s.below(from)))
		p.Expected = append(p.Expected, float64(s.Forecasts*(to-from))/100)
		from = to
	}
	law := distuv.ChiSquared{K: float64(len(cuts))}
	p.Q = stat.ChiSquare(p.Observed, p.Expected)
	p.Critical = law.Quantile(1 - significance)
	p.PValue = law.Survival(p.Q)
	return p
}

func (s *Score) histogram() []Bin {
	const width = 10
	law := distuv.Binomial{N: float64(s.Forecasts), P: density.Level(width)}
	quantile := func(level float64) int {
		return sort.Search(s.Forecasts, func(count int) bool { return law.CDF(float64(count)) >= level })
	}
	lower := quantile(significance / 2)
	upper := quantile(1 - significance/2)
	var bins []Bin
	for from := 0; from < 100; from += width {
		count := s.below(from+width) - s.below(from)
		bins = append(bins, Bin{From: density.Level(from), To: density.Level(from + width), Count: count, Lower: lower, Upper: upper})
	}
	return bins
}

// autocorrelations takes values by period, so that a gap does not shift the lags.
func autocorrelations(values []float64) []float64 {
	correlations := sample.Missing(pitLags)
	observed := sample.Observed(values)
	if sample.Constant(observed) {
		return correlations
	}
	mean, variance := stat.PopMeanVariance(observed, nil)
	for lag := 1; lag <= pitLags; lag++ {
		sum := 0.0
		for t := lag; t < len(values); t++ {
			if product := (values[t] - mean) * (values[t-lag] - mean); !math.IsNaN(product) {
				sum += product
				correlations[lag-1] = sum / (variance * float64(len(observed)))
			}
		}
	}
	return correlations
}
