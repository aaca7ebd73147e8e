// Command server is sysrisk, a service that monitors systemic financial risk.
package main

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/alecthomas/kong"

	"github.com/sysrisk/sysrisk/internal/store"
)

type commands struct {
	Version kong.VersionFlag `help:"Print the version and exit." env:"-"`
	Serve   serveCommand     `cmd:"" default:"withargs" help:"Serve the API and keep the monitors current. This is the default."`
	Import  importCommand    `cmd:"" help:"Send files to a running server."`
	Token   tokenCommand     `cmd:"" help:"Make, list and revoke bearer tokens."`
	Session sessionCommand   `cmd:"" help:"List and end the sessions of single sign-on."`
	Channel channelCommand   `cmd:"" help:"Try the channels that notices go to."`
	Backup  backupCommand    `cmd:"" help:"Write all the data to a file. The server may be running."`
	Restore restoreCommand   `cmd:"" help:"Load a backup into an empty database."`
}

func main() {
	ctx := store.WithWaitNotice(untilSignal(), func(what string) { fmt.Fprintln(os.Stderr, "sysrisk:", what) })
	parser := newParser(ctx)
	command, err := parser.Parse(os.Args[1:])
	parser.FatalIfErrorf(err)
	parser.FatalIfErrorf(command.Run())
}

func newParser(ctx context.Context) *kong.Kong {
	return kong.Must(&commands{},
		kong.Name("sysrisk"),
		kong.Description("Monitors systemic financial risk in real time."),
		kong.DefaultEnvars("SYSRISK"),
		kong.Vars{"version": version()},
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
}

// release is set by the linker, in deploy/release.sh and the Dockerfile.
var release string

// version falls back on the module's version, which go install records.
func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "development"
}
