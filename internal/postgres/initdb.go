package postgres

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"runtime"
)

const stagingPrefix = clusterDir + "/init-"

// defaultSettings go into postgresql.conf, where an operator can change them.
const defaultSettings = `
# Defaults of sysrisk. Later lines and ALTER SYSTEM override them.
max_connections = 300
jit = off
timezone = 'UTC'
log_timezone = 'UTC'
log_checkpoints = off
random_page_cost = 1.1
work_mem = 16MB
`

// initialize builds the cluster under another name and renames it, so that a
// data folder that exists is a complete one.
func (c *Cluster) initialize(ctx context.Context) error {
	c.cfg.Logger.Info("creating the private Postgres", "folder", c.folder.path)
	root := c.folder.root

	// The children of a killed initdb may still be writing, which is why each
	// attempt has its own name and why removal may fail.
	leftovers, _ := fs.Glob(root.FS(), stagingPrefix+"*")
	for _, name := range leftovers {
		_ = root.RemoveAll(name)
	}
	staging := stagingPrefix + rand.Text()[:8]

	if err := c.runInitdb(ctx, staging); err != nil {
		_ = root.RemoveAll(staging)
		return err
	}
	conf, err := root.OpenFile(staging+"/postgresql.conf", os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = conf.WriteString(defaultSettings)
	if err := errors.Join(err, c.flush(conf)); err != nil {
		return err
	}
	if err := root.Rename(staging, dataDir); err != nil || runtime.GOOS == "windows" {
		return err // Windows can't flush a folder.
	}
	parent, err := root.Open(clusterDir)
	if err != nil {
		return err
	}
	return c.flush(parent)
}

func (c *Cluster) runInitdb(ctx context.Context, staging string) error {
	cmd := c.folder.account.command(ctx, c.binaries.program("initdb"),
		"--username="+roleName, "--encoding=UTF8", "--locale=C", "--data-checksums", "--no-instructions")
	cmd.Args = append(cmd.Args, c.endpoint.authOptions(c.folder)...)
	if c.cfg.Disposable {
		cmd.Args = append(cmd.Args, "--no-sync")
	}
	initdb, err := c.folder.spawn(cmd, staging)
	if err != nil {
		return errors.Join(ctx.Err(), err)
	}
	<-initdb.done
	switch {
	case initdb.err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return initdb.failure()
}

// flush closes file, first making it durable if the cluster is to be.
func (c *Cluster) flush(file *os.File) error {
	if c.cfg.Disposable {
		return file.Close()
	}
	return errors.Join(file.Sync(), file.Close())
}
