package engine_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/store"
)

// dieDuring leaves the database as it would be had the server died in the updates of some
// monitors, with or without its memory running out, and returns the next server.
func (r *rig) dieDuring(url string, short bool, ids ...string) *rig {
	r.t.Helper()
	r.SetShort(short)
	ctx, cancel := context.WithCancel(r.t.Context())
	defer cancel()
	r.hook = func(ctx context.Context, _ *monitor.Run) error {
		<-ctx.Done()
		return ctx.Err()
	}
	ended := make(chan error, len(ids))
	for _, id := range ids {
		go func() { ended <- r.Work(ctx, id) }()
	}
	for recorded := 0; recorded < len(ids); time.Sleep(10 * time.Millisecond) {
		if len(ended) > 0 {
			r.t.Fatalf("one of %s was not tried: %v", ids, <-ended)
		}
		r.must(r.db.Pool.QueryRow(ctx, `SELECT count(*) FROM monitor_attempts WHERE server <> '' AND short = $1 AND began_at > $2`, short, r.started).Scan(&recorded))
	}
	r.exec(`CREATE TABLE at_death AS TABLE monitor_attempts`)
	cancel()
	for range ids {
		r.t.Log("cut off:", <-ended)
	}
	r.exec(`DELETE FROM monitor_attempts; INSERT INTO monitor_attempts TABLE at_death; DROP TABLE at_death`)
	// The connections were cut, and their leases end only once Postgres has noticed.
	for leased := true; leased; time.Sleep(10 * time.Millisecond) {
		r.must(r.db.Pool.QueryRow(r.t.Context(), `SELECT EXISTS (
			SELECT FROM pg_locks JOIN pg_database d ON d.oid = database WHERE locktype = 'advisory' AND datname = current_database())`).Scan(&leased))
	}
	r.db.Close()
	return newRig(r.t, url)
}

func startWithM(t *testing.T) (r *rig, url string) {
	t.Parallel()
	url = pgtest.URL(t)
	r = newRig(t, url)
	r.uploadToday(1)
	r.put("m", hookedX)
	return r, url
}

func TestAMonitorThatExhaustsMemoryTwiceFails(t *testing.T) {
	r, url := startWithM(t)
	r = r.dieDuring(url, true, "m")
	r = r.dieDuring(url, true, "m")

	r.mustNotCompute()
	for _, value := range []float64{2, 3} {
		r.update("m", store.Failed)
		r.uploadToday(value)
	}
	r.update("m", store.Failed)
	if reason := r.find("m").Reason; !strings.Contains(reason, "memory twice") || !strings.Contains(reason, "recompute") {
		t.Errorf("the reason is %q", reason)
	}
	r.sweepFor("monitor.failed m")
	r.hook = nil
	_, err := r.Recompute(t.Context(), "m")
	r.must(err)
	r.update("m", store.Ready)
}

func TestDeathsThatAreNotInARowMarkNoMonitor(t *testing.T) {
	r, url := startWithM(t)
	for i := range 3 {
		r = r.dieDuring(url, true, "m")
		r.update("m", store.Ready)
		r.uploadToday(float64(2 + i))
	}
}

func TestKillsMarkNoMonitorEvenIfItIsASuspect(t *testing.T) {
	r, url := startWithM(t)
	r = r.dieDuring(url, false, "m")
	r = r.dieDuring(url, true, "m")
	for range 8 {
		r = r.dieDuring(url, false, "m")
	}
	r.update("m", store.Ready)
}

func TestASuspectIsNotBlamedForADeathThatAnotherMayHaveCaused(t *testing.T) {
	r, url := startWithM(t)
	r.put("killer", hookedX)
	r = r.dieDuring(url, true, "m")
	r = r.dieDuring(url, true, "m", "killer")
	r = r.dieDuring(url, true, "killer")
	r.update("killer", store.Failed)
	r.update("m", store.Ready)
}

func TestAStopInGoodOrderIsNoDeath(t *testing.T) {
	r, url := startWithM(t)
	for range 3 {
		r.SetShort(true)
		ctx, cancel := context.WithCancel(t.Context())
		r.hook = func(context.Context, *monitor.Run) error {
			for short := false; !short; time.Sleep(10 * time.Millisecond) {
				r.must(r.db.Pool.QueryRow(ctx, `SELECT EXISTS (SELECT FROM monitor_attempts WHERE short)`).Scan(&short))
			}
			cancel()
			return ctx.Err()
		}
		if r.WorkStranded(ctx, "m") == nil {
			t.Fatal("it was not tried")
		}
		r = newRig(t, url)
	}
	r.update("m", store.Ready)
}
