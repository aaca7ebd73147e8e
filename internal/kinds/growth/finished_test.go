package growth_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/kinds/tracker"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// noted is a tracker that tells of each past day for which it is computed.
type noted struct {
	tracker.Definition
	note func(series.Date)
}

func (d *noted) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	if run.Past != nil {
		d.note(series.DateOf(run.Cutoff.AsOf))
	}
	return d.Definition.Update(ctx, run)
}

func TestABacktestKeepsItsFinishedOrigins(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	var mu sync.Mutex
	var days []series.Date
	note := func(day series.Date) {
		mu.Lock()
		defer mu.Unlock()
		days = append(days, day)
	}
	s := apitest.Start(t, monitor.Kind{Name: "noted", New: func() monitor.Definition { return &noted{note: note} }})
	release := func(q int) { s.Upload(economy(1, 0, q+1), "vintage="+(quarter(q+1)-1).String()) }
	for q := 50; q < 54; q++ {
		release(q)
	}
	s.Put("up", `{"kind": "noted", "frequency": "quarterly", "inputs": [{"series": "stress"}]}`, "ready")
	definition := define(`"predictors": [{"monitor": "up", "indicator": "stress"}], "correction": {}, "backtest": {"from": "2002-07-01"}`)
	computed := func(origins ...int) {
		t.Helper()
		var want []series.Date
		for _, q := range origins {
			want = append(want, quarter(q+1)-1)
		}
		mu.Lock()
		got := slices.Compact(slices.Sorted(slices.Values(days)))
		mu.Unlock()
		if !slices.Equal(got, want) {
			t.Errorf("computed %v, want %v", got, want)
		}
		sameAsNew(t, s, "g", definition, "indicators", "backtest", "backtest-forecasts", "backtest-origins", "backtest-scores")
		mu.Lock()
		days = nil
		mu.Unlock()
	}
	s.Put("g", definition, "ready")
	computed(50, 51, 52, 53)
	release(54)
	computed(54)
	s.Upload(fmt.Sprintf("date,stress\n%s,5\n", quarter(20)), "vintage="+(quarter(53)+10).String())
	computed(53, 54)
	s.Upload(fmt.Sprintf("date,growth\n%s,-7\n", quarter(52)))
	computed()
}
