package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
)

const oldestMajor = 14

// binaries are one installation of Postgres.
type binaries struct {
	dir   string
	major int
}

func (b binaries) program(name string) string {
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(plainPath(b.dir), name)
}

// findBinaries returns an installation of the given major version, or the
// newest if that is zero. It downloads one if it finds none.
func findBinaries(ctx context.Context, cfg Config, a account, major int) (binaries, error) {
	dirs := cfg.BinDirs
	if dirs == nil {
		dirs = usualBinDirs()
	}
	found, broken := installed(ctx, a, dirs)
	if err := ctx.Err(); err != nil {
		return binaries{}, err
	}
	suits := func(b binaries) bool { return b.major == major || major == 0 && b.major >= oldestMajor }
	seen := ""
	for _, err := range broken {
		seen += fmt.Sprintf(" (%v)", err)
	}
	for _, b := range found {
		if suits(b) {
			if cfg.Source.Archive != "" || cfg.Source.SHA256 != "" {
				cfg.Logger.Warn("an installed Postgres is used, so --postgres-archive and --postgres-sha256 are not", "binaries", b.dir)
			}
			return b, nil
		}
		seen += fmt.Sprintf(" (%s has version %d)", b.dir, b.major)
	}

	b, err := downloaded(ctx, cfg, a, cmp.Or(major, downloadMajor))
	if err == nil && !suits(b) {
		err = fmt.Errorf("the archive has version %d", b.major)
	}
	switch {
	case err == nil || errors.Is(err, errNoRuntime):
		return b, err
	case major == 0:
		return b, fmt.Errorf("found no Postgres %d or later%s, and could not get one: %w; "+
			"install Postgres, or use --database-url, --postgres-mirror or --postgres-archive", oldestMajor, seen, err)
	}
	return b, fmt.Errorf("the data in %s needs Postgres %d, which is not installed%s and could not be got: %w; "+
		"install Postgres %[2]d, give it as --postgres-archive, or convert the data with pg_upgrade", cfg.Dir, major, seen, err)
}

func usualBinDirs() []string {
	patterns := []string{
		"/usr/lib/postgresql/*/bin",         // Debian
		"/usr/pgsql-*/bin",                  // Red Hat, from the Postgres project
		"/usr/bin",                          // Red Hat
		"/usr/libexec/postgresql*",          // Alpine
		"/usr/local/pgsql/bin",              // built from source
		"/opt/homebrew/opt/postgresql*/bin", // Homebrew
		"/usr/local/opt/postgresql*/bin",
		"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
		"/Applications/Postgres.app/Contents/Versions/*/bin",
	}
	if runtime.GOOS == "windows" {
		patterns = []string{filepath.Join(os.Getenv("ProgramFiles"), "PostgreSQL", "*", "bin")}
	}
	dirs := filepath.SplitList(os.Getenv("PATH"))
	for _, pattern := range patterns {
		matches, _ := filepath.Glob(pattern) // fails only on a malformed pattern
		dirs = append(dirs, matches...)
	}
	return slices.DeleteFunc(dirs, func(dir string) bool { return !filepath.IsAbs(dir) })
}

// installed returns the installations in dirs that the account can run, newest
// first and otherwise in the order given, and why any others don't run.
func installed(ctx context.Context, a account, dirs []string) (found []binaries, broken []error) {
	for _, dir := range dirs {
		b, err := probe(ctx, a, dir)
		if _, absent := errors.AsType[*exec.Error](err); err == nil {
			found = append(found, b)
		} else if !absent {
			broken = append(broken, err)
		}
	}
	slices.SortStableFunc(found, func(x, y binaries) int { return y.major - x.major })
	return found, broken
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

func probe(ctx context.Context, a account, dir string) (binaries, error) {
	b := binaries{dir: dir}
	// Client packages ship some of these without the server.
	for _, name := range []string{"postgres", "initdb", "pg_ctl"} {
		if _, err := exec.LookPath(b.program(name)); err != nil {
			return b, err
		}
	}
	out, err := a.command(ctx, b.program("postgres"), "--version").CombinedOutput()
	if lacksRuntime(err) {
		return b, fmt.Errorf("%s does not run (%w): %w", b.program("postgres"), err, errNoRuntime)
	}
	if err != nil {
		return b, fmt.Errorf("%s does not run: %w: %q", b.program("postgres"), err, out)
	}
	match := versionPattern.FindSubmatch(out)
	if match == nil {
		return b, fmt.Errorf("%s gives its version as %q", b.program("postgres"), out)
	}
	b.major, err = strconv.Atoi(string(match[1]))
	return b, err
}
