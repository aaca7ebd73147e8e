//go:build unix

package postgres

import (
	"errors"
	"os"
	"syscall"
)

// lockFile uses flock, whose locks pass to the children that inherit the file.
func lockFile(file *os.File) error {
	err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		return errLocked
	}
	return os.NewSyscallError("flock", err)
}
