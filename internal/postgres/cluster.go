// Package postgres runs a private Postgres cluster that lives and dies with
// this process and is closed to the other users of the machine.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"sync"
	"time"
)

// Config says where and how to run a cluster.
type Config struct {
	// Dir is the data folder. The cluster keeps to one subfolder of it, and
	// leaves whatever else is there alone.
	Dir string
	// Logger hears of downloads, restarts and the like. Nil discards them.
	Logger *slog.Logger
	// Disposable gives up durability for speed. It is for tests.
	Disposable bool

	// BinDirs replaces the places that are searched for installed binaries.
	BinDirs []string
	// CacheDir holds downloaded binaries. The default is a per-user folder.
	CacheDir string
	Source   Source
}

// A Cluster is a running Postgres, which is started again if it dies.
type Cluster struct {
	cfg      Config
	folder   *folder
	binaries binaries
	endpoint endpoint

	cancel context.CancelFunc
	// supervised yields the result of the last postmaster's shutdown.
	supervised chan error
	stop       func() error
}

// Start runs the cluster in cfg.Dir, creating it if need be, and returns once
// it takes connections. The context bounds the start only: the cluster runs
// until Stop, so that the caller can finish its work first.
func Start(ctx context.Context, cfg Config) (*Cluster, error) {
	if cfg.Logger == nil {
		cfg.Logger = slog.New(slog.DiscardHandler)
	}
	f, err := openFolder(cfg.Dir)
	if err != nil {
		return nil, fmt.Errorf("private Postgres: %w", err)
	}
	c := &Cluster{cfg: cfg, folder: f, supervised: make(chan error, 1)}
	postmaster, err := c.firstLaunch(ctx)
	if err != nil {
		c.release()
		return nil, fmt.Errorf("private Postgres: %w", err)
	}
	cfg.Logger.Info("private Postgres is ready",
		"version", c.binaries.major, "binaries", c.binaries.dir, "folder", f.path, "host", c.endpoint.host, "port", c.endpoint.port)

	ctx, c.cancel = context.WithCancel(context.WithoutCancel(ctx))
	go func() { c.supervised <- c.supervise(ctx, postmaster) }()
	c.stop = sync.OnceValue(func() error {
		defer c.release()
		c.cancel()
		return <-c.supervised
	})
	return c, nil
}

// URL returns the address of the cluster's database, for pgx or psql. It stays
// the same when Postgres is restarted. On Windows it holds the password.
func (c *Cluster) URL() string { return c.endpoint.url(databaseName) }

// Stop disconnects any clients, shuts Postgres down and frees the data folder.
// Further calls return the result of the first.
func (c *Cluster) Stop() error { return c.stop() }

func (c *Cluster) firstLaunch(ctx context.Context) (*process, error) {
	major, err := c.folder.clusterVersion()
	if err != nil {
		return nil, err
	}
	if c.binaries, err = findBinaries(ctx, c.cfg, c.folder.account, major); err != nil {
		return nil, err
	}
	// Survivors go first, because they are found through the old endpoint.
	if err := c.clearSurvivors(ctx); err != nil {
		return nil, err
	}
	if c.endpoint, err = openEndpoint(c.folder); err != nil {
		return nil, err
	}
	if err := c.folder.root.WriteFile(urlRecord, []byte(c.URL()), 0o600); err != nil {
		return nil, err
	}
	if major == 0 {
		err = c.initialize(ctx)
	}
	var postmaster *process
	if err == nil {
		postmaster, err = c.launch(ctx)
	}
	return postmaster, withAccentRemedy(err, runtime.GOOS, c.folder.path, c.binaries.dir)
}

func (c *Cluster) release() {
	c.endpoint.close()
	c.folder.close()
}

// supervise owns the postmaster until ctx ends, and then shuts it down.
func (c *Cluster) supervise(ctx context.Context, postmaster *process) error {
	for {
		select {
		case <-ctx.Done():
			return c.shutDown(postmaster)
		case <-postmaster.done:
		}
		c.cfg.Logger.Error("private Postgres died; restarting it", "error", postmaster.failure())
		postmaster = c.relaunch(ctx)
		if postmaster == nil {
			return nil
		}
		c.cfg.Logger.Info("private Postgres is back")
	}
}

// relaunch keeps trying, since causes such as a full disk pass. It returns nil
// if ctx ends first.
func (c *Cluster) relaunch(ctx context.Context) *process {
	const firstDelay, longestDelay = 50 * time.Millisecond, 10 * time.Second
	for delay := firstDelay; sleep(ctx, delay) == nil; delay = min(2*delay, longestDelay) {
		err := c.clearSurvivors(ctx)
		if err == nil {
			var postmaster *process
			if postmaster, err = c.launch(ctx); err == nil {
				return postmaster
			}
		}
		if !errors.Is(err, context.Canceled) {
			c.cfg.Logger.Error("private Postgres did not restart; trying again", "error", err)
		}
	}
	return nil
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
