package postgres

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	pidFile      = dataDir + "/postmaster.pid"
	pollInterval = 5 * time.Millisecond
	// connectTimeout runs from when Postgres says that it is ready. Recovery
	// before that has no limit, since cutting it short would only repeat it.
	connectTimeout = 30 * time.Second
)

// A shutdownMode is named as in pg_ctl.
type shutdownMode string

const (
	fast      shutdownMode = "fast"      // ends with a checkpoint
	immediate shutdownMode = "immediate" // leaves recovery to the next start
)

// launch starts a postmaster and waits until the database can be used.
func (c *Cluster) launch(ctx context.Context) (*process, error) {
	postmaster, err := c.spawnPostmaster(ctx)
	if err != nil {
		return nil, err
	}
	if err := c.awaitReady(ctx, postmaster); err != nil {
		_ = c.shutDown(postmaster) // the first error is the one that explains
		return nil, err
	}
	return postmaster, nil
}

// options returns the settings that no configuration file may override.
func (c *Cluster) options() []string {
	settings := slices.Concat(c.endpoint.settings(), orphanSettings, []string{"port=" + strconv.Itoa(c.endpoint.port)})
	if c.cfg.Disposable {
		settings = append(settings, "fsync=off", "synchronous_commit=off", "full_page_writes=off")
	}
	var options []string
	for _, setting := range settings {
		options = append(options, "-c", setting)
	}
	return options
}

func (c *Cluster) awaitReady(ctx context.Context, postmaster *process) error {
	config, err := pgx.ParseConfig(c.endpoint.url("postgres"))
	if err != nil {
		return err
	}
	var deadline time.Time
	for !postmaster.exitsWithin(pollInterval) {
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("waiting for Postgres: %w%s", err, postmaster.log.quote())
		}
		// Trying to connect any earlier would fill the log with refusals.
		if pid, ready := c.folder.readPIDFile(); !ready || pid != postmaster.os.Pid {
			deadline = time.Time{}
			continue
		}
		if deadline.IsZero() {
			deadline = time.Now().Add(connectTimeout)
		}
		// A stale file can hold the new pid, above all in a container, so a
		// failure to connect is not final.
		err := ensureDatabase(ctx, config)
		if err == nil {
			return nil
		}
		if refused(err) || time.Now().After(deadline) {
			return fmt.Errorf("%w%s", err, postmaster.log.quote())
		}
	}
	return postmaster.failure()
}

// refused tells whether Postgres itself gave an answer that waiting won't change.
func refused(err error) bool {
	const operatorIntervention = "57" // the class of "starting up" and "shutting down"
	answer, ok := errors.AsType[*pgconn.PgError](err)
	return ok && !strings.HasPrefix(answer.Code, operatorIntervention)
}

func ensureDatabase(ctx context.Context, config *pgx.ConnConfig) error {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	var exists bool
	err = conn.QueryRow(ctx, "SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)", databaseName).Scan(&exists)
	if err == nil && !exists {
		_, err = conn.Exec(ctx, "CREATE DATABASE "+databaseName)
	}
	return err
}

// readPIDFile returns what the last postmaster wrote of itself, or zeros.
func (f *folder) readPIDFile() (pid int, ready bool) {
	const statusLine = 7
	text, _ := f.root.ReadFile(pidFile)
	lines := strings.Split(string(text), "\n")
	pid, _ = strconv.Atoi(strings.TrimSpace(lines[0]))
	return pid, len(lines) > statusLine && strings.TrimSpace(lines[statusLine]) == "ready"
}

// shutDown gets firmer until the postmaster is gone. No step loses committed data.
func (c *Cluster) shutDown(postmaster *process) error {
	const fastTimeout, immediateTimeout = 20 * time.Second, 7 * time.Second
	c.requestShutdown(postmaster.os, fast)
	if postmaster.exitsWithin(fastTimeout) {
		if postmaster.err != nil {
			return postmaster.failure()
		}
		return nil
	}
	c.requestShutdown(postmaster.os, immediate)
	if !postmaster.exitsWithin(immediateTimeout) {
		_ = postmaster.os.Kill()
		<-postmaster.done
	}
	return fmt.Errorf("postgres did not stop within %s and was aborted%s", fastTimeout, postmaster.log.quote())
}
