package litterman

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

const trueRho, trueBeta = 0.6, 0.4

func combine(a Aggregate, x []float64) float64 {
	switch a {
	case Sum:
		return floats.Sum(x)
	case Mean:
		return stat.Mean(x, nil)
	}
	return x[len(x)-1]
}

// simulate returns n months from the model, with the quarters that end among them.
func simulate(spec Spec, n int) (data Data, truth []float64) {
	draws := sampletest.Normal(3, n, 2)
	indicator := make([]float64, n)
	x := 4.0
	u := 5.0
	du := 0.0
	for t := range n {
		du = trueRho*du + 0.002*draws[0].Values[t]
		x = x + 0.001 + 0.02*draws[1].Values[t]
		u += du
		indicator[t] = x
		truth = append(truth, trueBeta*x+u)
		if spec.Log {
			indicator[t] = math.Exp(x)
			truth[t] = math.Exp(truth[t])
		}
	}
	data.Target = dfm.Series{Name: "gdp", Values: sample.Missing(n), Periods: dfm.Regular(0, 3, n)}
	for t := 2; t < n; t += 3 {
		data.Target.Values[t] = combine(spec.Aggregate, truth[t-2:t+1])
	}
	data.Indicators = []sample.Column{{Name: "production", Values: indicator}}
	return data, truth
}

func solve(t *testing.T, spec Spec, data Data) (*Params, *Result) {
	t.Helper()
	params, err := Fit(t.Context(), spec, data)
	if err != nil {
		t.Fatal(err)
	}
	result, err := Interpolate(t.Context(), params, data)
	if err != nil {
		t.Fatal(err)
	}
	return params, result
}

func checkAddsUp(t *testing.T, a Aggregate, target dfm.Series, result *Result) (periods int) {
	t.Helper()
	for _, q := range target.Periods {
		if q.Last < len(target.Values) && result.Constrained[q.Last] {
			periods++
			sampletest.Near(t, "share of the period", []float64{combine(a, result.Values[q.First:q.Last+1]) / target.Values[q.Last]}, []float64{1}, 1e-12)
		}
	}
	return periods
}

func TestRecoversTheModelAndAddsUp(t *testing.T) {
	for _, spec := range []Spec{{Aggregate: Sum}, {Aggregate: Last, NegativeRho: true}, {Aggregate: Sum, Log: true}, {Aggregate: Mean, Log: true, Drift: true}} {
		data, truth := simulate(spec, 902)
		data.Target.Values[92] = math.NaN()
		params, result := solve(t, spec, data)
		if math.Abs(params.Rho-trueRho) > 0.12 || math.Abs(params.Coefficients[0]-trueBeta) > 3*params.StdErrors[0] {
			t.Errorf("%+v: ρ = %g, β = %g ± %g", spec, params.Rho, params.Coefficients[0], params.StdErrors[0])
		}
		if n := checkAddsUp(t, spec.Aggregate, data.Target, result); n != 299 {
			t.Errorf("%+v: %d quarters are constrained, want 299", spec, n)
		}
		var misses []float64
		for month := 0; month < len(truth); month += 3 {
			misses = append(misses, (result.Values[month]-truth[month])/result.StdErrors[month])
		}
		if spread := stat.StdDev(misses, nil); !(math.Abs(spread-1) < 0.2) {
			t.Errorf("%+v: errors are %g times their standard errors", spec, spread)
		}
	}
}

// The textbook form is ẑ = Xβ + VC′(CVC′)⁻¹(y - CXβ), with a constant in X.
func TestMatchesTheClosedForm(t *testing.T) {
	const n, quarters = 62, 20
	spec := Spec{Aggregate: Sum}
	data, _ := simulate(spec, n)
	params, result := solve(t, spec, data)
	steps := mat.NewDense(n, n, nil)
	sums := mat.NewDense(n, n, nil)
	C := mat.NewDense(quarters, n, nil)
	X := mat.NewDense(n, 2, nil)
	for i := range n {
		for j := range n {
			steps.Set(i, j, math.Pow(params.Rho, math.Abs(float64(i-j)))/(1-params.Rho*params.Rho))
		}
		floats.AddConst(1, sums.RawRowView(i)[:i+1])
		X.SetRow(i, []float64{1, data.Indicators[0].Values[i]})
		if i/3 < quarters {
			C.Set(i/3, i, 1)
		}
	}
	product := func(factors ...mat.Matrix) *mat.Dense { var p mat.Dense; p.Product(factors...); return &p }
	inverse := func(A mat.Matrix) *mat.Dense {
		var B mat.Dense
		if err := B.Inverse(A); err != nil {
			t.Fatal(err)
		}
		return &B
	}
	y := mat.NewDense(quarters, 1, sample.Observed(data.Target.Values))
	V := product(sums, steps, sums.T())
	CX := product(C, X)
	W := inverse(product(C, V, C.T()))
	cov := inverse(product(CX.T(), W, CX))
	beta := product(cov, CX.T(), W, y)
	y.Sub(y, product(CX, beta))
	want := product(X, beta)
	want.Add(want, product(V, C.T(), W, y))
	variance := product(y.T(), W, y).At(0, 0) / (quarters - 1)
	sampletest.Near(t, "β", params.Coefficients, []float64{beta.At(1, 0)}, 1e-8)
	sampletest.Near(t, "its standard error", params.StdErrors, []float64{math.Sqrt(variance * cov.At(1, 1))}, 1e-8)
	sampletest.Near(t, "months", result.Values, want.RawMatrix().Data, 1e-8)
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, spec := range []Spec{{Aggregate: Sum, Drift: true}, {Aggregate: Mean, Log: true}} {
		data, _ := simulate(spec, 120)
		_, want := solve(t, spec, data)
		floats.Scale(1e12, data.Target.Values)
		floats.Scale(1e-9, data.Indicators[0].Values)
		_, got := solve(t, spec, data)
		floats.Div(got.Values, want.Values)
		sampletest.Near(t, "ratio", got.Values, slices.Repeat([]float64{1e12}, 120), 1e12*1e-8)
	}
}

func TestMonthlyUSOutputAddsUpAndFallsInApril2020(t *testing.T) {
	const months, april2020 = 12 * 66, 12*61 + 3
	production := sampletest.Read(t, "data/fred_md_2026-02.csv").Column("INDPRO")
	production.Values = production.Values[1 : 1+months]
	quarters := sampletest.Read(t, "data/fred_qd_2026-02.csv")
	gdp := dfm.Series{Name: "GDPC1", Values: sample.Missing(months), Periods: dfm.Regular(0, 3, months)}
	for q := range months / 3 {
		gdp.Values[3*q+2] = quarters.Column("GDPC1").Values[slices.Index(quarters.Labels, "transform")+1+q]
	}
	params, result := solve(t, Spec{Aggregate: Mean, Log: true, Drift: true}, Data{gdp, []sample.Column{production}})
	t.Logf("ρ = %.3f, β = %.4f ± %.4f", params.Rho, params.Coefficients, params.StdErrors)
	if n := checkAddsUp(t, Mean, gdp, result); n != months/3 {
		t.Errorf("%d quarters are constrained", n)
	}
	if worst := floats.MinIdx(sampletest.Diff(sampletest.Log(sample.Column{Values: result.Values})).Values); worst != april2020 {
		t.Errorf("the worst month is at %d, want %d", worst, april2020)
	}
}

func TestIndicatorsBoundTheDates(t *testing.T) {
	spec := Spec{Aggregate: Sum, Log: true}
	data, _ := simulate(spec, 120)
	copy(data.Indicators[0].Values, sample.Missing(4))
	copy(data.Indicators[0].Values[115:], sample.Missing(5))
	_, result := solve(t, spec, data)
	rows := sample.CompleteRows(sample.Column{Values: result.Values})
	if n := checkAddsUp(t, Sum, data.Target, result); n != 36 || rows[0] != 4 || len(rows) != 111 {
		t.Errorf("%d quarters, and %d months from %d", n, len(rows), rows[0])
	}
}

func TestBadInputNamesTheSeries(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(*Data)
		want  string
	}{
		"gap":                {func(d *Data) { d.Indicators[0].Values[30] = math.NaN() }, "production"},
		"negative":           {func(d *Data) { d.Target.Values[5] = -1 }, "gdp"},
		"constant indicator": {func(d *Data) { d.Indicators[0].Values = slices.Repeat([]float64{2}, 60) }, "production"},
		"empty indicator":    {func(d *Data) { d.Indicators[0].Values = sample.Missing(60) }, "production"},
		"twice":              {func(d *Data) { d.Indicators = append(d.Indicators, d.Indicators[0]) }, "production"},
		"misplaced":          {func(d *Data) { d.Target.Values[3] = 1 }, "gdp"},
		"no periods":         {func(d *Data) { d.Target.Periods = nil }, "gdp"},
	} {
		spec := Spec{Aggregate: Sum, Log: true}
		data, _ := simulate(spec, 60)
		c.spoil(&data)
		if _, err := Fit(t.Context(), spec, data); err == nil || !strings.Contains(err.Error(), `"`+c.want+`"`) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	short, _ := simulate(Spec{Aggregate: Sum}, 12)
	var tooFew *sample.TooFewRowsError
	if _, err := Fit(t.Context(), Spec{Aggregate: Sum}, short); !errors.As(err, &tooFew) {
		t.Errorf("four quarters: got %v", err)
	}
}
