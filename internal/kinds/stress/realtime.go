package stress

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/cespare/xxhash/v2"

	cissmodel "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	model "github.com/sysrisk/sysrisk/internal/models/stress"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// yearly is the estimates that serve from a date on, made on the days before it.
type yearly struct {
	From series.Date
	// Params is nil if those days were too few.
	Params *model.Params
	// Digest identifies their values.
	Digest uint64
}

// thinning is the days to each one in the sample of the yearly estimates. Their digests show
// any change, so the sample only has to show a large one. It is prime, to take in every weekday.
const thinning = 11

// realTime serves each year with estimates from the days before it. The days
// before recursion_start are served with the first estimates, as they are ranked.
func (u *update) realTime(ctx context.Context) (*model.Params, error) {
	starts := u.yearStarts()
	end := u.position(starts[len(starts)-1])
	fitted, err := monitor.Estimator[[]yearly]{
		Document: yearsDocument,
		Job:      monitor.Job{Rule: monitor.Strictly, Sample: u.sample(end, thinning), Also: fmt.Sprint(starts, u.digests(starts))},
		Fit:      func(*[]yearly) (*[]yearly, error) { return u.fitYears(ctx, starts) },
	}.Current(ctx, u.run)
	if err != nil {
		return nil, err
	}
	years := *fitted
	u.Result.From = u.firstToServe(years)
	if u.Result.From == series.MinDate {
		u.run.ClearState()
	}
	for y := range years {
		first := u.position(u.Result.From)
		if y > 0 {
			first = max(first, u.position(years[y].From))
		}
		end := len(u.Dates)
		if y+1 < len(years) {
			end = u.position(years[y+1].From)
		}
		if years[y].Params == nil || first >= end {
			continue
		}
		if err := u.apply(ctx, years[y].Params, first, end); err != nil {
			return nil, err
		}
	}
	return years[len(years)-1].Params, nil
}

// firstToServe returns the first date whose row may have changed.
func (u *update) firstToServe(years []yearly) series.Date {
	if u.run.Previous == nil || u.run.Estimated {
		return series.MinDate
	}
	changed := min(u.FirstAffected(u.run.From), u.run.Previous.LastDate)
	first := u.Unchanged
	for _, year := range years[1:] {
		if year.From <= changed {
			first = max(first, year.From)
		}
	}
	return first
}

// yearStarts returns recursion_start, or the first day if that is later, and then
// the start of each later year that has a day.
func (u *update) yearStarts() []series.Date {
	start := u.Dates[0]
	if u.RecursionStart != nil {
		start = max(start, *u.RecursionStart)
	}
	starts := []series.Date{start}
	for {
		next := u.position(series.Annual.Add(start, 1))
		if next == len(u.Dates) {
			return starts
		}
		start = series.Annual.Start(u.Dates[next])
		starts = append(starts, start)
	}
}

// digests identifies the values before each of some ascending dates.
func (u *update) digests(dates []series.Date) []uint64 {
	digests := make([]uint64, len(dates))
	hash := xxhash.New()
	var text []byte
	first := 0
	for i, date := range dates {
		end := u.position(date)
		text = binary.LittleEndian.AppendUint32(text[:0], uint32(date))
		for _, c := range u.ForFit {
			for t := first; t < end; t++ {
				text = binary.LittleEndian.AppendUint64(text, math.Float64bits(c.Raw[t]))
				text = binary.LittleEndian.AppendUint64(text, math.Float64bits(c.Ranks[t]))
			}
		}
		_, _ = hash.Write(text) // It never fails.
		digests[i] = hash.Sum64()
		first = end
	}
	return digests
}

// fitYears estimates each year, starting from the one before. It keeps those whose
// data is as it was, since they would come out the same.
func (u *update) fitYears(ctx context.Context, starts []series.Date) (*[]yearly, error) {
	kept, err := yearsDocument.Previous(ctx, u.run)
	if err != nil {
		return nil, err
	}
	years := make([]yearly, len(starts))
	var params *model.Params
	for y, digest := range u.digests(starts) {
		if kept != nil && y < len(kept.Model) && kept.Model[y].Digest == digest {
			params = kept.Model[y].Params
		} else {
			u.run.Progress(float64(y)/float64(len(starts)), "estimating each year")
			params, err = model.Fit(ctx, u.ForFit.Before(u.position(starts[y])), params)
			if _, short := errors.AsType[*sample.TooFewRowsError](err); err != nil && !short {
				return nil, err
			}
		}
		years[y] = yearly{From: starts[y], Params: params, Digest: digest}
	}
	if params == nil {
		return nil, waiting(starts[len(starts)-1])
	}
	return &years, nil
}

// waiting says why there are no estimates from the days before a date.
func waiting(start series.Date) error {
	const text = "waiting for data: half of the components need %d values that vary before %s. A component's first %d days are a warm-up, " +
		"whose values count only if it ends by recursion_start: upload earlier days, or set recursion_start at least %[3]d trading days after the first"
	return monitor.Waitingf(text, model.FewestValues, start, cissmodel.WarmUp)
}
