package engine_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// watchX has its monitors read a series x that is current.
func watchX(t *testing.T, ids ...string) *rig {
	t.Parallel()
	r := newRig(t, pgtest.URL(t))
	r.uploadToday(1)
	for _, id := range ids {
		r.put(id, strings.Replace(hookedX, "{", `{"thresholds": [{"name": "high", "indicator": "x", "above": 5}], `, 1))
		r.update(id, store.Ready)
	}
	return r
}

func (r *rig) uploadToday(value float64) {
	today := series.DateOf(r.db.Now())
	r.upload(fmt.Sprintf("date,x\n%s,1\n%s,1\n%s,1\n%s,%v\n", today-3, today-2, today-1, today, value))
}

// sweepFor sweeps twice, after which the events so far must be the given ones.
func (r *rig) sweepFor(want ...string) {
	r.t.Helper()
	r.must(r.SweepNews(r.t.Context()))
	r.must(r.SweepNews(r.t.Context()))
	events, err := r.db.Events(r.t.Context(), store.EventFilter{Span: series.AllDates})
	r.must(err)
	var got []string
	for _, e := range slices.Backward(events) {
		got = append(got, fmt.Sprint(e.Type, " ", e.Monitor))
	}
	if !slices.Equal(got, want) {
		r.t.Fatalf("the events are %q, not %q", got, want)
	}
}

func TestAFailureIsToldOnceAndSoIsWhatItHid(t *testing.T) {
	r := watchX(t, "m")
	r.hook = func(context.Context, *monitor.Run) error { return errors.New("broken") }
	for _, value := range []float64{8, 9} {
		r.uploadToday(value)
		r.update("m", store.Failed)
	}
	r.sweepFor("monitor.failed m")
	r.hook = nil
	r.uploadToday(10)
	r.update("m", store.Ready)
	r.sweepFor("monitor.failed m", "monitor.recovered m", "threshold.breached m")
}

func TestAMonitorThatStaysBehindIsNews(t *testing.T) {
	r := watchX(t, "m")
	r.uploadToday(2)
	r.exec(`UPDATE monitors SET review_at = now() - interval '10 seconds'`)
	r.sweepFor()
	r.exec(`UPDATE monitor_changes SET created_at = now() - interval '2 minutes'`)
	r.sweepFor()
	r.exec(`UPDATE monitors SET review_at = now() - interval '10 seconds',
		told = jsonb_set(told, '{thresholds,high,doubt_since}', to_jsonb(now() - interval '6 minutes'), false)`)
	r.sweepFor("threshold.unknown m")
	r.update("m", store.Ready)
	r.sweepFor("threshold.unknown m", "threshold.known m")
}

func TestAMonitorThatCannotBeReadKeepsNoOtherFromItsReview(t *testing.T) {
	r := watchX(t, "damaged", "m")
	r.exec(`UPDATE monitor_revisions SET report = '\x00' WHERE monitor = 1`)
	r.exec(`UPDATE monitors SET review_at = now() - interval '10 seconds', told = '{"thresholds": {"high": {"unknown": true}}}'`)
	r.sweepFor("monitor.failed damaged", "threshold.known m")
}
