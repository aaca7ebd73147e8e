package statespace

import (
	"context"
	"slices"
)

// Smooth returns the state at each date given all the data.
func (f *Filter) Smooth(ctx context.Context) ([]State, error) {
	b, err := f.startBackward()
	if err != nil {
		return nil, err
	}
	smoothed := make([]State, len(f.dates))
	var memory arena[float64]
	for t := len(f.dates) - 1; t >= 0; t-- {
		if t%datesPerCheck == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		date, before := &f.dates[t], f.state(t-1)
		m := len(date.Mean)
		smoothed[t] = State{Mean: memory.clone(b.smoothedMean(&date.State)), Cov: memory.take(m * m)}
		b.smoothedCov(smoothed[t].Cov, m, &date.State)
		b.enter(before)
		for i := range slices.Backward(date.updates) {
			u := &date.updates[i]
			b.undoUpdate(u, b.weigh(u))
			b.absorb(u, u.v, before.Rank > 0)
		}
		if tr := f.model.Dates[t].Transition; tr != nil {
			b.T.load(tr, f.model.Params)
			b.pullBack(len(before.Mean))
			b.retreat(len(before.Mean))
		}
	}
	return smoothed, nil
}
