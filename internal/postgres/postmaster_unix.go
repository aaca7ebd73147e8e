//go:build unix

package postgres

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"syscall"
	"time"
)

// clusterLock is inherited by the postmaster and by each of its children, so it
// is free exactly when all of them are gone. A pid can't tell that: it may
// belong to a zombie, or by now to another program.
const clusterLock = "cluster.lock"

func (c *Cluster) spawnPostmaster(ctx context.Context) (*process, error) {
	lock, err := c.folder.lockBriefly(clusterLock)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.folder.join(clusterLock), err)
	}
	cmd := c.folder.account.command(context.WithoutCancel(ctx), c.binaries.program("postgres"), c.options()...)
	cmd.ExtraFiles = []*os.File{lock}

	// Postgres refuses to start while the old pid is in use, unless told that
	// it is an ancestor's. Unlike deleting the file, this keeps its check of
	// shared memory, which catches a postmaster that someone started by hand.
	if pid, _ := c.folder.readPIDFile(); pid != 0 {
		cmd.Env = append(cmd.Env, "PG_GRANDPARENT_PID="+strconv.Itoa(pid))
	} else {
		_ = c.folder.root.Remove(pidFile) // a crash can leave it empty
	}
	os.Remove(c.endpoint.socket() + ".lock")
	return c.folder.spawn(cmd, dataDir)
}

// requestShutdown ignores errors, which only say that the process is gone.
func (*Cluster) requestShutdown(postmaster *os.Process, mode shutdownMode) {
	signal := syscall.SIGINT
	if mode == immediate {
		signal = syscall.SIGQUIT
	}
	_ = postmaster.Signal(signal)
}

// clearSurvivors waits out the processes of an earlier run, and shuts down a
// postmaster that outlived its server.
func (c *Cluster) clearSurvivors(ctx context.Context) error {
	const patience, interval = time.Minute, 20 * time.Millisecond
	asked := false
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		lock, err := c.folder.tryLock(clusterLock)
		if err == nil {
			return lock.Close()
		}
		if !errors.Is(err, errLocked) {
			return err
		}
		if !asked {
			asked = c.stopSurvivor()
		}
		if err := sleep(ctx, interval); err != nil {
			return err
		}
	}
	return fmt.Errorf("processes of an earlier Postgres still hold %s; end them (fuser or lsof lists them) and start again",
		c.folder.join(clusterLock))
}

// stopSurvivor trusts the pid file only if the socket answers, which shows that
// the postmaster itself is alive and not just its children.
func (c *Cluster) stopSurvivor() bool {
	pid, _ := c.folder.readPIDFile()
	old := recordedEndpoint(c.folder)
	if pid <= 1 || old.host == "" {
		return false
	}
	conn, err := net.DialTimeout("unix", old.socket(), time.Second)
	if err != nil {
		return false
	}
	conn.Close()
	survivor, err := os.FindProcess(pid)
	if err != nil {
		return false
	}
	c.cfg.Logger.Warn("stopping a Postgres that outlived its server", "pid", pid)
	c.requestShutdown(survivor, fast)
	return survivor.Release() == nil
}
