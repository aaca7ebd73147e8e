// These tests run the files of this folder in the real Prometheus and Alertmanager.
package deploy_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
	"github.com/sysrisk/sysrisk/internal/store"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func check(t *testing.T, stdin, program string, args ...string) {
	t.Helper()
	command := exec.Command(sharedtest.Program(t, program), args...)
	command.Stdin = strings.NewReader(stdin)
	if output, err := command.CombinedOutput(); err != nil {
		t.Errorf("%s %v: %v\n%s", program, args, err, output)
	}
}

func TestRulesAndConfigurations(t *testing.T) {
	t.Parallel()
	check(t, "", "promtool", "check", "rules", "prometheus/rules.yml")
	check(t, "", "amtool", "check-config", "alertmanager/alertmanager.yml")
}

func TestRulesFireOnTheirExamples(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	check(t, "", "promtool", "test", "rules", "prometheus/rules_test.yml")
}

const firstDay = 13000

// market returns weekdays of two prices that move by the given share a day.
func market(from, to int, level, noise float64) string {
	random, file := rand.New(rand.NewPCG(1, uint64(from))), "date,shares,banks\n"
	for day := from; day < to; day++ {
		file += fmt.Sprintf("%s,%.4f,%.4f\n", series.FromWeekdayIndex(firstDay+day), level*(1+noise*random.NormFloat64()), level*(1+noise*random.NormFloat64()))
	}
	return file
}

// newToken makes a token, and waits until the server has heard of it.
func newToken(t *testing.T, s *apitest.Server, name string, scope access.Scope) string {
	t.Helper()
	db, err := store.Open(t.Context(), s.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	token, err := access.Create(t.Context(), db, name, scope)
	if err != nil {
		t.Fatal(err)
	}
	holder := apitest.Client{TB: t, URL: s.URL, Token: token}
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		// Only a server that knows the token finds it too weak for the audit trail.
		if holder.Do("GET", "/v1/audit", "").Status == http.StatusForbidden {
			return token
		}
	}
	t.Fatalf("the server never learnt of the token %s", name)
	return ""
}

func TestCrisisPagesAndCalmResolves(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Token = newToken(t, s, "analyst", access.Write)
	reader := apitest.Client{TB: t, URL: s.URL, Token: newToken(t, s, "monitoring", access.Read)}
	(&apitest.Client{TB: t, URL: s.URL}).Refused(http.StatusUnauthorized, "GET", "/metrics", "")
	s.Clock.Set(series.FromWeekdayIndex(firstDay + 730).Time())
	s.Upload(market(0, 700, 100, 0.01))
	s.Upload(market(700, 730, 105, 0.001))
	s.Put("stress", `{"kind": "ciss", "correlation_decay": 0.5, "components": [
		{"measure": "volatility", "series": "shares"}, {"measure": "cmax", "series": "shares"},
		{"measure": "volatility", "series": "banks"}, {"measure": "cmax", "series": "banks"}],
		"thresholds": [{"name": "crisis", "indicator": "ciss", "above": 0.5}]}`, "ready")

	s.Put("study", `{"kind": "tracker", "frequency": "daily", "through": "2021-06-30", "inputs": [{"series": "shares"}],
		"thresholds": [{"name": "high", "indicator": "shares", "above": 1}]}`, "ready")

	stack := startStack(t, s.URL, reader.Token)
	for _, step := range []struct {
		file, status string
		today        int
	}{{market(730, 731, 60, 0.01), "firing", 731}, {market(731, 790, 106, 0.001), "resolved", 790}} {
		got := stack.expect(t, "SysriskThresholdBreached", "stress", step.status, func() {
			s.Clock.Set(series.FromWeekdayIndex(firstDay + step.today).Time())
			s.Upload(step.file)
		})
		if got.path != "/surveillance" || got.summary != "stress has breached its threshold crisis" {
			t.Fatalf("paged %v", got)
		}
	}
	for _, p := range stack.paged() {
		if strings.Contains(p.summary, "study") {
			t.Errorf("a bounded monitor paged: %v", p)
		}
	}
	check(t, s.Text("GET", "/metrics", ""), "promtool", "check", "metrics")
	checkGrafanaQueries(t, &reader, &stack.prometheus, "stress", "ciss")
}
