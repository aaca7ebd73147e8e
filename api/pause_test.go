package api_test

import (
	"net/http"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/backup"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const readerOfM = `{"kind": "tracker", "frequency": "daily", "inputs": [{"monitor": "m", "indicator": "x", "name": "x"}],
	"thresholds": [{"name": "high", "indicator": "x", "above": 5}]}`

func thresholdMustBe(t *testing.T, s *apitest.Server, id, query, state, mention string) {
	t.Helper()
	row := s.Rows("/v1/monitors/" + id + "/thresholds" + query)[0]
	if row["state"] != state || !strings.Contains(row.Text("state_reason"), mention) {
		t.Errorf("the threshold of %s%s is %s: %s", id, query, row["state"], row["state_reason"])
	}
}

func metricsMustHave(t *testing.T, s *apitest.Server, lines ...string) {
	t.Helper()
	text := s.Text(http.MethodGet, "/metrics", "")
	for _, line := range lines {
		if absent, ok := strings.CutPrefix(line, "no "); strings.Contains(text, "\n"+absent) == ok {
			t.Errorf("the metrics should have %s", line)
		}
	}
}

func TestAPausedMonitorLosesNoChange(t *testing.T) {
	n := startNewsroom(t)
	n.june(5, 1, 1, 1, 1, 1, 1, 1, 1)
	n.Put("m", watchOf("x", ""), "ready")
	n.Put("twin", watchOf("x", `, "notify": []`), "ready")
	n.Put("reader", readerOfM, "ready")
	moment := func() string {
		n.pass(time.Second)
		defer n.pass(time.Second)
		return "?as_of=" + n.Clock.Now().UTC().Format(time.RFC3339Nano)
	}
	before := moment()
	published := n.CSV("/v1/monitors/m/indicators")
	for range 2 {
		n.JSON(http.MethodPost, "/v1/monitors/m/pause?wait=true&note="+url.QueryEscape("bad feed"), "").Mentions(t, "reason", "2024-06-14 by (anonymous): bad feed")
	}
	n.expect("monitor.paused m")
	thresholdMustBe(t, n.Server, "m", "", "unknown", "paused")
	thresholdMustBe(t, n.Server, "reader", "", "unknown", `"m" has the status paused`)
	n.Refused(http.StatusConflict, http.MethodPost, "/v1/monitors/m/recompute", "", "resume it first")
	n.Refused(http.StatusConflict, http.MethodPost, "/v1/monitors/m/cancel", "", "resume it first")
	n.Refused(http.StatusNotFound, http.MethodPost, "/v1/monitors/none/pause", "")
	n.Refused(http.StatusUnprocessableEntity, http.MethodPost, "/v1/monitors/m/pause?note=a%00b", "")

	n.june(6, 2)
	n.june(13, 9)
	n.Put("m", watchOf("x", `, "title": "Edited"`), "paused")
	if n.CSV("/v1/monitors/m/indicators") != published {
		t.Error("it has published while paused")
	}
	metricsMustHave(t, n.Server, `sysrisk_monitor_status{monitor="m",status="paused"} 1`, `sysrisk_threshold_unknown{monitor="m",threshold="high"} 1`)
	during := moment()

	if m := n.JSON(http.MethodPost, "/v1/monitors/m/resume?wait=true", ""); m["status"] != "ready" {
		t.Fatalf("it is %s: %s", m["status"], m["reason"])
	}
	n.JSON(http.MethodPost, "/v1/monitors/m/resume?wait=true", "")
	n.expect("threshold.breached twin 2024-06-13", "monitor.recovered m", "threshold.breached m 2024-06-13", "threshold.breached reader 2024-06-13")
	for _, id := range []string{"m", "reader"} {
		if got, want := n.CSV("/v1/monitors/"+id+"/indicators"), n.CSV("/v1/monitors/twin/indicators"); got != want {
			t.Errorf("%s has\n%s\nand not\n%s", id, got, want)
		}
		thresholdMustBe(t, n.Server, id, before, "clear", "")
		thresholdMustBe(t, n.Server, id, during, "unknown", "paused")
		thresholdMustBe(t, n.Server, id, "", "breached", "")
	}
	if card := n.Get("/v1/overview/m" + during); card["status"] != "paused" {
		t.Errorf("it was %s", card["status"])
	}
	pauses := n.Rows("/v1/audit?action=monitor.pause")
	if len(pauses) != 1 || pauses[0]["detail"] != "bad feed" || len(n.Rows("/v1/audit?action=monitor.resume")) != 1 {
		t.Errorf("the audit trail has %v", n.Rows("/v1/audit"))
	}
}

func TestAPauseHidesNoBreachAndSurvivesARestore(t *testing.T) {
	sharedtest.Long(t)
	n := startNewsroom(t)
	n.june(5, 1, 1, 1, 1, 1, 1, 1, 9)
	n.Put("m", watchOf("x", ""), "ready")
	n.JSON(http.MethodPost, "/v1/monitors/m/pause", "")
	n.june(13, 1)
	n.expect("threshold.breached m 2024-06-12", "monitor.paused m")
	thresholdMustBe(t, n.Server, "m", "", "unknown", "was breached when the pause began")
	if text := n.Text(http.MethodGet, "/v1/briefing?format=json", ""); !strings.Contains(text, "“high” was breached when the pause began") {
		t.Errorf("the briefing is %.1000s", text)
	}

	path := filepath.Join(t.TempDir(), "backup.zip")
	if _, err := backup.Write(t.Context(), n.DatabaseURL, path); err != nil {
		t.Fatal(err)
	}
	n.pass(20 * 24 * time.Hour)
	n.expect("threshold.unknown m 2024-06-12")
	metricsMustHave(t, n.Server, `sysrisk_threshold_breached{monitor="m",threshold="high"} 1`,
		`sysrisk_threshold_historical{monitor="m",threshold="high"} 0`, "no sysrisk_input_overdue")
	n.pass(-20 * 24 * time.Hour)

	archive, err := backup.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	database := pgtest.URL(t)
	if _, err := archive.Restore(t.Context(), database); err != nil {
		t.Fatal(err)
	}
	restored := apitest.StartWith(t, service.Config{DatabaseURL: database, Clock: n.Clock})
	thresholdMustBe(t, restored, "m", "", "unknown", "paused")
	restored.JSON(http.MethodPost, "/v1/monitors/m/resume?wait=true", "")
	thresholdMustBe(t, restored, "m", "", "clear", "")
}

func TestAPauseReachesItsReadersWithoutAWorker(t *testing.T) {
	n := startNewsroom(t)
	n.june(5, 1, 1, 1, 1, 1, 1, 1, 1)
	n.Put("m", watchOf("x", ""), "ready")
	n.Put("twin", watchOf("x", ""), "ready")
	n.Put("reader", readerOfM, "ready")
	n.Put("third", strings.Replace(readerOfM, `"m"`, `"reader"`, 1), "ready")
	n.Put("other", strings.Replace(readerOfM, `"m"`, `"twin"`, 1), "ready")
	s := n.ReplicaAs(service.API)
	n.Stop()
	moment := func() string { return "?as_of=" + s.Clock.Now().UTC().Format(time.RFC3339Nano) }
	pass := func() { s.Clock.Set(s.Clock.Now().Add(time.Second)) }
	pass()
	before := moment()
	pass()
	s.JSON(http.MethodPost, "/v1/monitors/m/pause", "")
	pass()
	during := moment()
	pass()
	for _, id := range []string{"reader", "third"} {
		thresholdMustBe(t, s, id, "", "unknown", "")
		thresholdMustBe(t, s, id, during, "unknown", `"m" has the status paused`)
		thresholdMustBe(t, s, id, before, "clear", "")
	}
	thresholdMustBe(t, s, "other", during, "clear", "")

	s.Clock.Set(s.Clock.Now().AddDate(0, 0, 20))
	s.Rows("/v1/monitors/m/inputs")[0].Mentions(t, "reason", "The monitor is paused")
}
