//go:build unix

package service_test

import (
	"context"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/backup"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/postgres"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
	"github.com/sysrisk/sysrisk/internal/store"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const tracker = `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "x"}]}`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustMention(t *testing.T, got any, mentions ...string) {
	t.Helper()
	for _, mention := range mentions {
		if !strings.Contains(fmt.Sprint(got), mention) {
			t.Errorf("%q is not in %v", mention, got)
		}
	}
}

var eventually = sharedtest.Eventually

// administrator is a connection that the service knows nothing of.
type administrator struct {
	t    *testing.T
	conn *pgx.Conn
}

func administer(t *testing.T, database string) administrator {
	conn := st.Must(pgx.Connect(t.Context(), database))
	t.Cleanup(func() { conn.Close(context.Background()) })
	return administrator{t, conn}
}

func (a administrator) run(sql string) {
	a.t.Helper()
	_, err := a.conn.Exec(a.t.Context(), sql)
	must(a.t, err)
}

func (a administrator) ask(query string) (answer string) {
	a.t.Helper()
	must(a.t, a.conn.QueryRow(a.t.Context(), "SELECT ("+query+")::text").Scan(&answer))
	return answer
}

// with returns a database's address with parameters, given as names and values.
func with(database string, pairs ...string) string {
	u := st.Must(url.Parse(database))
	query := u.Query()
	for i := 0; i < len(pairs); i += 2 {
		query.Set(pairs[i], pairs[i+1])
	}
	u.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
	return u.String()
}

// serve starts a service with the tracker m, and returns a function that reads its log.
func serve(t *testing.T, database string) (*apitest.Server, func() string) {
	t.Helper()
	log := st.Must(os.Create(filepath.Join(t.TempDir(), "log")))
	t.Cleanup(func() { log.Close() })
	s := apitest.StartWith(t, service.Config{DatabaseURL: database, Logger: slog.New(slog.NewTextHandler(log, nil))})
	s.Insist("PUT", "/v1/monitors/m?wait=true", tracker)
	s.Get("/v1/monitors/m").Mentions(t, "status", "waiting")
	return s, func() string { return string(st.Must(os.ReadFile(log.Name()))) }
}

func send(s *apitest.Server, value int) {
	s.Insist("POST", "/v1/observations", fmt.Sprintf("date,x\n2020-01-02,%d\n", value))
}

func mustReach(t *testing.T, s *apitest.Server, value int) {
	t.Helper()
	eventually(t, fmt.Sprint("the monitor shows ", value), func() bool {
		return strings.Contains(s.Do("GET", "/v1/monitors/m/indicators?format=csv", "").Body, fmt.Sprint("2020-01-02,", value))
	})
}

// takeLease waits for the worker, which holds the lease of m a little beyond its commit.
func takeLease(t *testing.T, db *store.DB, right store.Right) (lease *store.Lease) {
	t.Helper()
	eventually(t, "the lease is free", func() bool {
		lease = st.Must(db.TryLease(t.Context(), "m", right))
		return lease != nil
	})
	return lease
}

// pgbouncer runs the real one in front of a database, on a socket of its own.
func pgbouncer(t *testing.T, database string, settings ...string) string {
	t.Helper()
	program, err := exec.LookPath("/usr/sbin/pgbouncer")
	if err != nil {
		program = sharedtest.Program(t, "pgbouncer")
	}
	target := st.Must(pgx.ParseConfig(database))
	dir := pgtest.Dir(t)
	file := filepath.Join(dir, "pgbouncer.ini")
	must(t, os.WriteFile(file, fmt.Appendf(nil, "[databases]\n%s = host='%s' port=%d user=%s\n[pgbouncer]\nunix_socket_dir = %s\nlisten_port = %[3]d\nauth_type = any\n%[6]s\n",
		target.Database, target.Host, target.Port, target.User, dir, strings.Join(settings, "\n")), 0o644))
	command := exec.Command(program, file)
	command.Stderr = t.Output()
	socket := fmt.Sprint(".s.PGSQL.", target.Port)
	if os.Geteuid() == 0 {
		// It refuses root, and only Postgres's user may reach the cluster.
		owner := st.Must(os.Stat(filepath.Join(target.Host, socket))).Sys().(*syscall.Stat_t)
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}}
		must(t, os.Chown(dir, int(owner.Uid), int(owner.Gid)))
		must(t, os.Chown(file, int(owner.Uid), int(owner.Gid)))
	}
	must(t, command.Start())
	t.Cleanup(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
	pooled := with(database, "host", dir)
	eventually(t, "PgBouncer listens", func() bool {
		conn, err := pgx.Connect(t.Context(), pooled)
		return err == nil && conn.Close(t.Context()) == nil
	})
	return pooled
}

func TestPgBouncerInSessionMode(t *testing.T) {
	t.Parallel()
	database := pgtest.URL(t)
	admin := administer(t, database)
	admin.run(`CREATE SCHEMA risk; CREATE SCHEMA copy`)
	pooled := pgbouncer(t, database, "pool_mode = session", "default_pool_size = 60")
	s, _ := serve(t, with(pooled, "search_path", "risk"))
	other := s.ReplicaAs(service.API)
	for value := 1; value <= 2; value++ {
		other.Upload(fmt.Sprintf("date,x\n2020-01-02,%d\n", value))
		mustMention(t, other.CSV("/v1/monitors/m/indicators"), fmt.Sprint("2020-01-02,", value))
	}
	file := filepath.Join(t.TempDir(), "backup.zip")
	st.Must(backup.Write(t.Context(), s.DatabaseURL, file))
	archive := st.Must(backup.Open(file))
	defer archive.Close()
	st.Must(archive.Restore(t.Context(), with(pooled, "search_path", "copy")))
	mustMention(t, admin.ask(`SELECT array_agg(value ORDER BY value) FROM copy.observations`), "{1,2}")

	s.Stop()
	other.Stop()
	eventually(t, "the pooler's sessions hold no lock", func() bool {
		return admin.ask(`SELECT count(*) FROM pg_locks JOIN pg_database d ON d.oid = database WHERE locktype = 'advisory' AND datname = current_database()`) == "0"
	})
	_, err := store.Open(t.Context(), with(pooled, "options", "-c jit=off"))
	mustMention(t, err, "parameter of its own")
}

func TestPoolersThatCantServeAreRefused(t *testing.T) {
	t.Parallel()
	database := pgtest.URL(t)
	for _, settings := range [][]string{
		{"pool_mode = transaction"},
		{"pool_mode = transaction", "server_round_robin = 1"},
		{"pool_mode = statement"},
	} {
		pooled := pgbouncer(t, database, settings...)
		if len(settings) > 1 {
			// This leaves two sessions to take turns.
			first := administer(t, pooled)
			first.run(`BEGIN`)
			administer(t, pooled).run(`SELECT 1`)
			first.run(`COMMIT`)
		}
		_, err := store.Open(t.Context(), pooled)
		mustMention(t, err, "pool_mode = session")
		_, err = backup.Write(t.Context(), pooled, filepath.Join(t.TempDir(), "backup.zip"))
		mustMention(t, err, "pool_mode = session")
	}
	small := pgbouncer(t, database, "pool_mode = session", "default_pool_size = 1")
	_, err := store.Open(t.Context(), with(small, "connect_timeout", "3"))
	mustMention(t, err, "raise its pool_size")
}

func TestSchemasAreIndependent(t *testing.T) {
	t.Parallel()
	database := pgtest.URL(t)
	admin := administer(t, database)
	admin.run(`CREATE SCHEMA "Test Risk"; CREATE SCHEMA third; CREATE SCHEMA ` + strings.Repeat("x", 47))
	first, _ := serve(t, database)
	// The path goes on to the first one's tables, as Postgres's default does.
	second, log := serve(t, with(database, "search_path", `"Test Risk", public`))
	mustMention(t, log(), `schema="Test Risk"`)
	front := second.ReplicaAs(service.API) // It has no workers, and so queues its updates.
	front.Text("POST", "/v1/monitors/m/recompute", "")
	front.Stop()
	mustMention(t, admin.ask(`SELECT count(*) > 0 FROM "Test Risk".river_job`), "true")

	// The monitors have the same key. Every lock of the first is held, and its channels are watched.
	db := st.Must(store.Open(t.Context(), database))
	defer db.Close()
	lease := takeLease(t, db, store.ToPublish)
	migrating := st.Must(store.Connect(t.Context(), database))
	must(t, store.LockSchema(t.Context(), migrating))
	admin.run(`LISTEN sysrisk_monitors; LISTEN "public.river_insert"`)
	must(t, db.Write(t.Context(), func(tx *store.Tx) error {
		must(t, tx.LockGraph(t.Context()))
		stamp := st.Must(tx.Stamp(t.Context()))
		second.Restart()
		send(second, 7)
		mustReach(t, second, 7)
		second.Get("/v1/series/x/observations?as_of=" + stamp.UTC().Format(time.RFC3339Nano))
		return nil
	}))
	must(t, migrating.Close(t.Context()))
	lease.Release(t.Context())
	admin.run(`NOTIFY sysrisk_monitors, 'last'`)
	if heard := st.Must(admin.conn.WaitForNotification(t.Context())); heard.Payload != "last" {
		t.Errorf("the first heard %+v", heard)
	}
	if rows := first.Rows("/v1/series"); len(rows) != 0 {
		t.Errorf("the first has %v", rows)
	}

	file := filepath.Join(t.TempDir(), "backup.zip")
	st.Must(backup.Write(t.Context(), second.DatabaseURL, file))
	archive := st.Must(backup.Open(file))
	defer archive.Close()
	st.Must(archive.Restore(t.Context(), with(database, "search_path", "third,public")))
	mustMention(t, admin.ask(`SELECT value FROM third.observations`), "7")
	_, err := archive.Restore(t.Context(), second.DatabaseURL)
	mustMention(t, err, "a server is running")

	for path, remedy := range map[string]string{"mistyped": "create one", strings.Repeat("x", 47): "rename it"} {
		_, err = store.Open(t.Context(), with(database, "search_path", path))
		mustMention(t, err, remedy)
	}
}

func TestTimeOutsOfAnOrdinaryRole(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	database := pgtest.URL(t)
	admin := administer(t, database)
	role := admin.ask(`'role_of_' || current_database()`)
	admin.run(fmt.Sprintf(`CREATE ROLE %[1]s LOGIN; CREATE SCHEMA AUTHORIZATION %[1]s;
		ALTER ROLE %[1]s SET statement_timeout = '2s'; ALTER ROLE %[1]s SET lock_timeout = 300;
		ALTER ROLE %[1]s SET idle_session_timeout = '2s'; ALTER ROLE %[1]s SET idle_in_transaction_session_timeout = '2s';
		SET search_path = %[1]s`, role))
	if admin.ask(`current_setting('transaction_timeout', true) IS NOT NULL`) == "true" {
		admin.run(`ALTER ROLE ` + role + ` SET transaction_timeout = '2s'`)
	}
	s, log := serve(t, with(database, "user", role))
	mustMention(t, log(), `obeyed="lock_timeout=300ms statement_timeout=2000ms"`, "idle_session_timeout=2000ms")

	// An update's statement takes longer than the role allows, every time.
	admin.run(`CREATE FUNCTION slowly() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(2.2); RETURN NULL; END';
		CREATE TRIGGER slowly AFTER INSERT ON monitor_revisions EXECUTE FUNCTION slowly()`)
	send(s, 1)
	mustReach(t, s, 1)
	admin.run(`DROP TRIGGER slowly ON monitor_revisions; CREATE TRIGGER slowly AFTER INSERT ON uploads EXECUTE FUNCTION slowly()`)
	const revision = "date,x\n2020-01-02,2\n"
	s.Refused(503, "POST", "/v1/observations", revision, "statement_timeout")
	admin.run(`DROP TRIGGER slowly ON uploads`)
	admin.run(`BEGIN; LOCK uploads`)
	s.Refused(503, "POST", "/v1/observations", revision, "lock_timeout")
	admin.run(`COMMIT`)

	// The check of access, which a new server makes from the table, gives the cause too.
	replica := s.ReplicaAs(service.API)
	admin.run(`BEGIN; LOCK tokens`)
	replica.Refused(503, "GET", "/v1/series", "", "lock_timeout")
	admin.run(`COMMIT`)
	replica.Stop()
	mustMention(t, log(), `operation="read the tokens"`)

	// A finished estimation, and a starting server, wait for their turn beyond every limit.
	db := st.Must(store.Open(t.Context(), s.DatabaseURL))
	defer db.Close()
	publishing := takeLease(t, db, store.ToPublish)
	estimating := takeLease(t, db, store.ToEstimate)
	migrating := st.Must(store.Connect(t.Context(), s.DatabaseURL))
	must(t, store.LockSchema(t.Context(), migrating))
	waits := make(chan error, 2)
	go func() { waits <- estimating.Await(t.Context(), store.ToPublish) }()
	go func() {
		starting, err := store.Open(t.Context(), s.DatabaseURL)
		if err == nil {
			starting.Close()
		}
		waits <- err
	}()
	time.Sleep(2500 * time.Millisecond)
	if len(waits) > 0 {
		t.Errorf("a wait ended while the lock was held")
	}
	publishing.Release(t.Context())
	must(t, migrating.Close(t.Context()))
	must(t, <-waits)
	must(t, <-waits)
	estimating.Release(t.Context())
	for _, conn := range db.Pool.AcquireAllIdle(t.Context()) {
		mustMention(t, administrator{t, conn.Conn()}.ask(`current_setting('statement_timeout') || current_setting('lock_timeout')`), "2s300ms")
		conn.Release()
	}
	if text := log(); strings.Contains(text, "terminating connection") {
		t.Errorf("a session was ended: %s", text)
	}
}

func TestAStartSaysWhatItWaitsFor(t *testing.T) {
	t.Parallel()
	database := pgtest.URL(t)
	restoring := st.Must(store.Connect(t.Context(), database))
	must(t, store.LockSchema(t.Context(), restoring))
	notices := make(chan string, 2)
	ctx, cancel := context.WithCancel(t.Context())
	_, err := store.Open(store.WithWaitNotice(ctx, func(what string) {
		notices <- what
		cancel()
	}), database)
	mustMention(t, err, "lock the schema")
	mustMention(t, <-notices, "a restore")
	must(t, restoring.Close(t.Context()))
}

func TestMistakesInTheSetUpGetTheirRemedy(t *testing.T) {
	t.Parallel()
	database := pgtest.URL(t)
	admin := administer(t, database)
	role := admin.ask(`'guest_of_' || current_database()`)
	admin.run(`CREATE ROLE ` + role + ` LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC`)
	// Read as a list of settings, this still leads only to the test's own cluster.
	own := st.Must(pgx.ParseConfig(database))
	foreign := fmt.Sprintf("jdbc:postgresql://db/risk?ssl=true host='%s' port=%d", own.Host, own.Port)
	for address, remedy := range map[string]string{
		foreign:                                 "write it like postgres://",
		with(database, "currentSchema", "risk"): "such as search_path",
		with(database, "user", role):            "the role that owns",
	} {
		_, err := store.Open(t.Context(), address)
		mustMention(t, err, remedy)
	}

	config := service.Config{DatabaseURL: database}
	s, _ := serve(t, database)
	send(s, 1)
	mustReach(t, s, 1)
	s.Stop()
	log := st.Must(os.Create(filepath.Join(t.TempDir(), "log")))
	defer log.Close()
	config.Logger = slog.New(slog.NewTextHandler(log, nil))
	must(t, config.Indicators.UnmarshalText([]byte("m/x,m/typo")))
	apitest.StartWith(t, config).Stop()
	text := string(st.Must(os.ReadFile(log.Name())))
	if !strings.Contains(text, "pattern=m/typo") || strings.Contains(text, "pattern=m/x") {
		t.Errorf("the log has %s", text)
	}
}

// This test is not parallel, since the cluster gets its clock from the environment.
func TestDatabaseWithAnotherClock(t *testing.T) {
	sharedtest.Long(t)
	library := st.Must(exec.Command(sharedtest.Program(t, "faketime"), "-f", "+0", "printenv", "LD_PRELOAD").Output())
	dir := pgtest.Dir(t)
	// Postgres is first set up by the true clock, which is faster.
	must(t, st.Must(postgres.Start(t.Context(), postgres.Config{Dir: dir, Disposable: true})).Stop())
	t.Setenv("LD_PRELOAD", strings.TrimSpace(string(library)))
	t.Setenv("FAKETIME_DISABLE_SHM", "1")
	for value, hours := range []int{-3, 3} {
		t.Run(fmt.Sprint(hours, " hours"), func(t *testing.T) {
			t.Setenv("FAKETIME", fmt.Sprintf("%+dh", hours))
			cluster := st.Must(postgres.Start(t.Context(), postgres.Config{Dir: dir, Disposable: true}))
			t.Cleanup(func() { must(t, cluster.Stop()) })
			admin := administer(t, cluster.URL())
			admin.run(`DROP SCHEMA public CASCADE; CREATE SCHEMA public`)
			s, log := serve(t, cluster.URL())
			mustMention(t, log(), "clock differs")
			if skew := s.Clock.Skew().Round(time.Hour); skew != time.Duration(hours)*time.Hour {
				t.Errorf("the skew is %s", skew)
			}
			api := s.ReplicaAs(service.API) // It has no workers, and so queues its updates.
			send(api, value)
			mustReach(t, s, value)
			mustMention(t, admin.ask(`SELECT bool_and(scheduled_at BETWEEN now() - interval '10 minutes' AND now()) FROM river_job`), "true")

			// A retry that was timed by a clock that is ahead does not hold up its monitor.
			s.Stop()
			send(api, 5)
			admin.run(`UPDATE river_job SET scheduled_at = now() + interval '3 hours' WHERE state = 'available'`)
			mustReach(t, s.Replica(), 5)
		})
	}
}
