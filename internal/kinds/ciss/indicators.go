package ciss

import (
	"math"
	"strings"

	model "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// firstRank is the position in a row of the first component's rank. Views read
// the ranks of stored rows from here, so new indicators go at the end.
const firstRank = 5

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	indicators := []string{"ciss", "components", "mean_rank", "mean_correlation", "correlation_discount"}
	add := func(prefix string, names []string) {
		for _, name := range names {
			indicators = append(indicators, prefix+name)
		}
	}
	segments, _ := d.segments()
	add("rank_", d.names())
	add("contribution_", d.names())
	add("segment_", segments)
	return monitor.Layout{Frequency: series.Daily, Indicators: indicators}
}

// Bounds implements monitor.Bounder.
func (d *Definition) Bounds(indicator string) (lowest, highest float64) {
	if indicator == "ciss" || indicator == "mean_rank" || strings.HasPrefix(indicator, "rank_") {
		return 0, 1
	}
	return math.Inf(-1), math.Inf(1)
}

// rows lays out days. A day without an index is withheld, not dropped, as its
// ranks still move the correlations.
func (d *Definition) rows(m *model.Model, c calendar, firstDay int, days *model.Days) []monitor.Row {
	segments, segmentOf := d.segments()
	n := len(d.Components)
	rows := make([]monitor.Row, len(days.Each))
	for t := range days.Each {
		day := &days.Each[t]
		numbers := make([]float64, firstRank+2*n+len(segments))
		copy(numbers, []float64{day.Index, float64(day.Present), day.MeanRank, day.MeanCorrelation, day.Discount()})
		contributions := numbers[firstRank+n : firstRank+2*n]
		sums := numbers[firstRank+2*n:]
		for s := range sums {
			sums[s] = math.NaN()
		}
		for i, s := range segmentOf {
			numbers[firstRank+i] = days.Ranks[i][t]
			contributions[i] = m.Contribution(days, t, i)
			if math.IsNaN(sums[s]) {
				sums[s] = contributions[i]
			} else if !math.IsNaN(contributions[i]) {
				sums[s] += contributions[i]
			}
		}
		rows[t] = monitor.Row{Date: c.Date(firstDay + t), Withheld: math.IsNaN(day.Index), Numbers: numbers}
	}
	return rows
}
