package dfm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// describe returns the input's bounds for outliers and its standardisation. It
// must keep at least need values.
func describe(s Series, excluded []Period, outlierIQR float64, need int) (Input, error) {
	in := Input{Name: s.Name, Link: s.link(), Span: s.span(), Extent: s.meanExtent()}
	kept := func() []float64 { return sample.Observed(s.evened(in.screen(s, excluded), in.Extent)) }
	values := kept()
	if outlierIQR > 0 && len(values) > 0 {
		slices.Sort(values)
		median := quantile(values, 0.5)
		reach := outlierIQR * (quantile(values, 0.75) - quantile(values, 0.25))
		in.Low = median - reach
		in.High = median + reach
		// Quartiles that differ only by rounding give no scale to judge by.
		if reach < outlierIQR*1e-12*(values[len(values)-1]-values[0]) {
			in.Low = 0
			in.High = 0
		}
		values = kept()
	}
	if len(values) < need {
		return in, &sample.TooFewRowsError{Have: len(values), Need: need, Column: s.Name}
	}
	in.Mean, in.StdDev = stat.MeanStdDev(values, nil)
	if sample.Constant(values) || sample.Constant(sample.Observed(s.Values)) || !(in.StdDev > 0) {
		return in, fmt.Errorf("%q is constant over the sample, so it says nothing about the factors: remove it", s.Name)
	}
	in.Screened = len(sample.Observed(s.Values)) - len(values)
	return in, nil
}

// quantile interpolates between order statistics, alike in both tails.
func quantile(sorted []float64, p float64) float64 {
	whole, share := math.Modf(p * float64(len(sorted)-1))
	i := int(whole)
	return sorted[i] + share*(sorted[min(i+1, len(sorted)-1)]-sorted[i])
}

// screen returns the values of s without outliers and excluded dates.
func (in *Input) screen(s Series, excluded []Period) []float64 {
	if s.Excluded != nil {
		excluded = s.Excluded
	}
	values := slices.Clone(s.Values)
	for t, v := range values {
		if !observed(v) {
			continue
		}
		v /= s.relativeExtent(t, in.Extent)
		overlaps := func(e Period) bool { return e.First <= t && e.Last >= s.reach(t) }
		if in.Low < in.High && (v < in.Low || v > in.High) || slices.ContainsFunc(excluded, overlaps) {
			values[t] = math.NaN()
		}
	}
	return values
}

// standardise returns the inputs as the filter sees them.
func (p *Params) standardise(data Data, screened bool) []Series {
	panel := slices.Clone(data.Series)
	for i, s := range panel {
		in := &p.Inputs[i]
		if screened {
			panel[i].Values = in.screen(s, data.Excluded)
		} else {
			panel[i].Values = slices.Clone(s.Values)
		}
		for t, v := range panel[i].Values {
			panel[i].Values[t] = (v - in.meanAt(s, t)) / in.StdDev
		}
	}
	return panel
}
