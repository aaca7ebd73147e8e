package statespace

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"testing"

	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// denseCase is a model written out in full, by date.
type denseCase struct {
	Y             [][]*float64
	C, D          [][]float64
	Z, H, T, R, Q [][][]float64
	Diffuse       int
}

func matrix(rows, columns int) [][]float64 {
	A := make([][]float64, rows)
	for i := range A {
		A[i] = make([]float64, columns)
	}
	return A
}

func (c *denseCase) addTransition(tr *Transition, params []float64) {
	m, k := len(tr.Rows), len(tr.Shocks)
	offset, T, R, Q := make([]float64, m), matrix(m, m), matrix(m, k), matrix(k, k)
	for i, r := range tr.Rows {
		offset[i] = r.Offset.At(params)
		resolve(nil, r.Terms, params).addTo(T[i], 1)
	}
	for j, shock := range tr.Shocks {
		Q[j][j] = shock.Variance.At(params)
		for _, term := range shock.Terms {
			R[term.State][j] = term.Coef.At(params)
		}
	}
	c.C, c.T, c.R, c.Q = append(c.C, offset), append(c.T, T), append(c.R, R), append(c.Q, Q)
}

func (c *denseCase) addObservations(observations []Observation, m int, params []float64) {
	n := len(observations)
	y, offset, Z, H := make([]*float64, n), make([]float64, n), matrix(n, m), matrix(n, n)
	for i, o := range observations {
		if !math.IsNaN(o.Value) {
			y[i] = &o.Value
		}
		offset[i], H[i][i] = o.Offset.At(params), o.Variance.At(params)
		resolve(nil, o.Terms, params).addTo(Z[i], 1)
	}
	c.Y, c.D, c.Z, c.H = append(c.Y, y), append(c.D, offset), append(c.Z, Z), append(c.H, H)
}

func dense(model *Model) denseCase {
	c := denseCase{Diffuse: len(model.Start.Diffuse)}
	for _, date := range model.Dates {
		tr := date.Transition
		if tr == nil {
			tr = model.Start.Stationary
		}
		c.addTransition(tr, model.Params)
		c.addObservations(date.Observations, len(tr.Rows), model.Params)
	}
	return c
}

type peerResult struct {
	LogLikelihood      float64
	Filtered, Smoothed []State
}

func askStatsmodels(t *testing.T) (results []peerResult) {
	var cases []denseCase
	for _, s := range shapes {
		cases = append(cases, dense(s.build()))
	}
	input, err := json.Marshal(cases)
	if err != nil {
		t.Fatal(err)
	}
	sharedtest.Long(t)
	cmd := exec.CommandContext(t.Context(), sharedtest.Python(t, "statsmodels"), "testdata/peer.py")
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), os.Stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(output, &results); err != nil {
		t.Fatal(err)
	}
	return results
}

func TestAgreesWithStatsmodels(t *testing.T) {
	const tolerance = 1e-8
	results := askStatsmodels(t)
	for i, s := range shapes {
		t.Run(s.name, func(t *testing.T) {
			f, want := mustRun(t, s.build()), results[i]
			if got := f.LogLikelihood(); !(math.Abs(got-want.LogLikelihood) <= tolerance) {
				t.Errorf("log-likelihood %.12g, want %.12g", got, want.LogLikelihood)
			}
			for date, smoothed := range mustSmooth(t, f) {
				at := fmt.Sprintf("date %d: ", date)
				near(t, at+"filtered mean", tolerance, f.Filtered(date).Mean, want.Filtered[date].Mean)
				near(t, at+"filtered covariance", tolerance, f.Filtered(date).Cov, want.Filtered[date].Cov)
				near(t, at+"smoothed mean", tolerance, smoothed.Mean, want.Smoothed[date].Mean)
				near(t, at+"smoothed covariance", tolerance, smoothed.Cov, want.Smoothed[date].Cov)
			}
		})
	}
}
