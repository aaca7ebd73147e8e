// Package engine keeps monitors current. It holds their graph, loads their inputs,
// decides when they are estimated, and commits each update's rows, state and
// crossings together. Any number of engines can share a database.
package engine

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/sysrisk/sysrisk/internal/crash"
	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/memory"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Config is what an engine works with.
type Config struct {
	DB *store.DB
	// Jobs has the engine's Queues, and has not been started.
	Jobs    *jobs.Client
	Kinds   []monitor.Kind
	Logger  *slog.Logger
	Metrics prometheus.Registerer
	// Patience is how long new data waits for an estimation before it is filtered
	// with the last estimates. The default is a second.
	Patience time.Duration
	// ModelMemory is the most that one model may need. The default is half of what is
	// available, since the heap grows to twice what is in use between collections.
	ModelMemory memory.Bytes
	// Crashes tells a server that crashed from one that was killed.
	Crashes crash.Log
	// Retention is how long superseded results are kept. Zero keeps them all.
	Retention time.Duration
}

// Engine runs monitors.
type Engine struct {
	*Catalog
	db          *store.DB
	log         *slog.Logger
	jobs        *jobs.Client
	patience    time.Duration
	modelMemory memory.Bytes
	hub         *hub
	retries     retries
	attempts    *attempts
	stepping    atomic.Int32
	// previews holds a token for each that is being computed.
	previews chan struct{}
	duration *prometheus.HistogramVec
	replayed *prometheus.CounterVec

	// These only save work. Each is checked against the database when it is used.
	memos       *cache[int32, modelMemo]
	histories   *cache[int32, cachedHistory]
	abridged    *cache[int32, cachedHistory]
	definitions *cache[int32, decodedDefinition]
	indicators  *cache[indicatorKey, cachedIndicator]
}

// New returns an engine that can queue work, and does it once its jobs are started.
func New(config Config) *Engine {
	e := &Engine{
		Catalog:     NewCatalog(config.Kinds),
		db:          config.DB,
		log:         config.Logger,
		jobs:        config.Jobs,
		patience:    cmp.Or(config.Patience, time.Second),
		modelMemory: cmp.Or(config.ModelMemory, memory.Available()/2),
		attempts:    newAttempts(config.Crashes),
		hub:         newHub(),
		previews:    make(chan struct{}, previewsAtOnce),
		retries:     retries{byID: map[string]retry{}},
		memos:       newCache[int32, modelMemo](int(min(memoBudget, memory.Available()/2))),
		histories:   newCache[int32, cachedHistory](historyBudget),
		abridged:    newCache[int32, cachedHistory](abridgedBudget),
		definitions: newCache[int32, decodedDefinition](definitionBudget),
		indicators:  newCache[indicatorKey, cachedIndicator](indicatorBudget),
		duration: promauto.With(config.Metrics).NewHistogramVec(prometheus.HistogramOpts{
			Name:    "sysrisk_monitor_update_duration_seconds",
			Help:    "Time taken by this server's monitor updates, by kind and outcome.",
			Buckets: prometheus.ExponentialBuckets(0.001, 4, 10),
		}, []string{"kind", "outcome"}),
		replayed: promauto.With(config.Metrics).NewCounterVec(prometheus.CounterOpts{
			Name: "sysrisk_replayed_origins_total",
			Help: "Past origins that this server has computed, by kind.",
		}, []string{"kind"}),
	}
	e.handleJobs()
	e.handleUpkeep(config.Retention)
	return e
}

// Listen hears from other servers until the function that it returns is called.
func (e *Engine) Listen(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var listening sync.WaitGroup
	listening.Go(func() { jobs.Repeat(ctx, e.log, time.Second/2, "listen for notifications", e.listen) })
	return func() {
		cancel()
		listening.Wait()
	}
}
