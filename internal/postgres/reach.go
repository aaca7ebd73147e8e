package postgres

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// urlRecord holds the address of the running cluster, for its owner only.
const urlRecord = "url"

// Reach gives a short task the address of the cluster in cfg.Dir. If no server
// is running it, Reach does, until release is called.
func Reach(ctx context.Context, cfg Config) (url string, release func() error, err error) {
	cluster, err := Start(ctx, cfg)
	if err == nil {
		return cluster.URL(), cluster.Stop, nil
	}
	if !errors.Is(err, errInUse) {
		return "", nil, err
	}
	recorded, err := os.ReadFile(filepath.Join(cfg.Dir, folderName, urlRecord))
	if err != nil {
		return "", nil, fmt.Errorf("find the running server's Postgres: %w", err)
	}
	return string(recorded), func() error { return nil }, nil
}

// Exists reports whether a data folder has a cluster.
func Exists(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, folderName, dataDir))
	return !errors.Is(err, os.ErrNotExist)
}
