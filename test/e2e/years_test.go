//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const (
	tenYears   = 2609 // weekdays
	fortyYears = fiftyYears - tenYears
)

// awaitPacking returns once no superseded rows wait to be packed.
func (r *rig) awaitPacking() {
	for r.number("SELECT count(*) FROM unpacked_rows WHERE count >= 64") > 0 {
		time.Sleep(100 * time.Millisecond)
	}
}

// installation is a CISS of 40 years with a monthly tracker on it, to which days are added.
type installation struct {
	*rig
	days   int
	random *rand.Rand
}

func newInstallation(b *testing.B) *installation {
	in := &installation{rig: newRig(b), days: fortyYears, random: rand.New(rand.NewPCG(1, 1))}
	in.Upload(loadFile(0, 1, 0, in.days))
	in.Put("m", loadDefinition(0), "ready")
	in.Put("monthly", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"monitor": "m", "indicator": "ciss"}]}`, "ready")
	return in
}

// newDay returns the times of an upload until the monitors have it, and of the first read of latest.
func (in *installation) newDay() (upload, latest float64) {
	in.days++
	file := loadFile(0, 1, in.days-1, in.days)
	return milliseconds(func() { in.Upload(file) }), milliseconds(func() { in.Text("GET", "/v1/monitors/m/latest", "") })
}

// revise gives one series another value on a day.
func (in *installation) revise(day int) {
	date := series.Daily.Shift(series.NewDate(1975, 1, 1), day)
	in.Upload(fmt.Sprintf("date,s%d\n%s,%.4f\n", in.random.IntN(seriesPerMonitor), date, 4+2*in.random.Float64()))
}

// BenchmarkTenYears uploads ten years day by day. Each week a value of the last five days
// is revised, and each month one from anywhere in the history. It then times, in turns, that
// installation and a new one.
func BenchmarkTenYears(b *testing.B) {
	old, young := newInstallation(b), newInstallation(b)
	const history = "/v1/monitors/m/indicators?format=csv"
	answers := map[string]string{}
	var firstMoment string
	for day := range tenYears {
		if day%500 == 0 {
			moment := history + "&as_of=" + url.QueryEscape(time.Now().UTC().Format(time.RFC3339Nano))
			answers[moment] = old.Text("GET", history, "")
			if day == 0 {
				firstMoment = moment
			}
		}
		old.newDay()
		if day%5 == 4 {
			old.revise(old.days - 1 - old.random.IntN(5))
		}
		if day%21 == 20 {
			old.revise(old.random.IntN(old.days))
		}
	}
	old.awaitPacking()
	for path, then := range answers {
		if old.Text("GET", path, "") != then {
			b.Fatalf("%s is not what was served then", path)
		}
	}
	for _, in := range []*installation{old, young} {
		in.sql("CHECKPOINT")
	}
	times := map[string][]float64{}
	for b.Loop() {
		for name, in := range map[string]*installation{"old": old, "young": young} {
			time.Sleep(20 * time.Millisecond) // Lets the last update's bookkeeping end.
			upload, latest := in.newDay()
			times[name+"-day-ms"] = append(times[name+"-day-ms"], upload)
			times[name+"-latest-ms"] = append(times[name+"-latest-ms"], latest)
		}
	}
	for range 5 {
		for name, path := range map[string]string{"history-ms": history, "first-history-ms": firstMoment} {
			times[name] = append(times[name], milliseconds(func() { old.Text("GET", path, "") }))
		}
	}
	for name, list := range times {
		b.ReportMetric(quantile(list, 0.5), name)
	}
	for _, what := range []string{"day", "latest"} {
		b.ReportMetric(quantile(times["old-"+what+"-ms"], 0.5)/quantile(times["young-"+what+"-ms"], 0.5), what+"-old/young")
	}
	b.ReportMetric(young.number(databaseMB), "young-MB")
	b.ReportMetric(old.number(databaseMB), "old-MB")
	b.ReportMetric(old.number("SELECT pg_total_relation_size('superseded_rows') / 1e6"), "old-packs-MB")
	old.sql("VACUUM FULL")
	b.ReportMetric(old.number(databaseMB), "old-without-free-space-MB")
}

// BenchmarkRevisedValue revises one old value of the US data at a time, and sets what
// its superseded rows take when packed against what they took in monitor_rows.
func BenchmarkRevisedValue(b *testing.B) {
	r := newRig(b)
	r.Upload(r.markets)
	// Without its thresholds, or each revision would wait for a bootstrap.
	r.Put("us", regexp.MustCompile(`(?s),\s*"thresholds".*`).ReplaceAllString(r.definition, "}"), "ready")
	rowBytes := r.number("SELECT pg_total_relation_size('monitor_rows')::float8 / count(*) FROM monitor_rows")
	lines := strings.Split(r.markets, "\n")
	names := strings.Split(strings.TrimSpace(lines[0]), ",")
	random := rand.New(rand.NewPCG(1, 1))
	var replaced float64
	for b.Loop() {
		before := r.number("SELECT revision FROM monitors")
		var cells []string
		var column int
		for cells == nil || cells[column] == "" {
			cells, column = strings.Split(strings.TrimSpace(lines[1+random.IntN(len(lines)/2)]), ","), 1+random.IntN(len(names)-1)
		}
		r.Upload(fmt.Sprintf("date,%s\n%s,%.5f\n", names[column], cells[0], 1.05*r.find(`(-?[\d.]+)`, cells[column])))
		replaced += r.number(fmt.Sprint("SELECT count(DISTINCT date) FROM monitor_rows WHERE revision > ", before))
		r.awaitPacking()
	}
	b.ReportMetric(replaced*rowBytes/1e6/float64(b.N), "plain-MB")
	b.ReportMetric(r.number("SELECT pg_total_relation_size('superseded_rows') / 1e6")/float64(b.N), "packed-MB")
}

// BenchmarkObservationSize sets the bytes of an observation against those in a plain
// table, by how the values came.
func BenchmarkObservationSize(b *testing.B) {
	for name, upload := range map[string]func(*rig){
		"one-file": func(r *rig) { r.Upload(r.markets) },
		"vintages": func(r *rig) { r.Upload(sharedtest.Text(r.TB, allVintages)) },
		"day-by-day": func(r *rig) {
			for day := range tenYears {
				r.Upload(loadFile(0, 2, day, day+1), "frequency=daily")
			}
		},
	} {
		b.Run(name, func(b *testing.B) {
			r, dump := newRig(b), filepath.Join(b.TempDir(), "rows.csv")
			for b.Loop() {
				upload(r)
			}
			const size = "SELECT pg_total_relation_size('newest_observations') + pg_total_relation_size('superseded_observations')"
			bytes := r.number(size)
			r.sql("VACUUM FULL newest_observations, superseded_observations")
			tight := r.number(size)
			count := r.dumpObservations(dump)
			r.copyPlainly(dump)
			b.ReportMetric(bytes/count, "bytes")
			b.ReportMetric(tight/count, "without-free-space-bytes")
			b.ReportMetric(r.number("SELECT pg_total_relation_size('plain')")/count, "plain-bytes")
		})
	}
}
