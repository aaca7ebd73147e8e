// Package service assembles the store, the engine and the API into one running
// service, for the server and for tests alike.
package service

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/sysrisk/sysrisk/api"
	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/access/signon"
	"github.com/sysrisk/sysrisk/internal/briefing"
	"github.com/sysrisk/sysrisk/internal/clock"
	"github.com/sysrisk/sysrisk/internal/crash"
	"github.com/sysrisk/sysrisk/internal/demo"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/feeds"
	"github.com/sysrisk/sysrisk/internal/feeds/provider"
	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/mailings"
	"github.com/sysrisk/sysrisk/internal/memory"
	"github.com/sysrisk/sysrisk/internal/metrics"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/notices"
	"github.com/sysrisk/sysrisk/internal/presets"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Config declares a service.
type Config struct {
	Listener    net.Listener
	DatabaseURL string
	Kinds       []monitor.Kind
	Logger      *slog.Logger
	Version     string
	// Demo loads the simulated economy first.
	Demo bool
	// Providers says where sources pull from. The zero value reaches nothing.
	Providers provider.Config
	// Notices says where events are sent. The zero value reaches nothing.
	Notices notices.Config
	// Presets names those to declare.
	Presets []string
	Role    Role
	Access  api.Access
	// SignOn is nil without single sign-on.
	SignOn *signon.Config
	// NeedsTokens refuses to serve with neither a token nor single sign-on.
	NeedsTokens bool
	// TLS is nil for plain HTTP.
	TLS *tls.Config
	// Clock is for tests to set. It may be nil.
	Clock *clock.Clock
	// Patience, Retention and Crashes are the engine's.
	Patience, Retention time.Duration
	Crashes             crash.Log
	// Workers, ModelMemory and Indicators have defaults for their zero values.
	Workers     engine.Workers
	ModelMemory memory.Bytes
	Indicators  metrics.Selection
	// Ready is called once requests are being served.
	Ready func()
}

// Role is a server's share of the work. Any other value stands for all of it.
type Role string

// The roles of servers that share a database.
const (
	API    Role = "api"
	Worker Role = "worker"
)

// ErrNoTokens is the refusal that NeedsTokens asks for.
var ErrNoTokens = errors.New("no token has been made, so anyone who can reach the address could read and change everything")

// stopLimit is how long requests, and then jobs, get to finish.
const stopLimit = 10 * time.Second

// Run serves until ctx ends, and then stops in good order.
func Run(ctx context.Context, config Config) (err error) {
	ctx = store.WithWaitNotice(ctx, func(what string) { config.Logger.Info(what) })
	db, err := store.OpenFor(ctx, config.DatabaseURL, cmp.Or(config.Clock, &clock.Clock{}), int32(config.Workers.Total()))
	if err != nil {
		return err
	}
	defer db.Close()
	if config.NeedsTokens && config.SignOn == nil {
		if tokens, err := db.Tokens(ctx); len(tokens) == 0 {
			return cmp.Or(err, ErrNoTokens)
		}
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(metrics.New(db, config.Indicators), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	if err := describeDatabase(ctx, db, config.Logger, registry); err != nil {
		return err
	}

	if err := config.Indicators.WarnOfUnused(ctx, db, config.Logger); err != nil {
		return err
	}

	queue, err := jobs.New(db.Pool, config.Logger, config.Workers.Queues())
	if err != nil {
		return err
	}
	monitors := engine.New(engine.Config{
		DB: db, Jobs: queue, Kinds: config.Kinds, Logger: config.Logger, Metrics: registry,
		Patience: config.Patience, Retention: config.Retention, ModelMemory: config.ModelMemory, Crashes: config.Crashes,
	})
	sources, err := feeds.New(db, queue, monitors, config.Providers, config.Logger)
	if err != nil {
		return err
	}
	post, err := notices.New(db, queue, monitors, config.Notices, config.Logger)
	if err != nil {
		return err
	}
	mail := mailings.New(briefing.Maker{DB: db, Engine: monitors, Log: config.Logger}, queue, post.Channels(), config.Notices.PublicURL)
	registry.MustRegister(post, mail)
	if err := post.WarnOfMissing(ctx); err != nil {
		return err
	}
	if config.Demo {
		if err := loadDemo(ctx, config, db, monitors); err != nil {
			return err
		}
	}
	for _, name := range config.Presets {
		if err := presets.Declare(ctx, name, db, monitors, sources, config.Logger); err != nil {
			return err
		}
	}
	keyring := &access.Keyring{DB: db, Generation: monitors.Generation}
	identities := newProvider(config, registry)
	handler, err := api.New(api.Config{
		DB: db, Engine: monitors, Feeds: sources, Notices: post, Mailings: mail, Logger: config.Logger, Metrics: registry, Version: config.Version,
		Draining: ctx, Access: config.Access, Keyring: keyring, SignOn: identities, OperationsOnly: config.Role == Worker,
	})
	if err != nil {
		return err
	}
	defer monitors.Listen(ctx)()
	defer keepAccess(ctx, config, keyring, identities)()
	defer probeWrites(ctx, db, config.Logger)()
	defer post.Watch(ctx, config.Role != API)()
	if config.Role != API {
		if err := queue.Start(ctx); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, stop(ctx, queue.Stop)) }()
	}
	return serve(ctx, config, handler)
}

func loadDemo(ctx context.Context, config Config, db *store.DB, monitors *engine.Engine) error {
	config.Logger.Info("loading the simulated economy")
	past := demo.Past{DatabaseURL: config.DatabaseURL, Kinds: config.Kinds, Logger: config.Logger}
	if err := past.Load(ctx, db.Now()); err != nil {
		return err
	}
	return demo.Load(ctx, db, monitors)
}

// probeEvery is the pause between tries of a database that has refused a write.
const probeEvery = 2 * time.Second

// probeWrites keeps it known whether the database refuses writes, until stop is called.
func probeWrites(ctx context.Context, db *store.DB, log *slog.Logger) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var probing sync.WaitGroup
	probing.Go(func() { jobs.Repeat(ctx, log, probeEvery, "write to the database", db.ProbeWrites) })
	return func() {
		cancel()
		probing.Wait()
	}
}

func serve(ctx context.Context, config Config, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		MaxHeaderBytes:    64 << 10,
		IdleTimeout:       2 * time.Minute,
		ErrorLog:          slog.NewLogLogger(config.Logger.Handler(), slog.LevelWarn),
	}
	listener := config.Listener
	if stall := config.Access.StallLimit; stall > 0 {
		listener = steadyListener{listener, stall}
	}
	if config.TLS != nil {
		listener = tls.NewListener(listener, config.TLS)
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	config.Ready()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	config.Logger.Info("stopping")
	if stop(ctx, server.Shutdown) != nil {
		config.Logger.Warn("cutting off the requests that are still open")
		return server.Close()
	}
	return nil
}

func stop(ctx context.Context, f func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopLimit)
	defer cancel()
	return f(ctx)
}
