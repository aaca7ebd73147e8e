package firms

import (
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/covar"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// weeks is CoVaR's data, for each week in which the market has traded and closed.
type weeks struct {
	// ends are the positions of their last days.
	ends []int
	// losses has each firm's. They are only for fits, and so lack the excluded weeks.
	losses []sample.Column
	system sample.Column
	// state and stateForFit have the variables of the week before.
	state, stateForFit []sample.Column
}

// upTo is the number of weeks that have closed by the day at a position.
func (w *weeks) upTo(t int) int {
	count, _ := slices.BinarySearch(w.ends, t+1)
	return count
}

func (p *dataset) weeksOf(state []panel.Column) (w weeks) {
	for t := range p.days {
		if p.closes(t, series.Weekly) {
			w.ends = append(w.ends, t)
		}
	}
	losses := make([][]float64, len(p.firms))
	weights := make([][]float64, len(p.firms))
	for i, f := range p.firms {
		losses[i] = sample.Missing(len(w.ends))
		weights[i] = sample.Missing(len(w.ends))
		for k := 1; k < len(w.ends); k++ {
			start, end := w.ends[k-1], w.ends[k]
			if p.excluded == nil || !slices.Contains(p.excluded[start+1:end+1], true) {
				losses[i][k] = 100 * (1 - f.price[end]/f.price[start])
				weights[i][k] = f.cap[start]
			}
		}
		w.losses = append(w.losses, sample.Column{Name: f.name, Values: losses[i]})
	}
	w.system = sample.Column{Name: "the system's loss", Values: covar.SystemLoss(losses, weights)}
	for _, c := range state {
		w.state = append(w.state, p.weekBefore(c, w.ends))
		w.stateForFit = append(w.stateForFit, p.weekBefore(c.ForFit(), w.ends))
	}
	return w
}

// weekBefore returns for each week the last value whose own week had ended before it,
// with the market's previous one.
func (p *dataset) weekBefore(c panel.Column, ends []int) sample.Column {
	values := make([]float64, len(ends))
	for k := range ends {
		values[k] = math.NaN()
		if k > 0 {
			monday := series.Weekly.Add(p.days[ends[k-1]], 1)
			values[k] = c.At(series.Weekly.Add(c.Calendar.Holding(monday), -1))
		}
	}
	return sample.Column{Name: c.Name, Values: values}
}
