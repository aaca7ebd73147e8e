package credit

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// recovery compares an estimate with the truth. Only their different
// persistences tell macro factors apart, and weakly, so a true one is compared
// with the best combination of those estimated, and their terms apart from the rest.
type recovery struct {
	compared int
	// covered is the share of terms within 1.96 standard errors, and worst the most of them.
	covered, worst float64
	// correlations are the lowest of each source's smoothed factors with the true ones.
	correlations [3]float64
	macro        macroRecovery
}

// macroRecovery compares the terms of the macro factors and series with the truth,
// once each estimated factor is matched with a true one and its sign.
type macroRecovery struct {
	compared       int
	covered, worst float64
	// share and trueShare are the macro part of the variance in the first cohort's log-odds.
	share, trueShare float64
}

func (p *panel) recovered(tb testing.TB, estimate *Estimate, sim Simulation) recovery {
	r := recovery{correlations: [3]float64{1, 1, 1}}
	estimated := map[string]Term{}
	for _, term := range estimate.Terms {
		estimated[term.Name] = term
	}
	for name, truth := range p.terms {
		if strings.Contains(name, "macro") {
			continue
		}
		off := math.Abs(estimated[name].Estimate-truth) / estimated[name].StdError
		r.compared++
		r.worst = max(r.worst, off)
		if off < Exceptional {
			r.covered++
		}
	}
	r.covered /= float64(r.compared)
	path, _, err := estimate.Smooth(tb.Context(), p.data, sim)
	if err != nil {
		tb.Fatal(err)
	}
	n := len(path)
	smoothed := mat.NewDense(n, len(estimate.Factors), nil)
	truth := mat.NewDense(n, len(estimate.Factors), nil)
	for t := range path {
		smoothed.SetRow(t, path[t].Mean)
		truth.SetRow(t, p.factors[t])
	}
	r.macro = p.recoveredMacro(estimate, smoothed, truth)
	macro := smoothed.Slice(0, n, 0, p.spec.MacroFactors)
	for j, f := range estimate.Factors {
		got := mat.Col(nil, j, smoothed)
		if f.Source == MacroFactor {
			var weights mat.VecDense
			if err := weights.SolveVec(macro, truth.ColView(j)); err != nil {
				tb.Fatal(err)
			}
			mat.NewVecDense(n, got).MulVec(macro, &weights)
		}
		r.correlations[f.Source] = min(r.correlations[f.Source], stat.Correlation(got, mat.Col(nil, j, truth), nil))
	}
	return r
}

func (p *panel) recoveredMacro(estimate *Estimate, smoothed, truth *mat.Dense) (r macroRecovery) {
	d := sampletest.Must(newDesign(p.spec, p.data))
	x := d.project(p.matched(estimate, smoothed, truth).coefficients())
	for k, term := range estimate.Terms {
		if !strings.Contains(term.Name, "macro") {
			continue
		}
		want := x[k]
		switch param := d.params[k]; param.form {
		case persistence:
			want = stationary.Value(x[k])
		case noise:
			want = math.Sqrt(param.bound.Value(x[k]))
		}
		off := math.Abs(term.Estimate-want) / term.StdError
		r.compared++
		r.worst = max(r.worst, off)
		if off < Exceptional {
			r.covered++
		}
	}
	r.covered /= float64(r.compared)
	r.share = macroShare(&estimate.Model, 0)
	r.trueShare = macroShare(p.truth, 0)
	return r
}

func macroShare(m *Model, cohort int) float64 {
	exposures := make([]float64, len(m.Equations))
	exposures[cohort] = 1
	shares, _ := m.Sector(exposures).Shares()
	return shares[MacroFactor]
}

// matched returns the truth with the estimate's standardisation, and the order and
// signs of macro factors under which they correlate most with those estimated.
func (p *panel) matched(estimate *Estimate, smoothed, truth *mat.Dense) *Model {
	correlation := func(j, trueJ int) float64 {
		return stat.Correlation(mat.Col(nil, j, smoothed), mat.Col(nil, trueJ, truth), nil)
	}
	agreement := func(order []int) (sum float64) {
		for j, trueJ := range order {
			sum += math.Abs(correlation(j, trueJ))
		}
		return sum
	}
	order := slices.MaxFunc(combin.Permutations(p.spec.MacroFactors, p.spec.MacroFactors), func(a, b []int) int {
		return cmp.Compare(agreement(a), agreement(b))
	})
	m := p.truth.with(p.truth.coefficients())
	for j, trueJ := range order {
		m.Factors[j].Persistence = p.truth.Factors[trueJ].Persistence
		sign := math.Copysign(1, correlation(j, trueJ))
		for i, e := range p.truth.Equations {
			m.Equations[i].Loadings[j] = sign * e.Loadings[trueJ] / estimate.Equations[i].Scale
		}
	}
	for i, fitted := range estimate.Equations {
		e := &m.Equations[i]
		e.Intercept = (e.Intercept - fitted.Center) / fitted.Scale
		e.Variance /= fitted.Scale * fitted.Scale
	}
	return m
}

// So long a sample tells the macro factors apart by their persistence.
func TestRecoversTheMacroTerms(t *testing.T) {
	p := size{regions: 2, industries: 1, ratings: 2, macro: 8, macroFactors: 2, firms: 2, periods: 400}.draw(1)
	estimate := converged(t, p.spec, p.data, Options{Simulation: quick, Adapt: true})
	r := p.recovered(t, estimate, quick).macro
	t.Logf("%+v", r)
	if r.compared != 44 || !(r.covered > 0.85 && r.worst < 3.5 && math.Abs(r.share-r.trueShare) < 0.1) {
		t.Errorf("recovered %+v", r)
	}
}
