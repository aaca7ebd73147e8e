//go:build unix

package postgres

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const serverDirVariable = "POSTGRES_TEST_SERVER_DIR"

// TestMain lets the test program stand in for a server that can be killed.
func TestMain(m *testing.M) {
	dir := os.Getenv(serverDirVariable)
	if dir == "" {
		os.Exit(sharedtest.WithoutLeaks(m.Run()))
	}
	if err := serve(dir); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// serve prints the URL, reports each Ctrl-C, and stops when its input ends.
func serve(dir string) error {
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	go func() {
		for range interrupts {
			fmt.Println("interrupted")
		}
	}()
	c, err := Start(context.Background(), Config{Dir: dir, Disposable: true})
	if err != nil {
		return err
	}
	fmt.Println(c.URL())
	_, _ = io.Copy(io.Discard, os.Stdin)
	return c.Stop()
}

type server struct {
	cmd    *exec.Cmd
	output *bufio.Scanner
}

func startServer(t *testing.T, dir string) server {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	cmd := exec.Command(self)
	cmd.Env = append(os.Environ(), serverDirVariable+"="+dir)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Stderr = os.Stderr
	input, err := cmd.StdinPipe()
	must(t, err)
	output, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() {
		input.Close()
		_ = cmd.Wait()
	})
	return server{cmd, bufio.NewScanner(output)}
}

func (s server) line(t *testing.T) string {
	t.Helper()
	if !s.output.Scan() {
		t.Fatal("the server ended")
	}
	return s.output.Text()
}

func (s server) kill(t *testing.T) {
	t.Helper()
	must(t, s.cmd.Process.Kill())
	wantError(t, s.cmd.Wait(), "killed")
}

func postmasterPID(t *testing.T, dir string) int {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, folderName, pidFile))
	must(t, err)
	first, _, _ := strings.Cut(string(text), "\n")
	pid, err := strconv.Atoi(first)
	must(t, err)
	return pid
}

// TestCrashes puts one cluster through each in turn, since making one is slow.
func TestCrashes(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	dir := openDir(t)
	cfg := Config{Dir: dir, Disposable: true}
	pidPath := filepath.Join(dir, folderName, pidFile)
	step := func(name string, f func(t *testing.T)) {
		if !t.Run(name, f) {
			t.FailNow()
		}
	}
	// killBoth freezes the server first, so that it can't restart Postgres.
	killBoth := func(t *testing.T, s server) {
		must(t, s.cmd.Process.Signal(syscall.SIGSTOP))
		must(t, syscall.Kill(postmasterPID(t, dir), syscall.SIGKILL))
		s.kill(t)
	}

	step("server killed during initdb", func(t *testing.T) {
		s := startServer(t, dir)
		awaitInitdb(t, dir)
		s.kill(t)
		wantValue(t, start(t, cfg).URL(), writeRow, "")
	})

	step("Ctrl-C reaches only the server", func(t *testing.T) {
		s := startServer(t, dir)
		url := s.line(t)
		pid := postmasterPID(t, dir)
		must(t, syscall.Kill(-s.cmd.Process.Pid, syscall.SIGINT))
		s.line(t)
		wantValue(t, url, readRow, "é")
		if postmasterPID(t, dir) != pid {
			t.Error("Postgres was restarted")
		}
		wantError(t, startError(t, cfg), "another server")
	})

	step("server killed", func(t *testing.T) {
		s := startServer(t, dir)
		s.line(t)
		s.kill(t)
		if runtime.GOOS == "linux" {
			eventually(t, "Postgres stops on its own", func() bool {
				_, err := os.Stat(pidPath)
				return err != nil
			})
		}
		wantValue(t, start(t, cfg).URL(), readRow, "é")
	})

	step("both killed", func(t *testing.T) {
		s := startServer(t, dir)
		wantValue(t, s.line(t), "SET synchronous_commit = on; CREATE TABLE late AS SELECT 7", "")
		killBoth(t, s)
		wantValue(t, start(t, cfg).URL(), "TABLE late", "7")
	})

	step("pid taken by another program", func(t *testing.T) {
		s := startServer(t, dir)
		s.line(t)
		killBoth(t, s)

		f, err := openFolder(dir)
		must(t, err)
		f.close()
		bystander := f.account.command(t.Context(), "/bin/sleep", "600")
		must(t, bystander.Start())
		text, err := os.ReadFile(pidPath)
		must(t, err)
		_, rest, _ := strings.Cut(string(text), "\n")
		must(t, os.WriteFile(pidPath, fmt.Appendf(nil, "%d\n%s", bystander.Process.Pid, rest), 0o600))

		wantValue(t, start(t, cfg).URL(), readRow, "é")
		must(t, bystander.Process.Signal(syscall.SIGTERM))
		wantError(t, bystander.Wait(), "terminated")
	})

	step("pid file left empty", func(t *testing.T) {
		must(t, os.WriteFile(pidPath, nil, 0o600))
		wantValue(t, start(t, cfg).URL(), readRow, "é")
	})

	step("postmaster outlives its server", func(t *testing.T) {
		f, err := openFolder(dir)
		must(t, err)
		orphaned := &Cluster{cfg: Config{Dir: dir, Logger: slog.New(slog.DiscardHandler)}, folder: f}
		survivor, err := orphaned.firstLaunch(t.Context())
		f.close()
		must(t, err)
		defer orphaned.requestShutdown(survivor.os, fast)

		wantValue(t, start(t, cfg).URL(), readRow, "é")
		if <-survivor.done; survivor.err != nil {
			t.Errorf("the survivor did not shut down cleanly: %v", survivor.err)
		}
	})

	step("both killed during a long query", func(t *testing.T) {
		if runtime.GOOS != "linux" {
			t.Skip("elsewhere the start waits for the query to end")
		}
		s := startServer(t, dir)
		url := s.line(t)
		conn, err := pgconn.Connect(t.Context(), url)
		must(t, err)
		conn.Frontend().SendQuery(&pgproto3.Query{String: "SET statement_timeout = '90s'; DO 'BEGIN LOOP END LOOP; END'"})
		must(t, conn.Frontend().Flush())
		eventually(t, "the query runs", func() bool {
			state, _ := query(t.Context(), url, fmt.Sprint("SELECT state FROM pg_stat_activity WHERE pid = ", conn.PID()))
			return state == "active"
		})
		killBoth(t, s)
		must(t, conn.Conn().Close())
		wantValue(t, start(t, cfg).URL(), readRow, "é")
	})

	step("postmaster started by hand is left alone", func(t *testing.T) {
		c := start(t, cfg)
		must(t, c.Stop())
		f, err := openFolder(dir)
		must(t, err)
		c.folder = f
		c.endpoint, err = openEndpoint(f)
		must(t, err)
		manual, err := f.spawn(f.account.command(context.Background(), c.binaries.program("postgres"), c.options()...), dataDir)
		must(t, err)
		defer func() { must(t, c.shutDown(manual)) }()
		must(t, c.awaitReady(t.Context(), manual))
		f.close()

		wantError(t, startError(t, cfg), "still in use")
		if pid := postmasterPID(t, dir); pid != manual.os.Pid {
			t.Errorf("the pid file names %d, want %d", pid, manual.os.Pid)
		}
	})

	step("postmaster killed", func(t *testing.T) {
		url := start(t, cfg).URL()
		pid := postmasterPID(t, dir)
		must(t, syscall.Kill(pid, syscall.SIGKILL))
		eventually(t, "Postgres is back", func() bool {
			got, _ := query(t.Context(), url, readRow)
			return got == "é" && postmasterPID(t, dir) != pid
		})
	})

	step("starting thread ends", func(t *testing.T) {
		var c *Cluster
		started := make(chan error)
		go func() {
			runtime.LockOSThread() // and never unlocked, so the thread ends too
			var err error
			c, err = Start(t.Context(), cfg)
			started <- err
		}()
		must(t, <-started)
		defer func() { must(t, c.Stop()) }()
		wantValue(t, c.URL(), "SELECT pg_sleep(0.1); "+readRow, "é")
	})
}
