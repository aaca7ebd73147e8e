//go:build unix

package postgres

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
)

// The tests in this file are not parallel: a fork elsewhere could hold a script
// open for writing, and running it would fail with "text file busy".

// fakeInstallation returns a bin folder whose programs only print a version.
func fakeInstallation(t *testing.T, version string) string {
	t.Helper()
	dir := openDir(t)
	for _, name := range []string{"postgres", "initdb", "pg_ctl"} {
		path := filepath.Join(dir, name)
		must(t, os.WriteFile(path, []byte("#!/bin/sh\necho 'postgres (PostgreSQL) "+version+"'\n"), 0o700))
		must(t, os.Chmod(path, 0o755))
	}
	return dir
}

// mirrored returns a configuration that finds nothing installed and downloads
// from the handler.
func mirrored(t *testing.T, handler http.HandlerFunc) Config {
	t.Helper()
	mirror := httptest.NewServer(handler)
	t.Cleanup(mirror.Close)
	return Config{
		Dir: openDir(t), CacheDir: openDir(t), BinDirs: []string{}, Source: Source{Mirror: mirror.URL},
		Logger: slog.New(slog.DiscardHandler), Disposable: true,
	}
}

func TestChoiceOfBinaries(t *testing.T) {
	v13, v14, v17 := fakeInstallation(t, "13.9"), fakeInstallation(t, "14.2 (Homebrew)"), fakeInstallation(t, "17beta1")
	clientOnly := fakeInstallation(t, "18.1")
	must(t, os.Remove(filepath.Join(clientOnly, "initdb")))
	cfg := mirrored(t, http.NotFound)
	cfg.BinDirs = []string{clientOnly, v13, v14, v17}

	for major, want := range map[int]string{0: v17, 14: v14} {
		if got, err := findBinaries(t.Context(), cfg, account{}, major); got.dir != want || err != nil {
			t.Errorf("for version %d got %+v, %v; want %s", major, got, err, want)
		}
	}

	var log bytes.Buffer
	pinned := cfg
	pinned.Logger = slog.New(slog.NewTextHandler(&log, nil))
	pinned.Source.Archive = "unused.jar"
	_, err := findBinaries(t.Context(), pinned, account{}, 0)
	must(t, err)
	if !strings.Contains(log.String(), "--postgres-archive") {
		t.Errorf("an unused archive gave the log %q", &log)
	}

	cfg.BinDirs = []string{v13}
	wantError(t, startError(t, cfg), "no Postgres 14 or later", "has version 13", "--database-url")

	cfg.BinDirs = []string{v17}
	data := filepath.Join(cfg.Dir, folderName, dataDir)
	must(t, os.MkdirAll(data, 0o700))
	must(t, os.WriteFile(filepath.Join(data, "PG_VERSION"), []byte("16\n"), 0o600))
	wantError(t, startError(t, cfg), "needs Postgres 16", "has version 17", "pg_upgrade")
}

// releaseJar packs a fake installation as the Maven repository does.
func releaseJar(t *testing.T) []byte {
	t.Helper()
	if _, err := exec.LookPath("xz"); err != nil {
		t.Skip("needs xz to build the archive")
	}
	tree := openDir(t)
	must(t, os.Rename(fakeInstallation(t, releases[downloadMajor]), filepath.Join(tree, "bin")))
	must(t, os.Chmod(filepath.Join(tree, "bin"), 0o700))
	archive, err := exec.CommandContext(t.Context(), "tar", "-C", tree, "-cJf", "-", "bin").Output()
	must(t, err)

	var jar bytes.Buffer
	w := zip.NewWriter(&jar)
	entry, err := w.Create("postgres.txz")
	must(t, err)
	_, err = entry.Write(archive)
	must(t, errors.Join(err, w.Close()))
	return jar.Bytes()
}

func TestDownload(t *testing.T) {
	jar := releaseJar(t)
	var downloads atomic.Int32
	cfg := mirrored(t, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case strings.HasSuffix(r.URL.Path, ".sha256"):
			fmt.Fprintf(w, "%x", sha256.Sum256(jar))
		case downloads.Add(1) == 1:
			_, _ = w.Write(jar[1:])
		default:
			_, _ = w.Write(jar)
		}
	})
	f, err := openFolder(cfg.Dir)
	must(t, err)
	defer f.close()

	_, err = findBinaries(t.Context(), cfg, f.account, 0)
	wantError(t, err, "checksums do not match")
	for range 2 {
		b, err := findBinaries(t.Context(), cfg, f.account, 0)
		if err != nil || b.major != downloadMajor || !strings.HasPrefix(b.dir, cfg.CacheDir) {
			t.Fatalf("got %+v, %v", b, err)
		}
	}
	if n := downloads.Load(); n != 2 {
		t.Errorf("%d downloads, want the corrupt one and one more", n)
	}
	if entries, err := os.ReadDir(cfg.CacheDir); len(entries) != 1 {
		t.Errorf("the cache holds %v, %v; want only the installation", entries, err)
	}
}

func TestStalledDownloadCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	release := make(chan struct{})
	cfg := mirrored(t, func(w http.ResponseWriter, r *http.Request) {
		cancel()
		<-release
		http.NotFound(w, r)
	})
	_, err := Start(ctx, cfg)
	close(release)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want a cancellation", err)
	}
	eventually(t, "the download has tidied up", func() bool {
		entries, _ := os.ReadDir(cfg.CacheDir)
		return len(entries) == 0
	})
}

func TestNoDefaultDownloadAddressInTests(t *testing.T) {
	_, err := downloadAddress(Config{BinDirs: []string{}}, downloadMajor)
	wantError(t, err, "tests do not download")
}
