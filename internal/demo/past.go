package demo

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/sysrisk/sysrisk/internal/clock"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// pastDays are the days on which the demo published, counted back from its first
// start. They cover a quarter, so that the nowcast has a path.
var pastDays = []series.Date{91, 77, 63, 49, monthAgo, 21, 14, 7}

// monthAgo is the one past day on which every monitor published. On the others
// only the frequent ones did, which are quick to update.
const monthAgo = 31

var frequent = []string{"demo-ciss", "demo-nowcast"}

// pastActor marks what was stored with the clock set back.
var pastActor = store.Actor{Name: "(demo, simulated past)"}

// Past gives the demo earlier publications. An engine of its own, whose clock is
// set back, receives the data of each past day and publishes as it would have then.
// Its database handle has no channels, so nobody is told of those days' news.
type Past struct {
	DatabaseURL string
	Kinds       []monitor.Kind
	Logger      *slog.Logger
}

// Load goes through the past days, or on from where it was stopped. It must come
// before the server's own work. It does nothing in a database that anyone else has
// written to or is working on, as that would change what had been known there.
func (p Past) Load(ctx context.Context, now time.Time) error {
	setBack := &clock.Clock{}
	db, err := store.OpenWith(ctx, p.DatabaseURL, setBack)
	if err != nil {
		return err
	}
	defer db.Close()
	queue, err := jobs.New(db.Pool, p.Logger, engine.Queues)
	if err != nil {
		return err
	}
	e := engine.New(engine.Config{DB: db, Jobs: queue, Kinds: p.Kinds, Logger: p.Logger})
	ctx = store.WithActor(ctx, pastActor)
	for _, back := range pastDays {
		day := series.DateOf(now.UTC()) - back
		if alone, err := isAlone(ctx, db); !alone {
			return err
		}
		newest, err := db.NewestStamp(ctx)
		if err != nil {
			return err
		}
		if series.DateOf(newest.UTC()) > day {
			continue
		}
		setBack.Set(morningOf(day, newest))
		ids := frequent
		if back == monthAgo {
			ids = monitorIDs()
		}
		if err := load(ctx, db, e, ids); err != nil {
			return fmt.Errorf("the demo's past on %s: %w", day, err)
		}
	}
	return nil
}

func isAlone(ctx context.Context, db *store.DB) (bool, error) {
	if shared, err := db.HasWorker(ctx); shared || err != nil {
		return false, err
	}
	return db.WrittenOnlyBy(ctx, pastActor)
}

// morningOf returns when the work of a day starts, or goes on if it was stopped.
func morningOf(day series.Date, newest time.Time) time.Time {
	if morning := day.Time().Add(7 * time.Hour); morning.After(newest) {
		return morning
	}
	return newest.Add(time.Second)
}
