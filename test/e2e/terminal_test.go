//go:build unix

package e2e

import (
	"os"
	"os/signal"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestClosingTheTerminalStopsTheCluster(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	// Under nohup, the server would otherwise inherit the wish to ignore the signal.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	dir := pgtest.Dir(t)
	p := launch(t, program(t, "--data-dir", dir))
	p.Upload("date,x\n2020-01-02,1\n")
	pidFile := filepath.Join(dir, "sysrisk-postgres/cluster/data/postmaster.pid")
	if _, err := os.Stat(pidFile); err != nil {
		t.Fatal(err)
	}
	// The shell sends one, and the kernel another when the shell has gone.
	for range 20 {
		_ = p.command.Process.Signal(syscall.SIGHUP)
		time.Sleep(2 * time.Millisecond)
	}
	if err := p.command.Wait(); err != nil {
		t.Errorf("the server did not stop in good order: %v", err)
	}
	if _, err := os.Stat(pidFile); err == nil {
		t.Error("Postgres outlived the server")
	}
}
