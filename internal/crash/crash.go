// Package crash keeps the runtime's reports of fatal errors, such as memory that the system
// refuses or a stack that overflows, so that the next process can tell them from a kill.
package crash

import (
	"os"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"syscall"
	"time"
)

// Log is the path of a file of reports, which the servers of one account share. The empty one has none.
type Log string

// Record has any crash of this process added to the log in the account's cache folder.
// The caller may do without: the report also goes to standard error.
func Record() (log Log, stop func(), err error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", nil, err
	}
	path := filepath.Join(cache, "sysrisk", "crashes.log")
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", nil, err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return "", nil, err
	}
	defer file.Close()
	if err := debug.SetCrashOutput(file, debug.CrashOptions{}); err != nil {
		return "", nil, err
	}
	return Log(path), leaveOutSignals(), nil
}

// leaveOutSignals keeps out of the log the report that an operator asks for with a signal.
func leaveOutSignals() (stop func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGQUIT, syscall.SIGABRT)
	go func() {
		received, ok := <-signals
		_ = debug.SetCrashOutput(nil, debug.CrashOptions{})
		if !ok {
			return
		}
		signal.Stop(signals)
		if self, err := os.FindProcess(os.Getpid()); err == nil {
			_ = self.Signal(received)
		}
	}()
	return func() {
		signal.Stop(signals)
		close(signals)
	}
}

// Last returns when the newest crash was, or the zero time.
func (l Log) Last() time.Time {
	info, err := os.Stat(string(l))
	if err != nil || info.Size() == 0 {
		return time.Time{}
	}
	return info.ModTime()
}
