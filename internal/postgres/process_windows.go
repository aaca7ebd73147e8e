package postgres

import (
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

func (account) detach(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP | windows.CREATE_NO_WINDOW}
}

func (f *folder) pathFor(_ *exec.Cmd, name string) (string, error) { return f.argument(name), nil }

// argument is the path of a name in the folder, in the form to give to Postgres.
func (f *folder) argument(name string) string { return filepath.Join(plainPath(f.path), name) }

// plainPath returns the short name of an existing path that has letters beyond ASCII, if that has none.
func plainPath(path string) string {
	long, err := windows.UTF16PtrFromString(path)
	if err != nil || isASCII(path) {
		return path
	}
	buffer := make([]uint16, windows.MAX_LONG_PATH)
	_, err = windows.GetShortPathName(long, &buffer[0], uint32(len(buffer)))
	if short := windows.UTF16ToString(buffer); err == nil && short != "" && isASCII(short) {
		return short
	}
	return path
}

// bindChildren has Windows end this process's descendants with it. A closing console
// leaves it five seconds, and Postgres, which has a console of its own, would run on.
var bindChildren = sync.OnceValue(func() error {
	// The handle stays open until this process ends, which is what kills the rest.
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return err
	}
	limits := &windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION{}
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	var pinner runtime.Pinner
	pinner.Pin(limits)
	defer pinner.Unpin()
	_, err = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(limits)), uint32(unsafe.Sizeof(*limits)))
	if err != nil {
		return err
	}
	return windows.AssignProcessToJobObject(job, windows.CurrentProcess())
})
