//go:build unix

package e2e

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/kinds/tracker"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
)

// The newest value of its input tells a scripted monitor how to misbehave.
const (
	panics = -1 - iota
	panicsOnAnotherGoroutine
	neverConverges
	overflowsTheStack
)

// scripted is a tracker that estimates, badly. It holds a lock on File while it
// runs, so that a second run in any process fails the monitor and leaves a mark.
type scripted struct {
	tracker.Definition
	File string `json:"file"`
	// Job makes it iterate in an estimation, beside which other updates may run.
	Job bool `json:"job,omitempty"`
}

func scriptedMonitor(file, input string) string {
	return fmt.Sprintf(`{"kind": "scripted", "file": %q, "frequency": "daily", "inputs": [{"series": %q}]}`, file, input)
}

func (s *scripted) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	if s.Job {
		job := monitor.Job{Run: func(bool) ([]string, error) { return nil, s.iterate(ctx, run) }}
		if err := run.Estimate(ctx, "fit", job); err != nil {
			return nil, err
		}
	}
	lock, err := os.Create(s.File)
	if err != nil {
		return nil, err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		return nil, errors.Join(err, os.WriteFile(s.File+".twice", nil, 0o600))
	}
	time.Sleep(20 * time.Millisecond) // Gives a second run its chance.
	result, err := s.Definition.Update(ctx, run)
	if err != nil || len(result.Rows) == 0 {
		return result, err
	}
	switch result.Rows[len(result.Rows)-1].Numbers[0] {
	case panics:
		panic("out of range")
	case panicsOnAnotherGoroutine:
		err = parallel.Each(ctx, 4, nil, func(int) error { panic("out of range") })
	case neverConverges:
		err = s.iterate(ctx, run)
	case overflowsTheStack:
		debug.SetMaxStack(1 << 20)
		err = fmt.Errorf("the stack held %d calls", recurse(math.MaxInt))
	}
	return result, err
}

func recurse(depth int) int {
	if depth == 0 {
		return 0
	}
	return 1 + recurse(depth-1)
}

// iterate goes on until the test makes a file that says otherwise.
func (s *scripted) iterate(ctx context.Context, run *monitor.Run) error {
	for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(s.File + ".converged"); err == nil {
			return nil
		}
		run.Progress(0.5, iteratingIn(os.Getpid()))
	}
	return ctx.Err()
}

func iteratingIn(pid int) string { return fmt.Sprint("iterating in process ", pid) }

func TestFaultModelPanicsOrNeverConverges(t *testing.T) {
	t.Parallel()
	p := launch(t, scriptedProgram(t, "--database-url", pgtest.URL(t)))
	p.Upload("date,x\n2020-01-02,1\n")
	p.Put("m", scriptedMonitor(filepath.Join(t.TempDir(), "m"), "x"), "ready")
	failedWith := func(reason string) {
		t.Helper()
		if m := p.Get("/v1/monitors/m/latest"); m["status"] != "failed" || !strings.Contains(m.Text("reason"), reason) || m.Object("data")["x"] != 1.0 {
			t.Errorf("want the last good results and a failure that mentions %q, got %v", reason, m)
		}
	}
	for _, script := range []int{panics, panicsOnAnotherGoroutine} {
		p.Upload(fmt.Sprintf("date,x\n2020-01-02,2\n2020-01-03,%d\n", script))
		failedWith("out of range")
	}
	p.Text("POST", "/v1/observations", fmt.Sprintf("date,x\n2020-01-03,%d\n", neverConverges))
	eventually(t, "it was iterating", func() bool { return p.Get("/v1/monitors/m")["progress"] == 0.5 })
	p.Text("POST", "/v1/monitors/m/cancel", "")
	failedWith("cancelled")

	p.Upload("date,x\n2020-01-03,3\n")
	sameText(t, "the results and the data", p.CSV("/v1/monitors/m/indicators?fields=x"), "date,x\n2020-01-02,2\n2020-01-03,3\n")
}

func TestFaultOnlyAModelThatCrashesServersIsGivenUp(t *testing.T) {
	longTest(t)
	url := pgtest.URL(t)
	cache := t.TempDir()
	serve := func() *process {
		command := scriptedProgram(t, "--database-url", url)
		command.Env = append(command.Env, "XDG_CACHE_HOME="+cache)
		command.Stderr = io.Discard
		return launch(t, command)
	}
	p := serve()
	p.Upload("date,x\n2020-01-02,1\n")
	const watched = `{"through": "2020-01-03", "thresholds": [{"name": "high", "indicator": "x", "above": 5}], `
	p.Put("m", watched+scriptedMonitor(filepath.Join(t.TempDir(), "m"), "x")[1:], "ready")
	thresholdIs := func(state string) {
		t.Helper()
		if got := p.Rows("/v1/monitors/m/thresholds")[0]; got["state"] != state {
			t.Fatalf("the threshold is not %s: %v", state, got)
		}
	}
	thresholdIs("clear")
	send := func(value int) {
		_, _ = p.Try("POST", "/v1/observations", fmt.Sprintf("date,x\n2020-01-03,%d\n", value))
	}

	send(neverConverges)
	awaitIterating := func() {
		eventually(t, "it was tried", func() bool { return p.Get("/v1/monitors/m")["reason"] == iteratingIn(p.command.Process.Pid) })
	}
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGKILL, syscall.SIGQUIT, syscall.SIGQUIT} {
		awaitIterating()
		_ = p.end(signal)
		p = serve()
	}
	awaitIterating()
	p.Text("POST", "/v1/monitors/m/cancel", "")

	send(overflowsTheStack)
	crashes := 0
	eventually(t, "it was given up", func() bool {
		reply, err := p.Try("GET", "/v1/monitors/m", "")
		if err != nil {
			_ = p.end(syscall.SIGKILL)
			crashes++
			p = serve()
		}
		return strings.Contains(reply.Body, "not tried again")
	})
	// The first may have come too soon to be recorded.
	if crashes < 2 {
		t.Errorf("it was given up after %d crashes", crashes)
	}
	t.Logf("%d crashes", crashes)
	p.Upload("date,x\n2020-01-03,2\n")
	thresholdIs("unknown")
	p.Text("POST", "/v1/monitors/m/recompute?wait=true", "")
	thresholdIs("clear")
}

// Nothing can recover a panic on another goroutine, so models and kinds leave
// goroutines to package parallel, which contains them.
func TestFaultModelsStartNoGoroutinesOfTheirOwn(t *testing.T) {
	files := token.NewFileSet()
	inspect := func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "parallel":
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(files, path, nil, 0)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			_, statement := node.(*ast.GoStmt)
			if method, ok := node.(*ast.SelectorExpr); statement || (ok && method.Sel.Name == "Go") {
				t.Errorf("%s starts a goroutine: use parallel.Each", files.Position(node.Pos()))
			}
		}
		return nil
	}
	for _, root := range []string{"../../internal/kinds", "../../internal/models", "../../internal/monitor"} {
		if err := filepath.WalkDir(root, inspect); err != nil {
			t.Fatal(err)
		}
	}
}
