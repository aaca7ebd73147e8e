package postgres

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// openDir returns a temporary folder that the unprivileged user can pass through.
func openDir(t *testing.T) string {
	t.Helper()
	base := ""
	if isRoot() {
		base = "/tmp" // root's TMPDIR may be closed to others
	}
	dir, err := os.MkdirTemp(base, "pg-")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	must(t, os.Chmod(dir, 0o755))
	return dir
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got error %v, want one with %q", err, part)
		}
	}
}

func start(t *testing.T, cfg Config) *Cluster {
	t.Helper()
	c, err := Start(t.Context(), cfg)
	must(t, err)
	t.Cleanup(func() { must(t, c.Stop()) })
	return c
}

// startError returns the error of a start that is meant to fail.
func startError(t *testing.T, cfg Config) error {
	t.Helper()
	c, err := Start(t.Context(), cfg)
	if err == nil {
		must(t, c.Stop())
	}
	return err
}

// query returns the first value of the last statement's result, if it has one.
func query(ctx context.Context, url, sql string) (string, error) {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return "", err
	}
	defer conn.Close(ctx)
	results, err := conn.PgConn().Exec(ctx, sql).ReadAll()
	if err != nil || len(results[len(results)-1].Rows) == 0 {
		return "", err
	}
	return string(results[len(results)-1].Rows[0][0]), nil
}

func wantValue(t *testing.T, url, sql, want string) {
	t.Helper()
	got, err := query(t.Context(), url, sql)
	if err != nil || got != want {
		t.Fatalf("%s: got %q, %v; want %q", sql, got, err, want)
	}
}

var eventually = sharedtest.Eventually

const (
	writeRow = "CREATE TABLE kept AS SELECT 'é' AS v"
	readRow  = "SELECT v FROM kept"
)

func TestLifeOfACluster(t *testing.T) {
	t.Parallel()
	cfg := Config{Dir: filepath.Join(openDir(t), "new", "data dir"), Disposable: true}
	ctx, cancel := context.WithCancel(t.Context())
	c, err := Start(ctx, cfg)
	cancel() // must not stop the cluster
	must(t, err)
	t.Cleanup(func() { must(t, c.Stop()) })

	wantValue(t, c.URL(), writeRow, "")
	wantValue(t, c.URL(), "SHOW fsync", "off")
	wantError(t, startError(t, cfg), "another server", cfg.Dir)
	wantValue(t, c.URL(), readRow, "é")

	idle, err := pgx.Connect(t.Context(), c.URL())
	must(t, err)
	defer idle.Close(t.Context())
	must(t, c.Stop())
	if _, err := query(t.Context(), c.URL(), "SELECT 1"); err == nil {
		t.Fatal("the cluster answers after Stop")
	}

	cfg.Disposable = false
	c = start(t, cfg)
	wantValue(t, c.URL(), readRow, "é")
	for setting, want := range map[string]string{
		"fsync": "on", "synchronous_commit": "on", "full_page_writes": "on",
		"jit": "off", "timezone": "UTC", "server_encoding": "UTF8", "max_connections": "300",
	} {
		wantValue(t, c.URL(), "SHOW "+setting, want)
	}
	wantValue(t, c.URL(), `SELECT datcollate || ' ' || pg_get_userbyid(datdba)
		FROM pg_database WHERE datname = current_database()`, "C sysrisk")
	wantValue(t, c.URL(), "ALTER SYSTEM SET work_mem = '5MB'", "")
	must(t, c.Stop())

	c = start(t, cfg)
	wantValue(t, c.URL(), "SHOW work_mem", "5MB")
	must(t, c.Stop())

	must(t, os.WriteFile(c.folder.join(dataDir+"/postgresql.auto.conf"), []byte("no_such_setting = 1\n"), 0o600))
	wantError(t, startError(t, cfg), "no_such_setting", c.folder.join(logName))
}

func TestCancelledStartFreesTheFolder(t *testing.T) {
	t.Parallel()
	cfg := Config{Dir: openDir(t), Disposable: true}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result := make(chan error, 1)
	go func() {
		c, err := Start(ctx, cfg)
		if err == nil {
			err = c.Stop()
		}
		result <- err
	}()
	awaitInitdb(t, cfg.Dir)
	cancel()
	if err := <-result; !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a cancellation", err)
	}
	f, err := openFolder(cfg.Dir)
	must(t, err)
	defer f.close()
	if major, err := f.clusterVersion(); major != 0 || err != nil {
		t.Errorf("a half-made cluster is left: version %d, %v", major, err)
	}
}

func awaitInitdb(t *testing.T, dir string) {
	t.Helper()
	eventually(t, "initdb is under way", func() bool {
		matches, _ := filepath.Glob(filepath.Join(dir, folderName, stagingPrefix+"*", "global", "pg_control"))
		return len(matches) > 0
	})
}

func TestUnusableFolders(t *testing.T) {
	t.Parallel()
	wantError(t, startError(t, Config{}), "no data folder")

	file := filepath.Join(openDir(t), "file")
	must(t, os.WriteFile(file, nil, 0o600))
	wantError(t, startError(t, Config{Dir: file}), file, "--data-dir")

	dir := openDir(t)
	remains := filepath.Join(dir, folderName, dataDir, "base")
	must(t, os.MkdirAll(remains, 0o700))
	wantError(t, startError(t, Config{Dir: dir}), "damaged", "backup")
	if _, err := os.Stat(remains); err != nil {
		t.Errorf("the damaged cluster was not left alone: %v", err)
	}
}

func TestURLSurvivesParsing(t *testing.T) {
	t.Parallel()
	for _, e := range []endpoint{
		{host: "/a b/c+d&e=f/100%/it's#?%2F", port: 5432},
		{host: "127.0.0.1", port: 50123, password: "p@ss/word"},
	} {
		got, err := pgx.ParseConfig(e.url("db"))
		must(t, err)
		if got.Host != e.host || int(got.Port) != e.port || got.Database != "db" || got.User != roleName ||
			e.password != "" && got.Password != e.password {
			t.Errorf("%s does not give back %+v", e.url("db"), e)
		}
	}
}
