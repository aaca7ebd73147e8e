package postgres

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// The remedies for Windows are built everywhere, so that they can be tested anywhere.

var errNoRuntime = errors.New("it needs the Microsoft Visual C++ runtime, which is missing or too old: " +
	"install the latest Visual C++ Redistributable for x64 (vc_redist.x64.exe), and start again")

// loaderFailures are Windows's statuses for a library that is missing, lacks a function, or is for another processor.
var loaderFailures = []uint32{0xC0000135, 0xC0000139, 0xC000007B}

// lacksRuntime reports whether Windows could not load the libraries of a program that has exited.
func lacksRuntime(err error) bool {
	var exit interface{ ExitCode() int }
	return errors.As(err, &exit) && slices.Contains(loaderFailures, uint32(exit.ExitCode()))
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}

// withAccentRemedy explains a failure to start. On Windows, Postgres gets paths
// in the system's code page, and initdb then takes them for UTF-8.
func withAccentRemedy(err error, system, dataPath, binPath string) error {
	const cause = "%w\nPostgres on Windows can fail under a folder with letters beyond ASCII, such as %s: %s"
	switch {
	case err == nil || system != "windows":
		return err
	case !isASCII(dataPath):
		return fmt.Errorf(cause, err, dataPath, `give a plain one, such as --data-dir C:\sysrisk`)
	case !isASCII(binPath):
		return fmt.Errorf(cause, err, binPath, "install Postgres in a plain one")
	}
	return err
}
