//go:build unix

package e2e

import (
	"fmt"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/ingest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const allVintages = "data/vintages/fred_md_vintages.csv.gz"

func TestPublishedFilesReadBackFromAllVintages(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	reply := s.Upload(sharedtest.Text(t, allVintages))
	if rows := reply.Number("inserted") + reply.Number("revised") + reply.Number("withdrawn") + reply.Number("unchanged"); reply.Number("vintages") != 318 || rows != 785_367 {
		t.Fatalf("%v rows in %v vintages", rows, reply["vintages"])
	}
	for _, month := range []string{"2019-12", "2020-05"} {
		published, err := ingest.Read(sharedtest.Read(t, "data/fred_md_"+month+".csv"), "", ingest.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range published.Series {
			got := s.Rows("/v1/series/" + url.PathEscape(want.ID) + "/observations?as_of=" + month)
			if len(got) != len(want.Values) {
				t.Fatalf("%s has %d values as of %s, want %d", want.ID, len(got), month, len(want.Values))
			}
			for i, value := range want.Values {
				// The long file was written with ten significant digits.
				if got[i].Text("date") != want.Days[i].String() || math.Abs(got[i].Number("value")-value) > 5e-10*math.Abs(value) {
					t.Fatalf("%s has %v as of %s, want %v on %s", want.ID, got[i], month, value, want.Days[i])
				}
			}
		}
	}
}

// cpuSeconds returns the processor time of the server, and of Postgres with its
// processes past and present. It needs Linux.
func (r *rig) cpuSeconds(postmaster string) (server, database float64) {
	paths, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range paths {
		stat, err := os.ReadFile(path)
		if err != nil {
			continue
		}
		pid := filepath.Base(filepath.Dir(path))
		// After the name come the state, the parent, and from the twelfth on the
		// ticks of the process and of its ended children.
		fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
		var seconds float64
		for _, ticks := range fields[11:15] {
			seconds += r.find(`(\d+)`, ticks) / 100
		}
		switch {
		case pid == fmt.Sprint(r.command.Process.Pid):
			server += seconds
		case pid == postmaster || fields[1] == postmaster:
			database += seconds
		}
	}
	return server, database
}

// BenchmarkVintages sets the upload of all vintages of FRED-MD against a \copy of
// the very rows that it stored, by the clock and by processor time.
func BenchmarkVintages(b *testing.B) {
	r := newRig(b)
	file := sharedtest.Text(b, allVintages)
	dump := filepath.Join(b.TempDir(), "rows.csv")
	postmaster := fmt.Sprint(int(r.find(`^(\d+)`, r.sql("SELECT pg_read_file('postmaster.pid')"))))
	var upload, copied, serverCPU, uploadCPU, copyCPU []float64
	var rows float64
	for n := 0; b.Loop(); n++ {
		server0, database0 := r.cpuSeconds(postmaster)
		upload = append(upload, milliseconds(func() { r.Upload(file, fmt.Sprintf("prefix=%d.", n)) }))
		server1, database1 := r.cpuSeconds(postmaster)
		serverCPU = append(serverCPU, server1-server0)
		uploadCPU = append(uploadCPU, server1-server0+database1-database0)

		rows = r.dumpObservations(dump)
		_, database0 = r.cpuSeconds(postmaster)
		copied = append(copied, r.copyPlainly(dump))
		_, database1 = r.cpuSeconds(postmaster)
		copyCPU = append(copyCPU, database1-database0)
	}
	b.ReportMetric(1000*rows/quantile(upload, 0.5), "upload-rows/s")
	b.ReportMetric(1000*rows/quantile(copied, 0.5), "copy-rows/s")
	b.ReportMetric(quantile(copied, 0.5)/quantile(upload, 0.5), "upload/copy")
	if runtime.GOOS == "linux" {
		b.ReportMetric(quantile(serverCPU, 0.5), "server-cpu-s")
		b.ReportMetric(quantile(uploadCPU, 0.5), "upload-cpu-s")
		b.ReportMetric(quantile(copyCPU, 0.5), "copy-cpu-s")
	}
	r.reportPeakMemory(b)
}
