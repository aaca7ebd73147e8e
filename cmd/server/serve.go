package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"

	"github.com/sysrisk/sysrisk/internal/monitor/kinds"
	"github.com/sysrisk/sysrisk/internal/postgres"
	"github.com/sysrisk/sysrisk/internal/service"
)

type serveCommand struct {
	Listen      string        `default:"127.0.0.1:8080" help:"Address to serve on."`
	DatabaseURL string        `placeholder:"URL" help:"Postgres to use. Without it, the server runs a private one."`
	DataDir     string        `placeholder:"DIR" help:"Folder of the private Postgres. The default is the user's data folder."`
	Demo        bool          `help:"Load a simulated economy with its monitors."`
	Preset      []string      `enum:"us,euro-area" placeholder:"AREA" help:"Declare the sources and monitors of an area, where missing: us, euro-area or both."`
	Providers   providerFlags `embed:""`
	LogLevel    slog.Level    `default:"info" help:"debug, info, warn or error."`
	LogFormat   string        `default:"text" enum:"text,json" help:"text or json."`
}

func (c *serveCommand) Run(ctx context.Context) (err error) {
	logger := c.logger()
	listener, err := net.Listen("tcp", c.Listen)
	if err != nil {
		return fmt.Errorf("%w: choose another address with --listen", err)
	}
	defer listener.Close()
	if !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		logger.Warn("anyone who can reach this address can read and change everything", "address", listener.Addr())
	}

	if c.DatabaseURL == "" {
		cluster, startErr := c.startPostgres(ctx, logger)
		if startErr != nil {
			return startErr
		}
		defer func() { err = errors.Join(err, cluster.Stop()) }()
		c.DatabaseURL = cluster.URL()
	}
	err = service.Run(ctx, service.Config{
		Listener: listener, DatabaseURL: c.DatabaseURL, Kinds: kinds.All(), Logger: logger, Version: version(), Demo: c.Demo,
		Providers: c.Providers.config(), Presets: c.Preset,
		Ready: func() { c.announce("http://" + listener.Addr().String()) },
	})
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
	if c.DataDir == "" {
		if c.DataDir, err = postgres.DefaultDir(); err != nil {
			return nil, err
		}
	}
	logger.Info("starting the private Postgres", "folder", c.DataDir)
	return postgres.Start(ctx, postgres.Config{Dir: c.DataDir, Logger: logger})
}

func (c *serveCommand) announce(address string) {
	fmt.Println("sysrisk is serving at", address)
	if c.Demo {
		fmt.Println("The demo's data is simulated. Try: curl " + address + "/v1/monitors/demo-ciss/latest")
	}
}
