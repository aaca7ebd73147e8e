package postgres

import (
	"os/exec"
	"syscall"

	"golang.org/x/sys/windows"
)

func (account) detach(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP | windows.CREATE_NO_WINDOW}
}

func (f *folder) pathFor(_ *exec.Cmd, name string) (string, error) { return f.join(name), nil }
