//go:build unix

package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/postgres"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func longTest(t *testing.T) {
	t.Helper()
	sharedtest.Long(t)
	t.Parallel()
}

// ask returns the one value that a query gives.
func ask[T any](t *testing.T, url, query string) (value T) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	if err == nil {
		defer conn.Close(t.Context())
		err = conn.QueryRow(t.Context(), query).Scan(&value)
	}
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// durableCluster is a Postgres of the test's own, with the settings of production.
func durableCluster(t *testing.T, dir string) *postgres.Cluster {
	cluster, err := postgres.Start(context.Background(), postgres.Config{Dir: dir})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cluster.Stop() })
	return cluster
}

func killPostmaster(t *testing.T, url string) {
	record, err := os.ReadFile(filepath.Join(ask[string](t, url, `SHOW data_directory`), "postmaster.pid"))
	var pid int
	if err == nil {
		_, err = fmt.Sscan(string(record), &pid)
	}
	if err == nil {
		err = syscall.Kill(pid, syscall.SIGKILL)
	}
	if err != nil {
		t.Fatal(err)
	}
	eventually(t, "Postgres was back", func() bool {
		conn, err := pgx.Connect(t.Context(), url)
		return err == nil && conn.Close(t.Context()) == nil && syscall.Kill(pid, 0) != nil
	})
}

func TestFaultDatabaseGoesAway(t *testing.T) {
	longTest(t)
	dir := pgtest.Dir(t)
	cluster := durableCluster(t, dir)
	url := cluster.URL()
	p := launch(t, program(t, "--database-url", url, "--log-level", "error"))
	w := startWorkload(t, &p.Client)
	allowed := func(what string, status int) {
		if status != http.StatusOK && status != http.StatusAccepted && status != http.StatusServiceUnavailable {
			t.Errorf("%s got the status %d", what, status)
		}
	}
	stop := keepDoing(t,
		func() { allowed("an upload", w.send(&p.Client, "")) },
		func() { allowed("an upload that waits", w.send(&p.Client, "wait=true")) },
		func() {
			for _, path := range []string{"/v1/monitors", "/v1/monitors/stress/latest", "/v1/series/a/observations"} {
				reply, _ := p.Try("GET", path, "")
				allowed(path, reply.Status)
			}
		})
	for range 10 {
		w.awaitUploads(5)
		ask[int](t, url, `SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`)
	}
	for range 2 {
		w.awaitUploads(10)
		killPostmaster(t, url)
	}

	w.awaitUploads(10)
	if err := cluster.Stop(); err != nil {
		t.Fatal(err)
	}
	p.Refused(503, "GET", "/readyz", "", "database")
	p.Refused(503, "POST", "/v1/observations", "date,x\n2020-01-02,1\n", "database")
	eventually(t, "the cache gave way", func() bool { return p.Do("GET", "/v1/monitors/stress/latest", "").Status == 503 })
	p.Text("GET", "/healthz", "")
	if metrics := p.Text("GET", "/metrics", ""); !strings.Contains(metrics, "sysrisk_database_up 0") || strings.Contains(metrics, "sysrisk_indicator{") {
		t.Errorf("metrics without a database:\n%s", metrics)
	}
	durableCluster(t, dir)
	eventually(t, "the server was ready again", func() bool { return p.Do("GET", "/readyz", "").Status == 200 })
	w.awaitUploads(30)
	stop()
	w.check(&p.Client)
	t.Logf("%d of %d uploads acknowledged", w.acknowledged.Load(), len(w.deliveries)-1)
	if err := p.end(syscall.SIGTERM); err != nil {
		t.Errorf("the server did not stop cleanly: %v", err)
	}
}

// A connection that breaks without a word from Postgres, as when a proxy or a
// failover drops it, fails otherwise than one that Postgres ends.
func TestFaultConnectionsBreakSilently(t *testing.T) {
	longTest(t)
	url, cut := relay(t, pgtest.URL(t))
	p := launch(t, program(t, "--database-url", url, "--log-level", "error"))
	w := startWorkload(t, &p.Client)
	upload := func() {
		if status := w.send(&p.Client, ""); status != http.StatusOK && status != http.StatusServiceUnavailable {
			t.Errorf("an upload got the status %d", status)
		}
	}
	stop := keepDoing(t, upload, upload, upload)
	for range 15 {
		w.awaitUploads(5)
		cut()
	}
	w.awaitUploads(30)
	stop()
	w.check(&p.Client)
}

func TestFaultUploadsRaceToReviseTheSameSeries(t *testing.T) {
	longTest(t)
	copies := launchCopies(t, pgtest.URL(t), 2, program)
	c := &copies[0].Client
	w := startWorkload(t, c)
	var senders sync.WaitGroup
	for sender := range 8 {
		senders.Go(func() {
			for range 15 {
				if status := w.send(&copies[sender%2].Client, fmt.Sprint("wait=", sender < 2)); status != http.StatusOK {
					t.Errorf("an upload got the status %d", status)
				}
			}
		})
	}
	senders.Wait()
	w.check(c)
}

func TestFaultEveryKindOfChangeAtOnce(t *testing.T) {
	longTest(t)
	copies := launchCopies(t, pgtest.URL(t), 2, program)
	c := &copies[0].Client
	w := startWorkload(t, c)
	var users sync.WaitGroup
	for user := range 6 {
		users.Go(func() {
			random := rand.New(rand.NewPCG(2, uint64(user)))
			for range 120 {
				method, path, body := w.anyRequest(random)
				if reply, err := copies[user%2].Try(method, path, body); err != nil || reply.Status >= 500 || reply.Status == http.StatusAccepted {
					t.Errorf("%s %s: %d %s %v", method, path, reply.Status, reply.Body, err)
				}
			}
		})
	}
	users.Wait()
	// A new day starts the cancelled monitors again, which must then take in all that they owe.
	for _, m := range workloadMonitors {
		c.Text("PUT", "/v1/monitors/"+m[0], strings.ReplaceAll(m[1], "PREFIX", ""))
	}
	w.send(c, "wait=true")
	checkMonitors(t, c)
}

func (w *workload) anyRequest(random *rand.Rand) (method, path, body string) {
	m := workloadMonitors[random.IntN(len(workloadMonitors))]
	at, definition := "/v1/monitors/"+m[0], strings.ReplaceAll(m[1], "PREFIX", "")
	day := workday(historyDays - random.IntN(200)).String()
	requests := [][3]string{
		{"PUT", at + "?wait=true", definition},
		{"PUT", at, strings.Replace(definition, "{", `{"from": "2000-03-01", `, 1)},
		{"DELETE", at + "?force=true"},
		{"POST", at + "/cancel"},
		{"POST", at + "/recompute?wait=true"},
		{"GET", at + "/latest"},
		{"GET", at + "/indicators"},
		{"GET", at + "/crossings"},
		{"GET", "/v1/monitors/stress/correlations"},
		{"GET", "/v1/monitors"},
		{"DELETE", "/v1/series/b/observations?wait=true&date=" + day},
		{"POST", "/v1/observations?vintage=2015-01-01", fmt.Sprintf("date,b\n%s,%v\n", day, 100+random.Float64())},
		{"POST", "/v1/observations", "date,new,other\n2020-01-02,1,2\n"},
		{"DELETE", "/v1/series/new"},
	}
	if pick := random.IntN(len(requests) + 4); pick < len(requests) {
		return requests[pick][0], requests[pick][1], requests[pick][2]
	}
	return "POST", "/v1/observations?frequency=daily", w.next().file()
}
