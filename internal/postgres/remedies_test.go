package postgres

import (
	"errors"
	"fmt"
	"testing"
)

type exitStatus uint32

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %#x", uint32(s)) }
func (s exitStatus) ExitCode() int { return int(s) }

func TestRemediesForWindows(t *testing.T) {
	for status, want := range map[exitStatus]bool{0xC0000135: true, 0xC0000139: true, 0xC0000005: false, 1: false} {
		if lacksRuntime(fmt.Errorf("wrapped: %w", status)) != want {
			t.Errorf("%v: want %t", status, want)
		}
	}

	failure := errors.New("initdb ended")
	const accented, plain = `C:\Users\José\AppData`, `C:\sysrisk`
	wantError(t, withAccentRemedy(failure, "windows", accented, accented), "initdb ended", "José", "--data-dir")
	wantError(t, withAccentRemedy(failure, "windows", plain, accented), "José", "install Postgres")
	for _, err := range []error{withAccentRemedy(failure, "windows", plain, plain), withAccentRemedy(failure, "linux", accented, plain)} {
		if err.Error() != failure.Error() {
			t.Errorf("a remedy that does not apply: %v", err)
		}
	}
	must(t, withAccentRemedy(nil, "windows", accented, plain))

	_, err := platformOf("windows", "arm64", false)
	wantError(t, err, "no binaries are published for windows on arm64")
	if got, _ := platformOf("linux", "arm64", true); got != "linux-arm64v8-alpine" {
		t.Error(got)
	}
}
