package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// update takes a monitor's changes in: it loads from one snapshot, lets go of
// that, computes, and then commits.
type update struct {
	*Engine
	lease   *store.Lease
	id      string
	started time.Time
	host    host
	// settled are the changes whose estimations the host starts with.
	settled []int64
	// refusal, if set, is why nothing may be computed.
	refusal error
	// needsWhole says that abridged histories have fallen short.
	needsWhole bool

	// load sets these. inputs is nil if there is nothing to compute.
	monitor *store.Monitor
	inForce *store.Definition
	changes store.Changes
	work    store.Work
	inputs  *inputs
	// last is the newest revision under any definition, or nil, and lastDefinition gave it.
	last           *monitor.Revision
	lastDefinition monitor.Definition
	model          int32

	// compute sets these. deferred says that nothing can be published before an
	// estimation, and failure why there are no new results.
	deferred bool
	failure  error
	state    monitor.StateEdit
	// publication is nil if the results are as they were.
	publication *store.Publication
	// changedFrom is the work for the monitors downstream.
	changedFrom series.Date
}

func (e *Engine) newUpdate(lease *store.Lease, id string, mode mode) *update {
	return &update{Engine: e, lease: lease, id: id, started: time.Now(), host: host{mode: mode}, changedFrom: series.Never}
}

// filter takes in the changes of a monitor whose right to publish is leased, or
// hands them over for an estimation. A model's failure is an outcome that gets
// committed. An error means that nothing was, and the changes remain.
func (u *update) filter(ctx context.Context) error {
	if err := u.run(ctx); err != nil || u.monitor == nil {
		return err
	}
	return u.finish(ctx)
}

// estimate is filter for a lease of the right to estimate. It takes the right to
// publish only once it has computed, so that filtering goes on meanwhile.
func (u *update) estimate(ctx context.Context) error {
	u.host.mode = estimating
	if err := u.run(ctx); err != nil || u.monitor == nil {
		return err
	}
	// The estimates are worth a few tries at storing them.
	for attempt := 1; ; attempt++ {
		err := u.publishEstimates(ctx)
		if attempt == mostAttemptsToStore || ctx.Err() != nil || !store.Passing(err) || store.Unavailable(err) {
			return err
		}
		pause := backOff(attempt)
		u.log.Warn("could not store an estimation, and will try again", "monitor", u.id, "in", pause, "error", err)
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

const mostAttemptsToStore = 5

// publishEstimates commits an estimation. If the monitor has moved on since its
// snapshot, the newest data is first filtered with the new estimates.
func (u *update) publishEstimates(ctx context.Context) error {
	if err := u.lease.Await(ctx, store.ToPublish); err != nil {
		return err
	}
	m, err := u.lease.FindMonitor(ctx, u.id)
	if m == nil || m.Key != u.monitor.Key || m.Epoch != u.monitor.Epoch {
		return err
	}
	if m.Updates == u.monitor.Updates {
		return u.finish(ctx)
	}
	again := u.newUpdate(u.lease, u.id, interim)
	again.started = u.started
	again.settled = u.changes.IDs(hasWork)
	again.host.estimates = u.host.estimates
	again.host.seed.Documents = u.host.estimates.documents
	if u.host.jobFailed {
		// The failure stands unless an update has since done without that job.
		changes, err := u.lease.Changes(ctx, m.Key)
		if err != nil || !slices.ContainsFunc(changes.List, again.isSettled) {
			return err
		}
		return u.finish(ctx)
	}
	if err := again.run(ctx); err != nil || again.monitor == nil {
		return err
	}
	return again.finish(ctx)
}

func hasWork(c store.Change) bool { return c.Work != store.NoWork }

func (u *update) isSettled(c store.Change) bool { return slices.Contains(u.settled, c.ID) }

// run loads and computes. It leaves monitor nil if there is nothing to commit.
func (u *update) run(ctx context.Context) error {
	err := u.loadAndCompute(ctx)
	if errors.Is(err, monitor.ErrAbridged) {
		u.needsWhole = true
		u.monitor = nil
		u.inputs = nil
		err = u.loadAndCompute(ctx)
	}
	switch {
	case err == nil:
	case errors.Is(err, errVoided):
		u.monitor = nil
	case ctx.Err() != nil:
		return ctx.Err()
	case u.monitor == nil || store.Passing(err):
		return err
	case errors.Is(err, errDeferred) || u.host.putOff:
		// What fails on old estimates may not on new ones.
		u.deferred = true
	default:
		u.failure = err
	}
	return nil
}

func (u *update) loadAndCompute(ctx context.Context) error {
	err := u.lease.View(ctx, func(snapshot store.Reader) error { return u.load(ctx, snapshot) })
	if err != nil || u.inputs == nil {
		return err
	}
	return u.compute(ctx)
}

// plan sets the work and the mode, and reports whether there is anything to compute.
func (u *update) plan() (computes bool) {
	u.work = u.changes.Work().Plus(u.monitor.Owed)
	u.host.refit = u.monitor.Owed.Refit && u.settled == nil
	for _, c := range u.changes.List {
		if !hasWork(c) {
			continue
		}
		u.host.refit = u.host.refit || (c.Refit && !u.isSettled(c))
		switch {
		case u.settled != nil:
			computes = true
		case u.host.mode == estimating:
			computes = computes || c.Stage != store.New
		default:
			computes = computes || c.Stage == store.New || c.Stage == store.Handed
			if c.Stage != store.New && c.Age >= u.patience {
				u.host.mode = interim
			}
		}
	}
	return computes
}

func (u *update) load(ctx context.Context, snapshot store.Reader) (err error) {
	agenda, err := snapshot.Agenda(ctx, u.lease.Key)
	if err != nil || len(agenda.Changes.List) == 0 {
		return err
	}
	u.changes = agenda.Changes
	// Estimates that are done are not thrown away for the sake of newer data upstream.
	if u.changes.Blocked && u.settled == nil {
		return nil
	}
	u.monitor = agenda.Monitor
	u.inForce = &agenda.Definition
	if u.monitor.Paused || !u.plan() {
		if u.host.mode == estimating {
			u.monitor = nil
		}
		return nil
	}
	if u.refusal != nil {
		u.host.jobFailed = true
		return u.refusal
	}
	stored := agenda.Definition
	d, err := u.decodeForUpdate(stored)
	if err != nil {
		return err
	}
	if err := u.loadLast(ctx, snapshot, agenda, d); err != nil {
		return err
	}
	u.model = stored.Model
	if stored.Model != stored.Version && d.Shared().Bounded() {
		if stored, err = snapshot.Definition(ctx, u.monitor.Key, stored.Model); err != nil {
			return err
		}
	}
	l := &loader{Engine: u.Engine, snapshot: snapshot, now: snapshot.Now(), declared: stored.CreatedAt, mode: u.host.mode}
	l.tails = tailsOf(d, u.needsWhole || u.last == nil || u.work.From == series.MinDate)
	if u.inputs, err = l.load(ctx, d, series.Latest, []string{u.id}); err != nil {
		return err
	}
	u.inputs.stored = stored
	return nil
}

func (u *update) loadLast(ctx context.Context, snapshot store.Reader, agenda store.Agenda, d monitor.Definition) (err error) {
	u.last, err = agenda.NewestRevision()
	if u.last == nil {
		return err
	}
	u.lastDefinition = d
	if u.last.Version != u.monitor.Version {
		u.lastDefinition, err = u.definition(ctx, snapshot, u.monitor.Key, u.last.Version)
	}
	return err
}

// comparable returns the last revision if the model in force gave it, with the
// same indicators: one that a release has added needs its history too.
func (u *update) comparable() *monitor.Revision {
	if u.last == nil || u.last.Model != u.model || !slices.Equal(u.last.Indicators, u.inputs.definition.Layout().Indicators) {
		return nil
	}
	return u.last
}

// modelMemo says which model left a memo, since another server may have run the
// first update of the next.
type modelMemo struct {
	monitor.Memo
	model int32
}

// compute runs the kind and works out what to publish.
func (u *update) compute(ctx context.Context) (err error) {
	m := u.monitor
	ctx, done := u.watch(ctx, u.lease, m.Epoch)
	defer done()
	ctx, cancel := context.WithTimeoutCause(ctx, jobs.Limit, fmt.Errorf("the update was stopped after %s: use a smaller model or sample", jobs.Limit))
	defer cancel()
	defer func() {
		if panicked := recover(); panicked != nil {
			u.log.Error("monitor panicked", "monitor", m.ID, "panic", panicked, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error, see the server's log: %v", panicked)
		}
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
	}()

	d := u.inputs.definition
	kind, err := u.Kind(d.Shared().Kind)
	if err != nil {
		return err
	}
	u.host.frozen = u.inputs.cutoff.Frozen()
	u.host.saved = saved{reader: u.lease.Reader, revision: u.comparable()}
	run := monitor.Run{From: series.MinDate, Progress: u.progress(ctx, m)}
	memo, _ := u.memos.take(m.Key)
	if previous := u.comparable(); previous != nil {
		run.From = u.work.From
		run.Previous = &monitor.Published{Revision: previous, Definition: u.lastDefinition, Archive: u.lease.Reader, Forms: kind.Forms}
		if memo.model == u.model {
			run.Memo = memo.Memo
		}
	}
	found, err := u.evaluate(ctx, u.inputs, &u.host, run)
	if found.run.Memo != nil && (err == nil || errors.Is(err, monitor.ErrAbridged)) {
		u.memos.put(m.Key, modelMemo{found.run.Memo, u.model})
	}
	if err != nil {
		return err
	}
	u.state = found.run.Output.State
	p := publisher{update: u, outcome: found, definition: d, previous: u.comparable()}
	u.publication, u.changedFrom, err = p.prepare(ctx)
	return err
}

// finish commits the update, or else that its results can't be stored.
func (u *update) finish(ctx context.Context) error {
	err := u.commit(ctx)
	if err != nil && u.failure == nil && !u.deferred && ctx.Err() == nil && !store.Passing(err) {
		u.failure = fmt.Errorf("the results could not be stored: %w", err)
		err = u.commit(ctx)
	}
	if err == nil && u.inputs != nil && !u.deferred {
		status, reason := u.status()
		u.duration.WithLabelValues(u.inputs.definition.Shared().Kind, string(status)).Observe(time.Since(u.started).Seconds())
		u.log.Info("monitor updated", "monitor", u.id, "status", status, "reason", reason, "duration", time.Since(u.started))
	}
	return err
}

func (u *update) status() (store.Status, string) {
	if u.failure == nil {
		return store.Ready, ""
	}
	// Text that Postgres refuses would leave the monitor running for ever.
	reason := strings.ToValidUTF8(strings.ReplaceAll(u.failure.Error(), "\x00", ""), "\uFFFD")
	if _, waiting := errors.AsType[*monitor.WaitingError](u.failure); waiting {
		return store.Waiting, reason
	}
	return store.Failed, reason
}
