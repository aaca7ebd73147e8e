//go:build unix

package e2e

import (
	"archive/zip"
	"debug/buildinfo"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const noticesFile = "THIRD_PARTY_NOTICES.txt"

// The script runs with a stand-in for go build, which would compile everything again.
// The linker's record in the program that the tests have built lists its modules.
func TestReleaseArchiveHasTheNoticesOfItsProgram(t *testing.T) {
	sharedtest.Long(t)
	// It is not parallel, as it makes and removes a folder of the repository, which other tests walk.
	root := sharedtest.Root(t)
	if _, err := os.Stat(filepath.Join(root, ".git")); err != nil {
		t.Skip("a release is made from a git checkout")
	}
	sharedtest.Program(t, "zip")
	dir := t.TempDir()
	built := program(t).Path
	writeInto(t, dir, "go", fmt.Sprintf(`#!/bin/sh
[ "$1" = build ] || exec '%s' "$@"
while [ "$1" != -o ]; do shift; done
mkdir -p "$(dirname "$2")" && echo program >"$2"
`, sharedtest.Program(t, "go")))

	version := fmt.Sprint("v0.0.0-test", os.Getpid())
	out := filepath.Join(root, "dist", version)
	t.Cleanup(func() {
		_ = os.RemoveAll(out)
		_ = os.Remove(filepath.Dir(out)) // It stays if it has releases.
	})
	release := exec.Command(filepath.Join(root, "deploy/release.sh"), version, runtime.GOOS+"/"+runtime.GOARCH, "windows/arm64")
	release.Env = append(os.Environ(), "PATH="+dir+":"+os.Getenv("PATH"))
	output, err := release.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	mustShow(t, string(output), "no Postgres to download for windows/arm64")
	windows, err := zip.OpenReader(filepath.Join(out, "sysrisk_"+version+"_windows_arm64.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer windows.Close()
	note, _ := fs.ReadFile(windows, "sysrisk_"+version+"_windows_arm64/READ-ME-FIRST.txt")
	mustShow(t, string(note), "--database-url")
	name := strings.Join([]string{"sysrisk", version, runtime.GOOS, runtime.GOARCH}, "_")
	notices, err := exec.Command("tar", "-xzOf", filepath.Join(out, name+".tar.gz"), name+"/"+noticesFile).Output()
	if err != nil {
		t.Fatal(err)
	}

	info, err := buildinfo.ReadFile(built)
	if err != nil || len(info.Deps) == 0 {
		t.Fatalf("the program names no modules: %v", err)
	}
	wants := []string{"\nGo\n", "SIL OPEN FONT LICENSE", "The FreeType Project LICENSE"}
	wants = append(wants, strings.TrimSpace(readProjectFile(t, "internal/dashboard/web/third_party/uplot/LICENSE")))
	for _, module := range info.Deps {
		wants = append(wants, "\n"+module.Path+"@"+module.Version+"\n")
	}
	for _, want := range wants {
		if !strings.Contains(string(notices), want) {
			t.Errorf("the notices lack %q", want)
		}
	}
}

func TestImageHasTheNotices(t *testing.T) {
	mustShow(t, readProjectFile(t, "Dockerfile"),
		"RUN go run ./deploy/notices -target $TARGETOS/$TARGETARCH ./cmd/server >/out/"+noticesFile,
		"COPY deploy/notices deploy/notices",
		"COPY --from=build /out/"+noticesFile)
}
