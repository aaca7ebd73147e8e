package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Pause stops a monitor's work until it is resumed. Its changes are owed meanwhile,
// like those of a failed update. The note may be empty. A second pause changes nothing.
func (e *Engine) Pause(ctx context.Context, id, note string) (Ticket, error) {
	return e.manageQuietly(ctx, id, func(c *Change, m *store.Monitor, cause int64) error {
		if m.Paused {
			_, err := c.cover(ctx, cause, []store.Node{m.Node}, store.News{})
			return err
		}
		changes, err := c.Changes(ctx, m.Key)
		if err != nil {
			return err
		}
		m.Owed = m.Owed.Plus(changes.Work())
		m.Reason = fmt.Sprintf("paused on %s by %s", series.DateOf(c.Now().UTC()), store.ActorOf(ctx).Name)
		if note != "" {
			m.Reason += ": " + note
		}
		if err := c.setPaused(ctx, m, true, changes.IDs(everyChange)); err != nil {
			return err
		}
		if err := c.Audit(ctx, "monitor.pause", id, note); err != nil {
			return err
		}
		if err := e.recordNews(ctx, c.Tx, review{Case: Case{Monitor: m}}); err != nil {
			return err
		}
		// Those who wait for an older change must also wait for the readers to hear of this.
		readersCause := cause
		if len(changes.List) > 0 {
			readersCause = changes.List[0].Cause
		}
		if err := c.touchReaders(ctx, readersCause, id, store.News{Vintage: c.Now(), From: series.MaxDate, Published: true}); err != nil {
			return err
		}
		c.ticket.cause = cause
		return nil
	})
}

// Resume has a paused monitor take in all that it owes. Until it has, its outcome
// stays Paused, so that its old results can't pass for clear.
func (e *Engine) Resume(ctx context.Context, id string) (Ticket, error) {
	return e.manageQuietly(ctx, id, func(c *Change, m *store.Monitor, cause int64) error {
		if !m.Paused {
			_, err := c.cover(ctx, cause, []store.Node{m.Node}, store.News{})
			return err
		}
		m.Reason = "it has been resumed, and has yet to catch up"
		if err := c.setPaused(ctx, m, false, nil); err != nil {
			return err
		}
		if err := c.Audit(ctx, "monitor.resume", id, ""); err != nil {
			return err
		}
		work := m.Owed.Plus(store.Work{From: series.MaxDate})
		// Rows that the clock has outdated meanwhile have had no renewal.
		if revision, err := c.RevisionAt(ctx, m.Key, series.EndOfTime); err == nil && isExpired(revision, series.DateOf(c.Now().UTC())) {
			work.From = series.MinDate
		}
		return c.touchOne(ctx, cause, m.Node, work)
	})
}

func everyChange(store.Change) bool { return true }

// setPaused voids the work under way, and stores the monitor's reason and what it owes.
func (c *Change) setPaused(ctx context.Context, m *store.Monitor, paused bool, taken []int64) error {
	m.Paused = paused
	m.Outcome = store.Paused
	m.Epoch++
	c.concerned = append(c.concerned, m.ID)
	c.Settle(m, taken)
	if err := c.SetPaused(ctx, m.Key, paused); err != nil {
		return err
	}
	return c.RecordOutcome(ctx, m)
}

// setAside adds the changes of a locked monitor that is paused to what it owes, and
// lets those who wait for them go on.
func (u *update) setAside(ctx context.Context, c *Change, m *store.Monitor) error {
	m.Owed = m.Owed.Plus(u.changes.Work())
	c.Settle(m, u.changes.IDs(everyChange))
	c.concerned = append(c.concerned, m.ID)
	return c.touchReaders(ctx, u.changes.List[0].Cause, m.ID, store.News{Vintage: c.Now(), From: series.Never, Published: true})
}

func refuseIfPaused(m *store.Monitor) error {
	if m.Paused {
		return fault.Conflictf("monitor %q is paused, and does no work: resume it first", m.ID)
	}
	return nil
}

// withPausesAbove returns a report in which each input is blocked that came from a monitor
// paused at a moment. The reader's own next update says so too, but that needs a free worker.
func withPausesAbove(ctx context.Context, r store.Reader, report *monitor.Report, moment time.Time, day series.Date) (*monitor.Report, error) {
	if !slices.ContainsFunc(report.Inputs, func(in monitor.InputState) bool { return in.Monitor != "" }) {
		return report, nil
	}
	// blocked has an entry for each monitor met, so that none is followed twice.
	blocked := map[string]string{}
	var follow func(id string) (string, error)
	follow = func(id string) (string, error) {
		if reason, met := blocked[id]; met || id == "" {
			return reason, nil
		}
		blocked[id] = ""
		m, err := r.FindMonitor(ctx, id)
		if m == nil {
			return "", err
		}
		outage, err := outageAt(ctx, r, m, moment)
		if err != nil {
			return "", err
		}
		if outage != nil && outage.Status == store.Paused {
			blocked[id] = blockedBy(id, outage.Status)
			return blocked[id], nil
		}
		revision, err := r.RevisionAt(ctx, m.Key, moment)
		// A pause further up would have had the reader publish since, and so expire too.
		if fault.Is(err, fault.Gone) {
			return "", nil
		}
		// No pause reaches through a monitor whose time has stopped.
		if revision == nil || revision.Report == nil || revision.Report.JudgedBy <= day {
			return "", err
		}
		for _, in := range revision.Report.Inputs {
			if blocked[id], err = follow(in.Monitor); blocked[id] != "" || err != nil {
				break
			}
		}
		return blocked[id], err
	}
	marked := *report
	marked.Inputs = slices.Clone(report.Inputs)
	for i, in := range report.Inputs {
		reason, err := follow(in.Monitor)
		if err != nil {
			return nil, err
		}
		marked.Inputs[i].Blocked = cmp.Or(in.Blocked, reason)
	}
	return &marked, nil
}
