//go:build unix

package postgres

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
)

func (a account) detach(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Credential: a.credential}
	dieWithParent(cmd.SysProcAttr)
	// The whole group, for the sake of initdb's children.
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

// plainPath has work to do only on Windows.
func plainPath(path string) string { return path }

// pathFor returns the path by which cmd can reach a name inside clusterDir.
//
// Below a folder that is closed to the account, cmd inherits an open handle on
// clusterDir. Linux resolves a path through such a handle without looking at
// the folders above, so no permissions have to change.
func (f *folder) pathFor(cmd *exec.Cmd, name string) (string, error) {
	obstacle := f.account.obstacle(f.path)
	if obstacle == "" {
		return f.join(name), nil
	}
	const handles = "/proc/self/fd"
	if _, err := os.Stat(handles); err != nil || runtime.GOOS != "linux" {
		return "", fmt.Errorf("under root Postgres runs as user %d, who can't enter %s; "+
			"allow that with chmod o+x, choose a --data-dir outside it, or run as an ordinary user",
			f.account.credential.Uid, obstacle)
	}
	dir, err := f.root.Open(clusterDir)
	if err != nil {
		return "", err
	}
	const firstExtra = 3
	fd := fmt.Sprint(firstExtra + len(cmd.ExtraFiles))
	cmd.ExtraFiles = append(cmd.ExtraFiles, dir)
	return filepath.Join(handles, fd, strings.TrimPrefix(name, clusterDir)), nil
}
