// Package pgtest gives each test its own database on a real Postgres, which
// the tests of one package share.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sysrisk/sysrisk/internal/postgres"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// statementTimeout is generous because many test programs share the machine.
const statementTimeout = 2 * time.Minute

var (
	inMain    atomic.Bool
	databases atomic.Int64

	// start writes dir and cluster. Main reads them once the tests are over.
	start   = sync.OnceValue(startCluster)
	dir     string
	cluster *postgres.Cluster
)

// Main runs the tests, removes the cluster if URL started one, and fails if a
// goroutine is still running:
//
//	func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }
func Main(m *testing.M) int {
	inMain.Store(true)
	code := m.Run()
	var err error
	if cluster != nil {
		err = cluster.Stop()
	}
	err = errors.Join(err, os.RemoveAll(dir))
	if err != nil {
		fmt.Fprintln(os.Stderr, "pgtest:", err)
		return max(code, 1)
	}
	http.DefaultClient.CloseIdleConnections()
	return sharedtest.WithoutLeaks(code)
}

// URL returns the address of a new, empty database, which is dropped when the
// test ends. Parallel tests may call it.
func URL(tb testing.TB) string {
	tb.Helper()
	mustStart(tb)
	return copyOf(tb, "template1")
}

// Template returns a function like URL whose databases are copies of one that
// prepare has filled, which it does only once. It must close its connections.
func Template(prepare func(url string) error) func(testing.TB) string {
	name := fmt.Sprintf("template_%d", databases.Add(1))
	fill := sync.OnceValue(func() error {
		if err := execute("CREATE DATABASE " + name); err != nil {
			return err
		}
		address, err := addressOf(name)
		if err != nil {
			return err
		}
		return prepare(address)
	})
	return func(tb testing.TB) string {
		tb.Helper()
		mustStart(tb)
		if err := fill(); err != nil {
			tb.Fatalf("pgtest: preparing %s: %v", name, err)
		}
		return copyOf(tb, name)
	}
}

func mustStart(tb testing.TB) {
	tb.Helper()
	if !inMain.Load() {
		tb.Fatal("pgtest: call pgtest.Main from TestMain, or nothing removes the cluster")
	}
	if err := start(); err != nil {
		tb.Fatalf("pgtest: %v", err)
	}
}

func copyOf(tb testing.TB, template string) string {
	tb.Helper()
	name := fmt.Sprintf("test_%d", databases.Add(1))
	if err := execute("CREATE DATABASE " + name + " TEMPLATE " + template); err != nil {
		tb.Fatalf("pgtest: creating %s: %v", name, err)
	}
	tb.Cleanup(func() {
		if err := execute("DROP DATABASE " + name + " WITH (FORCE)"); err != nil {
			tb.Errorf("pgtest: dropping %s: %v", name, err)
		}
	})
	address, err := addressOf(name)
	if err != nil {
		tb.Fatalf("pgtest: %v", err)
	}
	return address
}

func addressOf(database string) (string, error) {
	address, err := url.Parse(cluster.URL())
	if err != nil {
		return "", err
	}
	address.Path = "/" + database
	return address.String(), nil
}

// Dir returns an empty data folder, which is removed when the test ends. Unlike
// that of tb.TempDir it lets Postgres's user through when tests run as root.
func Dir(tb testing.TB) string {
	tb.Helper()
	path, err := makeDir()
	if err != nil {
		tb.Fatalf("pgtest: %v", err)
	}
	tb.Cleanup(func() {
		if err := os.RemoveAll(path); err != nil {
			tb.Errorf("pgtest: %v", err)
		}
	})
	return path
}

func makeDir() (string, error) {
	path, err := os.MkdirTemp("", "pgtest-")
	if err != nil {
		return "", err
	}
	return path, os.Chmod(path, 0o711)
}

func startCluster() (err error) {
	if dir, err = makeDir(); err == nil {
		cluster, err = postgres.Start(context.Background(), postgres.Config{Dir: dir, Disposable: true})
	}
	return err
}

func execute(sql string) error {
	ctx, cancel := context.WithTimeout(context.Background(), statementTimeout)
	defer cancel()
	conn, err := pgx.Connect(ctx, cluster.URL())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	// Postgres waits only five seconds for a database's sessions to end.
	const inUse = "55006"
	for {
		_, err = conn.Exec(ctx, sql)
		if refusal, ok := errors.AsType[*pgconn.PgError](err); !ok || refusal.Code != inUse {
			return err
		}
	}
}
