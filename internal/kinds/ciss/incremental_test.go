package ciss_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

var ids = []string{"a", "b", "c", "late"}

func date(day int) series.Date { return series.FromWeekdayIndex(10000 + day) }

// world is a server with data that a test changes at random.
type world struct {
	*apitest.Server
	random *rand.Rand
	// next is the first day that each series has not sent.
	next []int
}

func (w *world) send(id, from, to int) {
	file := "date," + ids[id] + "\n"
	for day := from; day < to; day++ {
		if day == from || w.random.IntN(12) > 0 {
			// Rounded so that values tie, and now and then not positive.
			file += fmt.Sprintf("%s,%.1f\n", date(day), 5+2*math.Sin(float64(day)/40)+1.5*w.random.NormFloat64())
		}
	}
	w.Text("POST", "/v1/observations?frequency=daily", file)
	w.next[id] = max(w.next[id], to)
}

func (w *world) change() {
	id := w.random.IntN(len(ids))
	past := max(w.next[id]-1-w.random.IntN([]int{3, 100, 1000}[w.random.IntN(3)]), -20)
	switch w.random.IntN(9) {
	case 0, 1:
		length := []int{1, 1, 8, 90}[w.random.IntN(4)]
		for id := range ids {
			w.send(id, w.next[id], w.next[id]+length)
		}
	case 2, 3:
		w.send(id, w.next[id], w.next[id]+1+w.random.IntN(14))
	case 4, 5:
		w.send(id, past, past+1+w.random.IntN(3))
	case 6:
		w.Text("DELETE", fmt.Sprintf("/v1/series/%s/observations?from=%s&to=%s", ids[id], date(past), date(past+w.random.IntN(30))), "")
	case 7:
		end := max(w.next[id]-1-w.random.IntN(90), 600)
		for id := range ids {
			w.Text("DELETE", fmt.Sprintf("/v1/series/%s/observations?from=%s", ids[id], date(end)), "")
			w.next[id] = min(w.next[id], end)
		}
	case 8:
		w.Restart()
	}
}

func definitions(name string, recursionStart int) map[string]string {
	return map[string]string{
		name: fmt.Sprintf(`{"kind": "ciss", "recursion_start": "%s", "components": [
			{"measure": "volatility", "series": "a", "segment": "x"}, {"measure": "cmax", "series": "a", "segment": "x"},
			{"measure": "spread", "series": "b", "minus": "c"}, {"measure": "level", "series": "c", "scale": -1},
			{"measure": "volatility", "change": "diff", "series": "late", "segment": "y"}], "thresholds": [
			{"name": "drawn", "indicator": "ciss", "bootstrap": {"alpha": 0.05, "from": "%s", "through": "%s", "draws": 100}, "clear_after": 3},
			{"name": "low", "indicator": "mean_rank", "below": 0.3, "margin": 0.1}]}`, date(recursionStart), date(600), date(660)),
		name + "-of": fmt.Sprintf(`{"kind": "ciss", "recursion_start": "%s", "components": [
			{"measure": "level", "monitor": %q, "indicator": "ciss"}, {"measure": "volatility", "series": "b", "bridge": 2, "ties": "low"}]}`, date(560), name),
		name + "-monthly": fmt.Sprintf(`{"kind": "tracker", "frequency": "monthly", "inputs": [{"monitor": %q, "indicator": "ciss", "transform": "diff"}]}`, name),
	}
}

// results waits for a monitor and returns all that it serves, less the times.
func (w *world) results(id, definition string) string {
	m := w.Put(id, definition, "ready")
	text := fmt.Sprintln(m["last_date"], m["warnings"]) + w.CSV("/v1/monitors/"+id+"/indicators") + w.CSV("/v1/monitors/"+id+"/thresholds")
	for _, c := range w.Rows("/v1/monitors/" + id + "/crossings") {
		text += fmt.Sprintln(c["date"], c["threshold"], c["breached"], c["value"], c["level"])
	}
	return text
}

func TestAnyOrderOfChangesEqualsScratch(t *testing.T) {
	t.Parallel()
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			sharedtest.LongUnless(t, seed == 0)
			t.Parallel()
			w := &world{apitest.Start(t), rand.New(rand.NewPCG(seed, 0)), make([]int, len(ids))}
			recursionStart := []int{530, 700, -100}[seed%3]
			live := definitions("live", recursionStart)
			for id, definition := range live {
				w.Text("PUT", "/v1/monitors/"+id, definition)
			}
			if seed%2 == 1 {
				w.Replica() // It takes some of the jobs, which leaves the other's memory behind.
			}
			for id := range ids {
				w.send(id, []int{0, 3, 0, 200}[id], 650)
			}
			for round := range 4 {
				for range 12 {
					w.change()
					if w.random.IntN(3) > 0 {
						w.Put("live", live["live"], "ready")
					}
				}
				name := fmt.Sprint("scratch", round)
				scratch := definitions(name, recursionStart)
				for _, suffix := range []string{"", "-of", "-monthly"} {
					// Warnings name the monitor upstream.
					got := strings.Split(strings.ReplaceAll(w.results("live"+suffix, live["live"+suffix]), `"live"`, `"`+name+`"`), "\n")
					want := strings.Split(w.results(name+suffix, scratch[name+suffix]), "\n")
					for i := range min(len(got), len(want)) {
						if got[i] != want[i] {
							t.Fatalf("round %d, live%s:\n got %s\nwant %s", round, suffix, got[i], want[i])
						}
					}
				}
				for id := range scratch {
					w.Text("DELETE", "/v1/monitors/"+id+"?force=true", "")
				}
			}
		})
	}
}

func TestNewDaysLeaveCompleteDaysAlone(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	w := &world{apitest.Start(t), rand.New(rand.NewPCG(7, 0)), make([]int, len(ids))}
	for id := range ids {
		w.send(id, []int{0, 3, 0, 200}[id], 700) // The late one ends its warm-up during the test.
	}
	definition := definitions("m", 530)["m"]
	var complete []string
	sawProvisional := false
	for range 60 {
		id := w.random.IntN(len(ids))
		// A series that falls further behind counts as ended, and its return is a revision.
		for other := range ids {
			if w.next[other] < w.next[id]-2 {
				id = other
			}
		}
		w.send(id, w.next[id], w.next[id]+1+w.random.IntN(3))
		w.Put("m", definition, "ready")
		rows := strings.Split(w.CSV("/v1/monitors/m/indicators?from="+date(530).String()), "\n")
		for i, before := range complete {
			if rows[i] != before {
				t.Fatalf("a complete day changed:\n was %s\n now %s", before, rows[i])
			}
		}
		for complete = rows[:len(rows)-1]; strings.HasSuffix(complete[len(complete)-1], "true"); complete = complete[:len(complete)-1] {
			sawProvisional = true
		}
	}
	if !sawProvisional || len(complete) < 190 {
		t.Errorf("only %d complete days, and provisional ones: %v", len(complete), sawProvisional)
	}
}

func TestProvisionalAndAbsent(t *testing.T) {
	t.Parallel()
	w := &world{apitest.Start(t), rand.New(rand.NewPCG(8, 0)), make([]int, len(ids))}
	definition := `{"kind": "ciss", "components": [{"measure": "level", "series": "a"}, {"measure": "level", "series": "b"}, {"measure": "cmax", "series": "b"}],
		"thresholds": [{"name": "t", "indicator": "ciss", "bootstrap": {"alpha": 0.01, "from": "2000-01-01", "through": "2100-01-01"}}]}`
	w.send(0, 0, 100)
	w.send(1, 0, 100)
	if reason := w.Put("m", definition, "waiting").Text("reason"); !strings.Contains(reason, "520") {
		t.Errorf("reason: %s", reason)
	}
	w.send(0, 100, 599)
	w.send(1, 100, 599)
	for _, step := range []struct {
		file, want, warning string
		day                 int
	}{
		{"date,a,b\n%s,1,1\n", fmt.Sprint(date(600), " false"), `threshold "t" has no level`, 600},
		{"date,a\n%s,1\n", fmt.Sprint(date(601), " true"), "", 601},
		{"date,b\n%s,0\n", fmt.Sprint(date(601), " false"), "at or below zero", 601},
		{"date,a\n%s,1\n", fmt.Sprint(date(611), " false"), "only 1 of the 3 components", 612},
	} {
		w.Upload(fmt.Sprintf(step.file, date(step.day)))
		latest := w.Get("/v1/monitors/m/latest")
		if got := fmt.Sprint(latest.Object("data")["date"], " ", latest["provisional"]); got != step.want || !strings.Contains(fmt.Sprint(latest["warnings"]), step.warning) {
			t.Errorf("got %s with %v, want %s with %q", got, latest["warnings"], step.want, step.warning)
		}
	}
	w.Upload("date,c\n2020-01,1\n")
	if reason := w.Put("monthly", `{"kind": "ciss", "components": [{"measure": "level", "series": "c"}]}`, "failed").Text("reason"); !strings.Contains(reason, `"c" is monthly`) {
		t.Errorf("reason: %s", reason)
	}
}
