package engine

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/sysrisk/sysrisk/internal/crash"
	"github.com/sysrisk/sysrisk/internal/memory"
	"github.com/sysrisk/sysrisk/internal/store"
)

// A model that exhausts memory ends the whole process, which can't then say so. The next
// server must tell that from kill -9, which is no monitor's fault however often it comes. So
// it goes by evidence: a death is a strike against the tasks under way only if memory
// was running out, or the runtime reported a crash. A task with a strike is a suspect,
// and is tried apart from the others. It is cleared once it has run its course.
const (
	mostStrikes = 2
	// checkMemoryEvery is less than it takes to fill the last quarter of the memory.
	checkMemoryEvery = 20 * time.Millisecond
)

var errKillsServers = errors.New("the server has crashed or run out of memory twice while it worked on this monitor, so it is not tried again. " +
	"Use a smaller model or sample, or see the server's log, give it more memory and recompute the monitor")

// attempts is what one server knows of its own.
type attempts struct {
	server  string
	crashes crash.Log
	// isShort reports whether memory is running out, given what was in use when a task began.
	isShort func(before memory.Bytes) bool
	trials  *trials
}

func newAttempts(crashes crash.Log) *attempts {
	return &attempts{server: rand.Text(), crashes: crashes, isShort: memory.RunningOut, trials: newTrials()}
}

// A task is work under a lease.
type task struct {
	right store.Right
	// stranded says that the sweep has queued it, so it may have ended a server before it was recorded.
	stranded bool
	// do reports whether it has computed. Given a refusal, it must commit that as its failure instead.
	do func(refusal error) (computed bool, err error)
}

// attempt does a task, with a record that will show if the server does not survive it.
// An ordinary update is recorded only if it lasts or memory runs out, so a quick one costs
// no query. A task that has to wait its turn is not begun, and the sweep will queue it again.
func (e *Engine) attempt(ctx context.Context, lease *store.Lease, t task) (begun bool, err error) {
	record := store.Attempt{Monitor: lease.Key, Right: t.right, Server: e.attempts.server}
	strikes, err := e.strikes(ctx, lease, record)
	if err != nil {
		return false, err
	}
	if strikes >= mostStrikes {
		_, err := t.do(errKillsServers)
		return true, err
	}
	long := t.right != store.ToPublish
	leave := e.attempts.trials.enter(ctx, long, strikes > 0)
	if leave == nil {
		return false, nil
	}
	defer leave()

	record.Began = time.Now()
	recorded := long || t.stranded || lease.Attempted
	if recorded {
		if err := lease.SaveAttempt(ctx, record); err != nil {
			return false, err
		}
	}
	stopWatching := e.watchAttempt(ctx, record, recorded)
	cleared := false
	defer func() {
		if stopWatching() {
			e.endAttempt(ctx, lease, record, strikes > 0 && !cleared)
		}
	}()
	computed, err := t.do(nil)
	cleared = computed && err == nil
	return true, err
}

// strikes counts those of a task, with any for a death that has only now come to light.
func (e *Engine) strikes(ctx context.Context, lease *store.Lease, next store.Attempt) (int, error) {
	isReplay := next.Right == store.ToReplay
	if !lease.Attempted && !isReplay {
		return 0, nil
	}
	if err := lease.AssignBlame(ctx, next, e.attempts.crashes.Last()); err != nil {
		return 0, err
	}
	own, most, err := lease.Strikes(ctx, next.Right)
	if isReplay && most >= mostStrikes { // It runs the same model.
		return most, err
	}
	return own, err
}

// watchAttempt keeps the record of an attempt true until stop is called, which reports whether there is one.
func (e *Engine) watchAttempt(ctx context.Context, record store.Attempt, recorded bool) (stop func() (recorded bool)) {
	before := memory.InUse()
	ended := make(chan struct{})
	outcome := make(chan bool)
	go func() {
		for {
			select {
			case <-ended:
				outcome <- recorded
				return
			case <-time.After(checkMemoryEvery):
			}
			current := record
			current.Short = e.attempts.isShort(before)
			isDue := current.Short != record.Short || (!recorded && time.Since(record.Began) >= watchEvery)
			if isDue && e.db.SaveAttempt(ctx, current) == nil {
				record = current
				recorded = true
			}
		}
	}()
	return func() bool {
		close(ended)
		return <-outcome
	}
}

// endAttempt also runs when the server is stopping, which must not look like a death.
// If it fails, the next attempt finds a record without evidence against it.
func (e *Engine) endAttempt(ctx context.Context, lease *store.Lease, record store.Attempt, keepStrikes bool) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	// The lease's connection may be the one thing that has failed.
	if lease.EndAttempt(ctx, record, keepStrikes) != nil {
		_ = e.db.EndAttempt(ctx, record, keepStrikes)
	}
}
