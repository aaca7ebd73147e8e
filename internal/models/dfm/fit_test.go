package dfm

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
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// expressedAs returns the true parameters in a fit's standardisation and
// identification.
func expressedAs(t *testing.T, truth, fitted *Params) []Term {
	t.Helper()
	for i := range truth.Inputs {
		in := &truth.Inputs[i]
		unit := fitted.Inputs[i].StdDev
		floats.Scale(1/unit, in.Loadings)
		in.Variance /= unit * unit
	}
	if err := newStructure(truth.Spec, truth.names()).identify(t.Context(), truth); err != nil {
		t.Fatal(err)
	}
	return truth.Terms()
}

func TestRecoversParametersWithinTheirStandardErrors(t *testing.T) {
	forEachKind(t, func(t *testing.T, errors Errors) {
		truth, data := example(errors, 1200)
		factors := simulate(truth, data, 5)
		fit := mustFit(t, truth.Spec, data, Options{Starts: 1})
		terms, err := StandardErrors(t.Context(), &fit.Params, data, nil)
		if err != nil {
			t.Fatal(err)
		}
		var misses []float64
		for j, want := range expressedAs(t, truth, &fit.Params) {
			got := terms[j]
			misses = append(misses, (got.Estimate-want.Estimate)/got.StdError)
			if !(math.Abs(misses[j]) < 4 && got.StdError < 0.2) {
				t.Errorf("%s, %s: %.3f ± %.3f, truly %.3f", got.Equation, got.Name, got.Estimate, got.StdError, want.Estimate)
			}
		}
		if size := floats.Norm(misses, 2) / math.Sqrt(float64(len(misses))); size < 0.7 || size > 1.3 {
			t.Errorf("the estimates miss by %.2f standard errors on average", size)
		}
		if r := stat.Correlation(mustRun(t, &fit.Params, data, Request{}).Smoothed[2].Mean, factors[2], nil); r < 0.8 {
			t.Errorf("the local factor has a correlation of %.2f with the truth", r)
		}
	})
}

const days = 12 * 365

// calendar returns the periods of a frequency on a grid of days from first.
func calendar(f series.Frequency, first series.Date) (periods []Period) {
	for day := f.Start(first); day < first+days; day = f.Add(day, 1) {
		periods = append(periods, Period{First: int(day - first), Last: int(f.End(day) - first)})
	}
	return periods
}

func TestDailyToAnnualInputsShareOneFactor(t *testing.T) {
	first := series.NewDate(2000, 1, 5)
	truth := &Params{Spec: oneBlock(1, 1, White), Dynamics: [][][]float64{{{0.95}}}, Shocks: [][]float64{{0.3}}}
	data := Data{Series: []Series{
		{Name: "daily"},
		{Name: "weekly", Link: Stock, Periods: calendar(series.Weekly, first)},
		{Name: "monthly", Link: Growth, Periods: calendar(series.Monthly, first)},
		{Name: "quarterly", Link: Sum, Periods: calendar(series.Quarterly, first)},
		{Name: "annual", Link: Sum, Periods: calendar(series.Annual, first)},
	}}
	for i := range data.Series {
		s := &data.Series[i]
		s.Values = sample.Missing(days)
		truth.Inputs = append(truth.Inputs, Input{Span: s.span(), Loadings: []float64{1}, Variance: 1})
	}
	simulate(truth, data, 1)
	for _, in := range mustFit(t, truth.Spec, data, Options{}).Params.Inputs {
		sampletest.Near(t, in.Name+" loading", []float64{in.Loadings[0] * in.StdDev}, []float64{1}, 0.2)
	}
}

func simulated(errors Errors, n int) Data {
	p, data := example(errors, n)
	simulate(p, data, 7)
	return data
}

func TestResultsDoNotDependOnUnits(t *testing.T) {
	data := simulated(AR1, 150)
	spec := oneBlock(2, 1, AR1)
	spec.OutlierIQR = 2
	want := mustRun(t, &mustFit(t, spec, data, Options{}).Params, data, Request{})
	floats.Scale(1e12, data.Series[0].Values)
	floats.Scale(1e-9, data.Series[8].Values)
	floats.AddConst(100, data.Series[3].Values)
	got := mustRun(t, &mustFit(t, spec, data, Options{}).Params, data, Request{})
	for k, path := range got.Smoothed {
		sampletest.Near(t, path.Name, path.Mean, want.Smoothed[k].Mean, 1e-6)
	}
}

func TestFactorsArePinnedDownWhateverTheStart(t *testing.T) {
	data := simulated(White, 200)
	spec := oneBlock(2, 1, White)
	cold := mustFit(t, spec, data, Options{})
	turned := throughCBOR(t, cold.Params)
	if err := turned.substitute(dense([][]float64{{-2, 0}, {1, -0.5}})); err != nil {
		t.Fatal(err)
	}
	turned.Shocks[0][0], turned.Shocks[1][1] = math.Abs(turned.Shocks[0][0]), math.Abs(turned.Shocks[1][1])
	for i, in := range mustFit(t, spec, data, Options{Start: &turned}).Params.Inputs {
		sampletest.Near(t, in.Name, in.Loadings, cold.Params.Inputs[i].Loadings, 1e-3)
	}
	if warm := mustFit(t, spec, data, Options{Start: &cold.Params}); warm.Iterations > 2 {
		t.Errorf("a start at the estimates took %d iterations", warm.Iterations)
	}
	if other := mustFit(t, oneBlock(1, 2, AR1), data, Options{Start: &cold.Params}); len(other.Params.Shocks) != 1 {
		t.Errorf("a start from another model gave %+v", other.Params)
	}
	floats.Scale(-1, data.Series[4].Values)
	spec.Blocks[0].Anchor = "x4"
	if loadings := mustFit(t, spec, data, Options{}).Params.Inputs[4].Loadings; floats.Min(loadings) <= 0 {
		t.Errorf("the anchor has loadings %v", loadings)
	}
}

func TestSeveralStartsGiveTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	p, _ := example(White, 100)
	one := mustFit(t, p.Spec, simulated(White, 100), Options{Starts: 4})
	runtime.GOMAXPROCS(4)
	if four := mustFit(t, p.Spec, simulated(White, 100), Options{Starts: 4}); !reflect.DeepEqual(one, four) {
		t.Errorf("one core: %+v\nfour: %+v", one, four)
	}
}

func TestScreenedValuesNeverMoveTheParameters(t *testing.T) {
	data := simulated(White, 150)
	spec := oneBlock(1, 1, White)
	data.Excluded = []Period{{First: 100, Last: 103}}
	want := mustFit(t, spec, data, Options{})
	for _, s := range data.Series {
		s.Values[s.periodAt(102).Last] -= 50
	}
	got := mustFit(t, spec, data, Options{})
	if !reflect.DeepEqual(got, want) || got.Params.Inputs[0].Screened != 4 || got.Params.Inputs[8].Screened != 3 {
		t.Fatalf("got %+v\nwant %+v", got, want)
	}
	seen := mustRun(t, &got.Params, data, Request{}).Filtered[0].Mean[102]
	got.Params.Spec.ScreenFilter = true
	if hidden := mustRun(t, &got.Params, data, Request{}).Filtered[0].Mean[102]; seen > -10 || math.Abs(hidden) > 2 {
		t.Errorf("the factor is %g with the shock and %g without", seen, hidden)
	}
}

func TestAwkwardInputsGiveAResult(t *testing.T) {
	blank := func(s Series, from, to int) { copy(s.Values[from:to], sample.Missing(to)) }
	for name, spoil := range map[string]func(*Data){
		"an empty month": func(d *Data) {
			for _, s := range d.Series {
				blank(s, 59, 60)
			}
		},
		"a single quarterly series": func(d *Data) { d.Series = d.Series[8:9] },
		"a single monthly series":   func(d *Data) { d.Series = d.Series[:1] },
		"a late start":              func(d *Data) { blank(d.Series[0], 0, 100); blank(d.Series[8], 0, 80) },
		"an early end":              func(d *Data) { blank(d.Series[0], 30, 150); blank(d.Series[8], 60, 150) },
		"the same series twice":     func(d *Data) { copy(d.Series[1].Values, d.Series[0].Values) },
	} {
		t.Run(name, func(t *testing.T) {
			forEachKind(t, func(t *testing.T, errors Errors) {
				data := simulated(errors, 150)
				spoil(&data)
				data = data.clone()
				fit := mustFit(t, oneBlock(1, 1, errors), data, Options{})
				blank(data.Series[0], 147, 150)
				if row := lastNowcast(mustRun(t, &fit.Params, data, Request{}), 0); !(math.Abs(row.Value) < 50 && row.StdError > 0) {
					t.Errorf("the nowcast is %+v", row)
				}
			})
		})
	}
}

func TestBadInputsGetAMessageThatNamesThem(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(*Spec, *Data)
		want  string
	}{
		"constant":  {func(_ *Spec, d *Data) { d.Series[2].Values = slices.Repeat([]float64{0.1}, 90) }, `"x2" is constant`},
		"empty":     {func(_ *Spec, d *Data) { d.Series[8].Values = sample.Missing(90) }, `"x8"`},
		"infinite":  {func(_ *Spec, d *Data) { d.Series[2].Values[4] = math.Inf(1) }, `"x2"`},
		"shorter":   {func(_ *Spec, d *Data) { d.Series[2].Values = d.Series[2].Values[1:] }, `"x2"`},
		"no link":   {func(_ *Spec, d *Data) { d.Series[8].Link = "" }, `"x8"`},
		"misplaced": {func(_ *Spec, d *Data) { d.Series[8].Values[0] = 1 }, `"x8"`},
		"uncovered": {func(_ *Spec, d *Data) { d.Series[8].Periods = d.Series[8].Periods[1:] }, `"x8"`},
		"same name": {func(_ *Spec, d *Data) { d.Series[3].Name = "x2" }, `"x2"`},
		"too many": {func(s *Spec, d *Data) {
			s.Blocks[0].Factors = 2
			d.Series = d.Series[8:9]
		}, `"x8"`},
		"in no block":    {func(s *Spec, d *Data) { s.Blocks[0].Series = d.names()[1:] }, `"x0"`},
		"unknown member": {func(s *Spec, _ *Data) { s.Blocks[0].Series = []string{"gdp"} }, `"gdp"`},
		"unknown block":  {func(s *Spec, _ *Data) { s.Blocks[0].Spillovers = []string{"moon"} }, `"moon"`},
		"all excluded":   {func(_ *Spec, d *Data) { d.Excluded = []Period{{Last: 90}} }, `"x0"`},
	} {
		spec := oneBlock(1, 1, White)
		data := simulated(White, 90)
		c.spoil(&spec, &data)
		_, err := Fit(t.Context(), spec, data, Options{})
		wantError(t, name, err, c.want)
	}
}

func TestAFitSaysHowFarItGot(t *testing.T) {
	data := simulated(White, 90)
	spec := oneBlock(1, 1, White)
	if fit := sampletest.Must(Fit(t.Context(), spec, data, Options{MaxIterations: 2})); fit.Stop != mle.IterationLimit {
		t.Errorf("after two iterations: %s", fit.Stop)
	}
	var steps []int
	mustFit(t, spec, data, Options{Progress: func(done, _ int) { steps = append(steps, done) }})
	if len(steps) < 3 || !slices.IsSorted(steps) || steps[len(steps)-1] != 100 {
		t.Errorf("progress went %v", steps)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Fit(ctx, spec, data, Options{Progress: func(int, int) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func TestTrendingAndRepeatedInputsGetAWarning(t *testing.T) {
	for want, spoil := range map[string]func(Data){
		"detrend the inputs": func(d Data) {
			for _, s := range d.Series {
				floats.Add(s.Values, floats.Span(make([]float64, len(s.Values)), 0, 200))
			}
		},
		`"x1" is fitted without error`: func(d Data) { copy(d.Series[1].Values, d.Series[0].Values) },
	} {
		data := Data{Series: simulated(White, 150).Series[:4]}
		spoil(data)
		if fit := mustFit(t, oneBlock(1, 1, White), data, Options{}); !strings.Contains(strings.Join(fit.Warnings, " "), want) {
			t.Errorf("the warnings are %q, want %q", fit.Warnings, want)
		}
	}
}

func TestAnAnchorThatHardlyLoadsGetsAWarning(t *testing.T) {
	data := Data{Series: simulated(White, 300).Series[:4]}
	noise := Series{Name: "noise", Values: sampletest.Normal(1, 300, 1)[0].Values}
	data.Series = append(data.Series, noise)
	for anchor, want := range map[string]bool{"noise": true, "x1": false, "": false} {
		spec := oneBlock(1, 1, White)
		spec.Blocks[0].Anchor = anchor
		warnings := mustFit(t, spec, data, Options{}).Warnings
		if strings.Contains(strings.Join(warnings, " "), "upside down") != want {
			t.Errorf("with the anchor %q the warnings are %q", anchor, warnings)
		}
	}
}

func TestUnidentifiedModelHasNoStandardErrors(t *testing.T) {
	// Without persistence, one series cannot tell a factor from its own noise.
	data := Data{Series: simulated(White, 300).Series[:1]}
	fit := mustFit(t, oneBlock(1, 1, White), data, Options{})
	fit.Params.Dynamics[0][0][0] = 0
	fit.Params.Shocks[0][0] = 1
	if _, err := StandardErrors(t.Context(), &fit.Params, data, nil); !errors.Is(err, ErrNotIdentified) {
		t.Errorf("got %v", err)
	}
}
