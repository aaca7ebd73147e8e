package factors_test

import (
	"context"
	"errors"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/tracker"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Fragile is a tracker with a model whose fit fails while the last value is negative.
type Fragile struct{ tracker.Definition }

func (d *Fragile) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	columns, err := run.Resolve(ctx, d.Inputs, d.Frequency)
	if err != nil {
		return nil, err
	}
	last := columns[0].Values[columns[0].Len()-1]
	model, err := monitor.Estimator[float64]{Document: "fit", Rule: monitor.Refitting{Refit: "quarterly"}, Fit: func(*float64) (*float64, error) {
		if last < 0 {
			return nil, errors.New("not converged")
		}
		return &last, nil
	}}.Current(ctx, run, columns)
	if err != nil {
		return nil, err
	}
	return &monitor.Result{From: series.MinDate, Rows: []monitor.Row{{Numbers: []float64{*model}}}, ProvisionalFrom: series.Never}, nil
}

func TestAFailedRefitKeepsTheParametersAndSaysSo(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t, monitor.Kind{Name: "fragile", New: func() monitor.Definition { return &Fragile{} }})
	s.Upload("date,x\n2000-01,1\n2000-02,2\n2000-03,3\n")
	s.Put("m", `{"kind": "fragile", "frequency": "monthly", "inputs": [{"series": "x"}]}`, "ready")
	for _, step := range []struct {
		release string
		model   float64
		warned  bool
	}{{"2000-06,-1", 3, true}, {"2000-07,4", 3, true}, {"2000-09,5", 5, false}} {
		s.Upload("date,x\n" + step.release)
		if got := s.Get(m + "/latest").Object("data").Number("x"); got != step.model || warns(s, "not converged") != step.warned {
			t.Errorf("after %s the model is %v, with the warnings %v", step.release, got, s.Get(m)["warnings"])
		}
	}
}
