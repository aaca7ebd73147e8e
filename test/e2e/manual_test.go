//go:build unix

package e2e

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

var (
	fencedBlock = regexp.MustCompile("(?s)(.*?)\n```(\\w+)\n(.*?)```")
	savedAs     = regexp.MustCompile("Save \\w+ as `([\\w.]+)`")
	// The test has started the server already, and must not run itself.
	notForTheTest = regexp.MustCompile(`(?m)^(go (run|test|install)|sysrisk) .*$`)
)

func readProjectFile(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(sharedtest.Root(t), name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func writeInto(t *testing.T, dir, name, content string) {
	t.Helper()
	// A child that a parallel test forked meanwhile would hold the file open, and a script could not run.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o700); err != nil {
		t.Fatal(err)
	}
}

// follow does what a page tells its reader to, in dir: it saves the files and
// runs the shell blocks as one session, in which any refusal is an error.
func follow(t *testing.T, server apitest.Client, dir, page, prelude string) (output string) {
	t.Helper()
	sharedtest.Program(t, "curl")
	script := prelude + "\ncurl() { command curl --silent --show-error --fail-with-body \"$@\"; }\n"
	page = strings.ReplaceAll(page, "localhost:8080", strings.TrimPrefix(server.URL, "http://"))
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		prose, language, code := block[1], block[2], block[3]
		if name := savedAs.FindStringSubmatch(prose); name != nil {
			writeInto(t, dir, name[1], code)
		} else if language == "sh" {
			script += notForTheTest.ReplaceAllString(code, "")
		} else {
			t.Fatalf("the page does not say what to do with:\n%s", code)
		}
	}
	command := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", script)
	command.Dir, command.Env = dir, append(os.Environ(), "no_proxy=127.0.0.1")
	printed, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v, after:\n%s", err, printed[max(0, len(printed)-3000):])
	}
	return string(printed)
}

func mustShow(t *testing.T, output string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(output, want) {
			t.Errorf("the commands never showed %s:\n%s", want, output[max(0, len(output)-20000):])
		}
	}
}

func inFull(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func TestTheReadmeRunsAsWritten(t *testing.T) {
	t.Parallel()
	server := apitest.Client{TB: t, URL: launch(t, program(t, "--database-url", pgtest.URL(t))).URL}
	dir := t.TempDir()
	if err := os.Symlink(filepath.Join(sharedtest.Root(t), "docs"), filepath.Join(dir, "docs")); err != nil {
		t.Fatal(err)
	}
	firstScreen, _, _ := strings.Cut(readProjectFile(t, "README.md"), "\n## ")
	if !strings.Contains(firstScreen, "\ngo run ./cmd/server --demo") {
		t.Error("the README no longer starts the server as this test does")
	}
	output := follow(t, server, dir, firstScreen, "")
	quarters := server.Rows("/v1/monitors/stress/indicators?fields=ciss&frequency=quarterly&from=2024")
	peak := apitest.Highest(quarters, "ciss")
	mustShow(t, output, `"inserted":18265`, peak.Text("date")+","+inFull(peak.Number("ciss")))
	if peak.Text("date") != "2024-10-01" || peak.Number("ciss") <= 0.5 {
		t.Errorf("the README promises a crisis in late 2024, and the peak is %v", peak)
	}
}

// outlook is what the walkthrough says will move.
type outlook struct {
	day             string
	ciss, shortfall float64
}

func readOutlook(server apitest.Client) outlook {
	index := server.Rows("/v1/monitors/demo-ciss/indicators?order=desc&limit=1")[0]
	return outlook{
		day: index.Text("date"), ciss: index.Number("ciss"),
		shortfall: server.Rows("/v1/monitors/demo-growth/fan-chart")[0].Number("es05"),
	}
}

func followWalkthrough(t *testing.T, server apitest.Client) {
	sharedtest.Program(t, "Rscript")
	prelude := fmt.Sprintf(`python3() { command %q "$@"; }`, sharedtest.Python(t, "pandas"))
	dir, before := t.TempDir(), readOutlook(server)
	time.Sleep(time.Second) // The page notes the time to the second, which must be after the demo's results.
	output := follow(t, server, dir, readProjectFile(t, "docs/walkthrough.md"), prelude)

	after := readOutlook(server)
	if after.day <= before.day || after.ciss == before.ciss || after.shortfall == before.shortfall {
		t.Errorf("the bad day took %+v to %+v", before, after)
	}
	if news := server.Get("/v1/monitors/demo-nowcast/news?series=gdp"); news.Number("after") >= news.Number("before") {
		t.Errorf("the nowcast did not fall: %v", news)
	}
	mustShow(t, output, `"inserted":9`, "release,sentiment,", "Thresholds breached: ", "date;demo.banks;demo.sentiment;demo-ciss:ciss", ",M,demo.sentiment,", `"breached":["plunge"]`,
		`sysrisk_threshold_breached{monitor="banks",threshold="plunge"} 1`,
		fmt.Sprintf(`{"data":[{"date":%q,"ciss":%s`, before.day, inFull(before.ciss)))
	morning, err := os.ReadFile(filepath.Join(dir, "morning.csv"))
	if err != nil {
		t.Fatal(err)
	}
	mustShow(t, string(morning), inFull(before.shortfall))
	if fall := server.Get("/v1/monitors/banks/latest").Object("data").Number("change"); math.Abs(fall+20) > 1e-9 {
		t.Errorf("bank shares changed by %v%%", fall)
	}
}
