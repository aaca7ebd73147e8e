package jobs

import (
	"context"
	"sync"
	"time"
)

// slots has a place for each worker of each queue. River's jobs share them with the
// work that this server starts directly, which is spared the job's way through Postgres.
type slots struct {
	byQueue map[string]chan struct{}
	// direct leads to the goroutines that have finished such work. A new one would first have to grow its stack.
	direct chan func()

	mu sync.Mutex // guards ctx, and additions to reserved
	// ctx is that of direct work. It is nil unless the client is running.
	ctx      context.Context
	cancel   context.CancelFunc
	reserved sync.WaitGroup
}

func newSlots(queues map[string]int) *slots {
	s := &slots{byQueue: map[string]chan struct{}{}, direct: make(chan func())}
	for name, workers := range queues {
		s.byQueue[name] = make(chan struct{}, workers)
	}
	return s
}

// occupy runs a job's work once its queue has a free place.
func (s *slots) occupy(ctx context.Context, queue string, work func() error) error {
	places, isShared := s.byQueue[queue]
	if !isShared {
		return work()
	}
	select {
	case places <- struct{}{}:
		defer func() { <-places }()
		return work()
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *slots) open(ctx context.Context) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ctx, s.cancel = context.WithCancel(ctx)
}

// close gives out no more workers, and returns a function that waits for those at
// work. They get as long to finish as jobs do.
func (s *slots) close() (wait func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ctx = nil
	timer := time.AfterFunc(stopGrace, s.cancel)
	return func() {
		s.reserved.Wait()
		close(s.direct)
		timer.Stop()
		s.cancel()
	}
}

// Worker is an idle worker that has been reserved. One of its methods must be called, once.
type Worker struct {
	slots *slots
	queue string
	ctx   context.Context
}

// Reserve returns an idle worker of one of the queues given to New, or nil. Work that
// dies with it has no job, and so is left to a sweep.
func (c *Client) Reserve(queue string) *Worker {
	s := c.slots
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ctx == nil {
		return nil
	}
	select {
	case s.byQueue[queue] <- struct{}{}:
		s.reserved.Add(1)
		return &Worker{slots: s, queue: queue, ctx: s.ctx}
	default:
		return nil
	}
}

// Go starts the work.
func (w *Worker) Go(work func(context.Context)) {
	task := func() {
		defer w.Release()
		ctx, cancel := context.WithTimeout(w.ctx, jobTimeout)
		defer cancel()
		work(ctx)
	}
	select {
	case w.slots.direct <- task:
	default:
		go func() {
			task()
			for next := range w.slots.direct {
				next()
			}
		}()
	}
}

// Release gives the worker back unused.
func (w *Worker) Release() {
	<-w.slots.byQueue[w.queue]
	w.slots.reserved.Done()
}
