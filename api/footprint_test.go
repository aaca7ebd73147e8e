package api_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"regexp"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/memory"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// panelOf returns a file of series prefix0, prefix1 and so on, each made from a common and an own shock.
func panelOf(prefix string, columns, periods int, frequency series.Frequency, value func(common, own float64) float64) string {
	random := rand.New(rand.NewPCG(3, uint64(columns)))
	var file strings.Builder
	file.WriteString("date," + eachOf(columns, prefix+"%d") + "\n")
	common := 0.0
	for t := range periods {
		date := frequency.Add(series.DateOf(time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)), t)
		if frequency == series.Daily {
			date = series.FromWeekdayIndex(8000 + t)
		}
		common = 0.7*common + random.NormFloat64()
		file.WriteString(date.String())
		for range columns {
			fmt.Fprintf(&file, ",%.5g", value(common, random.NormFloat64()))
		}
		file.WriteString("\n")
	}
	return file.String()
}

func eachOf(n int, format string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.ReplaceAll(format, "%d", fmt.Sprint(i))
	}
	return strings.Join(items, ",")
}

func sumOfShocks(common, own float64) float64 { return common + own }

func TestAModelThatCannotFitIsRefused(t *testing.T) {
	t.Parallel()
	s := apitest.StartWith(t, service.Config{ModelMemory: 64 << 20})
	s.Upload(panelOf("m", 30, 200, series.Monthly, sumOfShocks))
	const definition = `{"kind": "factor_model", "inputs": [{"match": "m*"}], "factors": %d, "factor_lags": %d}`
	refused := s.Put("m", fmt.Sprintf(definition, 20, 24), "failed")
	for _, mention := range []string{"needs about 7", "may have 64 MiB", "480 elements over 200 periods", "fewer factors", "--model-memory"} {
		refused.Mentions(t, "reason", mention)
	}
	s.Put("m", fmt.Sprintf(definition, 1, 1), "ready")
}

func liveHeap() float64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}

// It is not parallel, as it measures the heap of the whole process.
func TestEstimatesOfMemoryAreNearTheMeasuredPeak(t *testing.T) {
	sharedtest.Study(t)
	s := apitest.StartWith(t, service.Config{ModelMemory: 1})
	s.Upload(panelOf("m", 40, 400, series.Monthly, sumOfShocks))
	s.Upload(panelOf("q", 30, 130, series.Quarterly, sumOfShocks))
	s.Upload(panelOf("w", 300, 400, series.Monthly, sumOfShocks))
	s.Upload(panelOf("p", 40, 3000, series.Daily, func(common, own float64) float64 { return 100 + common + own }))
	s.Upload(panelOf("d", 150, 160, series.Quarterly, func(common, own float64) float64 { return math.Round(20 * math.Exp(0.2*common+0.2*own)) }))
	s.Upload(panelOf("n", 1, 160, series.Quarterly, func(_, own float64) float64 { return math.Round(2000 + 10*own) }))
	cases := []struct{ id, definition string }{
		{"factors-lags", `"factor_model", "inputs": [{"match": "m*"}], "factors": 6, "factor_lags": 14, "max_iterations": 1`},
		{"factors-mixed", `"factor_model", "inputs": [{"match": "m*"}, {"match": "q*", "link": "growth"}], "max_iterations": 1`},
		{"factors-wide", `"factor_model", "inputs": [{"match": "w*"}], "factors": 2`},
		{"credit", `"credit_risk", "starts": 1, "draws": 100, "cohorts": [` + eachOf(150, `{"defaults": "d%d", "exposures": "n0"}`) + `]`},
		{"qvar", `"quantile_var", "frequency": "monthly", "lags": 3, "horizons": 2, "paths": 500000, "bootstrap": {"draws": 0},
			"responses": {"subsamples": 0}, "variables": [` + eachOf(2, `{"series": "m%d"}`) + `]`},
		{"connectedness", `"connectedness", "frequency": "monthly", "lags": 1, "horizon": 2, "window": 150, "inputs": [` + eachOf(60, `{"series": "w%d"}`) + `]`},
		{"ciss", `"ciss", "recursion_start": "2003-01-01", "components": [` + eachOf(40, `{"name": "c%d", "measure": "volatility", "series": "p%d"}`) + `]`},
		{"tracker", `"tracker", "frequency": "daily", "inputs": [` + eachOf(40, `{"series": "p%d"}`) + `]`},
		{"firms", `"firm_risk", "market": {"series": "p39"}, "firms": [` + eachOf(12, `{"name": "f%d", "price": "p%d", "cap": "p%d", "debt": "p38"}`) + `]`},
		{"growth", `"growth_at_risk", "frequency": "monthly", "target": {"series": "m0"}, "horizons": 1, "bootstrap": {"draws": 0},
			"panel": {"inputs": [{"match": "w*"}], "factors": 2}`},
		{"growth-bootstrap", `"growth_at_risk", "frequency": "quarterly", "target": {"series": "q0"}, "target_lags": 3, "horizons": 1, "bootstrap": {"draws": 3000}`},
	}
	estimates := map[string]memory.Bytes{}
	for _, c := range cases {
		reply := s.Do(http.MethodPut, "/v1/monitors/"+c.id+"?wait=true", `{"kind": `+c.definition+`}`)
		var estimate memory.Bytes
		if found := regexp.MustCompile(`needs about (.*?) of memory`).FindStringSubmatch(reply.Body); found == nil || estimate.UnmarshalText([]byte(found[1])) != nil {
			t.Errorf("%s has no estimate: %.400s", c.id, reply.Body)
			continue
		}
		estimates[c.id] = estimate
	}
	s.Stop()
	defer debug.SetGCPercent(debug.SetGCPercent(20))
	measure := func(t *testing.T, id string) {
		// A new server has nothing in its caches.
		roomy := apitest.StartWith(t, service.Config{DatabaseURL: s.DatabaseURL})
		runtime.GC()
		runtime.GC()
		before := liveHeap()
		started := time.Now()
		done := make(chan struct{})
		go func() {
			defer close(done)
			_, _ = roomy.Try(http.MethodPost, "/v1/monitors/"+id+"/recompute?wait=true", "")
		}()
		peak := before
		for running := true; running; {
			select {
			case <-done:
				running = false
			case <-time.After(2 * time.Millisecond):
			}
			peak = max(peak, liveHeap())
		}
		m := roomy.Get("/v1/monitors/" + id)
		roomy.Stop()
		measured := memory.Bytes(peak - before)
		ratio := float64(estimates[id] / measured)
		t.Logf("%s: estimated %s, measured %s, ratio %.2f, %s in %s", id, estimates[id], measured, ratio, m["status"], time.Since(started))
		if m["status"] != "ready" && !strings.Contains(m.Text("reason"), "max_iterations") {
			t.Errorf("%s did not run: %s", id, m["reason"])
		}
		if ratio < 0.5 || ratio > 2.5 {
			t.Errorf("%s: the estimate is %.2f times the peak", id, ratio)
		}
	}
	for _, c := range cases {
		t.Run(c.id, func(t *testing.T) { measure(t, c.id) })
	}
}
