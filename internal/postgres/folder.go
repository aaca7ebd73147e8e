package postgres

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// The layout below the data folder. Under root, only clusterDir belongs to the
// unprivileged user.
const (
	folderName = "sysrisk-postgres"

	serverLock = "server.lock"
	clusterDir = "cluster"
	dataDir    = clusterDir + "/data"
)

var (
	errLocked = errors.New("locked by another process")
	errInUse  = errors.New("another server is using the data folder")
)

// A folder is our subfolder of the data folder, locked against other servers.
type folder struct {
	path string
	// root keeps a link planted by the unprivileged user from leading us outside.
	root    *os.Root
	lock    *os.File
	account account
}

func openFolder(dir string) (*folder, error) {
	if dir == "" {
		return nil, errors.New("no data folder was given")
	}
	f := &folder{}
	err := f.open(dir)
	if err == nil {
		return f, nil
	}
	f.close()
	if errors.Is(err, errLocked) {
		return nil, fmt.Errorf("%w %s; stop it, or choose another --data-dir", errInUse, dir)
	}
	return nil, fmt.Errorf("can't use the data folder %s: %w; correct that, or choose another --data-dir", dir, err)
}

func (f *folder) open(dir string) error {
	path, err := filepath.Abs(filepath.Join(dir, folderName))
	if err != nil {
		return err
	}
	if err := makeFolders(path); err != nil {
		return err
	}
	if f.path, err = filepath.EvalSymlinks(path); err != nil {
		return err
	}
	if f.root, err = os.OpenRoot(f.path); err != nil {
		return err
	}
	if f.lock, err = f.lockBriefly(serverLock); err != nil {
		return err
	}
	if err := f.root.MkdirAll(clusterDir, 0o700); err != nil {
		return err
	}
	if f.account, err = claim(f); err != nil {
		return err
	}
	// Copies and volume mounts widen modes, and Postgres then refuses to start.
	for _, name := range []string{clusterDir, dataDir} {
		if err := f.root.Chmod(name, 0o700); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// makeFolders creates what is missing of path. Under root the new folders let
// the unprivileged user through, whatever the umask.
func makeFolders(path string) error {
	if !isRoot() {
		return os.MkdirAll(path, 0o700)
	}
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := makeFolders(filepath.Dir(path)); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o700); errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return os.Chmod(path, 0o711)
}

// tryLock returns errLocked if the named file is held. The system frees a lock
// when its holders die, so there is no such thing as a stale one.
func (f *folder) tryLock(name string) (*os.File, error) {
	file, err := f.root.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if err := lockFile(file); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// lockBriefly is tryLock with a moment's patience. A lock outlasts its holder
// while a killed process is torn down, and while a fork of ours awaits its exec.
func (f *folder) lockBriefly(name string) (*os.File, error) {
	const attempts, interval = 50, 10 * time.Millisecond
	file, err := f.tryLock(name)
	for i := 1; i < attempts && errors.Is(err, errLocked); i++ {
		time.Sleep(interval)
		file, err = f.tryLock(name)
	}
	return file, err
}

func (f *folder) close() {
	if f.lock != nil {
		f.lock.Close()
	}
	if f.root != nil {
		f.root.Close()
	}
}

func (f *folder) join(name string) string { return filepath.Join(f.path, name) }

// clusterVersion returns the major version of the existing cluster, or zero if
// there is none.
func (f *folder) clusterVersion() (int, error) {
	if _, err := f.root.Lstat(dataDir); errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	text, err := f.root.ReadFile(dataDir + "/PG_VERSION")
	if err == nil {
		var major int
		if major, err = strconv.Atoi(strings.TrimSpace(string(text))); err == nil && major > 0 {
			return major, nil
		}
		err = fmt.Errorf("PG_VERSION holds %q", text)
	}
	return 0, fmt.Errorf("the cluster in %s is damaged (%w); restore it from a backup, or move it away to start empty",
		f.join(dataDir), err)
}
