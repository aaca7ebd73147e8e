//go:build unix

package sampletest

import (
	"syscall"
	"testing"
	"time"
)

// CPUSeconds returns the processor time that the test program has used. Other work
// on the machine disturbs it less than it does the clock.
func CPUSeconds(tb testing.TB) float64 {
	tb.Helper()
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		tb.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}
