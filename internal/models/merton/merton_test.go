package merton

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func call(assets, barrier, sigma float64) float64 {
	d := math.Log(assets/barrier)/sigma + sigma/2
	return assets*normal(d) - barrier*normal(d-sigma)
}

// plain is the iteration as Vassalou and Xing describe it.
func plain(equity, barrier float64, returns []float64) Firm {
	logAssets := make([]float64, len(returns)+1)
	changes := make([]float64, len(returns))
	for sigma := 0.1; ; {
		e := equity
		for t := len(returns); t >= 0; t-- {
			logAssets[t] = math.Log(impliedAssets(e/barrier, sigma, math.Inf(1)))
			if t > 0 {
				e /= math.Exp(returns[t-1] / 100)
			}
		}
		for t := range changes {
			changes[t] = logAssets[t+1] - logAssets[t]
		}
		next := math.Sqrt(Window * stat.PopVariance(changes, nil))
		if last := logAssets[len(returns)]; math.Abs(next/sigma-1) < 1e-11 {
			return Firm{Assets: barrier * math.Exp(last), Volatility: sigma, Distance: last/sigma - sigma/2}
		}
		sigma = next
	}
}

func year(random *rand.Rand, drift, volatility float64) []float64 {
	returns := make([]float64, Window)
	for t := range returns {
		returns[t] = drift + volatility*random.NormFloat64()
	}
	return returns
}

func TestSolveEqualsThePlainIteration(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var solver Solver
	for _, leverage := range []float64{0.01, 1, 15, 300, 20000} {
		for _, c := range [][2]float64{{0, 0.01}, {0, 1}, {0.3, 3}, {-0.5, 5}, {-2, 15}} {
			returns := year(random, c[0], c[1])
			got, ok := solver.Solve(1000, 1000*leverage, 3, returns)
			barrier := 1000 * leverage * math.Exp(-0.03)
			want := plain(1000, barrier, returns)
			ratios := []float64{got.Assets / want.Assets, got.Volatility / want.Volatility, got.Distance / want.Distance, call(got.Assets, barrier, got.Volatility) / 1000}
			if !ok {
				t.Fatalf("no solution at a leverage of %g with returns of %v", leverage, c)
			}
			st.Near(t, "ratios", ratios, []float64{1, 1, 1, 1}, 1e-6)
		}
	}
}

func TestTheTrueVolatilityIsFound(t *testing.T) {
	changes := year(rand.New(rand.NewPCG(2, 1)), 0, 0.005)
	sigma := annual(changes)
	assets := 110.0
	returns := make([]float64, Window)
	for day, change := range changes {
		returns[day] = 100 * math.Log(call(assets*math.Exp(change), 100, sigma)/call(assets, 100, sigma))
		assets *= math.Exp(change)
	}
	got, _ := new(Solver).Solve(call(assets, 100, sigma), 100, 0, returns)
	st.Near(t, "assets and volatility", []float64{got.Assets, got.Volatility}, []float64{assets, sigma}, 1e-7)
}

func TestMissingOrConstantInputsHaveNoSolution(t *testing.T) {
	returns := year(rand.New(rand.NewPCG(3, 1)), 0, 1)
	for name, c := range map[string]struct {
		equity, debt, rate float64
		returns            []float64
	}{
		"constant": {1, 10, 0, make([]float64, Window)},
		"gap":      {1, 10, 0, append([]float64{math.NaN()}, returns[1:]...)},
		"no debt":  {1, math.NaN(), 0, returns},
		"no cap":   {math.NaN(), 10, 0, returns},
		"no rate":  {1, 10, math.NaN(), returns},
	} {
		if got, ok := new(Solver).Solve(c.equity, c.debt, c.rate, c.returns); ok {
			t.Errorf("%s gives %+v", name, got)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	returns := year(rand.New(rand.NewPCG(4, 1)), 0, 2)
	var solver Solver
	for b.Loop() {
		solver.Solve(1, 12, 2, returns)
	}
}
