//go:build !linux

package postgres

import "syscall"

var orphanSettings []string

// dieWithParent can do nothing here: an orphan is stopped by the next Start.
func dieWithParent(*syscall.SysProcAttr) {}
