package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"

	"github.com/sysrisk/sysrisk/internal/crash"
	"github.com/sysrisk/sysrisk/internal/kinds"
	"github.com/sysrisk/sysrisk/internal/postgres"
	"github.com/sysrisk/sysrisk/internal/service"
)

type serveCommand struct {
	Listen string `default:"127.0.0.1:8080" help:"Address to serve on."`
	DatabaseFlags
	Demo      bool          `help:"Load a simulated economy with its monitors."`
	Preset    []string      `enum:"us,euro-area" placeholder:"AREA" help:"Declare the sources and monitors of an area, where missing: us, euro-area or both."`
	Role      service.Role  `default:"all" enum:"all,api,worker" help:"With several servers: api only answers requests, and worker only updates monitors, pulls sources and sends notices."`
	Access    accessFlags   `embed:""`
	SignOn    signOnFlags   `embed:""`
	Providers providerFlags `embed:""`
	Notices   noticeFlags   `embed:""`
	Capacity  capacityFlags `embed:""`
	LogLevel  slog.Level    `default:"info" help:"debug, info, warn or error."`
	LogFormat string        `default:"text" enum:"text,json" help:"text or json."`
}

// Validate is called by kong.
func (c *serveCommand) Validate() error {
	if c.Role != "all" && (c.DatabaseURL == "" || c.Demo) {
		return errors.New("--role is for servers that share a --database-url, and --demo needs both roles: leave one of them out")
	}
	return c.Capacity.check()
}

func (c *serveCommand) Run(ctx context.Context) (err error) {
	logger := c.logger()
	listener, err := net.Listen("tcp", c.Listen)
	if err != nil {
		return fmt.Errorf("%w: choose another address with --listen", err)
	}
	defer listener.Close()
	config := service.Config{
		Listener: listener, Kinds: kinds.All(), Logger: logger, Version: version(), Demo: c.Demo,
		Providers: c.Providers.config(), Presets: c.Preset, Role: c.Role,
	}
	c.Capacity.apply(&config)
	if crashes, stop, err := crash.Record(); err == nil {
		defer stop()
		config.Crashes = crashes
	} else {
		logger.Info("crashes will not be recorded: set XDG_CACHE_HOME to a folder that can be written", "error", err)
	}
	if err := c.Access.apply(&config); err != nil {
		return err
	}
	if config.Notices, err = c.Notices.config(); err != nil {
		return err
	}
	if config.Notices.PublicURL == "" {
		config.Notices.PublicURL = reachableURL(listener.Addr().(*net.TCPAddr), config.TLS != nil)
	}
	if err := c.SignOn.apply(&config, c.Notices.PublicURL); err != nil {
		return err
	}
	config.Ready = func() { c.announce(listener.Addr(), config.TLS != nil) }

	if c.DatabaseURL == "" {
		cluster, startErr := c.startPostgres(ctx, logger)
		if startErr != nil {
			return startErr
		}
		defer func() { err = errors.Join(err, cluster.Stop()) }()
		c.DatabaseURL = cluster.URL()
	}
	config.DatabaseURL = c.DatabaseURL
	err = service.Run(ctx, config)
	if errors.Is(err, service.ErrNoTokens) {
		return fmt.Errorf("refusing to listen on %s: %w. Run the command token create with the same database, "+
			"set up single sign-on, or pass --allow-anyone-without-a-token", c.Listen, err)
	}
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil // Stopped while starting.
	}
	return err
}

func (c *serveCommand) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: c.LogLevel}
	if c.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

func (c *serveCommand) startPostgres(ctx context.Context, logger *slog.Logger) (cluster *postgres.Cluster, err error) {
	if c.DataDir, err = c.dir(); err != nil {
		return nil, err
	}
	logger.Info("starting the private Postgres", "folder", c.DataDir)
	return postgres.Start(ctx, postgres.Config{Dir: c.DataDir, Logger: logger, Source: c.source()})
}

func (c *serveCommand) announce(at net.Addr, secure bool) {
	address := "http://" + at.String()
	if secure {
		address = "https://" + at.String()
	}
	fmt.Println("sysrisk is serving at", address)
	if c.Demo {
		fmt.Println("The demo's data is simulated. Try: curl " + address + "/v1/monitors/demo-ciss/latest")
	}
}
