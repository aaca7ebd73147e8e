//go:build unix

package e2e

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/clock"
	"github.com/sysrisk/sysrisk/internal/crash"
	"github.com/sysrisk/sysrisk/internal/kinds"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/service"
)

// scriptedProgram is program with what no release has: the scripted kind, and --now
// to set the clock. The test binary itself serves.
func scriptedProgram(tb testing.TB, args ...string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		tb.Fatal(err)
	}
	command := exec.Command(self, append([]string{scriptedFlag}, args...)...)
	command.Env = append(os.Environ(), "XDG_CACHE_HOME="+filepath.Join(buildDir, "cache"))
	return command
}

const scriptedFlag = "--serve-scripted"

func init() {
	if len(os.Args) < 2 || os.Args[1] != scriptedFlag {
		return
	}
	if err := serveScripted(os.Args[2:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serveScripted(args []string) (err error) {
	config := service.Config{
		Logger: slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelError})), Clock: &clock.Clock{},
		Kinds: append(kinds.All(), monitor.Kind{Name: "scripted", Estimates: true, New: func() monitor.Definition { return &scripted{} }}),
	}
	flags := flag.NewFlagSet(scriptedFlag, flag.ContinueOnError)
	flags.StringVar(&config.DatabaseURL, "database-url", "", "")
	flags.Func("channels", "", func(path string) (err error) {
		config.Notices.Channels, err = channel.Load(path)
		return err
	})
	flags.Func("now", "", func(text string) error {
		now, err := time.Parse(time.RFC3339, text)
		config.Clock.Set(now)
		return err
	})
	if err := flags.Parse(args); err != nil {
		return err
	}
	if config.Listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
		return err
	}
	config.Ready = func() { fmt.Println("sysrisk is serving at http://" + config.Listener.Addr().String()) }
	crashes, stop, err := crash.Record()
	if err != nil {
		return err
	}
	defer stop()
	config.Crashes = crashes
	ctx, restore := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer restore()
	return service.Run(ctx, config)
}
