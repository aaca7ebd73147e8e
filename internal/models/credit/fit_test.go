package credit

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

var quick = Simulation{Draws: 100}

func converged(tb testing.TB, spec Spec, data []Series, options Options) *Estimate {
	tb.Helper()
	estimate, err := Fit(tb.Context(), spec, data, options)
	if err != nil || estimate.Stop != mle.Converged {
		tb.Fatalf("the fit gave %+v, %v", estimate, err)
	}
	return estimate
}

func TestRecoversAKnownModel(t *testing.T) {
	p := smallSize.draw(1)
	done := 0
	estimate := converged(t, p.spec, p.data, Options{Simulation: quick, Progress: func(now, total int) {
		if now <= done || now > total {
			t.Errorf("progress went from %d to %d of %d", done, now, total)
		}
		done = now
	}})
	r := p.recovered(t, estimate, quick)
	t.Logf("%+v in %d iterations, with %.0f effective draws", r, estimate.Iterations, estimate.Effective)
	if !(r.covered > 0.8 && r.worst < 4 && slices.Min(r.correlations[:]) > 0.8) || done != 1000 {
		t.Errorf("recovered %+v, and progress ended at %d", r, done)
	}

	warm := converged(t, p.spec, p.data, Options{Simulation: quick, Start: &estimate.Model})
	sampletest.Near(t, "a warm start", warm.coefficients(), estimate.coefficients(), 0.01)
	if warm.Starts != 0 {
		t.Error("a warm start fell back on the data")
	}
}

func TestFurtherStartsFindAHigherMaximum(t *testing.T) {
	p := size{regions: 2, industries: 1, ratings: 2, macro: 4, macroFactors: 2, firms: 2, periods: 31}.draw(33)
	one := converged(t, p.spec, p.data, Options{Simulation: quick})
	many := converged(t, p.spec, p.data, Options{Simulation: quick, Starts: 8})
	if many.LogLikelihood < one.LogLikelihood+1 || many.Agreeing == many.Starts {
		t.Errorf("one start reached %.2f, and %d of 8 reached %.2f", one.LogLikelihood, many.Agreeing, many.LogLikelihood)
	}
}

func TestNeitherCoresNorUnitsMatter(t *testing.T) {
	p := sparse(1)
	options := Options{Simulation: quick, Starts: 3}
	want := converged(t, p.spec, p.data, options)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if got := converged(t, p.spec, p.data, options); !reflect.DeepEqual(got.Model, want.Model) {
		t.Error("one core gives other estimates")
	}
	floats.Scale(1e9, p.data[2].Values)
	got := converged(t, p.spec, p.data, options)
	sampletest.Near(t, "in other units", append(got.coefficients(), got.LogLikelihood), append(want.coefficients(), want.LogLikelihood), 1e-4)
}

func TestFilteredValuesUseOnlyThePast(t *testing.T) {
	p := smallSize.draw(2)
	whole := sampletest.Must(p.truth.Filter(t.Context(), through(p.data, 30), quick, nil, nil))
	early := sampletest.Must(p.truth.Filter(t.Context(), through(p.data, 19), quick, nil, nil))
	resumed := sampletest.Must(p.truth.Filter(t.Context(), through(p.data, 30), quick, early, nil))
	if !reflect.DeepEqual(resumed, whole) {
		t.Error("later data changed a filtered value, or resuming did")
	}

	// A forecast is the smoothed value of a period without data (appendix A2).
	padded := through(p.data, 33)
	for i := range padded {
		copy(padded[i].Values[30:], sample.Missing(3))
	}
	smoothed, _, err := p.truth.Smooth(t.Context(), padded, Simulation{Draws: 1000})
	if err != nil {
		t.Fatal(err)
	}
	ahead := p.truth.Forecast(whole[29], 3)
	sampletest.Near(t, "forecast", append(ahead.Mean, ahead.Cov...), slices.Concat(smoothed[32].Mean, smoothed[32].Cov), 0.01)
}

func TestHigherFactorsMeanMoreDefaults(t *testing.T) {
	p := smallSize.draw(1)
	d := sampletest.Must(newDesign(p.spec, p.data))
	turned := p.truth.with(p.truth.coefficients())
	for _, e := range turned.Equations {
		for k, j := range e.Factors {
			if j%2 == 1 {
				e.Loadings[k] *= -1
			}
		}
	}
	sampletest.Near(t, "oriented", d.orient(d.project(turned.coefficients()), MacroFactor, Frailty, IndustryFactor), d.project(p.truth.coefficients()), 1e-9)
}

func TestNestedGroupingsAreIdentified(t *testing.T) {
	p := smallSize.draw(1)
	p.spec.Effects.Intercept = []Grouping{ByName, ByRegion, ByRating}
	d := sampletest.Must(newDesign(p.spec, p.data))
	intercepts := 0
	for _, param := range d.params {
		if strings.HasPrefix(param.name, "log_odds") {
			intercepts++
		}
	}
	if want := len(ofKind(p.data, Cohort)); intercepts != want {
		t.Errorf("%d intercepts, want %d", intercepts, want)
	}
}

func TestRefusals(t *testing.T) {
	fit := func(ctx context.Context, p *panel) error {
		_, err := Fit(ctx, p.spec, p.data, Options{Simulation: quick})
		return err
	}
	p := sparse(0)
	clear(p.data[0].Values)
	if err := fit(t.Context(), p); err == nil || !strings.Contains(err.Error(), `no firm defaults with rating "g0"`) {
		t.Errorf("a rating without defaults: %v", err)
	}
	p.data = through(p.data, 8)
	if _, short := errors.AsType[*sample.TooFewRowsError](fit(t.Context(), p)); !short {
		t.Error("8 periods were not too few")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := fit(ctx, sparse(0)); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestIndicators(t *testing.T) {
	m := &Model{
		Factors: Spec{MacroFactors: 1, Regions: []string{"us"}, Industries: []string{"banks"}}.Factors(),
		Equations: []Equation{
			{Intercept: -5, Factors: []int{0, 1, 2}, Loadings: []float64{0.8, 0.3, 0.8}},
			{Intercept: -3, Factors: []int{0, 1}, Loadings: []float64{1.6, 0.3}},
			{Intercept: 9, Factors: []int{0}, Loadings: []float64{9}},
		},
	}
	// The mean loadings are 1.2, 0.3 and 0.4, of length 1.3.
	s := m.Sector([]float64{50, 50, 0})
	f := []float64{1, -2, -1}
	shares, variance := s.Shares()
	lower, upper := s.FailureBand(Moments{f, unconditional(3).Cov})
	sampletest.Near(t, "indicators",
		[]float64{s.FailureRate(f), lower, upper, s.SystemicRisk(f), s.Deviation(f), shares[0], shares[1], shares[2], variance},
		[]float64{
			(logistic(-5.6) + logistic(-2)) / 2, (logistic(-8.148) + logistic(-4.548)) / 2, (logistic(-3.052) + logistic(0.548)) / 2,
			(1 + math.Erf(0.2/1.3/math.Sqrt2)) / 2, -2, 1.44 / 1.69, 0.09 / 1.69, 0.16 / 1.69, 1.69,
		}, 1e-12)
	year := 1 - math.Pow(0.99, 4)
	sampletest.Near(t, "binomial",
		[]float64{AtLeast(2, 3, 0.1), Stability(100, 0.01, 4), logistic(PeriodLogOdds(year, 4))},
		[]float64{0.028, 100 * year / (1 - math.Pow(1-year, 100)), 0.01}, 1e-12)
	if empty := m.Sector(make([]float64, 3)); !math.IsNaN(AtLeast(1, 2, empty.FailureRate(f))) || !math.IsNaN(empty.SystemicRisk(f)) {
		t.Error("a sector without firms has indicators")
	}
}

func TestANoiseFloorKeepsAFactorFromCopyingASeries(t *testing.T) {
	p := size{regions: 1, industries: 1, ratings: 2, macro: 4, macroFactors: 1, firms: 1, periods: 60}.draw(1)
	copied := &p.data[ofKind(p.data, Macro)[0]]
	copied.Values = mat.Col(nil, 0, mat.NewDense(60, 2, slices.Concat(p.factors...)))
	twin := &p.data[ofKind(p.data, Macro)[1]]
	twin.Values = copied.Values
	noiseOf := func(e *Estimate, name string) Term {
		return e.Terms[slices.IndexFunc(e.Terms, func(term Term) bool { return term.Name == name })]
	}
	free := converged(t, p.spec, p.data, Options{Simulation: quick})
	sampletest.Close(t, "the noise without a floor", noiseOf(free, "macro_noise_x0").Estimate, math.Sqrt(LeastNoise), 1e-4)

	// The higher floor lies above the noise that the principal components leave.
	for _, floor := range []float64{0.1, 0.5} {
		p.spec.NoiseFloor = mle.NoiseFloor(floor)
		cold := converged(t, p.spec, p.data, Options{Simulation: quick})
		warm := converged(t, p.spec, p.data, Options{Simulation: quick, Start: &free.Model})
		sampletest.Close(t, "the maximum from earlier estimates", warm.LogLikelihood, cold.LogLikelihood, 0.01)
		onFloor := noiseOf(cold, "macro_noise_x0")
		sampletest.Close(t, "the noise on the floor", onFloor.Estimate, math.Sqrt(floor), 1e-3)
		if !onFloor.OnBound || noiseOf(cold, "macro_noise_x3").OnBound || noiseOf(cold, "firm_noise_firm0").OnBound {
			t.Errorf("with the floor %g: %+v", floor, cold.Terms)
		}
	}
}
