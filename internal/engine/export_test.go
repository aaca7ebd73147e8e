package engine

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/memory"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Work does what one job does, so that a test decides who updates what, and when.
func (e *Engine) Work(ctx context.Context, id string) error {
	return e.work(ctx, id, store.ToPublish, false)
}

// Estimate does what one job of the estimation queue does.
func (e *Engine) Estimate(ctx context.Context, id string) error {
	return e.work(ctx, id, store.ToEstimate, false)
}

// SweepNews makes one pass of the sweep for news.
func (e *Engine) SweepNews(ctx context.Context) error { return e.sweepNews(ctx) }

// WorkStranded is Work for a job that the sweep has queued.
func (e *Engine) WorkStranded(ctx context.Context, id string) error {
	return e.work(ctx, id, store.ToPublish, true)
}

// SetShort says whether the server's memory is running out.
func (e *Engine) SetShort(short bool) {
	e.attempts.isShort = func(memory.Bytes) bool { return short }
}
