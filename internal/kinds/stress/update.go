package stress

import (
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/kinds/ciss"
	model "github.com/sysrisk/sysrisk/internal/models/stress"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// update is the work in hand.
type update struct {
	*Definition
	*ciss.Measures
	run    *monitor.Run
	filter *model.Filter
}

// memo lets the next update on this server go on from this one.
type memo struct {
	*ciss.Measured
	filter model.Filter
}

// Update implements monitor.Definition.
func (d *Definition) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	last, _ := run.Memo.(memo)
	measures, err := d.ciss().Measure(ctx, run, last.Measured)
	if err != nil {
		return nil, err
	}
	u := &update{d, measures, run, &last.filter}
	compute := u.realTime
	if d.Form == wholeSample {
		compute = u.wholeSample
	}
	params, err := compute(ctx)
	if err != nil {
		return nil, err
	}
	if measures.Kept != nil {
		run.Memo = memo{measures.Kept, *u.filter}
	}
	u.report(params)
	return u.Result, nil
}

// position is the number of days of the data that come before a date.
func (u *update) position(date series.Date) int {
	at, _ := slices.BinarySearch(u.Dates, date)
	return at
}

// sample returns what an estimation on the days up to end may use, of one date in so many.
func (u *update) sample(end int, every series.Date) []monitor.Named {
	size := end / int(every)
	sample := make([]monitor.Named, len(u.ForFit))
	for i, c := range u.ForFit.Before(end) {
		sample[i] = monitor.Named{Name: c.Name, Series: series.Series{Dates: make([]series.Date, 0, size), Values: make([]float64, 0, size)}}
		for t, value := range c.Raw {
			if u.Dates[t]%every == 0 {
				sample[i].Append(u.Dates[t], value)
			}
		}
	}
	return sample
}

func (u *update) wholeSample(ctx context.Context) (*model.Params, error) {
	u.run.Warnf("the whole-sample form looks ahead: every day's indices use later data. The form real_time does not")
	params, err := monitor.Estimator[model.Params]{
		Document: wholeDocument,
		Job:      monitor.Job{Rule: u.Refit, Sample: u.sample(len(u.Dates), 1)},
		Fit:      func(last *model.Params) (*model.Params, error) { return u.fitWhole(ctx, last) },
	}.Current(ctx, u.run)
	if err != nil {
		return nil, err
	}
	return params, u.apply(ctx, params, 0, len(u.Dates))
}

// fitWhole starts from the data, as a new monitor does: the dynamic factor can have
// several maxima, and a search from the last estimates stays on one that has been
// overtaken. Those are only the second try.
func (u *update) fitWhole(ctx context.Context, last *model.Params) (*model.Params, error) {
	params, err := model.Fit(ctx, u.ForFit, nil)
	if err == nil && params.Factor == nil && last != nil {
		return model.Fit(ctx, u.ForFit, last)
	}
	return params, err
}

// apply adds the rows of the days from first up to end.
func (u *update) apply(ctx context.Context, params *model.Params, first, end int) error {
	days, err := params.Indices(ctx, u.Panel.Before(end), first, u.Form == wholeSample, u.filter)
	for t, day := range days {
		if !math.IsNaN(day.AverageCDF) {
			u.Result.Rows = append(u.Result.Rows, monitor.Row{Date: u.Dates[first+t], Numbers: []float64{
				day.AverageCDF, day.PCACDF, day.AverageStd, day.PCAStd, day.DynamicFactor, day.Turbulence, float64(day.Present),
			}})
		}
	}
	return err
}
