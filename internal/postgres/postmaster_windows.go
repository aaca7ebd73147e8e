package postgres

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

// spawnPostmaster goes through pg_ctl, because postgres.exe refuses to run
// with an administrator's rights and pg_ctl sheds them.
func (c *Cluster) spawnPostmaster(ctx context.Context) (*process, error) {
	if err := bindChildren(); err != nil {
		c.cfg.Logger.Warn("if this server is killed, its Postgres will run until the next start", "error", err)
	}
	starter, err := c.folder.spawn(c.folder.account.command(ctx, c.binaries.program("pg_ctl"),
		"start", "--wait", "--timeout=3600", "-o", strings.Join(c.options(), " ")), dataDir)
	if err != nil {
		return nil, err
	}
	<-starter.done
	if starter.err != nil {
		c.requestShutdown(nil, fast)
		return nil, errors.Join(ctx.Err(), starter.failure())
	}
	pid, _ := c.folder.readPIDFile()
	p := &process{name: "postgres", log: starter.log, done: make(chan struct{})}
	if p.os, err = os.FindProcess(pid); err != nil {
		return nil, fmt.Errorf("postgres ended at once: %w%s", err, p.log.quote())
	}
	go func() {
		// Windows can wait for a process that is not a child.
		state, err := p.os.Wait()
		if err == nil && !state.Success() {
			err = &exec.ExitError{ProcessState: state}
		}
		p.err = err
		close(p.done)
	}()
	return p, nil
}

// requestShutdown ignores errors, since the caller watches for the exit.
func (c *Cluster) requestShutdown(_ *os.Process, mode shutdownMode) {
	_ = c.control(context.Background(), "stop", "--no-wait", "--mode="+string(mode))
}

// clearSurvivors shuts down a postmaster that outlived its server. If that
// fails, either there was none or the launch will say what is in the way.
func (c *Cluster) clearSurvivors(ctx context.Context) error {
	if pid, _ := c.folder.readPIDFile(); pid != 0 {
		_ = c.control(ctx, "stop", "--wait", "--mode="+string(fast))
	} else {
		_ = c.folder.root.Remove(pidFile) // a crash can leave it empty
	}
	return ctx.Err()
}

func (c *Cluster) control(ctx context.Context, args ...string) error {
	args = append(args, "-D", c.folder.argument(dataDir))
	return c.folder.account.command(ctx, c.binaries.program("pg_ctl"), args...).Run()
}
