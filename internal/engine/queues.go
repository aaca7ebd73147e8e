package engine

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/store"
)

// The queues: for the kinds that only step, for the other kinds, and for the
// estimations of any. No fit or bootstrap ever takes a worker of the first two.
const (
	stepQueue     = "step"
	filterQueue   = "filter"
	estimateQueue = "estimate"
)

// Workers is how many each queue has on one server, or zero for the default. Each
// worker holds a connection.
type Workers struct{ Step, Filter, Estimate, Replay int }

// Queues returns the number of workers by the name of their queue.
func (w Workers) Queues() map[string]int {
	return map[string]int{
		stepQueue: cmp.Or(w.Step, 4), filterQueue: cmp.Or(w.Filter, 2), estimateQueue: cmp.Or(w.Estimate, 4), replayQueue: cmp.Or(w.Replay, 1),
	}
}

// Total counts the workers of all queues.
func (w Workers) Total() (total int) {
	for _, n := range w.Queues() {
		total += n
	}
	return total
}

// Queues has the default workers of each queue.
var Queues = Workers{}.Queues()

// updateArgs is a job that has a monitor take in its pending changes.
type updateArgs struct {
	Monitor string `json:"monitor"`
	// Stranded says that the sweep has queued it.
	Stranded bool `json:"stranded,omitempty"`
}

func (updateArgs) Kind() string { return "update_monitor" }

// estimateArgs is a job that takes in the changes which need an estimation.
type estimateArgs struct {
	Monitor string `json:"monitor"`
}

func (estimateArgs) Kind() string { return "estimate_monitor" }

func (e *Engine) handleJobs() {
	jobs.Handle(e.jobs, func(ctx context.Context, queue string, args updateArgs) error {
		return e.takeIn(ctx, queue, args)
	})
	jobs.Handle(e.jobs, func(ctx context.Context, _ string, args estimateArgs) error {
		return e.retryLater(ctx, args.Monitor, e.work(ctx, args.Monitor, store.ToEstimate, false))
	})
	e.jobs.Sweep("queue stranded updates", e.sweep)
	e.jobs.Sweep("record the news that time has made", e.sweepNews)
	e.handleReplays()
}

// takeIn is the work of a job that updates a monitor.
func (e *Engine) takeIn(ctx context.Context, queue string, args updateArgs) error {
	if queue == stepQueue {
		e.stepping.Add(1)
		defer e.stepping.Add(-1)
	}
	return e.retryLater(ctx, args.Monitor, e.work(ctx, args.Monitor, store.ToPublish, args.Stranded))
}

// startDirectly is takeIn without a job, and so without River to contain a panic.
func (e *Engine) startDirectly(ctx context.Context, id string) {
	if err := parallel.Contain(func() error { return e.takeIn(ctx, stepQueue, updateArgs{Monitor: id}) }); err != nil && ctx.Err() == nil {
		e.log.Error("could not update a monitor", "monitor", id, "error", err)
	}
}

// Stepping reports whether this server is updating a monitor that only steps.
func (e *Engine) Stepping() bool { return e.stepping.Load() > 0 }

func (e *Engine) enqueue(ctx context.Context, tx *store.Tx, nodes []store.Node) error {
	return e.jobs.Add(ctx, tx, updateJobs(nodes, false)...)
}

func updateJobs(nodes []store.Node, stranded bool) []jobs.Job {
	list := make([]jobs.Job, len(nodes))
	for i, node := range nodes {
		list[i] = jobs.Job{Queue: node.Queue, Args: updateArgs{Monitor: node.ID, Stranded: stranded}}
	}
	return list
}

func (e *Engine) enqueueEstimations(ctx context.Context, tx *store.Tx, nodes []store.Node) error {
	list := make([]jobs.Job, len(nodes))
	for i, node := range nodes {
		list[i] = jobs.Job{Queue: estimateQueue, Args: estimateArgs{node.ID}}
	}
	return e.jobs.Add(ctx, tx, list...)
}

// work updates a monitor, unless another worker is at it. Whoever has the lease
// looks for more changes after giving it up, so none is left without a job.
func (e *Engine) work(ctx context.Context, id string, right store.Right, stranded bool) error {
	lease, err := e.db.TryLease(ctx, id, right)
	if lease == nil {
		return err
	}
	begun, err := e.attempt(ctx, lease, task{right: right, stranded: stranded, do: func(refusal error) (computed bool, err error) {
		u := e.newUpdate(lease, id, deferring)
		u.refusal = refusal
		if right == store.ToEstimate {
			err = u.estimate(ctx)
		} else {
			err = u.filter(ctx)
		}
		return u.inputs != nil, err
	}})
	lease.Release(ctx)
	if err != nil || !begun {
		return err
	}
	changes, err := e.db.Changes(ctx, lease.Key)
	if err != nil || changes.Blocked {
		return err
	}
	toFilter := slices.ContainsFunc(changes.List, func(c store.Change) bool { return !c.Awaited && (c.Stage == store.New || !hasWork(c)) })
	toEstimate := right == store.ToEstimate && slices.ContainsFunc(changes.List, func(c store.Change) bool { return hasWork(c) && c.Stage != store.New })
	if !toFilter && !toEstimate {
		return nil
	}
	return e.db.Write(ctx, func(tx *store.Tx) error {
		m, err := tx.FindMonitor(ctx, id)
		switch {
		case m == nil:
			return err
		case toFilter:
			return e.enqueue(ctx, tx, []store.Node{m.Node})
		}
		return e.enqueueEstimations(ctx, tx, []store.Node{m.Node})
	})
}

// sweep queues the work that died with its server, that is to be tried again, or
// that has waited long enough for an estimation. River would rescue dead jobs too,
// but only after the longest time that one may take.
func (e *Engine) sweep(ctx context.Context) error {
	updates, err := e.db.Stranded(ctx, updateArgs{}.Kind(), jobs.SweepEvery, e.patience)
	if err != nil {
		return err
	}
	estimations, err := e.db.StrandedEstimations(ctx, estimateArgs{}.Kind())
	if err != nil {
		return err
	}
	updates = slices.DeleteFunc(updates, e.retries.isResting)
	estimations = slices.DeleteFunc(estimations, e.retries.isResting)
	if len(updates)+len(estimations) == 0 {
		return nil
	}
	return e.db.Write(ctx, func(tx *store.Tx) error {
		if err := e.jobs.Add(ctx, tx, updateJobs(updates, true)...); err != nil {
			return err
		}
		return e.enqueueEstimations(ctx, tx, estimations)
	})
}

const (
	firstPause   = 250 * time.Millisecond
	longestPause = 30 * time.Second
)

// backOff returns the pause after so many failures in a row.
func backOff(failures int) time.Duration { return min(firstPause<<min(failures-1, 10), longestPause) }

// retries remembers the monitors whose last update on this server met an error
// of the database. mu guards byID.
type retries struct {
	mu   sync.Mutex
	byID map[string]retry
}

type retry struct {
	failures  int
	notBefore time.Time
}

func (r *retries) isResting(node store.Node) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return time.Now().Before(r.byID[node.ID].notBefore)
}

// note records how an update ended, and returns the pause before the next try.
func (r *retries) note(id string, failed bool) time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !failed {
		delete(r.byID, id)
		return 0
	}
	failures := r.byID[id].failures + 1
	r.byID[id] = retry{failures: failures, notBefore: time.Now().Add(backOff(failures))}
	return backOff(failures)
}

// retryLater leaves an update that could not commit to the sweep, after a pause.
// Its changes remain, and its monitor has not failed.
func (e *Engine) retryLater(ctx context.Context, id string, err error) error {
	if ctx.Err() != nil {
		return err
	}
	pause := e.retries.note(id, err != nil)
	if err == nil {
		return nil
	}
	e.log.Warn("could not update a monitor, and will try again", "monitor", id, "in", pause, "error", err)
	// The database may refuse this too, and the log has said it.
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	if m, _ := e.db.FindMonitor(ctx, id); m != nil && m.Status() == store.Running {
		e.report(ctx, m, 0, "the database could not finish the update, which will be tried again: "+err.Error())
	}
	return nil
}
