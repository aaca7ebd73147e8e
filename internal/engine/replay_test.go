package engine_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/kinds/tracker"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// stage is a server with the kind "counted": a tracker that notes each origin
// that it finishes, and can be held up at those from a day on.
type stage struct {
	*apitest.Server
	mu       sync.Mutex // guards the rest
	finished map[string]int
	heldFrom string
}

type counted struct {
	tracker.Definition
	stage *stage
}

func (c *counted) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	if run.Past != nil {
		day := series.DateOf(run.Cutoff.AsOf.UTC()).String()
		c.stage.mu.Lock()
		held := c.stage.heldFrom != "" && day >= c.stage.heldFrom
		if !held {
			c.stage.finished[day]++
		}
		c.stage.mu.Unlock()
		if held {
			<-ctx.Done()
		}
	}
	return c.Definition.Update(ctx, run)
}

func newStage(t *testing.T) *stage {
	t.Parallel()
	s := &stage{finished: map[string]int{}}
	s.Server = apitest.Start(t, monitor.Kind{Name: "counted", New: func() monitor.Definition { return &counted{stage: s} }})
	s.setDay(2021, 7, 10)
	return s
}

func (s *stage) setDay(year int, month time.Month, day int) {
	s.Clock.Set(time.Date(year, month, day, 12, 0, 0, 0, time.UTC))
}

func (s *stage) hold(from string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.heldFrom = from
}

// computed fails unless the origins since the last call are those of some months
// of 2021, once each.
func (s *stage) computed(months ...time.Month) {
	s.TB.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	want := map[string]int{}
	for _, month := range months {
		want[series.NewDate(2021, month+1, 0).String()] = 1
	}
	if fmt.Sprint(s.finished) != fmt.Sprint(want) {
		s.TB.Errorf("computed %v, want %v", s.finished, want)
	}
	clear(s.finished)
}

// shows fails unless a column of the replay of m has some values.
func (s *stage) shows(query, column, want string) {
	s.TB.Helper()
	var values []any
	for _, row := range s.Rows("/v1/monitors/m/" + query) {
		values = append(values, row[column])
	}
	if got := fmt.Sprint(values); got != want {
		s.TB.Errorf("%s has the %s %s, want %s", query, column, got, want)
	}
}

func (s *stage) eventually(what string, holds func() bool) {
	s.TB.Helper()
	if !sharedtest.Await(holds) {
		s.TB.Fatalf("%s has not happened: %v", what, s.Get("/v1/monitors/m"))
	}
}

const halfYear = "date,x\n2020-11-01,0\n2020-12-01,0\n2021-01-01,1\n2021-02-01,2\n2021-03-01,3\n2021-04-01,4\n2021-05-01,5\n2021-06-01,6\n"

func replayOf(input string) string {
	return `{"kind": "counted", "frequency": "monthly", "inputs": [` + input + `], "real_time": {"from": "2021-01-01"},
		"thresholds": [{"name": "high", "indicator": "x", "above": 3.5}]}`
}

// uploadVintages releases each month up to May on the 15th of the next.
func (s *stage) uploadVintages() {
	s.Upload("date,x\n2020-10-01,0\n2020-11-01,0\n2020-12-01,0\n", "vintage=2021-01-15")
	for month := 1; month <= 5; month++ {
		s.Upload(fmt.Sprintf("date,x\n2021-%02d-01,%d\n", month, month), fmt.Sprintf("vintage=2021-%02d-15", month+1))
	}
}

func TestAReplayComputesOnlyWhatHasChanged(t *testing.T) {
	s := newStage(t)
	s.uploadVintages()
	definition := replayOf(`{"series": "x"}`)
	s.Put("m", definition, "ready")
	s.computed(1, 2, 3, 4, 5, 6)
	s.shows("real-time", "x", "[0 1 2 3 4 5]")
	s.shows("real-time", "high_state", "[clear clear clear clear breached breached]")
	s.shows("real-time-inputs", "true_vintages", "[true]")
	before := s.Clock.Now().Format(time.RFC3339Nano)

	s.Restart()
	s.Upload("date,x\n2021-01-01,9\n2021-06-01,6\n")
	s.Put("m", strings.Replace(definition, "{", `{"title": "Renamed", `, 1), "ready")
	s.Text("POST", "/v1/monitors/m/recompute?wait=true", "")
	s.computed()

	s.Upload("date,x\n2021-04-01,3.25\n", "vintage=2021-05-20")
	s.computed(5, 6)
	s.shows("real-time?from=2021-05", "x", "[3.25 5]")
	s.shows("real-time-thresholds?from=2021-05", "state", "[clear breached]")
	s.shows("real-time?received_by="+before, "x", "[0 1 2 3 4 5]")

	s.setDay(2021, 8, 1)
	s.eventually("July's origin", func() bool { return len(s.Rows("/v1/monitors/m/real-time")) == 7 })
	s.computed(7)
	s.Put("m", strings.Replace(definition, "2021-01-01", "2021-03-01", 1), "ready")
	s.computed()
	s.shows("real-time", "x", "[2 3 3.25 5 6]")
}

func TestWithoutVintagesARevisionRedoesTheOriginsThatSawTheValue(t *testing.T) {
	s := newStage(t)
	s.Upload(halfYear)
	s.Put("m", replayOf(`{"series": "x"}`), "ready")
	s.shows("real-time", "x", "[1 2 3 4 5 6]")
	s.shows("real-time?to=2021-01", "data_used", "[latest]")
	s.shows("real-time-inputs", "true_vintages", "[false]")
	s.computed(1, 2, 3, 4, 5, 6)
	s.Upload("date,x\n2021-05-01,5.5\n")
	s.computed(5, 6)

	s.Put("m", replayOf(`{"series": "x", "known_after_days": 10}`), "ready")
	s.shows("real-time", "x", "[0 1 2 3 4 5.5]")
	s.shows("real-time-inputs", "known_after_days", "[6]")
	s.computed(1, 2, 3, 4, 5, 6)
	s.Upload("date,x\n2021-05-01,5.75\n")
	s.computed(6)
}

func TestAReplayFollowsItsChain(t *testing.T) {
	s := newStage(t)
	s.uploadVintages()
	const upstream = `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "x", "scale": %d}]}`
	s.Put("up", fmt.Sprintf(upstream, 10), "ready")
	s.Put("m", replayOf(`{"monitor": "up", "indicator": "x"}`), "ready")
	s.shows("real-time", "x", "[0 10 20 30 40 50]")
	s.shows("real-time-inputs", "computed", "[6 0]")
	s.computed(1, 2, 3, 4, 5, 6)

	// Today's values, and so the rows upstream, stay as they are.
	s.Upload("date,x\n2021-05-01,4.5\n", "vintage=2021-05-30")
	s.shows("real-time", "x", "[0 10 20 30 45 50]")
	s.computed(5, 6)

	// July has what was published by then, whatever is declared later.
	s.setDay(2021, 8, 2)
	s.Put("up", fmt.Sprintf(upstream, 100), "ready")
	s.shows("real-time", "x", "[0 100 200 300 450 500 50]")
	s.shows("real-time-inputs", "published", "[1 0]")
}

func TestAReplayHoldsNothingUpAndGoesOnWhereItWasCancelled(t *testing.T) {
	s := newStage(t)
	s.uploadVintages()
	s.hold("2021-04-01")
	s.Text("PUT", "/v1/monitors/m", replayOf(`{"series": "x"}`))
	s.eventually("the replay", func() bool {
		return strings.Contains(s.Text("GET", "/metrics", ""), `sysrisk_replayed_origins_total{kind="counted"} 3`)
	})
	s.eventually("a report of progress", func() bool { return strings.Contains(s.Get("/v1/monitors/m").Text("reason"), "of 6 origins") })
	s.Refused(http.StatusNotFound, "GET", "/v1/monitors/m/real-time", "", "has not finished")

	s.Put("reader", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"monitor": "m", "indicator": "x"}]}`, "ready")
	s.Text("POST", "/v1/observations", "date,x\n2021-06-01,1\n")
	s.eventually("the new value downstream", func() bool { return s.Get("/v1/monitors/reader/latest").Object("data")["x"] == 1.0 })
	if m := s.Get("/v1/monitors/m"); m["status"] != "running" {
		t.Errorf("during its replay the monitor is %v", m)
	}
	s.shows("thresholds", "state", "[clear]")

	if m := s.JSON("POST", "/v1/monitors/m/cancel", ""); m["status"] != "failed" || !strings.Contains(m.Text("reason"), "replay was cancelled") {
		t.Errorf("after cancelling, the monitor is %v", m)
	}
	s.shows("thresholds", "state", "[clear]")
	s.computed(1, 2, 3)
	s.hold("")
	s.Restart()
	if m := s.JSON("POST", "/v1/monitors/m/recompute?wait=true", ""); m["status"] != "ready" {
		t.Errorf("after a recompute the monitor is %v", m)
	}
	s.computed(4, 5, 6)
	s.shows("real-time", "x", "[0 1 2 3 4 5]")
}

func TestAReplaySaysWhatItCannotDo(t *testing.T) {
	s := newStage(t)
	s.Upload(halfYear)
	definition := replayOf(`{"series": "x"}`)
	s.Refused(http.StatusUnprocessableEntity, "PUT", "/v1/monitors/m", strings.Replace(definition, `{"from"`, `{"through": "2020-01-01", "from"`, 1), "real_time.through")
	s.Put("m", strings.Replace(definition, `"2021-01-01"`, `"1900-01-01", "every": "daily"`, 1), "failed").Mentions(t, "reason", "move from later")

	s.Put("m", strings.Replace(definition, `"2021-01-01"`, `"2020-10-01", "through": "2020-12-15"`, 1), "ready")
	s.shows("real-time", "status", "[waiting ready]")
	s.shows("real-time", "high_state", "[unknown clear]")

	s.Put("m", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "x", "name": "status"}], "real_time": {"every": "quarterly"}}`, "ready")
	s.shows("real-time", "status", "[0 3 6]")
	s.Put("m", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "x"}]}`, "ready")
	s.Refused(http.StatusNotFound, "GET", "/v1/monitors/m/real-time", "", "real_time")
}
