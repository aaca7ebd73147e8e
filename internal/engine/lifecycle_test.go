package engine_test

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/kinds/tracker"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// Centred publishes its input less the estimated mean. Its fits wait at a gate.
type Centred struct {
	tracker.Definition
	monitor.Estimating
	gate *gate
}

type gate struct {
	closed        atomic.Bool
	waiting, fits atomic.Int32
}

func (d *Centred) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	columns, err := panel.Read(ctx, run.Data, d.Inputs, d.Frequency)
	if err != nil {
		return nil, err
	}
	fit := panel.ForFit(columns)
	mean, err := monitor.Estimator[float64]{Document: fragileFit, Job: monitor.Job{Rule: d.Refit, Sample: panel.Sample(fit)}, Fit: func(*float64) (*float64, error) {
		d.gate.waiting.Add(1)
		defer d.gate.waiting.Add(-1)
		for d.gate.closed.Load() && ctx.Err() == nil {
			time.Sleep(5 * time.Millisecond)
		}
		d.gate.fits.Add(1)
		return new(stat.Mean(fit[0].Values, nil)), ctx.Err()
	}}.Current(ctx, run)
	if err != nil {
		return nil, err
	}
	var rows []monitor.Row
	for i, date := range columns[0].Dates {
		rows = append(rows, monitor.Row{Date: date, Numbers: []float64{columns[0].Values[i] - *mean}})
	}
	return panel.Support{Columns: columns}.Result(run.Data, series.MinDate, rows), nil
}

// startCentred has 40 months of x, up to April 2003, with the mean 10.
func startCentred(t *testing.T) (*apitest.Server, *gate) {
	t.Parallel()
	g := &gate{}
	kind := monitor.Kind{Name: "centred", Estimates: true, New: func() monitor.Definition { return &Centred{gate: g} }, Forms: []monitor.Form{fragileFit}}
	s := apitest.StartWith(t, service.Config{Kinds: []monitor.Kind{kind}, Patience: time.Millisecond})
	t.Cleanup(func() { g.closed.Store(false) })
	file := "date,x\n"
	for i := range 40 {
		file += fmt.Sprintf("%s,%d\n", series.Monthly.Add(series.NewDate(2000, 1, 1), i), 20*(i%2))
	}
	s.Upload(file)
	return s, g
}

func centred(more string) string {
	return `{"kind": "centred", "frequency": "monthly", "inputs": [{"series": "x"}]` + more + `}`
}

func newest(s *apitest.Server, id string) float64 {
	return s.Get("/v1/monitors/" + id + "/latest").Object("data").Number("x")
}

func connect(t *testing.T, s *apitest.Server) *pgx.Conn {
	conn, err := pgx.Connect(t.Context(), s.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

func TestNewDataIsFilteredWhileItsMonitorIsEstimated(t *testing.T) {
	s, g := startCentred(t)
	s.Put("m", centred(`, "refit": "always"`), "ready")
	s.Put("reader", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"monitor": "m", "indicator": "x"}]}`, "ready")
	g.closed.Store(true)
	s.Text("POST", "/v1/observations", "date,x\n2003-05,51\n")
	sharedtest.Eventually(t, "the reader has the first release", func() bool { return newest(s, "reader") == 41 })
	s.Text("POST", "/v1/observations", "date,x\n2003-06,53\n")
	sharedtest.Eventually(t, "the reader has the second release", func() bool { return newest(s, "reader") == 43 })
	standing := s.Get(m)
	standing.Mentions(t, "status", "running")
	standing.Mentions(t, "warnings", "being renewed")
	s.Get("/v1/monitors/reader").Mentions(t, "status", "running")

	g.closed.Store(false)
	s.Upload("date,x\n2003-06,53\n")
	if got := newest(s, "reader"); got != 53-12 || fmt.Sprint(s.Get(m)["warnings"]) != "[]" {
		t.Errorf("in the end the reader has %g, and the monitor warns %v", got, s.Get(m)["warnings"])
	}
	s.Get("/v1/monitors/reader").Mentions(t, "status", "ready")
}

func TestAnEstimationOfDataThatHasGoneIsNotPublished(t *testing.T) {
	s, g := startCentred(t)
	s.Put("m", centred(`, "refit": "always"`), "ready")
	g.closed.Store(true)
	s.Text("POST", "/v1/observations", "date,x\n2003-04,60\n")
	sharedtest.Eventually(t, "the fit has begun", func() bool { return g.waiting.Load() == 1 })
	s.Upload("date,x\n2003-04,20\n")
	g.closed.Store(false)
	sharedtest.Eventually(t, "the fit has ended", func() bool { return g.fits.Load() >= 2 })
	s.Restart()
	if got := newest(s, "m"); got != 10 {
		t.Errorf("the newest value is %g", got)
	}
}

func TestLongEstimationsHoldUpNeitherFilteringNorASnapshot(t *testing.T) {
	s, g := startCentred(t)
	s.Put("m", centred(`, "refit": "on_request"`), "ready")
	s.Upload("date,y\n2000-01,1\n2000-02,2\n")
	g.closed.Store(true)
	for i := range 6 {
		s.Text("PUT", fmt.Sprint("/v1/monitors/slow", i), strings.Replace(centred(""), `"x"`, `"y"`, 1))
	}
	sharedtest.Eventually(t, "every worker estimates", func() bool { return g.waiting.Load() == 4 })
	if s.Upload("date,x\n2003-05,17\n"); newest(s, "m") != 7 {
		t.Errorf("the newest value is %g", newest(s, "m"))
	}
	conn := connect(t, s)
	sharedtest.Eventually(t, "no transaction is open", func() bool {
		var open int
		err := conn.QueryRow(t.Context(), `SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND state = 'idle in transaction'`).Scan(&open)
		return err == nil && open == 0
	})
}

func TestATitleOrAThresholdKeepsTheEstimates(t *testing.T) {
	s, g := startCentred(t)
	s.Put("m", centred(`, "refit": "on_request"`), "ready")
	s.Upload("date,x\n2003-05,51\n")
	changed := s.Put("m", centred(`, "refit": "on_request", "title": "New", "thresholds": [{"name": "high", "indicator": "x", "above": 30}]`), "ready")
	if got := newest(s, "m"); got != 41 || g.fits.Load() != 1 || changed["results_match_definition"] != true {
		t.Errorf("after %d fits the newest value is %g: %v", g.fits.Load(), got, changed)
	}
	s.Get(m+"/latest").Mentions(t, "breached", "high")
	if s.Put("m", centred(`, "refit": "on_request", "from": "1990-01-01"`), "ready"); newest(s, "m") != 40 {
		t.Error("another model kept the estimates")
	}
}

func TestAPassingErrorOfTheDatabaseIsRetried(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,x\n2020-01,1\n")
	s.Put("m", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "x"}]}`, "ready")
	conn := connect(t, s)
	exec := func(sql string) {
		if _, err := conn.Exec(t.Context(), sql); err != nil {
			t.Fatal(err)
		}
	}
	exec(`DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET lock_timeout = 50', current_database()); END $$`)
	s.Restart()
	exec(`BEGIN; LOCK monitor_rows`)
	s.Insist("POST", "/v1/observations", "date,x\n2020-02,2\n") // Any commit may wait for the cluster's one lock on notifications.
	sharedtest.Eventually(t, "the monitor names the error", func() bool { return strings.Contains(s.Get(m).Text("reason"), "lock timeout") })
	s.Get(m).Mentions(t, "status", "running")
	exec(`COMMIT`)
	sharedtest.Eventually(t, "the monitor is ready", func() bool { return s.Get(m)["status"] == "ready" })
	if newest(s, "m") != 2 {
		t.Error("the value was not taken in")
	}
}

func TestACrossingStandsWhileItsValueMoves(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Put("m", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "x"}], "thresholds": [{"name": "high", "indicator": "x", "above": 2}]}`, "waiting")
	s.Rows(m + "/thresholds")[0].Mentions(t, "state", "unknown")
	var recorded any
	for day, mean := range []float64{4, 5, 6} {
		s.Upload(fmt.Sprintf("date,x\n2021-03-0%d,%d\n", day+1, 4+2*day), "frequency=daily")
		crossings := s.Rows(m + "/crossings?retracted=true")
		if day == 0 {
			recorded = crossings[0]["recorded_at"]
		}
		if c := crossings[0]; len(crossings) != 1 || c["recorded_at"] != recorded || c["value"] != mean || c["recorded_value"] != 4.0 {
			t.Errorf("day %d: %v", day, crossings)
		}
	}
	s.Upload("date,x\n2021-03-04,-20\n")
	if crossings := s.Rows(m + "/crossings?retracted=true"); len(crossings) != 1 || crossings[0]["retracted_at"] == nil {
		t.Errorf("the undone crossing: %v", crossings)
	}
}

func TestAnAppendReadsAboutADay(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	file := "date,x\n"
	for day := range 3000 {
		file += fmt.Sprintf("%s,%d\n", series.FromWeekdayIndex(day), 100+day%7)
	}
	s.Upload(file)
	s.Put("m", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "x", "transform": "log_yoy"}], "thresholds": [{"name": "high", "indicator": "x", "above": 1}]}`, "ready")
	s.Put("reader", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"monitor": "m", "indicator": "x"}]}`, "ready")
	conn := connect(t, s)
	if _, err := conn.Exec(t.Context(), `ANALYZE`); err != nil {
		t.Fatal(err)
	}
	// A connection reports its counts for sure only when it ends.
	read := func() (rows int) {
		for _, sql := range []string{
			`SELECT count(pg_terminate_backend(pid, 10000)) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`,
			`SELECT sum(seq_tup_read + idx_tup_fetch)::int FROM pg_stat_user_tables WHERE relname IN ('newest_observations', 'superseded_observations', 'monitor_rows')`,
		} {
			if err := conn.QueryRow(t.Context(), sql).Scan(&rows); err != nil {
				t.Fatal(err)
			}
		}
		return rows
	}
	before := read()
	// A reply may be lost with one of the ended connections, so each try sends another day.
	day := 3000
	sharedtest.Eventually(t, "a day is appended", func() bool {
		day++
		return s.Do("POST", "/v1/observations?wait=true", fmt.Sprintf("date,x\n%s,101\n", series.FromWeekdayIndex(day-1))).Status == 200
	})
	rows := read() - before
	var appends int
	if err := conn.QueryRow(t.Context(), `SELECT count(*) - 1 FROM uploads`).Scan(&appends); err != nil {
		t.Fatal(err)
	}
	t.Logf("%d appends read %d blocks and rows", appends, rows)
	// The history has 150 blocks, and the monitor about 2,700 rows.
	if rows < 1 || rows > 60*appends {
		t.Errorf("%d appends read %d blocks and rows", appends, rows)
	}
}
