package firms

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// schedule lists a monitor's fits by date. Each is a document of its own, so that a
// new day reads only one, and a new month writes only one.
type schedule []scheduled

type scheduled struct {
	Date series.Date
	// Digest identifies its data.
	Digest uint64
	// Failed has the positions of the firms that had enough data, but no estimates.
	Failed []int
}

// inForce returns the position of the last fit up to a day, or -1.
func (s schedule) inForce(day series.Date) int {
	after, _ := slices.BinarySearchFunc(s, day+1, func(f scheduled, day series.Date) int { return cmp.Compare(f.Date, day) })
	return after - 1
}

// document returns that of the fit. A month has at most one.
func (s scheduled) document() monitor.Document[fit] {
	return fitDocuments.Member(series.Monthly.Start(s.Date).String())
}

// fitDays returns the positions of the days that have a fit: the first month's end at
// which some firm can have one, and from then on the end of each period of refit.
func (u *update) fitDays() (days []int) {
	period := series.Monthly
	if months := series.Frequency(u.Refit).Months(); months > 0 {
		period = series.Frequency(u.Refit)
	}
	first := len(u.days)
	for _, f := range u.firms {
		first = min(first, dayOfEnough(f.forFit))
	}
	for t := first; t < len(u.days); t++ {
		newest := t == len(u.days)-1 && u.Refit == monitor.Always
		if newest || u.closes(t, period) || (days == nil && u.closes(t, series.Monthly)) {
			days = append(days, t)
		}
	}
	return days
}

// dayOfEnough returns the position from which there are enough returns for a fit, or
// their length.
func dayOfEnough(returns []float64) int {
	count := 0
	for t, r := range returns {
		if !math.IsNaN(r) {
			count++
		}
		if count == fewestReturns {
			return t
		}
	}
	return len(returns)
}

// currentSchedule makes the fits that are due. Each is a function of the data up to
// its day alone, so those whose data is as it was are kept.
func (u *update) currentSchedule(ctx context.Context) (schedule, error) {
	days := u.fitDays()
	if days == nil {
		const text = "waiting for data: the first fit is at the end of the month in which a firm has %d daily returns on the market's days"
		return nil, monitor.Waitingf(text, fewestReturns)
	}
	if u.run.NewestOnly {
		after, _ := slices.BinarySearch(days, u.lastActive()+1)
		days = days[max(after-1, 0):max(after, 1)]
	}
	digests := u.digestsOfFits(days)
	job := monitor.Job{Rule: monitor.Strictly, Sample: []monitor.Named{{Name: marketName}}}
	if u.Refit == monitor.OnRequest {
		job.Rule = monitor.OnRequest
	}
	for t, r := range u.market.forFit[:days[len(days)-1]+1] {
		job.Sample[0].Append(u.days[t], r)
	}
	due := make(schedule, len(days))
	for k, t := range days {
		due[k] = scheduled{Date: u.days[t], Digest: digests[k].all}
	}
	job.Also = fmt.Sprint(due)
	fits, err := monitor.Estimator[schedule]{
		Document: scheduleDocument, Job: job,
		Fit: func(*schedule) (*schedule, error) { return u.fitAll(ctx, due, digests) },
	}.Current(ctx, u.run)
	if err != nil {
		return nil, err
	}
	if k := slices.IndexFunc(*fits, due.revises); k >= 0 && u.Refit == monitor.OnRequest {
		u.run.Warnf("the data up to %s has been revised since its fit: ask for a refit", (*fits)[k].Date)
	}
	return *fits, nil
}

// revises reports whether the schedule has other data for the day of an earlier fit.
func (s schedule) revises(earlier scheduled) bool {
	k := s.inForce(earlier.Date)
	return k >= 0 && s[k].Date == earlier.Date && s[k].Digest != earlier.Digest
}

func (u *update) fitAll(ctx context.Context, due schedule, digests []fitDigests) (*schedule, error) {
	kept, err := scheduleDocument.Previous(ctx, u.run)
	if err != nil {
		return nil, err
	}
	var before schedule
	if kept != nil {
		before = kept.Model
	}
	type task struct {
		position int
		fit      *fit
	}
	fits := slices.Clone(due)
	var tasks []task
	for k, s := range fits {
		var earlier *fit
		switch j := before.inForce(s.Date); {
		case j < 0 || before[j].Date != s.Date:
		case before[j].Digest == s.Digest:
			fits[k] = before[j]
			continue
		default:
			if earlier, err = s.document().Previous(ctx, u.run); err != nil {
				return nil, err
			}
		}
		tasks = append(tasks, task{k, earlier})
	}
	progress := monitor.Step{To: fittingShare, Note: "fitting each month"}.Progress(u.run)
	err = parallel.Each(ctx, len(tasks), progress, func(i int) (err error) {
		t := &tasks[i]
		t.fit, err = u.fitOn(ctx, u.position(fits[t.position].Date), digests[t.position].firms, t.fit)
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, t := range tasks {
		fits[t.position].Failed = t.fit.failed()
		fits[t.position].document().Publish(u.run, t.fit)
	}
	return &fits, nil
}
