package factors

import (
	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

func (d *Definition) factorNames() []string {
	blocks, _ := d.blocks()
	return dfm.Spec{Blocks: blocks}.FactorNames()
}

// Layout implements monitor.Definition.
func (d *Definition) Layout() monitor.Layout {
	layout := monitor.Layout{Frequency: d.Frequency, Indicators: dfm.BandNames(d.factorNames())}
	for _, name := range d.Nowcasts {
		layout.Indicators = append(layout.Indicators, nowcastPrefix+name, nowcastPrefix+name+"_std_error")
	}
	return layout
}

// rows lays out a run, up to the last date with data. Every date of a period has
// that period's nowcast.
func (u *update) rows(found *dfm.Result) []monitor.Row {
	rows := make([]monitor.Row, max(u.served-found.From, 0))
	width := len(u.Layout().Indicators)
	for t := range rows {
		numbers := sample.Missing(width)
		rows[t] = monitor.Row{Date: u.grid.Date(found.From + t), Numbers: numbers}
		copy(numbers, dfm.Bands(found.Filtered, found.Smoothed, t))
	}
	for j, i := range u.targets {
		at := width - 2*(len(u.targets)-j)
		target := u.dataset.column(i)
		for _, n := range found.Nowcasts[i] {
			period := u.grid.Period(target.Calendar, u.grid.DateOf(target, n.Period))
			for t := max(period.First, found.From); t <= min(period.Last, u.served-1); t++ {
				numbers := rows[t-found.From].Numbers
				numbers[at] = n.Value
				numbers[at+1] = n.StdError
			}
		}
	}
	return rows
}
