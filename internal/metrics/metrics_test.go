package metrics_test

import (
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// friday is 14 June 2024.
var friday = time.Date(2024, 6, 14, 12, 0, 0, 0, time.UTC)

func watchOf(more string) string {
	return `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "x"}], "thresholds": [{"name": "high", "indicator": "x", "above": 5}]` + more + `}`
}

func scrape(s *apitest.Server) []string { return strings.Split(s.Text("GET", "/metrics", ""), "\n") }

// shows waits until the metrics have each of the lines, which lack the prefix.
func shows(s *apitest.Server, want ...string) {
	s.TB.Helper()
	var got, missing []string
	if !sharedtest.Await(func() bool {
		got = scrape(s)
		missing = slices.DeleteFunc(slices.Clone(want), func(line string) bool { return slices.Contains(got, "sysrisk_"+line) })
		return len(missing) == 0
	}) {
		got = slices.DeleteFunc(got, func(line string) bool {
			return !strings.HasPrefix(line, "sysrisk_") || strings.Contains(line, "duration")
		})
		s.TB.Fatalf("the metrics lack %q:\n%s", missing, strings.Join(got, "\n"))
	}
}

func execute(s *apitest.Server, sql string) {
	s.TB.Helper()
	conn, err := pgx.Connect(s.TB.Context(), s.DatabaseURL)
	if err != nil {
		s.TB.Fatal(err)
	}
	defer conn.Close(s.TB.Context())
	if _, err := conn.Exec(s.TB.Context(), sql); err != nil {
		s.TB.Fatal(err)
	}
}

func TestBreachesCountOnlyIfTheyAreNews(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(friday)
	s.Put("m", watchOf(""), "waiting")
	s.Put("study", watchOf(`, "through": "2008-12-31"`), "waiting")
	s.Upload("date,x\n2008-10-07,9\n2008-10-08,1\n2008-10-09,1\n2008-10-10,9\n")
	const m, study = `{monitor="m",threshold="high"} `, `{monitor="study",threshold="high"} `
	shows(s, "threshold_breached"+m+"1", "threshold_historical"+m+"1", "threshold_breaches_total"+m+"0", "threshold_last_breach_timestamp_seconds"+m+"0",
		"threshold_breached"+study+"1", "threshold_historical"+study+"1")
	s.Upload("date,x\n2024-06-10,1\n2024-06-11,1\n")
	s.Upload("date,x\n2024-06-12,9\n2024-06-13,1\n")
	shows(s, "threshold_breached"+m+"0", "threshold_breaches_total"+m+"1")
	s.Upload("date,x\n2024-06-14,9\n")
	s.Clock.Set(friday.AddDate(1, 0, 0))
	shows(s.Replica(), "threshold_breached"+m+"1", "threshold_historical"+m+"0", "threshold_breaches_total"+m+"2", "threshold_breaches_total"+study+"0")
}

func TestSourcesAndInputsStandByTheOneRule(t *testing.T) {
	t.Parallel()
	fred := feedtest.Start(t, 100)
	s := apitest.StartWith(t, service.Config{Providers: fred.Config(feedtest.Key)})
	s.Clock.Set(friday)
	fred.Publish("x", "D", series.DateOf(friday), feedtest.Values{"2024-06-11": "1", "2024-06-12": "1", "2024-06-13": "1"})
	s.JSON("PUT", "/v1/sources/feed?wait=true", `{"provider": "fred", "code": "x"}`)
	standing := func(name string) string { return `source_standing{source="feed",standing="` + name + `"} 1` }
	for days, want := range []string{"current", "current", "current", "current", "current", "current", "late", "late"} {
		s.Clock.Set(friday.AddDate(0, 0, days))
		shows(s, standing(want), `source_failed{source="feed"} 0`)
	}
	s.Put("m", watchOf(""), "ready")
	shows(s, standing("late"), `input_overdue{input="x",monitor="m",standing="late"} 1`)
	s.Put("m", watchOf(`, "late_after_days": 30`), "ready")
	shows(s, standing("current"))

	s.Clock.Set(friday.AddDate(1, 0, 0))
	shows(s, standing("stopped"))
	if metrics := strings.Join(scrape(s), "\n"); strings.Contains(metrics, "input_overdue{") {
		t.Errorf("an input that is gone for good is overdue:\n%s", metrics)
	}
	s.Put("m", watchOf(`, "through": "2024-06-13"`), "ready")
	shows(s, standing("stopped"))
	fred.Publish("x", "D", series.DateOf(friday)+365, feedtest.Values{"2025-06-13": "1"})
	s.JSON("POST", "/v1/sources/feed/pull?wait=true", "")
	shows(s, standing("current"))
}

func TestEveryReplicaKnowsWhetherAnyIsWorking(t *testing.T) {
	t.Parallel()
	worker := apitest.Start(t)
	front := worker.ReplicaAs(service.API)
	shows(front, "worker_up 1")
	worker.Stop()
	shows(front, "worker_up 0")
}

// days returns a file with so many values of x.
func days(n int) string {
	var file strings.Builder
	file.WriteString("date,x\n")
	for day := range n {
		fmt.Fprintf(&file, "%s,1\n", series.NewDate(1800, 1, 1)+series.Date(day))
	}
	return file.String()
}

func checkFullDisk(s *apitest.Server, fill, free func()) {
	s.Upload(days(10))
	shows(s, `writes_failing{cause="disk_full"} 0`, `write_failures_total{cause="disk_full"} 0`)
	fill()
	s.Refused(http.StatusInsufficientStorage, "POST", "/v1/observations", days(7000), "disk is full")
	// The count rises without any request, as long as the trial writes fail.
	shows(s, `writes_failing{cause="disk_full"} 1`)
	for before := failures(s); failures(s) == before; time.Sleep(100 * time.Millisecond) {
		shows(s, `writes_failing{cause="disk_full"} 1`)
	}
	free()
	shows(s, `writes_failing{cause="disk_full"} 0`, "database_up 1")
	if inserted := s.Upload(days(7000)).Number("inserted"); inserted != 6990 {
		s.TB.Errorf("the second try inserted %v values", inserted)
	}
}

func failures(s *apitest.Server) string {
	lines := scrape(s)
	return lines[slices.IndexFunc(lines, func(line string) bool {
		return strings.HasPrefix(line, `sysrisk_write_failures_total{cause="disk_full"}`)
	})]
}

func TestFullDisk(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	disk := pgtest.StartSmallDisk(t)
	checkFullDisk(apitest.StartWith(t, service.Config{DatabaseURL: disk.URL}), disk.Fill, disk.Free)
}

// This needs no mount: Postgres raises the error of a full disk from triggers.
func TestErrorOfAFullDisk(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	const body = ` LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';`
	checkFullDisk(s, func() {
		execute(s, `CREATE FUNCTION no_rows() RETURNS trigger`+body+`CREATE FUNCTION no_tables() RETURNS event_trigger`+body+`
			CREATE TRIGGER no_room BEFORE INSERT ON newest_observations EXECUTE FUNCTION no_rows();
			CREATE EVENT TRIGGER no_room ON ddl_command_start WHEN TAG IN ('CREATE TABLE AS') EXECUTE FUNCTION no_tables()`)
	}, func() { execute(s, `DROP FUNCTION no_rows, no_tables CASCADE`) })
}
