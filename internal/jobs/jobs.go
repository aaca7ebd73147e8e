// Package jobs is the service's one queue of background work, on River. A job
// only prompts a worker: the record of what is left to do lies elsewhere, and a
// sweep queues whatever has no job. So a spare job is harmless, and any server can die.
package jobs

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivertype"
)

const (
	// Limit is the longest that a job's work may take.
	Limit = time.Hour
	// jobTimeout leaves work that has reached the Limit the time to say so.
	jobTimeout = Limit + time.Minute
	// SweepEvery is the pause between the passes of a sweep.
	SweepEvery = time.Second
	// stopGrace is how long a stopping server lets jobs run on.
	stopGrace = 3 * time.Second
)

// Args are what a job is told. They name its kind, and are stored as JSON.
type Args = river.JobArgs

// Job is a job to add to a queue.
type Job struct {
	Queue string
	Args  Args
}

// Client adds jobs and, once started, works them. Its queues, workers and sweeps
// are set before that.
type Client struct {
	river   *river.Client[pgx.Tx]
	workers *river.Workers
	slots   *slots
	log     *slog.Logger
	// sweeps are named by their task.
	sweeps map[string]func(context.Context) error

	stop     context.CancelFunc
	sweeping sync.WaitGroup
}

// New returns a client with the given number of workers for each queue.
func New(pool *pgxpool.Pool, log *slog.Logger, queues map[string]int) (*Client, error) {
	c := &Client{workers: river.NewWorkers(), slots: newSlots(queues), log: log, sweeps: map[string]func(context.Context) error{}}
	config := &river.Config{
		Workers: c.workers,
		Queues:  map[string]river.QueueConfig{},
		// River's defaults suit throughput. Here a caller waits for each job.
		FetchCooldown:               river.FetchCooldownMin,
		FetchPollInterval:           200 * time.Millisecond,
		JobTimeout:                  jobTimeout,
		RescueStuckJobsAfter:        Limit + 2*time.Minute,
		SoftStopTimeout:             stopGrace,
		Hooks:                       []rivertype.Hook{river.HookInsertBeginFunc(dueAtOnce)},
		MaxAttempts:                 3,
		CompletedJobRetentionPeriod: 10 * time.Minute,
		Logger:                      slog.New(warningsOnly{log.Handler()}),
	}
	for name, workers := range queues {
		config.Queues[name] = river.QueueConfig{MaxWorkers: workers}
	}
	var err error
	c.river, err = river.NewClient(riverpgxv5.New(pool), config)
	return c, err
}

// dueAtOnce has the database time a new job, as it does for the zero time. River would
// use this machine's clock, and the job would wait for the database's to catch up.
func dueAtOnce(_ context.Context, job *rivertype.JobInsertParams) error {
	job.ScheduledAt = &time.Time{}
	return nil
}

// AddQueue adds a queue with so many workers. It is mostly idle, so it relies on
// Postgres's notice of a new job and polls seldom.
func (c *Client) AddQueue(name string, workers int) error {
	return c.river.Queues().Add(name, river.QueueConfig{MaxWorkers: workers, FetchPollInterval: SweepEvery})
}

// Handle sets what is done for the jobs of one kind, whatever their queue.
func Handle[A Args](c *Client, work func(ctx context.Context, queue string, args A) error) {
	river.AddWorker(c.workers, river.WorkFunc(func(ctx context.Context, job *river.Job[A]) error {
		return c.slots.occupy(ctx, job.Queue, func() error { return work(ctx, job.Queue, job.Args) })
	}))
}

// Sweep has pass called every second, to queue the work that has no job.
func (c *Client) Sweep(task string, pass func(context.Context) error) { c.sweeps[task] = pass }

// Tx is a transaction.
type Tx interface {
	Pgx(context.Context) (pgx.Tx, error)
}

// Add queues jobs as part of a transaction.
func (c *Client) Add(ctx context.Context, tx Tx, jobs ...Job) error {
	if len(jobs) == 0 {
		return nil
	}
	params := make([]river.InsertManyParams, len(jobs))
	for i, job := range jobs {
		params[i] = river.InsertManyParams{Args: job.Args, InsertOpts: &river.InsertOpts{Queue: job.Queue}}
	}
	open, err := tx.Pgx(ctx)
	if err != nil {
		return err
	}
	_, err = c.river.InsertManyTx(ctx, open, params)
	return err
}

// Start works jobs and sweeps until Stop.
func (c *Client) Start(ctx context.Context) error {
	ctx, c.stop = context.WithCancel(context.WithoutCancel(ctx))
	if err := c.river.Start(ctx); err != nil {
		c.stop()
		return err
	}
	c.slots.open(ctx)
	for task, pass := range c.sweeps {
		c.sweeping.Go(func() { Repeat(ctx, c.log, SweepEvery, task, pass) })
	}
	return nil
}

// Stop gives the jobs under way a moment to finish and abandons the rest, whose
// work stays for the next server.
func (c *Client) Stop(ctx context.Context) error {
	wait := c.slots.close()
	err := c.river.Stop(ctx)
	wait()
	c.stop()
	c.sweeping.Wait()
	return err
}

// Repeat calls pass until ctx ends, and logs the first of a run of failures.
func Repeat(ctx context.Context, log *slog.Logger, pause time.Duration, task string, pass func(context.Context) error) {
	for failing := false; ; {
		started := time.Now()
		err := pass(ctx)
		if err != nil && ctx.Err() == nil && (!failing || time.Since(started) > time.Minute) {
			log.Warn("could not "+task, "error", err)
		}
		failing = err != nil
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

// warningsOnly keeps River's routine reports out of the log.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
