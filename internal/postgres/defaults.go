package postgres

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

const appName = "sysrisk"

// DefaultDir returns the user's own data folder, without creating it. Root's
// is outside its home, which the user that runs Postgres can't enter.
func DefaultDir() (string, error) {
	base, err := dataHome()
	if err != nil {
		return "", fmt.Errorf("no default data folder (%w); name one with --data-dir", err)
	}
	return filepath.Join(base, appName), nil
}

func dataHome() (string, error) {
	switch {
	case runtime.GOOS == "windows":
		// This is LocalAppData, which unlike AppData does not roam.
		return os.UserCacheDir()
	case runtime.GOOS == "darwin" && isRoot():
		return "/Library/Application Support", nil
	case runtime.GOOS == "darwin":
		return os.UserConfigDir()
	case isRoot():
		return "/var/lib", nil
	}
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "share"), err
}

// cacheDir returns the folder for downloaded binaries.
func (cfg Config) cacheDir() (string, error) {
	switch {
	case cfg.CacheDir != "":
		return filepath.Abs(cfg.CacheDir)
	case runtime.GOOS == "darwin" && isRoot():
		return filepath.Join("/Library/Caches", appName), nil
	case isRoot():
		return filepath.Join("/var/cache", appName), nil
	}
	base, err := os.UserCacheDir()
	// A service account may have no home. On Windows, one with accents may not do, and --data-dir is the way out.
	if err != nil || runtime.GOOS == "windows" && !isASCII(plainPath(base)) {
		return filepath.Abs(filepath.Join(cfg.Dir, folderName))
	}
	return filepath.Join(base, appName), nil
}

func isRoot() bool { return os.Geteuid() == 0 }
