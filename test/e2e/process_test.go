//go:build unix

// Package e2e tests the whole program as it is released: its commands, faults,
// several copies, backups, deployment files, the manual and the benchmarks.
package e2e

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
)

const programPackage = "github.com/sysrisk/sysrisk/cmd/server"

var buildDir string

func TestMain(m *testing.M) {
	var err error
	if buildDir, err = os.MkdirTemp("", "sysrisk-build"); err != nil {
		panic(err)
	}
	code := pgtest.Main(m)
	os.RemoveAll(buildDir)
	os.Exit(code)
}

// build makes the program once for all the tests.
var build = sync.OnceValues(func() ([]byte, error) {
	if err := os.Chmod(buildDir, 0o755); err != nil { // For the test as another user.
		return nil, err
	}
	return exec.Command("go", "build", "-o", filepath.Join(buildDir, "sysrisk"), programPackage).CombinedOutput()
})

// program returns a command that runs the server as it is released.
func program(tb testing.TB, args ...string) *exec.Cmd {
	tb.Helper()
	if output, err := build(); err != nil {
		tb.Fatalf("%v\n%s", err, output)
	}
	command := exec.Command(filepath.Join(buildDir, "sysrisk"), args...)
	command.Dir, command.Env = buildDir, []string{"PATH=" + os.Getenv("PATH"), "XDG_CACHE_HOME=" + filepath.Join(buildDir, "cache"), "SYSRISK_LISTEN=127.0.0.1:0", "SYSRISK_LOG_LEVEL=warn",
		"SYSRISK_FRED_API_URL=off", "SYSRISK_FRED_CSV_URL=off", "SYSRISK_ECB_URL=off",
		"SYSRISK_BIS_URL=off", "SYSRISK_EUROSTAT_URL=off", "SYSRISK_OECD_URL=off", "SYSRISK_IMF_URL=off"}
	return command
}

// process is a running server.
type process struct {
	apitest.Client
	command *exec.Cmd
}

func launch(tb testing.TB, command *exec.Cmd) *process {
	tb.Helper()
	if command.Stderr == nil {
		command.Stderr = tb.Output()
	}
	stdout, err := command.StdoutPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		tb.Fatal(err)
	}
	p := &process{apitest.Client{TB: tb}, command}
	tb.Cleanup(func() { _ = p.end(syscall.SIGTERM) })
	line, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		tb.Fatalf("the server printed no address: %v", err)
	}
	go func() { _, _ = io.Copy(io.Discard, stdout) }()
	p.URL = strings.TrimSpace(strings.TrimPrefix(line, "sysrisk is serving at"))
	return p
}

// end signals the server and returns how it exited.
func (p *process) end(signal syscall.Signal) error {
	if err := p.command.Process.Signal(signal); err != nil {
		return err
	}
	return p.command.Wait()
}
