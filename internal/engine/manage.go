package engine

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Put creates or replaces a monitor. A definition that means the same as the
// one in force changes nothing.
func (e *Engine) Put(ctx context.Context, id string, body []byte) (t Ticket, created bool, err error) {
	return e.PutIf(ctx, id, body, func(*store.Definition) error { return nil })
}

// PutIf is Put, unless allow refuses the definition in force, which is nil if
// there is none. No other can come in between.
func (e *Engine) PutIf(ctx context.Context, id string, body []byte, allow func(*store.Definition) error) (t Ticket, created bool, err error) {
	if err := monitor.CheckID("id", id); err != nil {
		return t, false, err
	}
	d, stored, err := e.Parse(body)
	if err != nil {
		return t, false, err
	}
	if err := e.checkNotify(d.Shared()); err != nil {
		return t, false, err
	}
	if err := e.awaitCutoff(ctx, d); err != nil {
		return t, false, err
	}
	queue := stepQueue
	if kind, _ := e.Kind(stored.Kind); kind.Estimates {
		queue = filterQueue
	}
	t, err = e.Change(ctx, func(c *Change) error {
		if err := c.LockGraph(ctx); err != nil {
			return err
		}
		cause, err := c.NextCause(ctx)
		if err != nil {
			return err
		}
		old, err := c.FindMonitor(ctx, id)
		if err != nil {
			return err
		}
		created = old == nil
		work := store.Work{From: series.MinDate}
		stored.Model = 0
		if created {
			if err := allow(nil); err != nil {
				return err
			}
		} else {
			inForce, err := c.Definition(ctx, old.Key, old.Version)
			if err != nil {
				return err
			}
			if err := allow(&inForce); err != nil {
				return err
			}
			if current, err := e.Decode(inForce); err == nil && reflect.DeepEqual(current, d) {
				_, err := c.cover(ctx, cause, []store.Node{old.Node}, store.News{})
				return err
			}
			if e.sameModel(inForce, stored) {
				stored.Model = inForce.Model
				work.From = series.MaxDate
			}
		}
		edges := edgesOf(d)
		if err := c.checkEdges(ctx, id, edges); err != nil {
			return err
		}
		node, err := c.Define(ctx, id, queue, stored, edges)
		if err != nil {
			return err
		}
		if err := c.ForgetAttempts(ctx, node.Key); err != nil {
			return err
		}
		if err := c.SetLookback(ctx, node.Key, lookbackOf(d)); err != nil {
			return err
		}
		return c.touchOne(ctx, cause, node, work)
	})
	return t, created, err
}

// checkNotify refuses a channel that the operator has not configured.
func (e *Engine) checkNotify(c *monitor.Common) error {
	routes := e.db.Routes()
	check := func(field string, names []string) error {
		switch missing := routes.Missing(names); {
		case len(missing) == 0:
			return nil
		case len(routes.Channels) == 0:
			return fault.Invalidf(field, "this server has no channels: leave it out, or have the operator start the server with --channels")
		default:
			return fault.Invalidf(field, "there is no channel %q: use one of %s", missing[0], monitor.List(routes.Channels))
		}
	}
	for i, t := range c.Thresholds {
		if err := check(fmt.Sprintf("thresholds[%d].notify", i), t.Notify); err != nil {
			return err
		}
	}
	return check("notify", c.Notify)
}

// awaitCutoff returns once the writes under way can no longer change what a
// frozen definition reads.
func (e *Engine) awaitCutoff(ctx context.Context, d monitor.Definition) error {
	cutoff, err := d.Shared().Cutoff()
	if err != nil {
		return err
	}
	return AwaitCutoff(ctx, e.db, cutoff)
}

// AwaitCutoff returns once no write under way can change what a cutoff selects.
// It refuses a received_by in the future, of which that can't be said.
func AwaitCutoff(ctx context.Context, db *store.DB, cutoff series.Cutoff) error {
	if !cutoff.ReceivedBy.Before(series.EndOfTime) {
		_, err := db.AwaitWrites(ctx, cutoff.AsOf)
		return err
	}
	passed, err := db.AwaitWrites(ctx, cutoff.ReceivedBy)
	if err == nil && !passed {
		return fault.Invalidf("received_by", "%s lies in the future, so the answer could still change: give a time that has passed, such as %s",
			cutoff.ReceivedBy.UTC().Format(time.RFC3339), db.Now().Format(time.RFC3339))
	}
	return err
}

// sameModel reports whether two definitions declare one model.
func (e *Engine) sameModel(a, b store.Definition) bool {
	first, firstErr := e.decodeModel(a)
	second, err := e.decodeModel(b)
	return firstErr == nil && err == nil && reflect.DeepEqual(first, second)
}

// decodeModel returns a definition without what no estimate or row depends on:
// its title, group, thresholds, channels and replays.
func (e *Engine) decodeModel(stored store.Definition) (monitor.Definition, error) {
	d, err := e.Decode(stored)
	if err != nil {
		return nil, err
	}
	d.Shared().Title = ""
	d.Shared().Group = ""
	d.Shared().Thresholds = nil
	d.Shared().Notify = nil
	monitor.ForgetReplays(d)
	return d, nil
}

func edgesOf(d monitor.Definition) (edges store.Edges) {
	add := func(names *[]string, name string) {
		if name != "" {
			*names = append(*names, name)
		}
	}
	renamed := d.Shared().Renamed
	for _, in := range d.Reads() {
		add(&edges.Series, renamed.Current(in.Series))
		add(&edges.Series, renamed.Current(in.Minus))
		add(&edges.Patterns, in.Match)
		add(&edges.Monitors, in.Monitor)
	}
	for _, r := range renamed {
		if slices.ContainsFunc(edges.Patterns, func(pattern string) bool { return series.Fits(r.Was, pattern) }) {
			add(&edges.Series, r.Series)
		}
	}
	return edges
}

func readsItself(id string) error {
	return fault.Invalidf("monitor", "%q would read itself, which is a cycle: use another input", id)
}

// checkEdges refuses a cycle.
func (c *Change) checkEdges(ctx context.Context, id string, edges store.Edges) error {
	if slices.Contains(edges.Monitors, id) {
		return readsItself(id)
	}
	below, err := c.Downstream(ctx, []string{id}, store.News{})
	for _, node := range below {
		if slices.Contains(edges.Monitors, node.ID) {
			return fault.Invalidf("monitor", "%q already depends on %q, so reading it would close a cycle: use another input", node.ID, id)
		}
	}
	return err
}

// Delete removes a monitor with its history. One that others read takes force.
func (e *Engine) Delete(ctx context.Context, id string, force bool) error {
	_, err := e.manage(ctx, "monitor.delete", id, func(c *Change, m *store.Monitor, cause int64) error {
		news := store.News{From: series.MinDate, Published: true}
		readers, err := c.MonitorReaders(ctx, id, news)
		if err != nil {
			return err
		}
		if len(readers) > 0 && !force {
			return fault.Conflictf("monitor %q is read by %s: change or delete those first, or pass force=true", id, monitor.List(idsOf(nodesOf(readers))))
		}
		if err := c.DeleteMonitor(ctx, m.Key); err != nil {
			return err
		}
		c.concerned = append(c.concerned, id)
		return c.touchReaders(ctx, cause, id, news)
	})
	return err
}

// Recompute has a monitor go through all its data again, and estimate anew.
func (e *Engine) Recompute(ctx context.Context, id string) (Ticket, error) {
	return e.manage(ctx, "monitor.recompute", id, func(c *Change, m *store.Monitor, cause int64) error {
		if err := refuseIfPaused(m); err != nil {
			return err
		}
		if err := c.ForgetAttempts(ctx, m.Key); err != nil {
			return err
		}
		return c.touchOne(ctx, cause, m.Node, store.Work{From: series.MinDate, Refit: true})
	})
}

// Cancel stops a monitor's update and its replay. The changes are owed to the next one.
func (e *Engine) Cancel(ctx context.Context, id string) error {
	_, err := e.manage(ctx, "monitor.cancel", id, func(c *Change, m *store.Monitor, _ int64) error {
		if err := refuseIfPaused(m); err != nil {
			return err
		}
		changes, err := c.Changes(ctx, m.Key)
		if err != nil {
			return err
		}
		if len(changes.List) == 0 && !m.Replaying {
			return fault.Conflictf("monitor %q is not running, so there is nothing to cancel", id)
		}
		m.Epoch++
		c.concerned = append(c.concerned, id)
		if err := c.cancelReplay(ctx, m); err != nil {
			return err
		}
		if len(changes.List) == 0 {
			c.Settle(m, nil)
			return nil
		}
		m.Outcome = store.Failed
		m.Reason = "the update was cancelled: new data or a recompute starts it again"
		m.Owed = store.Work{From: min(m.Owed.From, changes.Work().From, series.MaxDate)}
		c.Settle(m, changes.IDs(everyChange))
		if err := c.RecordOutcome(ctx, m); err != nil {
			return err
		}
		if err := e.recordNews(ctx, c.Tx, review{Case: Case{Monitor: m}}); err != nil {
			return err
		}
		return c.touchReaders(ctx, changes.List[0].Cause, id, store.News{Vintage: c.Now(), From: series.MaxDate, Published: true})
	})
	return err
}

// manage runs f on a monitor while nothing else can change it or the graph.
func (e *Engine) manage(ctx context.Context, action, id string, f func(c *Change, m *store.Monitor, cause int64) error) (Ticket, error) {
	return e.manageQuietly(ctx, id, func(c *Change, m *store.Monitor, cause int64) error {
		if err := c.Audit(ctx, action, id, ""); err != nil {
			return err
		}
		return f(c, m, cause)
	})
}

// manageQuietly is manage for an f that writes the audit trail itself.
func (e *Engine) manageQuietly(ctx context.Context, id string, f func(c *Change, m *store.Monitor, cause int64) error) (Ticket, error) {
	return e.Change(ctx, func(c *Change) error {
		if err := c.LockGraph(ctx); err != nil {
			return err
		}
		m, err := Find(ctx, c.Reader, id)
		if err != nil {
			return err
		}
		cause, err := c.NextCause(ctx)
		if err != nil {
			return err
		}
		return f(c, m, cause)
	})
}
