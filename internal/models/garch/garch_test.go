package garch

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

var usual = GJR{Omega: 0.04, Alpha: 0.04, Gamma: 0.1, Beta: 0.89, MeanSquare: 2}

func simulate(seed uint64, g GJR, days int) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	returns := make([]float64, days)
	h := g.First()
	for t := range returns {
		returns[t] = math.Round(1e6*math.Sqrt(h)*random.NormFloat64()) / 1e6
		h = g.Next(h, returns[t])
	}
	return returns
}

func simulateShocks(seed uint64, a, b float64, days int) []Shock {
	random := rand.New(rand.NewPCG(seed, 2))
	d := DCC{A: a, B: b, Mean: Moments{Firm: 1, Market: 1, Cross: 0.6}}
	shocks := make([]Shock, days)
	q := d.Mean
	for t := range shocks {
		rho := q.Correlation()
		market := random.NormFloat64()
		shocks[t] = Shock{Firm: rho*market + math.Sqrt(1-rho*rho)*random.NormFloat64(), Market: market}
		q = d.Next(q, shocks[t])
	}
	return shocks
}

func plainGJR(g GJR, returns []float64) (logLikelihood float64) {
	h := g.Omega + (g.Alpha+g.Gamma/2+g.Beta)*g.MeanSquare
	for _, r := range returns {
		logLikelihood -= (math.Log(2*math.Pi) + math.Log(h) + r*r/h) / 2
		h = g.Omega + g.Alpha*r*r + g.Beta*h
		if r < 0 {
			h += g.Gamma * r * r
		}
	}
	return logLikelihood
}

func plainDCC(d DCC, shocks []Shock) (logLikelihood float64) {
	q := d.Mean
	for _, z := range shocks {
		rho := q.Correlation()
		squares := z.Firm*z.Firm + z.Market*z.Market
		logLikelihood -= (math.Log(1-rho*rho) + (squares-2*rho*z.Firm*z.Market)/(1-rho*rho) - squares) / 2
		q = d.Next(q, z)
	}
	return logLikelihood
}

func TestTheKernelsGiveThePlainLikelihoods(t *testing.T) {
	returns := simulate(1, usual, 777)
	g := st.Must(FitGJR(t.Context(), returns))
	st.Close(t, "GJR", g.LogLikelihood, plainGJR(g, returns), 1e-7)
	shocks := simulateShocks(1, 0.04, 0.9, 777)
	d := st.Must(FitDCC(t.Context(), shocks))
	st.Close(t, "DCC", d.LogLikelihood, plainDCC(d, shocks), 1e-7)
}

func TestGradients(t *testing.T) {
	var squares []square
	for _, r := range simulate(2, usual, 300) {
		squares = append(squares, square{rise: max(r, 0) * r, fall: min(r, 0) * r})
	}
	for name, c := range map[string]struct {
		mle.Objective
		x []float64
	}{
		"GJR":       {newGJRLikelihood(squares, false), []float64{0.2, -1.2, -0.9, 1.1}},
		"symmetric": {newGJRLikelihood(squares, true), []float64{0.2, -0.9, 1.1}},
		"DCC":       {newDCCLikelihood(simulateShocks(2, 0.04, 0.9, 300), Moments{1.1, 0.9, 0.5}), []float64{-1.1, 0.9}},
	} {
		p := mle.Point{X: c.x}
		if err := p.Evaluate(t.Context(), c); err != nil {
			t.Fatal(err)
		}
		value := func(x []float64) float64 { return st.Must(c.Value(t.Context(), x)) }
		st.Near(t, name, p.Gradient, fd.Gradient(nil, value, c.x, &fd.Settings{Formula: fd.Central}), 1e-5)
	}
}

func TestGoldenFit(t *testing.T) {
	returns := simulate(3, usual, 2000)
	shocks := simulateShocks(3, 0.04, 0.92, 2000)
	columns := []sample.Column{{Name: "r", Values: returns}, {Name: "firm"}, {Name: "market"}}
	for _, z := range shocks {
		columns[1].Values = append(columns[1].Values, z.Firm)
		columns[2].Values = append(columns[2].Values, z.Market)
	}
	want := st.Golden{Script: "testdata/fit.R", Rounding: 1e-5}.Results(t, columns...)
	g := st.Must(FitSymmetric(t.Context(), returns))
	st.Near(t, "GARCH", []float64{g.Omega, g.Alpha, g.Beta, g.LogLikelihood}, want["garch"], 1e-5)
	// fGarch starts an APARCH from a slightly different variance.
	g = st.Must(FitGJR(t.Context(), returns))
	st.Near(t, "GJR", []float64{g.Omega, g.Alpha, g.Gamma, g.Beta}, want["gjr"], 1e-3)
	d := st.Must(FitDCC(t.Context(), shocks))
	st.Near(t, "DCC", []float64{d.A, d.B, d.LogLikelihood}, want["dcc"], 1e-5)
}

func TestBoundsAreReached(t *testing.T) {
	var noAlpha, integrated, constant int
	for seed := range uint64(12) {
		g := st.Must(FitGJR(t.Context(), simulate(seed, GJR{Omega: 0.01, Gamma: 0.2, Beta: 0.9, MeanSquare: 1}, 600)))
		if g.Omega <= 0 || g.Alpha < 0 || g.Alpha+g.Gamma < 0 || g.Beta < 0 || g.Persistence() > 1+1e-15 {
			t.Errorf("seed %d is out of bounds: %+v", seed, g)
		}
		if g.Alpha == 0 {
			noAlpha++
		}
		if g.Persistence() > 1-1e-15 {
			integrated++
		}
		if d := st.Must(FitDCC(t.Context(), simulateShocks(seed, 0, 0, 600))); d.A == 0 && d.B == 0 {
			constant++
		}
	}
	if min(noAlpha, integrated, constant) < 2 {
		t.Errorf("of 12 fits, %d have α = 0, %d a persistence of 1, and %d a constant correlation", noAlpha, integrated, constant)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	returns := simulate(4, usual, 500)
	want := st.Must(FitGJR(t.Context(), returns))
	for _, unit := range []float64{1e-6, 1e6} {
		g := st.Must(FitGJR(t.Context(), floats.ScaleTo(make([]float64, len(returns)), unit, returns)))
		st.Near(t, "estimates", []float64{g.Omega / unit / unit, g.Alpha, g.Gamma, g.Beta}, []float64{want.Omega, want.Alpha, want.Gamma, want.Beta}, 1e-5)
	}
}

func TestAwkwardReturnsAreFitted(t *testing.T) {
	for seed := range uint64(10) {
		crash := simulate(seed, usual, 400)
		crash[390+seed] = -280
		thin := simulate(seed, usual, 400)
		for day := range thin {
			if day%7 > 1 {
				thin[day] = 0
			}
		}
		for name, returns := range map[string][]float64{"crash": crash, "thin": thin, "noise": simulate(seed, GJR{Omega: 1}, 252)} {
			g, err := FitGJR(t.Context(), returns)
			if flat := (GJR{Omega: g.MeanSquare}); err != nil || g.LogLikelihood < plainGJR(flat, returns)-1e-6 {
				t.Errorf("%s, seed %d: %+v, %v", name, seed, g, err)
			}
		}
	}
}

func TestWhatCannotBeFittedIsNamed(t *testing.T) {
	if _, err := FitGJR(t.Context(), make([]float64, 300)); !errors.Is(err, ErrConstant) {
		t.Errorf("a constant price gives %v", err)
	}
	if _, err := FitDCC(t.Context(), slices.Repeat([]Shock{{1, 1}, {-2, -2}}, 150)); !errors.Is(err, ErrLockstep) {
		t.Errorf("a copy of the market gives %v", err)
	}
}

// The benchmark of Fiorentini, Calzolari and Panattoni (1996) has a mean, which the
// test finds as the top of the profile likelihood.
func TestDEMGBP(t *testing.T) {
	returns := st.Read(t, "data/firms/dem_gbp_returns.csv").Columns[0].Values
	fit := func(mean float64) GJR {
		centred := slices.Clone(returns)
		floats.AddConst(-mean, centred)
		return st.Must(FitSymmetric(t.Context(), centred))
	}
	const step = 1e-4
	mean := 0.0
	for range 4 {
		below := fit(mean - step).LogLikelihood
		at := fit(mean).LogLikelihood
		above := fit(mean + step).LogLikelihood
		mean += step * (above - below) / (2 * (2*at - above - below))
	}
	g := fit(mean)
	want := st.Read(t, "expected/firms/dem_gbp_garch.csv")
	for i, got := range []float64{mean, g.Omega, g.Alpha, g.Beta} {
		st.Close(t, want.Labels[i], got/want.Column("published").Values[i], 1, 1e-4)
	}
	st.Close(t, "the log-likelihood", g.LogLikelihood, want.Column("computed").Values[4], 1e-4)
}

func usReturns(tb testing.TB) []sample.Column {
	return sample.Map(st.Read(tb, "data/firms/us_firms_prices_daily.csv").Columns, func(c sample.Column) sample.Column {
		return sample.Column{Name: c.Name, Values: st.Scaled(st.Diff(st.Log(c)), 100).Observed()}
	})
}

func shocksOf(ctx context.Context, firm, market []float64) (shocks []Shock) {
	own := st.Must(FitGJR(ctx, firm))
	index := st.Must(FitGJR(ctx, market))
	h, hm := own.First(), index.First()
	for t, r := range firm {
		shocks = append(shocks, Shock{Firm: r / math.Sqrt(h), Market: market[t] / math.Sqrt(hm)})
		h = own.Next(h, r)
		hm = index.Next(hm, market[t])
	}
	return shocks
}

// Local maxima are most common in short samples, so those are tried most.
func TestMoreStartsSeldomFindMore(t *testing.T) {
	sharedtest.Study(t)
	fewGJR, fewDCC := gjrStarts, dccStarts
	manyGJR := slices.Clone(fewGJR)
	manyDCC := slices.Clone(fewDCC)
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		rest := math.Pow(0.003, random.Float64())
		manyGJR = append(manyGJR, [3]float64{rest * random.Float64() / 2, rest * random.Float64(), 1 - rest})
		manyDCC = append(manyDCC, []float64{min(rest, 0.15) * (0.05 + 0.9*random.Float64()), 1 - rest})
	}
	var fits int
	var lower [2]int
	columns := usReturns(t)
	for _, c := range columns[1:] {
		for days := 252; days <= len(c.Values); days += days / 4 {
			shocks := shocksOf(t.Context(), c.Values[:days], columns[0].Values[:days])
			heights := func() []float64 {
				return []float64{st.Must(FitGJR(t.Context(), c.Values[:days])).LogLikelihood, st.Must(FitDCC(t.Context(), shocks)).LogLikelihood}
			}
			gjrStarts = manyGJR
			dccStarts = manyDCC
			best := heights()
			gjrStarts = fewGJR
			dccStarts = fewDCC
			fits++
			for model, height := range heights() {
				if gap := best[model] - height; gap > 0.01 {
					lower[model]++
					t.Logf("%s of %s on %d days is %.3f lower", []string{"GJR", "DCC"}[model], c.Name, days, gap)
				}
			}
		}
	}
	t.Logf("of %d fits, %d of GJR and %d of DCC are lower", fits, lower[0], lower[1])
	if max(lower[0], lower[1]) > fits/50 {
		t.Error("that is more than one in fifty")
	}
}
