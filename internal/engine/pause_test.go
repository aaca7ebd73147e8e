package engine_test

import (
	"context"
	"testing"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

func (r *rig) mustNotCompute() {
	r.hook = func(context.Context, *monitor.Run) error {
		r.t.Error("it was computed")
		return nil
	}
}

func TestAPauseStopsTheUpdateAndOwesItsChanges(t *testing.T) {
	r := watchX(t, "m")
	r.uploadToday(9)
	r.mustStopAfter("m", func() {
		_, err := r.Pause(t.Context(), "m", "")
		r.must(err)
	})
	r.mustNotCompute()
	r.update("m", store.Paused)
	r.hook = nil
	_, err := r.Resume(t.Context(), "m")
	r.must(err)
	if m := r.find("m"); m.Status() != store.Running || m.Outcome != store.Paused {
		t.Errorf("before it has caught up it is %s, with the outcome %s", m.Status(), m.Outcome)
	}
	r.update("m", store.Ready)
	r.sweepFor("monitor.paused m", "monitor.recovered m", "threshold.breached m")
}
