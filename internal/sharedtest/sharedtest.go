// Package sharedtest finds what tests and benchmarks need from outside the
// repository: the folder of real data and reference results, and the
// independent programs that results are compared with.
package sharedtest

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Path returns the path of a file in the folder named shared beside the
// repository, such as "data/us_markets_daily.csv", or of a pattern. The folder
// is not distributed, so without it the test is skipped, in CI too. Where the
// folder exists, a file that it lacks fails the test.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	folder := filepath.Join(Root(tb), "..", "shared")
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		tb.Skip("the folder ../shared with the real data is missing")
	}
	path := filepath.Join(folder, filepath.FromSlash(name))
	if matches, _ := fs.Glob(os.DirFS(folder), name); len(matches) == 0 {
		tb.Fatalf("the folder ../shared lacks %s", name)
	}
	return path
}

// Read returns the content of the file that Path names.
func Read(tb testing.TB, name string) []byte {
	tb.Helper()
	content, err := os.ReadFile(Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

// Text is Read as a string, such as the body of a request.
func Text(tb testing.TB, name string) string {
	tb.Helper()
	return string(Read(tb, name))
}

// Records returns the lines of the CSV file that Path names, the header first.
func Records(tb testing.TB, name string) [][]string {
	tb.Helper()
	records, err := csv.NewReader(bytes.NewReader(Read(tb, name))).ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	return records
}

// Long marks a slow test, as of faults, long histories or real data. It is skipped unless
// SYSRISK_LONG_TESTS is 1 or 2, and always under -short, with which the race detector
// is run. A formula's only check does not belong behind it.
func Long(tb testing.TB) {
	tb.Helper()
	if level := os.Getenv("SYSRISK_LONG_TESTS"); (level != "1" && level != "2") || testing.Short() {
		tb.Skip("a long test: set SYSRISK_LONG_TESTS=1 to run it")
	}
}

// LongUnless is Long for all but the quick cases of a test, which stand for the rest by default.
func LongUnless(tb testing.TB, quick bool) {
	tb.Helper()
	if !quick {
		Long(tb)
	}
}

// Study marks an experiment of a minute or more that repeats what a quicker test
// checks, on real data or more seeds. It is skipped unless SYSRISK_LONG_TESTS is 2.
func Study(tb testing.TB) {
	tb.Helper()
	if os.Getenv("SYSRISK_LONG_TESTS") != "2" || testing.Short() {
		tb.Skip("a study, too long for every change: set SYSRISK_LONG_TESTS=2 to run it")
	}
}

// Root returns the top folder of the repository.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	tb.Fatal("no go.mod above the working directory")
	return ""
}

// Program returns the path of an installed program, such as "Rscript".
func Program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		missing(tb, "the program "+name)
	}
	return path
}

// Python returns the path of a Python that can import the given module. It
// tries the system's own first, for which distributions package statsmodels.
func Python(tb testing.TB, module string) string {
	tb.Helper()
	probe := "import importlib.util, sys; sys.exit(importlib.util.find_spec(sys.argv[1]) is None)"
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.CommandContext(tb.Context(), python, "-c", probe, module).Run() == nil {
			return python
		}
	}
	missing(tb, "a Python with "+module)
	return ""
}

// missing skips the test, except in CI, where a skip would hide lost coverage.
func missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatalf("%s is missing", what)
	}
	tb.Skipf("%s is missing", what)
}
