//go:build unix

package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/postgres"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// rig is the released program on a durable Postgres.
type rig struct {
	*process
	databaseURL string
	// markets and definition are the US data and its CISS.
	markets, definition string
}

func newRig(b *testing.B) *rig {
	r := &rig{markets: string(sharedtest.Read(b, "data/us_markets_daily.csv")), definition: string(sharedtest.Read(b, "monitors/us-ciss.json"))}
	cluster, err := postgres.Start(b.Context(), postgres.Config{Dir: pgtest.Dir(b)})
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = cluster.Stop() })
	r.process, r.databaseURL = launch(b, program(b, "--database-url", cluster.URL())), cluster.URL()
	return r
}

func (r *rig) run(name string, args ...string) string {
	output, err := exec.Command(sharedtest.Program(r.TB, name), args...).CombinedOutput()
	if err != nil {
		r.TB.Fatalf("%s: %v\n%s", name, err, output)
	}
	return string(output)
}

func (r *rig) sql(query string) string { return r.run("psql", "-XAt", "-c", query, r.databaseURL) }

// find returns the number that a pattern's group matches.
func (r *rig) find(pattern, text string) float64 {
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		r.TB.Fatalf("no %s in %s", pattern, text)
	}
	value, _ := strconv.ParseFloat(match[1], 64)
	return value
}

// simulatedDays returns the given weekdays, counted from the first of 2025, for the US series.
func (r *rig) simulatedDays(from, to int) string {
	header, _, _ := strings.Cut(r.markets, "\n")
	random, file := rand.New(rand.NewPCG(1, uint64(from))), &strings.Builder{}
	file.WriteString(header)
	for day := from; day < to; day++ {
		fmt.Fprint(file, "\n", series.Daily.Shift(series.NewDate(2025, 1, 1), day))
		for i := range strings.Count(header, ",") {
			fmt.Fprintf(file, ",%.4f", 5+math.Sin(float64(day)/float64(300+i))+0.05*random.NormFloat64())
		}
	}
	return file.String()
}

func milliseconds(f func()) float64 {
	started := time.Now()
	f()
	return time.Since(started).Seconds() * 1000
}

func quantile(values []float64, p float64) float64 {
	return slices.Sorted(slices.Values(values))[int(p*float64(len(values)-1))]
}

// BenchmarkNewDay times, in turns, a day's upload to series that nothing uses,
// and the upload until the index has been read, for the US CISS and for one
// with ten times its history.
func BenchmarkNewDay(b *testing.B) {
	r := newRig(b)
	r.Upload(r.markets, "prefix=idle.")
	r.Upload(r.markets)
	r.Put("us", r.definition, "ready")
	r.Upload(r.simulatedDays(-10*13566, 0), "prefix=long.")
	long := strings.NewReplacer(`"series": "`, `"series": "long.`, `"minus": "`, `"minus": "long.`, `"2002-01-01"`, `"1534-01-01"`)
	r.Put("long", long.Replace(r.definition), "ready")
	r.sql("CHECKPOINT")

	var idle, us, tenfold []float64
	for day := 0; b.Loop(); day++ {
		file := r.simulatedDays(day, day+1)
		update := func(prefix, monitor string) float64 {
			time.Sleep(20 * time.Millisecond) // Lets the last job's bookkeeping end.
			return milliseconds(func() {
				r.Upload(file, "prefix="+prefix)
				if monitor != "" && !strings.Contains(file, r.Get("/v1/monitors/"+monitor+"/latest").Object("data").Text("date")) {
					b.Fatal("the index is not current")
				}
			})
		}
		idle, us, tenfold = append(idle, update("idle.", "")), append(us, update("", "us")), append(tenfold, update("long.", "long"))
	}
	b.ReportMetric(quantile(idle, 0.5), "unused-ms")
	b.ReportMetric(quantile(us, 0.5), "ciss-ms")
	b.ReportMetric(quantile(us, 0.99), "ciss-p99-ms")
	b.ReportMetric(quantile(tenfold, 0.5), "tenfold-ms")
	b.ReportMetric(quantile(us, 0.5)/quantile(idle, 0.5), "ciss/unused")
	b.ReportMetric(quantile(tenfold, 0.5)/quantile(us, 0.5), "tenfold/ciss")
}

func BenchmarkPolling(b *testing.B) {
	r := newRig(b)
	r.Upload(r.markets)
	r.Put("us", r.definition, "ready")
	rate := func(path string) float64 {
		report := r.run("wrk", "-t1", "-c32", "-d2s", r.URL+path)
		if strings.Contains(report, "Non-2xx") || strings.Contains(report, "Socket errors") {
			b.Fatal(report)
		}
		return r.find(`Requests/sec:\s+([\d.]+)`, report)
	}
	var health, latest []float64
	for b.Loop() {
		health, latest = append(health, rate("/healthz")), append(latest, rate("/v1/monitors/us/latest"))
	}
	b.ReportMetric(quantile(health, 0.5), "healthz/s")
	b.ReportMetric(quantile(latest, 0.5), "latest/s")
	b.ReportMetric(quantile(latest, 0.5)/quantile(health, 0.5), "latest/healthz")
}

// plainTable holds observations one to a row, with the index that reads would need.
const plainTable = `CREATE TABLE IF NOT EXISTS plain (series integer NOT NULL, date date NOT NULL, vintage timestamptz NOT NULL,
	upload bigint NOT NULL, value double precision, PRIMARY KEY (series, date, vintage, upload)) WITH (autovacuum_enabled = false)`

// dumpObservations moves all observations to a file, and returns their number.
func (r *rig) dumpObservations(path string) float64 {
	rows := r.find(`COPY (\d+)`, r.sql(`\copy (SELECT * FROM observations ORDER BY 1, 2, 3, 4) TO '`+path+`' CSV`))
	r.sql(plainTable + "; TRUNCATE plain, newest_observations, superseded_observations")
	return rows
}

// copyPlainly returns psql's own timing of a \copy of that file into a plain table.
func (r *rig) copyPlainly(path string) float64 {
	return r.find(`Time: ([\d.]+) ms`, r.run("psql", "-X", "-c", `\timing`, "-c", `\copy plain FROM '`+path+`' CSV`, r.databaseURL))
}

// BenchmarkBulkUpload sets the upload of the US file against a \copy of the very
// observations that it stored.
func BenchmarkBulkUpload(b *testing.B) {
	r, dump := newRig(b), filepath.Join(b.TempDir(), "rows.csv")
	var upload, copied []float64
	var values float64
	for n := 0; b.Loop(); n++ {
		upload = append(upload, milliseconds(func() { r.Upload(r.markets, fmt.Sprintf("prefix=%d.", n)) }))
		values = r.dumpObservations(dump)
		copied = append(copied, r.copyPlainly(dump))
	}
	b.ReportMetric(1000*values/quantile(upload, 0.5), "upload-values/s")
	b.ReportMetric(1000*values/quantile(copied, 0.5), "copy-values/s")
	b.ReportMetric(quantile(copied, 0.5)/quantile(upload, 0.5), "upload/copy")
}

// BenchmarkFootprint reports the server's peak memory after loading the US
// data, serving all of it and taking new days, and what a day writes.
func BenchmarkFootprint(b *testing.B) {
	r := newRig(b)
	r.Upload(r.markets)
	r.Put("us", r.definition, "ready")
	r.Upload(r.markets)
	r.Text("GET", "/v1/monitors/us/indicators", "")
	r.CSV("/v1/monitors/us/indicators")
	r.Get("/v1/monitors/us/correlations")
	counts := func() (rows, walBytes float64) {
		return r.find(`(\d+)`, r.sql(`SELECT (SELECT count(*) FROM observations) + (SELECT count(*) FROM monitor_rows) +
			(SELECT count(*) FROM monitor_revisions) + (SELECT count(*) FROM monitor_state) + (SELECT count(*) FROM uploads)`)),
			r.find(`(\d+)`, r.sql(`SELECT pg_current_wal_lsn() - '0/0'`))
	}
	r.sql("VACUUM ANALYZE") // Or its log would count against the new days.
	rowsBefore, walBefore := counts()
	for day := 0; b.Loop(); day++ {
		r.Upload(r.simulatedDays(day, day+1))
	}
	rows, wal := counts()
	b.ReportMetric((rows-rowsBefore)/float64(b.N), "rows/day")
	b.ReportMetric((wal-walBefore)/1000/float64(b.N), "log-kB/day")
	r.reportPeakMemory(b)
}

// reportPeakMemory reports on Linux only.
func (r *rig) reportPeakMemory(b *testing.B) {
	if status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", r.command.Process.Pid)); err == nil {
		b.ReportMetric(r.find(`VmHWM:\s+(\d+)`, string(status))*1.024/1000, "peak-MB")
	}
}

// number returns the one that a query gives.
func (r *rig) number(query string) float64 { return r.find(`([\d.]+)`, r.sql(query)) }

const databaseMB = "SELECT pg_database_size(current_database()) / 1e6"
