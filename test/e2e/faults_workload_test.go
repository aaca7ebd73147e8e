//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// The workload's monitors, each after those that it reads. PREFIX starts every
// id. Nothing revises the series "sent", so no later upload can make up for a
// change that its tracker has lost.
var workloadMonitors = [][2]string{
	{"stress", `{"kind": "ciss", "recursion_start": "2001-06-01", "components": [
		{"measure": "cmax", "series": "a"}, {"measure": "volatility", "series": "b"}, {"measure": "spread", "series": "c", "minus": "a"}],
		"thresholds": [{"name": "high", "indicator": "ciss", "above": 0.1, "margin": 0.01, "clear_after": 2}]}`},
	{"sent", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "sent"}],
		"thresholds": [{"name": "high", "indicator": "sent", "above": 150}]}`},
	{"weekly", `{"kind": "tracker", "frequency": "weekly", "inputs": [{"monitor": "PREFIXstress", "indicator": "ciss"}, {"series": "b"}],
		"thresholds": [{"name": "low", "indicator": "b", "below": 140}]}`},
}

const historyDays = 600

func workday(n int) series.Date {
	return series.FromWeekdayIndex(series.NewDate(2000, time.January, 3).WeekdayIndex() + n)
}

type cell struct {
	series, date string
	value        float64
}

// delivery is one upload. Its values occur in no other.
type delivery struct {
	cells        []cell
	acknowledged bool
}

func (d *delivery) add(random *rand.Rand, day int, ids ...string) {
	for _, id := range ids {
		d.cells = append(d.cells, cell{id, workday(day).String(), 100 + 100*random.Float64()})
	}
}

func (d *delivery) file() string {
	text := "series,date,value\n"
	for _, c := range d.cells {
		text += fmt.Sprintf("%s,%s,%v\n", c.series, c.date, c.value)
	}
	return text
}

// workload sends seeded uploads, and remembers them to check what became of each.
type workload struct {
	t            *testing.T
	mu           sync.Mutex
	deliveries   []*delivery
	acknowledged atomic.Int64
}

func startWorkload(t *testing.T, c *apitest.Client) *workload {
	history, random := &delivery{acknowledged: true}, rand.New(rand.NewPCG(0, 0))
	for day := range historyDays {
		history.add(random, day, "a", "b", "c", "sent")
	}
	c.Upload(history.file(), "frequency=daily")
	declare(c, "")
	return &workload{t: t, deliveries: []*delivery{history}}
}

func declare(c *apitest.Client, prefix string) {
	for _, m := range workloadMonitors {
		c.Put(prefix+m[0], strings.ReplaceAll(m[1], "PREFIX", prefix), "ready")
	}
}

// next adds a day, and revises one of the last few and sometimes an older one.
func (w *workload) next() *delivery {
	w.mu.Lock()
	defer w.mu.Unlock()
	d, n := &delivery{}, len(w.deliveries)
	random, day := rand.New(rand.NewPCG(1, uint64(n))), historyDays+n
	d.add(random, day, "c", "sent", "b", "a")
	d.add(random, day-1-random.IntN(3), "a", "b", "c")
	if random.IntN(8) == 0 {
		d.add(random, day-4-random.IntN(300), "b")
	}
	w.deliveries = append(w.deliveries, d)
	return d
}

// send makes an upload, and returns its status, or 0 if there was no reply.
func (w *workload) send(c *apitest.Client, query string) int {
	d := w.next()
	reply, _ := c.Try("POST", "/v1/observations?frequency=daily&"+query, d.file())
	if d.acknowledged = reply.Status == http.StatusOK || reply.Status == http.StatusAccepted; d.acknowledged {
		w.acknowledged.Add(1)
	}
	return reply.Status
}

// awaitUploads returns once so many more uploads are acknowledged.
func (w *workload) awaitUploads(more int64) {
	goal := w.acknowledged.Load() + more
	eventually(w.t, "uploads went through", func() bool { return w.acknowledged.Load() >= goal })
}

// check holds a quiet service to all its promises.
func (w *workload) check(c *apitest.Client) {
	w.t.Helper()
	w.checkUploads(c)
	checkMonitors(w.t, c)
}

func (w *workload) checkUploads(c *apitest.Client) {
	vintageOf, rows := map[cell]string{}, 0
	for _, id := range []string{"a", "b", "c", "sent"} {
		for _, row := range c.Rows("/v1/series/" + id + "/revisions") {
			vintageOf[cell{id, row.Text("date"), row.Number("value")}] = row.Text("vintage")
			rows++
		}
		if count, stored := c.Get("/v1/series/"+id).Number("count"), len(c.Rows("/v1/series/"+id+"/observations")); int(count) != stored {
			w.t.Errorf("%s has %d values and a count of %v", id, stored, count)
		}
	}
	for n, d := range w.deliveries {
		vintage := vintageOf[d.cells[0]]
		if slices.ContainsFunc(d.cells, func(c cell) bool { return vintageOf[c] != vintage }) {
			w.t.Errorf("upload %d is half stored", n)
		}
		if vintage != "" {
			rows -= len(d.cells)
		} else if d.acknowledged {
			w.t.Errorf("upload %d was acknowledged and lost", n)
		}
	}
	if rows != 0 {
		w.t.Errorf("%d more values are stored than were sent", rows)
	}
}

// checkMonitors waits for the monitors without prompting them, and compares
// each with a twin that computes from scratch.
func checkMonitors(t *testing.T, c *apitest.Client) {
	t.Helper()
	awaitCurrent(t, c)
	declare(c, "scratch-")
	for _, m := range slices.Backward(workloadMonitors) {
		if status := c.Get("/v1/monitors/" + m[0]); status["status"] != "ready" {
			t.Errorf("%s is %s: %s", m[0], status["status"], status["reason"])
		}
		sameText(t, m[0]+" and its twin from scratch", results(c, m[0]), results(c, "scratch-"+m[0]))
		checkCrossedOnce(t, c.Rows("/v1/monitors/"+m[0]+"/crossings?retracted=true"))
		c.Text("DELETE", "/v1/monitors/scratch-"+m[0], "")
	}
}

func awaitCurrent(t *testing.T, c *apitest.Client) {
	t.Helper()
	eventually(t, "the monitors were current", func() bool {
		return !slices.ContainsFunc(c.Rows("/v1/monitors"), func(m apitest.Object) bool { return m["status"] == "running" })
	})
}

// results is what a monitor has published, without the times at which it did.
func results(c *apitest.Client, id string) string {
	text := c.CSV("/v1/monitors/"+id+"/indicators") + c.CSV("/v1/monitors/"+id+"/thresholds")
	for _, row := range c.Rows("/v1/monitors/" + id + "/crossings") {
		text += crossingOf(row) + "\n"
	}
	return text
}

func crossingOf(row apitest.Object) string {
	return fmt.Sprint(row["date"], row["threshold"], row["breached"], row["value"], row["level"])
}

// checkCrossedOnce lets a crossing recur only if it was undone in between.
func checkCrossedOnce(t *testing.T, rows []apitest.Object) {
	t.Helper()
	if len(rows) == 0 {
		t.Error("the workload gave no crossings")
	}
	earlier := map[string]apitest.Object{}
	for _, row := range rows {
		if twin := earlier[crossingOf(row)]; twin != nil && (twin["retracted_at"] == nil || twin["retracted_at"] == row["recorded_at"]) {
			t.Errorf("recorded twice: %v and %v", twin, row)
		}
		earlier[crossingOf(row)] = row
	}
}

func sameText(t *testing.T, what, got, want string) {
	t.Helper()
	if got == want {
		return
	}
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	at = max(at-100, 0)
	t.Errorf("%s differ:\n%.300s\nagainst\n%.300s", what, got[at:], want[at:])
}

var eventually = sharedtest.Eventually

// keepDoing repeats each task on a goroutine of its own, until stop is called.
func keepDoing(t *testing.T, tasks ...func()) (stop func()) {
	var stopped atomic.Bool
	var running sync.WaitGroup
	for _, task := range tasks {
		running.Go(func() {
			for ; !stopped.Load(); time.Sleep(5 * time.Millisecond) {
				task()
			}
		})
	}
	stop = func() {
		stopped.Store(true)
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}
