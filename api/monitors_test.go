package api_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/kinds/tracker"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// scripted is a tracker that first runs a test's hook on its input's values.
type scripted struct {
	tracker.Definition
	hook func(context.Context, *monitor.Run, []float64) error
}

func (s *scripted) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	columns, err := panel.Read(ctx, run.Data, s.Inputs, s.Frequency)
	if err == nil {
		err = s.hook(ctx, run, columns[0].Values)
	}
	if err != nil {
		return nil, err
	}
	return s.Definition.Update(ctx, run)
}

func startScripted(t *testing.T, hook func(context.Context, *monitor.Run, []float64) error) *apitest.Server {
	return apitest.Start(t, monitor.Kind{Name: "scripted", Estimates: true, New: func() monitor.Definition { return &scripted{hook: hook} }})
}

var scriptedX = strings.Replace(trackX, "tracker", "scripted", 1)

func follow(id string) string {
	return fmt.Sprintf(`{"kind": "tracker", "frequency": "daily", "inputs": [{"monitor": %q, "indicator": "x", "scale": 10}]}`, id)
}

func values(s *apitest.Server, id, query string) string {
	return pick(s.Rows("/v1/monitors/"+id+"/indicators"+query), "x")
}

var eventually = sharedtest.Eventually

func TestChainDeclaredBeforeItsData(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	equal(t, s.Put("c", follow("b"), "waiting")["reason"], `waiting for monitor "b", which has not been declared`)
	s.Put("b", follow("a"), "waiting")
	equal(t, s.Put("a", trackX, "waiting")["reason"], "waiting for series that have not been uploaded: x")
	equal(t, fields(s.Get("/v1/monitors/c/latest"), "data", "status"), "<nil> waiting")
	equal(t, values(s, "c", ""), "")
	equal(t, pick(s.Upload("date,x\n2020-01-02,1\n").Objects("monitors"), "id", "status"), "a ready, b ready, c ready")
	equal(t, fields(s.Get("/v1/monitors/c/latest").Object("data"), "date", "x"), "2020-01-02 100")

	s.Refused(422, "PUT", "/v1/monitors/a", follow("c"), "cycle", `"c"`)
	s.Refused(422, "PUT", "/v1/monitors/d", follow("d"), "cycle")
	s.Refused(409, "DELETE", "/v1/monitors/a", "", "read by b", "force")
	s.Refused(404, "GET", "/v1/monitors/a/correlations", "", "tracker", "ciss")
	s.Text("DELETE", "/v1/monitors/c", "")
	s.Refused(404, "GET", "/v1/monitors/c/latest", "")
	equal(t, pick(s.Rows("/v1/monitors"), "id", "kind", "status"), "a tracker ready, b tracker ready")
}

func TestNewDefinitionKeepsWhatWasPublished(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	first := s.Upload("date,x\n2020-01-02,6\n2020-01-03,7\n").Text("vintage")
	equal(t, s.Do("PUT", "/v1/monitors/a", trackX).Status, 201)
	then := "?as_of=" + s.Put("b", follow("a"), "ready").Text("published_at")
	equal(t, s.Put("a", strings.ReplaceAll(trackX, " ", "\n"), "ready")["version"], 1)

	s.Put("a", `{"kind": "tracker", "frequency": "daily", "from": "2020-01-03", "inputs": [{"series": "x", "scale": -1}]}`, "ready")
	equal(t, values(s, "b", ""), "-70")
	equal(t, values(s, "b", then), "60, 70")
	equal(t, values(s, "b", "?as_of=2020-06-01"), "")
	equal(t, pick(s.Rows("/v1/monitors/a/thresholds"+then), "name", "breached"), "high true")
	equal(t, []int{len(s.Rows("/v1/monitors/a/crossings")), len(s.Rows("/v1/monitors/a/crossings" + then))}, "[0 1]")
	equal(t, []any{s.Get("/v1/monitors/a" + then)["version"], s.Get("/v1/monitors/a")["version"]}, "[1 2]")

	s.Put("frozen", `{"kind": "tracker", "frequency": "daily", "as_of": "`+first+`", "inputs": [{"series": "x"}]}`, "ready")
	s.Upload("date,x\n2020-01-03,9\n2020-01-06,9\n")
	equal(t, values(s, "frozen", ""), "6, 7")

	waiting := s.Put("a", strings.Replace(trackX, `"series": "x"`, `"series": "later", "name": "x"`, 1), "waiting")
	equal(t, waiting["results_match_definition"], false)
	equal(t, values(s, "a", ""), "-9, -9")
}

func TestBadDefinitions(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	component := func(text string) string { return `{"kind": "ciss", "components": [` + text + `]}` }
	with := func(text string) string {
		return `{"kind": "ciss", "components": [{"measure": "level", "series": "a"}], ` + text + `}`
	}
	for definition, mentions := range map[string][]string{
		"{\n\"kind\": }":    {"line 2"},
		`[]`:                {"object"},
		`{"kind": "other"}`: {"kind", "ciss"},
		`{"kind": "ciss"}`:  {"components"},
		component(`{"measure": "level", "serie": "a"}`):                                                   {"components[0].serie", "series"},
		component(`{"measure": "vol", "series": "a"}`):                                                    {"components[0].measure", "volatility"},
		component(`{"measure": "spread", "series": "a"}`):                                                 {"components[0].minus"},
		component(`{"measure": "level"}`):                                                                 {"components[0]", "series"},
		component(`{"measure": "cmax", "series": "a"}, {"measure": "cmax", "series": "a"}`):               {"components[1].name", "a_cmax"},
		component(`{"measure": "cmax", "series": "a", "weight": 1}, {"measure": "level", "series": "a"}`): {"components[1].weight"},
		with(`"recursion_start": "1/1/2002"`):                                                             {"recursion_start", "YYYY-MM-DD"},
		with(`"correlation_decay": 1`):                                                                    {"correlation_decay"},
		with(`"from": "2020-01-01", "through": "2019-01-01"`):                                             {"through"},
		with(`"as_of": "then"`):                                                                           {"as_of"},
		with(`"title": "\u0000"`):                                                                         {"u0000"},
		with(`"thresholds": [{"name": "t", "indicator": "cis", "above": 1}]`):                             {"thresholds[0].indicator", "ciss"},
		with(`"thresholds": [{"name": "t", "indicator": "ciss", "above": 1, "below": 0}]`):                {"thresholds[0]", "exactly one"},
		with(`"thresholds": [{"name": "t", "indicator": "ciss", "bootstrap": {"alpha": 0.01}}]`):          {"bootstrap", "from"},
		with(`"thresholds": [{"name": "t", "indicator": "ciss", "above": 1, "clear_after": 1.5}]`):        {"clear_after"},
	} {
		s.Refused(422, "PUT", "/v1/monitors/m", definition, mentions...)
	}
	s.Refused(422, "PUT", "/v1/monitors/m", `{"kind": "ciss", "components": [{"measure": "level", "series": "a"}, {"measure": "cmax", "series": "a"}],
		"thresholds": [{"name": "t", "indicator": "ciss", "bootstrap": {"alpha": 0.01, "from": "1000-01-01", "through": "2020-01-01", "draws": 100000}}]}`, "lower draws")
	s.Refused(422, "PUT", "/v1/monitors/a%20b", trackX, "id")
	equal(t, len(s.Rows("/v1/monitors")), 0)
	s.Put("notepad", "\ufeff"+trackX, "waiting")
}

func TestThresholdsClearWithMarginAndDelay(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Put("m", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "x"}], "thresholds": [
		{"name": "high", "indicator": "x", "above": 5, "margin": 1, "clear_after": 2}, {"name": "low", "indicator": "x", "below": 3}]}`, "waiting")
	for day, value := range []float64{5, 6, 4, 4.5, 3, 2, 7} {
		s.Upload(fmt.Sprintf("date,x\n2020-01-%02d,%v\n", day+1, value))
	}
	crossings := func(query string) string {
		return pick(s.Rows("/v1/monitors/m/crossings"+query), "date", "threshold", "breached")
	}
	equal(t, crossings(""), "2020-01-02 high true, 2020-01-06 high false, 2020-01-06 low true, 2020-01-07 high true, 2020-01-07 low false")
	equal(t, s.Get("/v1/monitors/m/latest")["breached"], "[high]")

	s.Upload("date,x\n2020-01-06,4.5\n")
	equal(t, crossings(""), "2020-01-02 high true")
	equal(t, crossings("?retracted=true&threshold=low"), "2020-01-06 low true, 2020-01-07 low false")
	equal(t, pick(s.Rows("/v1/monitors/m/thresholds"), "name", "indicator", "value", "breached", "since"), "high x 5 true 2020-01-02, low x 3 false <nil>")
}

func TestFailedUpdateKeepsResultsAndOwesItsChanges(t *testing.T) {
	t.Parallel()
	s := startScripted(t, func(_ context.Context, _ *monitor.Run, values []float64) error {
		switch values[len(values)-1] {
		case -1:
			return errors.New("it did not converge")
		case -2:
			panic("out of range")
		}
		return nil
	})
	s.Upload("date,x\n2020-01-02,1\n2020-01-03,2\n")
	s.Put("a", scriptedX, "ready")
	s.Put("b", follow("a"), "ready")
	equal(t, s.Upload("date,x\n2020-01-02,3\n2020-01-06,-1\n")["warnings"], `[monitor "a" failed: it did not converge]`)
	equal(t, fields(s.Get("/v1/monitors/a/latest"), "status", "reason"), "failed it did not converge")
	equal(t, s.Get("/v1/monitors/b")["warnings"], `[monitor "a" has the status failed, so its last good results are used]`)
	s.Upload("date,x\n2020-01-06,-2\n")
	equal(t, s.Get("/v1/monitors/a")["reason"], "internal error, see the server's log: out of range")
	equal(t, values(s, "b", ""), "10, 20")

	s.Upload("date,x\n2020-01-06,4\n")
	equal(t, values(s, "b", ""), "30, 20, 40")
	equal(t, fields(s.Get("/v1/monitors/b"), "status", "warnings"), "ready []")
}

func TestLongUpdateShowsProgressAndCanBeStopped(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	s := startScripted(t, func(ctx context.Context, run *monitor.Run, _ []float64) error {
		for ctx.Err() == nil {
			run.Progress(0.5, "estimating")
			select {
			case <-release:
				return nil
			case <-time.After(10 * time.Millisecond):
			}
		}
		return ctx.Err()
	})
	working := func() bool {
		return fields(s.Get("/v1/monitors/slow"), "status", "progress", "reason") == "running 0.5 estimating"
	}
	s.Upload("date,x\n2020-01-02,1\n")
	s.JSON("PUT", "/v1/monitors/slow", scriptedX)
	eventually(t, "progress showed", working)
	s.Put("quick", trackX, "ready")
	equal(t, s.Replica().JSON("POST", "/v1/monitors/slow/cancel", "")["status"], "failed")
	s.Refused(409, "POST", "/v1/monitors/slow/cancel", "", "not running")

	// A monitor that reads a series both directly and through another never mixes old with new.
	s.JSON("POST", "/v1/observations", "date,x\n2020-01-02,2\n")
	eventually(t, "it ran again", working)
	s.JSON("PUT", "/v1/monitors/both", `{"kind": "tracker", "frequency": "daily", "inputs": [{"monitor": "slow", "indicator": "x"}, {"series": "x", "name": "direct"}]}`)
	waited := make(chan apitest.Reply)
	go func(c apitest.Client) {
		reply, _ := c.Try("POST", "/v1/observations?wait=true", "date,x\n2020-01-03,3\n")
		waited <- reply
	}(s.Client)
	eventually(t, "the upload was stored", func() bool { return s.Get("/v1/series/x")["count"] == 2.0 })
	equal(t, s.Get("/v1/monitors/both")["status"], "running")

	s.Restart()
	equal(t, (<-waited).Status, 202)
	close(release)
	s.Upload("date,x\n2020-01-03,3\n")
	equal(t, pick(s.Rows("/v1/monitors/both/indicators"), "x", "direct"), "2 2, 3 3")
}

func TestInputSteps(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,a,b\n2020-01,1,1\n2020-02,2,1\n2020-03,3,1\n2020-04,4,2\n2020-05,6,2\n2020-06,8,2\n2020-07,9,4\n")
	s.Put("m", `{"kind": "tracker", "frequency": "quarterly", "from": "2020-07-01", "inputs": [
		{"series": "a", "name": "x", "transform": "diff", "minus": "b", "scale": 10, "lag": 1}]}`, "ready")
	equal(t, s.CSV("/v1/monitors/m/indicators"), "date,x,provisional\n2020-07-01,30,false\n2020-10-01,10,true\n")
	equal(t, s.Put("n", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "a"}]}`, "failed")["reason"],
		`input "a" is monthly, which can't be made daily: lower the monitor's frequency, or use another input`)
}
