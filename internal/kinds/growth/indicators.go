package growth

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// signedPercents are the percentiles that are indicators with their own sign.
var signedPercents = []int{5, 10, 25, 50, 75, 90, 95}

// fallName is that of the probability that the target is below zero.
const fallName = "prob_fall"

func indicatorName(measure string, horizon int) string {
	return fmt.Sprintf("%s_h%d", measure, horizon)
}

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	layout := monitor.Layout{Frequency: d.Frequency}
	for h := 1; h <= d.Horizons; h++ {
		for _, name := range forecast.RiskNames() {
			layout.Indicators = append(layout.Indicators, indicatorName(name, h))
		}
	}
	if d.StressTests.ReducedForm != nil {
		layout.Indicators = append(layout.Indicators, deviationNames...)
	}
	for h := 1; h <= d.Horizons; h++ {
		for _, percent := range signedPercents {
			layout.Indicators = append(layout.Indicators, indicatorName(forecast.PercentileName(percent), h))
		}
		layout.Indicators = append(layout.Indicators, indicatorName(fallName, h))
	}
	return layout
}

// rows returns the indicators, dated by their origins.
func (u *update) rows(ctx context.Context, f *fitted) ([]monitor.Row, error) {
	origins := f.Origins()
	all := make([]monitor.Row, len(origins))
	fans := make([][]density.Percentiles, len(origins))
	for i, origin := range origins {
		all[i].Date = f.date(origin)
		fans[i] = f.forecast(origin)
		for _, p := range fans[i] {
			all[i].Numbers = append(all[i].Numbers, forecast.Risks(&p, u.tail())...)
		}
	}
	if u.Shortfall == skewT {
		if err := u.setSkewTShortfalls(ctx, all, fans); err != nil {
			return nil, err
		}
	}
	if u.StressTests.ReducedForm != nil {
		if err := u.addDeviations(ctx, f, all); err != nil {
			return nil, err
		}
	}
	for i, fan := range fans {
		// A row that was kept shares its numbers with the published one.
		numbers := slices.Clip(all[i].Numbers)
		for _, p := range fan {
			for _, percent := range signedPercents {
				numbers = append(numbers, p.At(percent))
			}
			numbers = append(numbers, p.Below(0))
		}
		all[i].Numbers = numbers
	}
	return all, nil
}
