package apitest

import (
	"cmp"
	"context"
	"log/slog"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/clock"
	"github.com/sysrisk/sysrisk/internal/kinds"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Server is a service running within the test.
type Server struct {
	Client
	DatabaseURL string
	// Clock is the service's, which a test may set. Replicas share it.
	Clock *clock.Clock
	// Stop ends it in good order. The test's end does so too.
	Stop   func()
	config service.Config
}

// migratedDatabase spares each test the migrations.
var migratedDatabase = pgtest.Template(func(url string) error {
	db, err := store.Open(context.Background(), url)
	if err == nil {
		db.Close()
	}
	return err
})

// Start runs a service on an empty database, with any extra kinds of monitor.
func Start(tb testing.TB, extra ...monitor.Kind) *Server {
	tb.Helper()
	return StartWith(tb, service.Config{Kinds: extra})
}

// StartWith is Start with more settings, such as the addresses of mock providers.
func StartWith(tb testing.TB, config service.Config) *Server {
	tb.Helper()
	if config.DatabaseURL == "" {
		config.DatabaseURL = migratedDatabase(tb)
	}
	config.Kinds = append(kinds.All(), config.Kinds...)
	config.Version = "test"
	config.Clock = cmp.Or(config.Clock, &clock.Clock{})
	// On a busy machine, results in between would come and go by chance.
	config.Patience = cmp.Or(config.Patience, time.Hour)
	if config.Logger == nil {
		config.Logger = slog.New(slog.NewTextHandler(tb.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	}
	return start(tb, config)
}

// Replica runs another service on the same database.
func (s *Server) Replica() *Server { return start(s.TB, s.config) }

// Restart replaces the service with one that has only the database to go on.
func (s *Server) Restart() {
	s.Stop()
	*s = *s.Replica()
}

func start(tb testing.TB, config service.Config) *Server {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	ready := make(chan struct{})
	ended := make(chan error, 1)
	config.Listener = listener
	config.Ready = func() { close(ready) }
	go func() { ended <- service.Run(ctx, config) }()
	select {
	case err := <-ended:
		tb.Fatal(err)
	case <-ready:
	}
	address := "http://" + listener.Addr().String()
	stop := sync.OnceFunc(func() {
		clientOf(address).CloseIdleConnections() // A connection not yet used would delay the stop.
		cancel()
		if err := <-ended; err != nil {
			tb.Error(err)
		}
	})
	tb.Cleanup(stop)
	return &Server{Client{TB: tb, URL: address}, config.DatabaseURL, config.Clock, stop, config}
}

// ReplicaAs is Replica with another role.
func (s *Server) ReplicaAs(role service.Role) *Server {
	config := s.config
	config.Role = role
	return start(s.TB, config)
}
