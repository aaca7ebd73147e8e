package engine_test

import (
	"context"
	"log/slog"
	"os"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/ingest"
	"github.com/sysrisk/sysrisk/internal/intake"
	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/kinds/tracker"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
	"github.com/sysrisk/sysrisk/internal/store"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const hookedX = `{"kind": "hooked", "frequency": "daily", "inputs": [{"series": "x"}]}`

// hooked is a tracker that first runs its rig's hook.
type hooked struct {
	tracker.Definition
	rig *rig
}

func (h *hooked) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	if h.rig.hook != nil {
		if err := h.rig.hook(ctx, run); err != nil {
			return nil, err
		}
	}
	return h.Definition.Update(ctx, run)
}

// rig is an engine that is never started: it works only when told to, and
// hears no other, like one that has lost its listener.
type rig struct {
	*engine.Engine
	t       *testing.T
	db      *store.DB
	hook    func(context.Context, *monitor.Run) error
	started time.Time
}

func newRig(t *testing.T, url string) *rig {
	r := &rig{t: t, started: time.Now()}
	var err error
	r.db, err = store.Open(t.Context(), url)
	r.must(err)
	t.Cleanup(r.db.Close)
	log := slog.New(slog.DiscardHandler)
	queue, err := jobs.New(r.db.Pool, log, engine.Queues)
	r.must(err)
	r.Engine = engine.New(engine.Config{
		DB: r.db, Jobs: queue, Logger: log, Metrics: prometheus.NewRegistry(),
		Kinds: []monitor.Kind{tracker.Kind(), {Name: "hooked", New: func() monitor.Definition { return &hooked{rig: r} }}},
	})
	return r
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) exec(sql string) {
	r.t.Helper()
	_, err := r.db.Pool.Exec(r.t.Context(), sql)
	r.must(err)
}

func (r *rig) upload(text string) {
	r.t.Helper()
	file, err := ingest.Read([]byte(text), "", ingest.Options{})
	r.must(err)
	_, err = intake.Intake{Engine: r.Engine}.Upload(r.t.Context(), file.Series, intake.Options{})
	r.must(err)
}

func (r *rig) put(id, definition string) {
	r.t.Helper()
	_, _, err := r.Put(r.t.Context(), id, []byte(definition))
	r.must(err)
}

func (r *rig) find(id string) *store.Monitor {
	r.t.Helper()
	m, err := engine.Find(r.t.Context(), r.db.Reader, id)
	r.must(err)
	return m
}

// update works a monitor, which must then have the given status.
func (r *rig) update(id string, want store.Status) {
	r.t.Helper()
	r.must(r.Work(r.t.Context(), id))
	if m := r.find(id); m.Status() != want {
		r.t.Fatalf("%s is %s, not %s: %s", id, m.Status(), want, m.Reason)
	}
}

// mustStopAfter has the engine begin an endless update, which disturb must end.
func (r *rig) mustStopAfter(id string, disturb func()) {
	r.t.Helper()
	began, ended := make(chan struct{}), make(chan error, 1)
	r.hook = func(ctx context.Context, _ *monitor.Run) error {
		close(began)
		<-ctx.Done()
		return ctx.Err()
	}
	go func() { ended <- r.Work(r.t.Context(), id) }()
	<-began
	disturb()
	select {
	case err := <-ended:
		r.must(err)
	case <-time.After(sharedtest.Patience):
		r.t.Fatal("the update ran on")
	}
	r.hook = nil
}
