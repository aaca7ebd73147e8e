package apitest

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"testing"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/kinds"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/service"
)

// Server is a service running within the test.
type Server struct {
	Client
	DatabaseURL string
	// Stop ends it in good order. The test's end does so too.
	Stop  func()
	kinds []monitor.Kind
}

// Start runs a service on an empty database, with any extra kinds of monitor.
func Start(tb testing.TB, extra ...monitor.Kind) *Server {
	tb.Helper()
	return start(tb, pgtest.URL(tb), append(kinds.All(), extra...))
}

// Replica runs another service on the same database.
func (s *Server) Replica() *Server { return start(s.TB, s.DatabaseURL, s.kinds) }

// Restart replaces the service with one that has only the database to go on.
func (s *Server) Restart() {
	s.Stop()
	*s = *s.Replica()
}

func start(tb testing.TB, databaseURL string, kinds []monitor.Kind) *Server {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	ready, ended := make(chan struct{}), make(chan error, 1)
	go func() {
		ended <- service.Run(ctx, service.Config{
			Listener: listener, DatabaseURL: databaseURL, Kinds: kinds, Version: "test", Ready: func() { close(ready) },
			Logger: slog.New(slog.NewTextHandler(tb.Output(), &slog.HandlerOptions{Level: slog.LevelWarn})),
		})
	}()
	select {
	case err := <-ended:
		tb.Fatal(err)
	case <-ready:
	}
	stop := sync.OnceFunc(func() {
		http.DefaultClient.CloseIdleConnections() // A connection not yet used would delay the stop.
		cancel()
		if err := <-ended; err != nil {
			tb.Error(err)
		}
	})
	tb.Cleanup(stop)
	return &Server{Client{tb, "http://" + listener.Addr().String()}, databaseURL, stop, kinds}
}
