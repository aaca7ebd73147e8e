//go:build unix

package postgres

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

func wantModeAndOwner(t *testing.T, path string, mode fs.FileMode, uid int) {
	t.Helper()
	info, err := os.Stat(path)
	must(t, err)
	if owner := int(info.Sys().(*syscall.Stat_t).Uid); info.Mode().Perm() != mode || owner != uid {
		t.Errorf("%s has mode %o and owner %d, want %o and %d", path, info.Mode().Perm(), owner, mode, uid)
	}
}

// wantPrivate checks that the only way in is a socket in a closed folder, and
// that psql finds it.
func wantPrivate(t *testing.T, c *Cluster) {
	t.Helper()
	uid := os.Geteuid()
	if isRoot() {
		uid = int(unprivileged().credential.Uid)
	}
	wantModeAndOwner(t, c.endpoint.host, 0o700, uid)
	wantModeAndOwner(t, c.folder.join(clusterDir), 0o700, uid)
	wantValue(t, c.URL(), "SHOW listen_addresses", "")

	if psql, err := exec.LookPath(c.binaries.program("psql")); err == nil {
		out, err := exec.CommandContext(t.Context(), psql, "-XAtc", "SELECT current_database()", c.URL()).CombinedOutput()
		if err != nil || string(out) != databaseName+"\n" {
			t.Errorf("psql %s: %v: %s", c.URL(), err, out)
		}
	}
}

func TestAwkwardRelativeFolderAndForeignVariables(t *testing.T) {
	t.Chdir(openDir(t))
	t.Setenv("PGPORT", "1")
	t.Setenv("PGDATA", "elsewhere")
	t.Setenv("PGSSLMODE", "require")
	t.Setenv("LC_ALL", "xx_XX.missing")
	defer syscall.Umask(syscall.Umask(0o077))

	c := start(t, Config{Dir: `-it's a+b/$x & 5%\é`, Disposable: true})
	if dir := c.folder.account.obstacle(c.folder.path); dir != "" && strings.Contains(dir, "-it's") {
		t.Errorf("we made %s, and closed it to Postgres", dir)
	}
	wantPrivate(t, c)
}

func TestLongPathBelowClosedFolderAmongOtherFiles(t *testing.T) {
	t.Parallel()
	closed := openDir(t)
	dir := filepath.Join(closed, strings.Repeat("long ", 30), `"a",b`)
	other := filepath.Join(dir, "postgres", "notes")
	must(t, os.MkdirAll(filepath.Dir(other), 0o700))
	must(t, os.WriteFile(other, []byte("mine"), 0o600))
	must(t, os.Chmod(closed, 0o700))
	cfg := Config{Dir: dir, Disposable: true}
	if isRoot() && runtime.GOOS != "linux" {
		wantError(t, startError(t, cfg), "can't enter", "--data-dir")
		return
	}

	c := start(t, cfg)
	wantPrivate(t, c)
	wantValue(t, c.URL(), writeRow, "")
	must(t, c.Stop())
	if _, err := os.Stat(c.endpoint.host); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the socket's folder %s is left: %v", c.endpoint.host, err)
	}
	wantModeAndOwner(t, closed, 0o700, os.Geteuid())
	wantModeAndOwner(t, dir, 0o700, os.Geteuid())
	wantModeAndOwner(t, other, 0o600, os.Geteuid())

	// A copy has wide modes and belongs to whoever made it, as a restored backup does.
	cfg.Dir = filepath.Join(openDir(t), "copy")
	must(t, os.CopyFS(cfg.Dir, os.DirFS(dir)))
	c = start(t, cfg)
	wantPrivate(t, c)
	wantValue(t, c.URL(), readRow, "é")
}

func TestRootKeepsToTheOwnerOfACluster(t *testing.T) {
	t.Parallel()
	nobody, err := user.Lookup("nobody")
	if !isRoot() || err != nil {
		t.Skip("needs root and the user nobody")
	}
	uid, err := strconv.Atoi(nobody.Uid)
	must(t, err)
	dir := openDir(t)
	cluster := filepath.Join(dir, folderName, clusterDir)
	must(t, makeFolders(cluster))
	must(t, os.Chown(cluster, uid, uid))

	c := start(t, Config{Dir: dir}) // durable, which no other test is from the outset
	wantModeAndOwner(t, c.folder.join(dataDir), 0o700, uid)
}

func TestDefaultDir(t *testing.T) {
	if runtime.GOOS == "darwin" {
		t.Skip("macOS has its own convention")
	}
	t.Setenv("HOME", "/home/ada")
	for xdg, want := range map[string]string{
		"":         "/home/ada/.local/share/sysrisk",
		"relative": "/home/ada/.local/share/sysrisk",
		"/data":    "/data/sysrisk",
	} {
		t.Setenv("XDG_DATA_HOME", xdg)
		if isRoot() {
			want = "/var/lib/sysrisk"
		}
		if got, err := DefaultDir(); got != want || err != nil {
			t.Errorf("XDG_DATA_HOME=%s: got %s, %v; want %s", xdg, got, err, want)
		}
	}
}
