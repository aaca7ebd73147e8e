package growth

import (
	"context"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// skewT is the choice of shortfall that integrates the fitted skew-t.
const skewT = "skew_t"

// skewTLevels are those of the shortfalls with which [forecast.Risks] begins.
var skewTLevels = []float64{0.05, 0.1, 0.2}

// risks is [forecast.Risks] with the shortfalls that the definition asks for.
func (d *Definition) risks(p *density.Percentiles) []float64 {
	risks := forecast.Risks(p, d.tail())
	if d.Shortfall == skewT {
		copy(risks, skewTShortfalls(p))
	}
	return risks
}

// skewTShortfalls are missing where there is no skew-t, or it has no mean.
func skewTShortfalls(p *density.Percentiles) []float64 {
	fit, err := density.FitSkewTQuickly(p)
	if err != nil {
		return sample.Missing(len(skewTLevels))
	}
	shortfalls := make([]float64, len(skewTLevels))
	for i, level := range skewTLevels {
		shortfalls[i] = fit.Shortfall(level)
	}
	return shortfalls
}

// setSkewTShortfalls puts them into the rows of some fan charts. Each costs a
// search, so a forecast that has not moved keeps those that were published.
func (u *update) setSkewTShortfalls(ctx context.Context, all []monitor.Row, fans [][]density.Percentiles) error {
	previous, err := u.run.PreviousRows(ctx, series.AllDates)
	if err != nil {
		return err
	}
	published := map[series.Date][]float64{}
	for _, row := range previous {
		published[row.Date] = row.Numbers
	}
	position := map[string]int{}
	for i, name := range u.Layout().Indicators {
		position[name] = i
	}
	return parallel.Each(ctx, len(all), nil, func(i int) error {
		before := published[all[i].Date]
		for k := range fans[i] {
			p := &fans[i][k]
			moved := func(percent int) bool {
				return before[position[indicatorName(forecast.PercentileName(percent), k+1)]] != p.At(percent)
			}
			first := k * len(forecast.RiskNames())
			if len(before) == len(position) && !slices.ContainsFunc(density.Matched(), moved) {
				copy(all[i].Numbers[first:], before[first:first+len(skewTLevels)])
			} else {
				copy(all[i].Numbers[first:], skewTShortfalls(p))
			}
		}
		return nil
	})
}

// warnOfSkewT says where the newest forecast's skew-t gives no shortfall to rely on.
func (f *fitted) warnOfSkewT(run *monitor.Run) {
	// With fewer degrees of freedom there is no variance, and the shortfall soon grows without bound.
	const leastFreedom = 2
	var doubtful []string
	for k, p := range f.forecast(f.Last()) {
		if fit, err := density.FitSkewTQuickly(&p); err != nil || fit.Freedom < leastFreedom {
			doubtful = append(doubtful, strconv.Itoa(k+1))
		}
	}
	if doubtful != nil {
		const text = "at horizon %s the newest forecast has no skew-t with a variance, so its shortfalls are missing or rest on a tail " +
			`far beyond the data: read the values at risk, or set "shortfall": "mean"`
		run.Warnf(text, monitor.List(doubtful))
	}
	if tests := f.definition.StressTests; tests.ReducedForm != nil || tests.Structural != nil {
		run.Warnf(`the stress tests take shortfalls from the mean of the percentiles, not from the skew-t: set "shortfall": "mean" to compare them with es05`)
	}
}
