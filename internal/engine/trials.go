package engine

import (
	"context"
	"sync"
	"time"

	"github.com/sysrisk/sysrisk/internal/jobs"
)

// trials keeps the suspects of one server apart. A suspect's long task, which is an
// estimation or a replay, also runs apart from every other long task. The updates of
// monitors that are not suspects never wait, so new data is watched meanwhile.
type trials struct {
	// turn is held during a trial.
	turn chan struct{}
	// headStart is what a long trial gives the suspects' updates, which would otherwise wait for all of it.
	headStart time.Duration

	mu sync.Mutex // guards the rest
	// long counts the long tasks under way, and longTrial says that the only one is a suspect's.
	long      int
	longTrial bool
	// reservedUntil keeps new long tasks from starting while a suspect waits for the others to end.
	reservedUntil time.Time
}

func newTrials() *trials {
	return &trials{turn: make(chan struct{}, 1), headStart: 2 * jobs.SweepEvery}
}

// enter returns the function to call when the task has ended, or nil if it may not start now.
func (t *trials) enter(ctx context.Context, long, suspect bool) (leave func()) {
	if long && !t.enterLong(suspect) {
		return nil
	}
	leaveLong := func() {
		if long {
			t.leaveLong()
		}
	}
	if !suspect {
		return leaveLong
	}
	if long {
		select {
		case <-ctx.Done():
		case <-time.After(t.headStart):
		}
	}
	if !t.awaitTurn(ctx) {
		leaveLong()
		return nil
	}
	return func() {
		<-t.turn
		leaveLong()
	}
}

func (t *trials) awaitTurn(ctx context.Context) bool {
	select {
	case t.turn <- struct{}{}:
		return true
	case <-ctx.Done():
	case <-time.After(jobs.SweepEvery):
	}
	return false
}

func (t *trials) enterLong(suspect bool) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case suspect && t.long > 0:
		t.reservedUntil = time.Now().Add(3 * jobs.SweepEvery)
		return false
	case suspect:
		t.longTrial = true
		t.reservedUntil = time.Time{}
	case t.longTrial || time.Now().Before(t.reservedUntil):
		return false
	}
	t.long++
	return true
}

func (t *trials) leaveLong() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.long--
	t.longTrial = false
}
