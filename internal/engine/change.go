package engine

import (
	"context"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Change is a transaction that may set monitors going.
type Change struct {
	*store.Tx
	engine *Engine
	ticket Ticket
	// concerned are the ids of the monitors that it concerns.
	concerned []string
	// starts are the updates that this server begins once it has committed.
	starts []start
}

// start is an update for which a worker has been reserved.
type start struct {
	id     string
	worker *jobs.Worker
}

// prompt has monitors updated. Those that only step go straight to this server's
// idle workers, since the way through the queue takes as long as such an update.
func (c *Change) prompt(ctx context.Context, nodes []store.Node) error {
	var queued []store.Node
	for _, node := range nodes {
		var worker *jobs.Worker
		if node.Queue == stepQueue {
			worker = c.engine.jobs.Reserve(stepQueue)
		}
		if worker == nil {
			queued = append(queued, node)
		} else {
			c.starts = append(c.starts, start{node.ID, worker})
		}
	}
	return c.engine.enqueue(ctx, c.Tx, queued)
}

// releaseWorkers gives back those that have not been started.
func (c *Change) releaseWorkers() {
	for _, s := range c.starts {
		s.worker.Release()
	}
	c.starts = nil
}

// Ticket stands for a committed change, to wait for its effects.
type Ticket struct {
	cause int64
	// monitors are all that depend on what the change concerned.
	monitors []store.Node
}

// Change runs f in a transaction, perhaps more than once.
func (e *Engine) Change(ctx context.Context, f func(*Change) error) (Ticket, error) {
	return e.change(ctx, e.db.Write, f)
}

func (e *Engine) change(ctx context.Context, write func(context.Context, func(*store.Tx) error) error, f func(*Change) error) (Ticket, error) {
	var c Change
	defer c.releaseWorkers()
	err := write(ctx, func(tx *store.Tx) error {
		c.releaseWorkers()
		c = Change{Tx: tx, engine: e}
		if err := f(&c); err != nil || len(c.concerned) == 0 {
			return err
		}
		tx.Notify(c.concerned...)
		return nil
	})
	if err != nil {
		return Ticket{}, err
	}
	// The caller's next request must not depend on the notifications having come back.
	e.hub.hear(c.concerned...)
	for _, s := range c.starts {
		s.worker.Go(func(ctx context.Context) { e.startDirectly(ctx, s.id) })
	}
	c.starts = nil
	return c.ticket, nil
}

// SeriesChanged queues the readers of series whose values changed from the given
// dates on, at a vintage; the zero time concerns every vintage. With series.Never it
// queues nothing, but the ticket still covers that series' readers.
func (c *Change) SeriesChanged(ctx context.Context, cause int64, ids []string, from []series.Date, vintage time.Time) error {
	return c.SeriesChangedAt(ctx, cause, ids, from, slices.Repeat([]time.Time{vintage}, len(ids)))
}

// SeriesChangedAt is SeriesChanged with the first vintage that changed in each series.
func (c *Change) SeriesChangedAt(ctx context.Context, cause int64, ids []string, from []series.Date, vintages []time.Time) error {
	if len(ids) == 0 {
		return nil
	}
	c.HoldGraph()
	readers, err := c.SeriesReadersAt(ctx, ids, from, vintages)
	if err != nil {
		return err
	}
	news := store.News{Vintage: slices.MinFunc(vintages, time.Time.Compare), From: series.Never}
	var touched []store.Touch
	var untouched []store.Node
	for _, reader := range readers {
		if reader.From == series.Never || !reader.Hears {
			untouched = append(untouched, reader.Node)
			continue
		}
		touched = append(touched, reader.Touch)
		news.From = min(news.From, reader.From)
	}
	if _, err := c.cover(ctx, cause, untouched, news); err != nil {
		return err
	}
	return c.touch(ctx, cause, touched, news)
}

// cover makes the ticket wait for the monitors and all below them, which it returns.
func (c *Change) cover(ctx context.Context, cause int64, nodes []store.Node, news store.News) ([]store.Dependant, error) {
	if len(nodes) == 0 {
		return nil, nil
	}
	below, err := c.Downstream(ctx, idsOf(nodes), news)
	c.ticket = Ticket{cause, slices.Concat(c.ticket.monitors, nodes, nodesOf(below))}
	return below, err
}

// touch gives monitors work and a job. Those further down get an empty change,
// which shows them as running and holds them back until their inputs are done.
// A frozen one gets work or nothing, since it may compute its inputs itself.
func (c *Change) touch(ctx context.Context, cause int64, touches []store.Touch, news store.News) error {
	if len(touches) == 0 {
		return nil
	}
	nodes := make([]store.Node, len(touches))
	for i, t := range touches {
		nodes[i] = t.Node
	}
	below, err := c.cover(ctx, cause, nodes, news)
	if err != nil {
		return err
	}
	for _, d := range below {
		if d.Frozen && !news.Published {
			d.From = series.MinDate
		}
		// So may one that looks back, at the ends of the days since the vintage.
		if d.LooksBack && !news.Published && series.DateOf(news.Vintage.UTC()) < series.DateOf(c.Now().UTC()) {
			d.From = min(d.From, series.MaxDate)
		}
		if d.Hears {
			touches = append(touches, d.Touch)
		}
	}
	for _, t := range touches {
		c.concerned = append(c.concerned, t.ID)
	}
	c.AddChanges(cause, touches)
	return c.prompt(ctx, nodes)
}

// touchOne gives one monitor work that comes from no data.
func (c *Change) touchOne(ctx context.Context, cause int64, node store.Node, work store.Work) error {
	return c.touch(ctx, cause, []store.Touch{{Node: node, Work: work}}, store.News{Vintage: c.Now(), From: work.From, Published: true})
}

// touchReaders passes news on to the monitors that read one.
func (c *Change) touchReaders(ctx context.Context, cause int64, id string, news store.News) error {
	readers, err := c.MonitorReaders(ctx, id, news)
	if err != nil {
		return err
	}
	var touches []store.Touch
	var unblocked []store.Node
	for _, reader := range readers {
		switch {
		case reader.Hears:
			touches = append(touches, reader.Touch)
		case reader.Pending:
			unblocked = append(unblocked, reader.Node)
		}
	}
	if err := c.prompt(ctx, unblocked); err != nil {
		return err
	}
	return c.touch(ctx, cause, touches, news)
}

func nodesOf(dependants []store.Dependant) []store.Node {
	nodes := make([]store.Node, len(dependants))
	for i, d := range dependants {
		nodes[i] = d.Node
	}
	return nodes
}

func idsOf(nodes []store.Node) []string {
	ids := make([]string, len(nodes))
	for i, node := range nodes {
		ids[i] = node.ID
	}
	return ids
}

func (t Ticket) keys() []int32 {
	keys := make([]int32, len(t.monitors))
	for i, node := range t.monitors {
		keys[i] = node.Key
	}
	return keys
}

// Wait returns once every monitor that depends on a change has taken it in, or
// failed to. Later changes don't prolong the wait.
func (e *Engine) Wait(ctx context.Context, t Ticket) error {
	for keys := t.keys(); len(keys) > 0; {
		news := e.hub.next()
		behind, err := e.db.Behind(ctx, keys, t.cause)
		if err != nil {
			return err
		}
		if !behind {
			break
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-news:
		case <-time.After(time.Second): // In case the listener is down.
		}
	}
	// Another server may have done the work, and its notifications may be on their way.
	for _, node := range t.monitors {
		e.hub.outdate(node.ID)
	}
	return nil
}

// Crossings returns the newest of the crossings that a change has had recorded or
// retracted, at most limit of them, and how many there are in all.
func (e *Engine) Crossings(ctx context.Context, t Ticket, limit int) (_ []store.CausedCrossing, total int, err error) {
	if len(t.monitors) == 0 {
		return nil, 0, nil
	}
	return e.db.CrossingsCausedBy(ctx, t.cause, limit)
}

// Affected returns how the monitors that depend on a change stand now.
func (e *Engine) Affected(ctx context.Context, t Ticket) ([]store.Monitor, error) {
	if len(t.monitors) == 0 {
		return nil, nil
	}
	return e.db.MonitorsByKey(ctx, t.keys())
}
