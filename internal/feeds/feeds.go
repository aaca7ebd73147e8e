// Package feeds keeps series current from outside providers. A source's row
// says when it owes a pull, and River jobs only prompt workers, so any number
// of servers can share the work and any of them can die.
package feeds

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/feeds/provider"
	"github.com/sysrisk/sysrisk/internal/intake"
	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// pollEvery is how often a waiting request looks at its source.
const pollEvery = 50 * time.Millisecond

// Feeds declares and pulls sources.
type Feeds struct {
	db       *store.DB
	intake   intake.Intake
	provider *provider.Client
	jobs     *jobs.Client
	log      *slog.Logger
}

// pullArgs is a job that pulls a source if it owes a pull, so a spare one is harmless.
type pullArgs struct {
	Source   string    `json:"source"`
	QueuedAt time.Time `json:"queued_at,omitzero"`
}

func (pullArgs) Kind() string { return "pull_source" }

// queueOf gives each provider its own workers, so that one that hangs holds up no
// other. Each worker holds up to two connections. FRED has a second, since its
// vintages can take minutes.
func queueOf(name string) (queue string, workers int) {
	if name == provider.FRED {
		return "pull", 2
	}
	return "pull_" + name, 1
}

func pullJob(source, providerName string) jobs.Job {
	queue, _ := queueOf(providerName)
	return jobs.Job{Queue: queue, Args: pullArgs{Source: source, QueuedAt: time.Now()}}
}

// New adds pulls to the work of a client of jobs that has not started yet.
func New(db *store.DB, work *jobs.Client, e *engine.Engine, config provider.Config, log *slog.Logger) (*Feeds, error) {
	client, err := provider.New(config, db)
	if err != nil {
		return nil, err
	}
	f := &Feeds{db: db, intake: intake.Intake{Engine: e}, provider: client, jobs: work, log: log}
	jobs.Handle(work, func(ctx context.Context, _ string, args pullArgs) error { return f.work(ctx, args) })
	work.Sweep("queue the pulls that are due", f.sweep)
	for _, name := range provider.All {
		if err := work.AddQueue(queueOf(name)); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// sweep queues the pulls that have come due, or died with their server.
func (f *Feeds) sweep(ctx context.Context) error {
	ids, err := f.db.OwedPulls(ctx, pullArgs{}.Kind())
	if len(ids) == 0 {
		return err
	}
	var pulls []jobs.Job
	for _, id := range ids {
		source, err := f.db.FindSource(ctx, id)
		if err != nil {
			return err
		}
		if source != nil {
			pulls = append(pulls, pullJob(id, source.Provider))
		}
	}
	return f.db.Write(ctx, func(tx *store.Tx) error { return f.jobs.Add(ctx, tx, pulls...) })
}

// Find returns a source, or a fault if there is none.
func (f *Feeds) Find(ctx context.Context, id string) (*store.Source, error) {
	if monitor.CheckID("id", id) == nil {
		if source, err := f.db.FindSource(ctx, id); source != nil || err != nil {
			return source, err
		}
	}
	return nil, fault.NotFoundf("there is no source %q: GET /v1/sources lists them", id)
}

// Put creates or replaces a source. It is pulled at once unless it takes the
// same data as before.
func (f *Feeds) Put(ctx context.Context, id string, d SourceDefinition) (created bool, err error) {
	return f.PutIf(ctx, id, d, func(*store.Source) error { return nil })
}

// PutIf is Put, unless allow refuses the source as it is, which is nil if there
// is none. No other change can come in between.
func (f *Feeds) PutIf(ctx context.Context, id string, d SourceDefinition, allow func(*store.Source) error) (created bool, err error) {
	if monitor.CheckID("id", id) != nil {
		return false, fault.Invalidf("id", "%q can't be a source's id: use up to 100 letters, digits, points, hyphens and underscores, starting with a letter or digit", id)
	}
	feed, every, err := d.parse()
	if err != nil {
		return false, err
	}
	if d.Vintages && !f.provider.HasVintages(d.Provider) {
		return false, fault.Invalidf("vintages", "only FRED has them, and only with a key: start the server with SYSRISK_FRED_API_KEY, or leave vintages out")
	}
	err = f.prompt(ctx, pullJob(id, d.Provider), func(tx *store.Tx) (err error) {
		old, err := tx.LockSource(ctx, id)
		if err != nil {
			return err
		}
		if err := allow(old); err != nil {
			return err
		}
		if created, err = tx.PutSource(ctx, id, feed, every); err != nil {
			return err
		}
		return tx.Audit(ctx, "source.define", id, fmt.Sprint(d.Provider, " ", d.Code))
	})
	return created, err
}

// Pull has a source read its whole series now.
func (f *Feeds) Pull(ctx context.Context, id string) error {
	source, err := f.Find(ctx, id)
	if err != nil {
		return err
	}
	return f.prompt(ctx, pullJob(id, source.Provider), func(tx *store.Tx) error { return tx.RequestPull(ctx, source.Key) })
}

// prompt commits a change to a source together with a job for it.
func (f *Feeds) prompt(ctx context.Context, job jobs.Job, change func(*store.Tx) error) error {
	return f.db.Write(ctx, func(tx *store.Tx) error {
		if err := change(tx); err != nil {
			return err
		}
		return f.jobs.Add(ctx, tx, job)
	})
}

// Delete removes a source. Its series stays.
func (f *Feeds) Delete(ctx context.Context, id string) error {
	source, err := f.Find(ctx, id)
	if err != nil {
		return err
	}
	return f.db.Write(ctx, func(tx *store.Tx) error {
		if err := tx.DeleteSource(ctx, source.Key); err != nil {
			return err
		}
		return tx.Audit(ctx, "source.delete", id, "")
	})
}

// Wait returns once the pulls requested so far have ended, well or badly, and
// the monitors that depend on the series are current.
func (f *Feeds) Wait(ctx context.Context, id string) error {
	asked, err := f.Find(ctx, id)
	for source := asked; err == nil && source.Key == asked.Key && source.Served < asked.Requested; source, err = f.Find(ctx, id) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollEvery):
		}
	}
	if err != nil {
		return err
	}
	ticket, err := f.intake.Readers(ctx, asked.Series)
	if err != nil {
		return err
	}
	return f.intake.Engine.Wait(ctx, ticket)
}
