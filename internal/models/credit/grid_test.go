package credit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// grid integrates a model of one or two factors exactly, as a hidden Markov chain.
type grid struct {
	nodes              [][]float64 // by factor, its value at each node
	logLikelihood      float64
	filtered, smoothed [][]float64
}

func integrate(m *Model, data []Series, points int) *grid {
	axis := floats.Span(make([]float64, points), -6, 6)
	n := int(math.Pow(float64(points), float64(len(m.Factors))))
	g := &grid{nodes: table(len(m.Factors), n)}
	start := make([]float64, n)
	moves := mat.NewDense(1, 1, []float64{1})
	for j, f := range m.Factors {
		move := mat.NewDense(points, points, nil)
		move.Apply(func(to, from int, _ float64) float64 {
			return distuv.Normal{Mu: f.Persistence * axis[from], Sigma: math.Sqrt(1 - f.Persistence*f.Persistence)}.Prob(axis[to]) * (axis[1] - axis[0])
		}, move)
		var both mat.Dense
		both.Kronecker(move, moves)
		for k := range n {
			g.nodes[j][k] = axis[k/moves.RawMatrix().Rows%points]
			start[k] += distuv.UnitNormal.LogProb(g.nodes[j][k]) + math.Log(axis[1]-axis[0])
		}
		moves = &both
	}
	for k := range start {
		start[k] = math.Exp(start[k])
	}
	times := func(A mat.Matrix, x []float64) []float64 {
		var y mat.VecDense
		y.MulVec(A, mat.NewVecDense(n, x))
		return y.RawVector().Data
	}
	var densities [][]float64
	for t := range data[0].Values {
		densities = append(densities, g.densities(m, data, t))
		floats.Mul(start, densities[t])
		g.logLikelihood += math.Log(floats.Sum(start))
		floats.Scale(1/floats.Sum(start), start)
		g.filtered = append(g.filtered, start)
		start = times(moves, start)
	}
	later := slices.Repeat([]float64{1}, n)
	g.smoothed = table(len(densities), n)
	for t := range slices.Backward(densities) {
		floats.MulTo(g.smoothed[t], g.filtered[t], later)
		floats.Mul(later, densities[t])
		later = times(moves.T(), later)
		floats.Scale(1/floats.Sum(later), later)
	}
	return g
}

func (g *grid) densities(m *Model, data []Series, t int) []float64 {
	densities := make([]float64, len(g.nodes[0]))
	for k := range densities {
		sum := 0.0
		for i, e := range m.Equations {
			mean := e.Intercept
			for l, j := range e.Factors {
				mean += e.Loadings[l] * g.nodes[j][k]
			}
			switch s := &data[i]; {
			case !s.Observed(t):
			case s.Kind == Cohort:
				sum += distuv.Binomial{N: s.Exposures[t], P: 1 / (1 + math.Exp(-mean))}.LogProb(s.Values[t])
			default:
				sum += distuv.Normal{Mu: mean, Sigma: math.Sqrt(e.Variance)}.LogProb((s.Values[t] - e.Center) / e.Scale)
			}
		}
		densities[k] = math.Exp(sum)
	}
	return densities
}

func (g *grid) compare(t *testing.T, what string, path []Moments, exact [][]float64) {
	t.Helper()
	var got, want []float64
	for period, moments := range path {
		for j, nodes := range g.nodes {
			mean, deviation := stat.PopMeanStdDev(nodes, exact[period])
			got = append(got, moments.Mean[j], moments.StdError(j))
			want = append(want, mean, deviation)
		}
	}
	t.Logf("%s means and standard errors are within %.4f", what, floats.Distance(got, want, math.Inf(1)))
	sampletest.Near(t, what, got, want, 0.015)
}

// sparse has so few defaults that Laplace's approximation is visibly off.
func sparse(macroFactors int) *panel {
	random := rand.New(rand.NewPCG(3, 4))
	p := &panel{spec: Spec{MacroFactors: macroFactors, Regions: []string{"r0"}, Effects: Effects{Intercept: []Grouping{ByRating}}}}
	p.terms = map[string]float64{"frailty_loading_r0": 1, "log_odds_g0": -9, "log_odds_g1": -7.5, "firm_frailty_loading_r0": 0.2}
	p.truth = &Model{Factors: p.spec.Factors()}
	for j := range p.truth.Factors {
		p.truth.Factors[j].Persistence = 0.7
	}
	p.drawFactors(random, 40)
	p.add(random, Series{Name: "good", Kind: Cohort, Labels: Labels{"r0", "i0", "g0"}})
	p.add(random, Series{Name: "poor", Kind: Cohort, Labels: Labels{"r0", "i0", "g1"}})
	p.data[0].Values[5] = math.NaN()
	p.data[1].Values[5] = math.NaN()
	p.data[1].Exposures[9] = 0
	p.data[1].Values[9] = 0
	if macroFactors > 0 {
		p.add(random, Series{Name: "x0", Kind: Macro})
		p.add(random, Series{Name: "x1", Kind: Macro})
		p.add(random, Series{Name: "firm", Kind: Firm, Labels: Labels{"r0", "i0", "g0"}})
	}
	return p
}

func evaluate(t *testing.T, d *design, x []float64, sim Simulation) mle.Point {
	t.Helper()
	l := sampletest.Must(newLikelihood(d))
	l.sim = sim
	point := mle.Point{X: x}
	if err := point.Evaluate(t.Context(), l); err != nil {
		t.Fatal(err)
	}
	return point
}

func TestSimulationAgreesWithExactIntegration(t *testing.T) {
	p := sparse(1)
	d := sampletest.Must(newDesign(p.spec, p.data))
	x := d.project(p.truth.coefficients())
	m := d.model(x)
	const points = 31
	exact := integrate(m, p.data, points)
	score := fd.Gradient(nil, func(x []float64) float64 { return integrate(d.model(x), p.data, points).logLikelihood }, x, nil)
	off := func(e mle.Point) float64 { return floats.Distance(e.Gradient, score, math.Inf(1)) }
	laplace := evaluate(t, d, x, Simulation{})

	for name, sim := range map[string]Simulation{"mode": {Draws: 20000}, "accelerated": {Draws: 5000, Accelerated: true}} {
		t.Run(name, func(t *testing.T) {
			simulated := evaluate(t, d, x, sim)
			t.Logf("exact %.4f, simulated %.4f, Laplace %.4f", exact.logLikelihood, simulated.Value, laplace.Value)
			sampletest.Near(t, "log-likelihood", []float64{simulated.Value}, []float64{exact.logLikelihood}, 0.015)
			t.Logf("the score is within %.4f, and Laplace's within %.4f", off(simulated), off(laplace))
			if off(simulated) > off(laplace)/5 {
				t.Errorf("the score is %.3f, want %.3f", simulated.Gradient, score)
			}

			smoothed, _, err := m.Smooth(t.Context(), p.data, sim)
			if err != nil {
				t.Fatal(err)
			}
			exact.compare(t, "smoothed", smoothed, exact.smoothed)
			sim.Draws /= 5
			exact.compare(t, "filtered", sampletest.Must(m.Filter(t.Context(), p.data, sim, nil, nil)), exact.filtered)
		})
	}
}

func TestEstimatesAreTheExactMaximum(t *testing.T) {
	t.Run("mode", func(t *testing.T) { reachesTheExactMaximum(t, Simulation{Draws: 4000}) })
	t.Run("accelerated", func(t *testing.T) { reachesTheExactMaximum(t, Simulation{Draws: 1000, Accelerated: true}) })
}

func reachesTheExactMaximum(t *testing.T, sim Simulation) {
	p := sparse(0)
	estimate := converged(t, p.spec, p.data, Options{Simulation: sim})
	d := sampletest.Must(newDesign(p.spec, p.data))
	x := d.project(estimate.coefficients())
	exact := func(x []float64) float64 { return -integrate(d.model(x), p.data, 81).logLikelihood }
	var H mat.SymDense
	var cov mat.Dense
	var miss mat.VecDense
	fd.Hessian(&H, exact, x, &fd.Settings{Formula: fd.Central, Step: 1e-3})
	if err := cov.Inverse(&H); err != nil {
		t.Fatal(err)
	}
	miss.MulVec(&cov, mat.NewVecDense(len(x), fd.Gradient(nil, exact, x, nil)))
	for k, term := range estimate.Terms {
		stdError := math.Sqrt(cov.At(k, k))
		off := miss.AtVec(k) / stdError
		if d.params[k].form == persistence {
			stdError *= mostPersistence * math.Cos(x[k])
		}
		t.Logf("%s is %.3f standard errors from the maximum; standard error %.4f, exactly %.4f", term.Name, off, term.StdError, stdError)
		if !(math.Abs(off) < 0.05 && math.Abs(term.StdError/stdError-1) < 0.05) {
			t.Errorf("%s is off", term.Name)
		}
	}
}

func TestLaplaceScoreIsTheDerivative(t *testing.T) {
	p := size{regions: 2, industries: 2, ratings: 2, macro: 3, macroFactors: 2, firms: 2, periods: 30}.draw(1)
	d := sampletest.Must(newDesign(p.spec, p.data))
	x := d.project(p.truth.coefficients())
	at := func(x []float64) mle.Point { return evaluate(t, d, x, Simulation{}) }
	want := fd.Gradient(nil, func(x []float64) float64 { return at(x).Value }, x, &fd.Settings{Formula: fd.Central, Step: 1e-4})
	sampletest.Near(t, "score", at(x).Gradient, want, 1e-3)
}
