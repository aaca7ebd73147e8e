package credit

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func TestAQuadraticIsTheWeightedRegressionOfTheLogDensity(t *testing.T) {
	const theta, deviation = -4.0, 0.8
	p := logistic(theta)
	c := cell{defaults: 2, exposures: 70, theta: theta, p: p, w: 0.9, gap: 0.3}
	X := mat.NewDense(quadratureNodes, 3, nil)
	y := mat.NewVecDense(quadratureNodes, nil)
	for j, x := range normalNodes {
		delta := deviation * x
		logDensity := 2*math.Log(logistic(theta+delta)) + 68*math.Log(logistic(-theta-delta))
		root := math.Sqrt(normalWeights[j] * math.Exp(logDensity-c.slope()*delta+c.w*delta*delta/2))
		X.SetRow(j, []float64{root, root * delta, -root * delta * delta / 2})
		y.SetVec(j, root*logDensity)
	}
	var want mat.VecDense
	if err := want.SolveVec(X, y); err != nil {
		t.Fatal(err)
	}
	c.refit(deviation * deviation)
	st.Near(t, "slope and curvature", []float64{c.slope(), c.w}, want.RawVector().Data[1:], 1e-10)
}

// withLoading is a sparse panel under a model whose frailty has another loading.
func withLoading(loading float64) *panel {
	p := sparse(0)
	for _, e := range p.truth.Equations {
		e.Loadings[0] = loading
	}
	return p
}

func TestAccelerationHelpsHoweverSkewedTheCounts(t *testing.T) {
	for _, c := range []struct{ loading, gain float64 }{{0, 1}, {1e-6, 0.999}, {1, 3}, {2, 5}, {4, 5}} {
		p := withLoading(c.loading)
		d := st.Must(newDesign(p.spec, p.data))
		l := st.Must(newLikelihood(d))
		var value float64
		var effective []float64
		for _, accelerated := range []bool{false, true} {
			l.sim = Simulation{Draws: 2000, Accelerated: accelerated}
			value = st.Must(l.Value(t.Context(), d.project(p.truth.coefficients())))
			effective = append(effective, l.effective())
		}
		// Three standard errors of the log of a mean weight.
		tolerance := 3*math.Sqrt(max(1/effective[1]-1.0/2000, 0)) + 1e-4
		st.Close(t, "the log-likelihood", value, integrate(p.truth, p.data, 201).logLikelihood, tolerance)
		if effective[1] < c.gain*effective[0] {
			t.Errorf("with the loading %g, the effective draws go from %.0f to %.0f", c.loading, effective[0], effective[1])
		}
	}
}

func TestAFitAcceleratesOnlyIfFewDrawsWouldCount(t *testing.T) {
	sim := Simulation{Draws: 400}
	few := sparse(0)
	mode := converged(t, few.spec, few.data, Options{Simulation: sim})
	adapted := converged(t, few.spec, few.data, Options{Simulation: sim, Adapt: true})
	if mode.Accelerated || mode.Effective > 200 || !adapted.Accelerated || adapted.Effective < 200 {
		t.Errorf("with few defaults, %.0f draws count at the mode and %.0f after adapting", mode.Effective, adapted.Effective)
	}

	many := size{regions: 1, industries: 1, ratings: 4, periods: 20}.draw(1)
	mode = converged(t, many.spec, many.data, Options{Simulation: sim})
	adapted = converged(t, many.spec, many.data, Options{Simulation: sim, Adapt: true})
	if adapted.Accelerated {
		t.Errorf("it accelerated, though %.0f draws count at the mode", mode.Effective)
	}
	st.Near(t, "with many defaults", adapted.coefficients(), mode.coefficients(), 1e-9)
}
