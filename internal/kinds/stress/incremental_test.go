//go:build unix

package stress_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// Two servers take turns, so that each meets a memo which the other has outdated.
func TestResumedMeasuresEqualFreshOnes(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	columns := levels(1000)
	for at := range 1000 {
		columns[1].Values[at] += 50
		columns[2].Values[at] += 50
	}
	declared := strings.NewReplacer(`"x2", "measure": "level"`, `"x2", "measure": "cmax"`, `"x3", "measure": "level"`, `"x3", "measure": "volatility"`,
		"2003-01-01", "2003-02-03").Replace(with(fmt.Sprintf(`"exclude": [{"from": "%s", "through": "%s"}], "screen": "everything",`, day(815), day(825)), "real_time"))
	s := apitest.Start(t)
	upload(s, columns, 0, 800)
	s.Put("m", declared, "ready")
	check := func(what string) {
		t.Helper()
		s.Put("fresh", declared, "ready")
		if s.CSV("/v1/monitors/m/indicators") != s.CSV("/v1/monitors/fresh/indicators") {
			t.Fatalf("after %s, the indices differ from those of a fresh monitor", what)
		}
		s.Text("DELETE", "/v1/monitors/fresh", "")
	}
	revise := func(at int) {
		columns[1].Values[at] += 20
		upload(s, columns, at, at+1)
	}
	upload(s, columns, 800, 801)
	upload(s, columns, 801, 900)
	revise(890)
	upload(s, columns, 900, 901)
	check("new days and a late revision")
	revise(790)
	upload(s, columns, 901, 902)
	check("an early revision")
	other := s.Replica()
	for i := range 6 {
		revise(795 + i)
		upload(other, columns, 902+i, 903+i)
	}
	check("revisions on two servers")
}

// BenchmarkNewDay uploads the last days of the US data one by one.
func BenchmarkNewDay(b *testing.B) {
	var us struct{ Components json.RawMessage }
	if err := json.Unmarshal([]byte(sharedtest.Text(b, "monitors/us-ciss.json")), &us); err != nil {
		b.Fatal(err)
	}
	past, future, _ := strings.Cut(sharedtest.Text(b, "data/us_markets_daily.csv"), "2024-01-16")
	header, _, _ := strings.Cut(past, "\n")
	days := strings.Split(strings.TrimSpace("2024-01-16"+future), "\n")
	for name, kind := range map[string]string{
		"ciss": `"ciss"`, "real_time": `"stress_indices", "form": "real_time"`, "whole_sample": `"stress_indices", "form": "whole_sample"`,
	} {
		b.Run(name, func(b *testing.B) {
			s := apitest.Start(b)
			s.Upload(past)
			s.Put("m", fmt.Sprintf(`{"kind": %s, "recursion_start": "2022-01-01", "components": %s}`, kind, us.Components), "ready")
			s.Upload(header + "\n" + days[0])
			start := st.CPUSeconds(b)
			for i := 1; b.Loop(); i++ {
				s.Upload(header + "\n" + days[i])
			}
			b.ReportMetric(1000*(st.CPUSeconds(b)-start)/float64(b.N), "cpu-ms/op")
		})
	}
}
