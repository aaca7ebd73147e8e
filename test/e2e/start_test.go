//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestDemoStartsAndFindsItsDataAgain(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	dir := pgtest.Dir(t)
	p := launch(t, program(t, "--demo", "--data-dir", dir))
	// The backtest runs once the server is up, and a definition that changes nothing waits for it.
	p.Put("demo-nowcast", readProjectFile(t, "internal/demo/monitors/demo-nowcast.json"), "ready")
	for _, m := range p.Rows("/v1/monitors") {
		if m["status"] != "ready" || !strings.Contains(m.Text("title"), "simulated") {
			t.Errorf("%s, %q, is %s: %s", m["id"], m["title"], m["status"], m["reason"])
		}
	}
	for _, s := range p.Rows("/v1/series") {
		if !strings.Contains(s.Text("title"), "simulated") {
			t.Errorf("%s is not labelled as simulated", s["id"])
		}
	}
	year := func(year string) float64 {
		return p.Rows("/v1/monitors/demo-ciss/indicators?frequency=annual&from=" + year)[0].Number("ciss")
	}
	if calm, crisis := year("2000"), year("2005"); calm > 0.1 || crisis < 0.5 {
		t.Errorf("the CISS averages %v in a calm year and %v in a crisis", calm, crisis)
	}

	// These share the server, as the demo is slow to load.
	t.Run("a month ago", func(t *testing.T) { lookBack(t, apitest.Client{TB: t, URL: p.URL}) })
	t.Run("walkthrough", func(t *testing.T) { followWalkthrough(t, apitest.Client{TB: t, URL: p.URL}) })

	// The revision is acknowledged, and the server dies before its monitors are done.
	p.Text("POST", "/v1/observations", "date,demo.banks\n1999-03-01,1\n")
	_ = p.end(syscall.SIGKILL)
	p = launch(t, program(t, "--demo", "--data-dir", dir))
	if receipt := p.Upload("date,demo.banks\n1999-03-01,1\n"); receipt["unchanged"] != 1.0 {
		t.Errorf("the revision was lost: %v", receipt)
	}
	if rank := p.Rows("/v1/monitors/demo-ciss/indicators?from=1999-03-01&limit=1")[0]["rank_bank_cmax"]; rank != 1.0 {
		t.Errorf("the monitor missed the revision: the rank is %v", rank)
	}
	if err := p.end(syscall.SIGINT); err != nil {
		t.Errorf("the server did not stop cleanly: %v", err)
	}
}

// lookBack checks that the demo has a past on its first day.
func lookBack(t *testing.T, server apitest.Client) {
	then := time.Now().UTC().AddDate(0, 0, -31).Format(time.DateOnly)
	cards := server.Rows("/v1/overview?as_of=" + then)
	if len(cards) != len(server.Rows("/v1/overview")) {
		t.Errorf("only %d monitors had been declared a month ago", len(cards))
	}
	for _, card := range cards {
		if card["status"] != "ready" || card["simulated"] != true || card["group"] == "" || card["headline"] == nil {
			t.Errorf("a month ago: %v", card)
		}
	}
	fan := server.Figure("fan-chart/demo-growth").Drawings("chart")[0]
	both := server.Figure("fan-chart/demo-growth?compare=" + then).Drawings("chart")[0]
	if len(both.Objects("bands")) <= len(fan.Objects("bands")) {
		t.Error("the fan of a month ago is not drawn")
	}
	if path := server.Figure("nowcast-path/demo-nowcast").Drawings("chart"); len(path) == 0 || len(path[0].Objects("lines")[0].Numbers("values")) < 2 {
		t.Errorf("the nowcast has no path: %v", path)
	}
	if score := server.Rows("/v1/monitors/demo-nowcast/backtest-scores?horizon=0&step=2")[0]; score.Number("forecasts") < 8 {
		t.Errorf("too few nowcasts are scored for a test: %v", score)
	}
	for _, origin := range server.Rows("/v1/monitors/demo-nowcast/backtest-forecasts") {
		if origin["data_used"] != "vintage" {
			t.Fatalf("a past nowcast did not use vintages: %v", origin)
		}
	}
}

func TestOrdinaryUserWithTheDefaultFolder(t *testing.T) {
	t.Parallel()
	home, command := pgtest.Dir(t), program(t)
	command.Env = append(command.Env, "HOME="+home)
	if os.Geteuid() == 0 {
		const nobody = 65534
		if err := os.Chown(home, nobody, nobody); err != nil {
			t.Fatal(err)
		}
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	if receipt := launch(t, command).Upload("date,x\n2020-01-02,1\n"); receipt["inserted"] != 1.0 {
		t.Errorf("receipt: %v", receipt)
	}
}

func TestStartUpErrorsNameTheCause(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	taken := strings.TrimPrefix(launch(t, program(t, "--database-url", url)).URL, "http://")
	for want, command := range map[string]*exec.Cmd{
		"--listen":                program(t, "--database-url", url, "--listen", taken),
		"connect to the database": program(t, "--database-url", "host="+t.TempDir()),
	} {
		if output, err := command.CombinedOutput(); err == nil || !strings.Contains(string(output), want) {
			t.Errorf("want a failure that mentions %q, got %v: %s", want, err, output)
		}
	}
}
