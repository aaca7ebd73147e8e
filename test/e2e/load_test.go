//go:build unix

package e2e

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const (
	seriesPerMonitor = 15
	fiftyYears       = 13044 // weekdays
)

// loadFile returns weekdays of the series of some monitors.
func loadFile(firstMonitor, endMonitor, from, to int) string {
	random, file := rand.New(rand.NewPCG(uint64(firstMonitor), uint64(from))), []byte("date")
	for s := firstMonitor * seriesPerMonitor; s < endMonitor*seriesPerMonitor; s++ {
		file = fmt.Append(file, ",s", s)
	}
	for day := from; day < to; day++ {
		file = fmt.Append(file, "\n", series.Daily.Shift(series.NewDate(1975, 1, 1), day))
		for s := range (endMonitor - firstMonitor) * seriesPerMonitor {
			value := 5 + math.Sin(float64(day)/float64(300+s%seriesPerMonitor)) + 0.05*random.NormFloat64()
			file = strconv.AppendFloat(append(file, ','), value, 'f', 4, 64)
		}
	}
	return string(file)
}

func loadDefinition(monitor int) string {
	var components []string
	for i := range seriesPerMonitor {
		components = append(components, fmt.Sprintf(`{"measure": %q, "series": "s%d", "segment": "g%d"}`,
			[]string{"volatility", "cmax", "level"}[i%3], monitor*seriesPerMonitor+i, i/3))
	}
	return `{"kind": "ciss", "recursion_start": "2002-01-01", "components": [` + strings.Join(components, ",") + `],
		"thresholds": [{"name": "crisis", "indicator": "ciss", "above": 0.5, "margin": 0.1}]}`
}

// poll has wrk's 500 connections read the monitors' latest values, each pausing
// between requests, while work runs. It returns their rate and 99th percentile.
func (r *rig) poll(monitors int, pause time.Duration, work func()) (perSecond, p99 float64) {
	script := fmt.Sprintf(`
		local requests, n = {}, 0
		function init() for i = 1, %[1]d do requests[i] = wrk.format("GET", "/v1/monitors/m" .. (i - 1) .. "/latest") end end
		function request() n = n %% %[1]d + 1; return requests[n] end
		function done(_, latency) print("p99 " .. latency:percentile(99) / 1000) end`, monitors)
	if pause > 0 {
		script += fmt.Sprintf("\nfunction delay() return math.random(%d) end", 2*pause.Milliseconds())
	}
	path := filepath.Join(r.TB.TempDir(), "poll.lua")
	if err := os.WriteFile(path, []byte(script), 0o600); err != nil {
		r.TB.Fatal(err)
	}
	var report bytes.Buffer
	wrk := exec.CommandContext(r.TB.Context(), sharedtest.Program(r.TB, "wrk"), "-t1", "-c500", "-d300s", "--timeout=30s", "-s", path, r.URL)
	wrk.Stdout = &report
	if err := wrk.Start(); err != nil {
		r.TB.Fatal(err)
	}
	time.Sleep(500 * time.Millisecond)
	work()
	_ = wrk.Process.Signal(os.Interrupt)
	if err := wrk.Wait(); err != nil || strings.Contains(report.String(), "Non-2xx") || strings.Contains(report.String(), "Socket errors") {
		r.TB.Fatal(err, &report)
	}
	return r.find(`Requests/sec:\s+([\d.]+)`, report.String()), r.find(`p99 ([\d.]+)`, report.String())
}

// fleet is a server with CISS monitors, each on 15 series of its own.
type fleet struct {
	*rig
	monitors, days int
}

// grow adds monitors of 50 years and more, two at a time.
func (f *fleet) grow(monitors int) {
	var loads errgroup.Group
	loads.SetLimit(2)
	for m := f.monitors; m < monitors; m++ {
		loads.Go(func() error {
			for _, request := range [][3]string{
				{"POST", "/v1/observations", loadFile(m, m+1, 0, f.days)},
				{"PUT", fmt.Sprint("/v1/monitors/m", m, "?wait=true"), loadDefinition(m)},
			} {
				if reply, err := f.Try(request[0], request[1], request[2]); err != nil || reply.Status > 201 {
					return fmt.Errorf("%s: %v (%w)", request[1], reply, err)
				}
			}
			return nil
		})
	}
	if err := loads.Wait(); err != nil {
		f.TB.Fatal(err)
	}
	f.monitors = monitors
	f.newDay()
	f.sql("VACUUM ANALYZE")
	f.sql("CHECKPOINT")
}

// newDay uploads one for all series, and returns the seconds until every monitor has it.
func (f *fleet) newDay() float64 {
	f.days++
	file := loadFile(0, f.monitors, f.days-1, f.days)
	var receipt apitest.Object
	seconds := milliseconds(func() { receipt = f.Upload(file) }) / 1000
	ready := slices.DeleteFunc(receipt.Objects("monitors"), func(m apitest.Object) bool { return m["status"] != "ready" })
	if len(ready) != f.monitors {
		f.TB.Fatalf("%d of %d monitors are ready", len(ready), f.monitors)
	}
	return seconds
}

// measure returns the median time of a new day, while each poller pauses between requests.
func (f *fleet) measure(b *testing.B, pause time.Duration) float64 {
	var times []float64
	rate, p99 := f.poll(f.monitors, pause, func() {
		for b.Loop() {
			times = append(times, f.newDay())
		}
	})
	b.ReportMetric(quantile(times, 0.5), "current-s")
	b.ReportMetric(rate, "polls/s")
	b.ReportMetric(p99, "poll-p99-ms")
	b.ReportMetric(f.number(databaseMB), "database-MB")
	f.reportPeakMemory(b)
	return quantile(times, 0.5)
}

// BenchmarkLoad times one day's upload until all monitors are current, for 200 and
// then 1,000. The pollers ask ten times a second each, or as fast as they can. It
// needs about 15 GB of disk.
func BenchmarkLoad(b *testing.B) {
	f := &fleet{rig: newRig(b), days: fiftyYears}
	const usual = 100 * time.Millisecond
	ofFew := map[time.Duration]float64{}
	for _, monitors := range []int{200, 1000} {
		f.grow(monitors)
		for _, pause := range []time.Duration{usual, 0} {
			b.Run(fmt.Sprintf("monitors=%d/pause=%s", monitors, pause), func(b *testing.B) {
				seconds := f.measure(b, pause)
				ofFew[pause] = cmp.Or(ofFew[pause], seconds)
				b.ReportMetric(seconds/ofFew[pause], "times-200")
			})
		}
	}
	b.Run("two-workers", func(b *testing.B) {
		second := launch(b, program(b, "--role", "worker", "--database-url", f.databaseURL))
		f.newDay() // The second has yet to read its monitors' histories.
		f.measure(b, usual)
		updates := f.find(`sysrisk_monitor_update_duration_seconds_count{kind="ciss",outcome="ready"} (\d+)`, second.Text("GET", "/metrics", ""))
		b.ReportMetric(updates/float64((b.N+1)*f.monitors), "share-of-second")
		if err := second.end(syscall.SIGTERM); err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(f.compareWithScratch(b, 10), "equal-to-one-worker")
	})
}

// compareWithScratch has every nth monitor computed anew, and returns how many that
// were. All their rows must be the same to the last digit.
func (f *fleet) compareWithScratch(b *testing.B, n int) (compared float64) {
	for m := 0; m < f.monitors; m += n {
		f.Put("twin", loadDefinition(m), "ready")
		if f.CSV(fmt.Sprint("/v1/monitors/m", m, "/indicators")) != f.CSV("/v1/monitors/twin/indicators") {
			b.Fatalf("monitor %d differs from its twin", m)
		}
		f.Text("DELETE", "/v1/monitors/twin", "")
		compared++
	}
	return compared
}
