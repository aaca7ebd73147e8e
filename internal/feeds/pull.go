package feeds

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/feeds/provider"
	"github.com/sysrisk/sysrisk/internal/intake"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

const (
	pullLimit = 30 * time.Minute
	// firstRetry doubles with each further failure, up to the source's own interval.
	firstRetry = time.Minute
	// rereadAfter bounds how long "no news" is believed: the ECB says the same of a wrong key.
	rereadAfter = 24 * time.Hour
	// clockSlack allows for a provider's clock, and for data that appears after its time stamp.
	clockSlack = time.Hour
	// fewDeletions are believed even of a short series.
	fewDeletions = 10
)

// work records a failed pull on its source, which then has its own schedule of
// retries. The job fails only if that can't be recorded.
func (f *Feeds) work(ctx context.Context, job pullArgs) error {
	err := f.db.WithPull(ctx, job.Source, func(p *store.Pull) error {
		err := f.pull(ctx, p, job.QueuedAt)
		if err == nil || errors.Is(err, store.ErrPullVoid) || ctx.Err() != nil {
			return err
		}
		f.log.Warn("pull failed", "source", p.ID, "error", err)
		cause := cmp.Or(store.CutShort(err), "internal error: the server's log has the cause")
		pause := min(firstRetry<<min(p.Failures, 20), p.Every)
		if e, ok := errors.AsType[*provider.Error](err); ok {
			cause = e.Message
			if e.Untried {
				pause /= 2 // It goes first next time, so a series that always hangs can't shut it out.
			}
			pause = max(pause, e.RetryAfter)
		} else if e, ok := errors.AsType[*fault.Error](err); ok {
			cause = e.Error()
		}
		return f.db.Write(ctx, func(tx *store.Tx) error { return tx.PullFailed(ctx, p, cause, pause) })
	})
	if errors.Is(err, store.ErrPullVoid) {
		return nil
	}
	return err
}

func (f *Feeds) pull(ctx context.Context, p *store.Pull, queuedAt time.Time) error {
	ctx, cancel := context.WithTimeout(ctx, pullLimit)
	defer cancel()
	stored, err := f.db.FindSeries(ctx, []string{p.Series})
	if err != nil {
		return err
	}
	if stored[0] == nil { // It may have been deleted, with all that earlier pulls stored.
		p.ReadAt = nil
		p.LastVintage = series.Never
		p.Dates = nil
	}
	request := requestOf(p)
	request.WaitingSince = queuedAt
	if !request.IfChangedSince.IsZero() {
		// By a database's clock that is ahead, the provider would hold back its news.
		request.IfChangedSince = request.IfChangedSince.Add(-max(f.db.ClockSkew(), 0))
	}
	data, err := f.provider.Fetch(ctx, request)
	if errors.Is(err, provider.ErrNoNews) {
		return f.db.Write(ctx, func(tx *store.Tx) error { return tx.PullSucceeded(ctx, p) })
	}
	if err != nil {
		return err
	}
	return f.store(ctx, p, data)
}

func requestOf(p *store.Pull) provider.Request {
	orEarliest := func(date series.Date) series.Date {
		if date == series.Never {
			return series.MinDate
		}
		return date
	}
	r := provider.Request{Provider: p.Provider, Code: p.Code, From: orEarliest(p.From), Vintages: p.Vintages, SinceVintage: orEarliest(p.LastVintage)}
	if p.Requested == p.Served && p.Failures == 0 && p.ReadAt != nil && p.StartedAt.Sub(*p.ReadAt) < rereadAfter {
		r.IfChangedSince = p.ReadAt.Add(-clockSlack)
	}
	return r
}

func (f *Feeds) store(ctx context.Context, p *store.Pull, data *provider.Data) error {
	current, err := withDeletions(data, p.Dates)
	if err != nil {
		return err
	}
	published := intake.Copy{ID: p.Series, Title: data.Title, Units: data.Units, Current: current, Sent: data.Sent}
	lastVintage := series.Never
	for _, v := range data.Vintages {
		published.Past = append(published.Past, intake.Edition{Vintage: v.Day.Time(), Series: v.Series})
		lastVintage = v.Day
	}
	ctx = store.WithActor(ctx, store.Actor{Name: "(source " + p.ID + ")"})
	return f.intake.Mirror(ctx, published, func(tx *store.Tx, outcome intake.Outcome) error {
		if outcome.Changed {
			p.Warnings = outcome.Warnings
		}
		if err := tx.PullSucceeded(ctx, p); err != nil {
			return err
		}
		return tx.PullRead(ctx, p, data.Current.Dates, lastVintage)
	})
}

// withDeletions adds NaN on the dates that the provider had before and has no
// longer. Values that users have uploaded for other dates are not its to delete.
func withDeletions(data *provider.Data, before []series.Date) (series.Series, error) {
	// The earlier pulls may have taken the series for daily.
	before = slices.Clone(before)
	for i, date := range before {
		before[i] = data.Current.Frequency.Start(date)
	}
	if data.Rolling {
		start, _ := slices.BinarySearch(before, data.Current.Dates[0])
		before = before[start:]
	}
	all := series.Series{Frequency: data.Current.Frequency, Dates: slices.Compact(slices.Sorted(slices.Values(slices.Concat(before, data.Current.Dates))))}
	deleted := 0
	for _, date := range all.Dates {
		value := data.Current.At(date)
		all.Values = append(all.Values, value)
		if math.IsNaN(value) {
			deleted++
		}
	}
	if deleted > fewDeletions && deleted > len(before)/4 {
		return all, fault.Conflictf("the reply lacks %d of the %d values that the provider had before, and is taken for a fault. If they are gone for good, withdraw them, and delete and declare the source again", deleted, len(before))
	}
	return all, nil
}
