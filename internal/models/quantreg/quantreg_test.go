package quantreg

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

var percentiles = func() []float64 {
	grid := make([]float64, 99)
	for k := range grid {
		grid[k] = float64(k+1) / 100
	}
	return grid
}()

// simulate returns a response, whose spread depends on the first regressor, and
// the regressors. A positive unit rounds them all to its multiples.
func simulate(seed uint64, rows, regressors int, unit float64) []sample.Column {
	columns := st.Normal(seed, rows, regressors+1)
	for i := range rows {
		for j, x := range columns[1:] {
			if j == 0 {
				columns[0].Values[i] *= math.Exp(x.Values[i] / 3)
			}
			columns[0].Values[i] += x.Values[i] / 2
		}
		for _, c := range columns {
			if unit > 0 {
				c.Values[i] = unit * math.Round(c.Values[i]/unit)
			}
		}
	}
	return columns
}

func solve(columns []sample.Column, earlier []Fit) []Fit {
	return st.Must(Solve(columns[0], columns[1:], percentiles, earlier))
}

func residuals(columns []sample.Column, fit Fit) []float64 {
	r := slices.Clone(columns[0].Values)
	for i := range r {
		r[i] -= fit.Predict(sample.Row(columns[1:], i))
	}
	return r
}

func meanLoss(columns []sample.Column, fit Fit) float64 {
	sum := 0.0
	for _, r := range residuals(columns, fit) {
		sum += TickLoss(fit.Quantile, r)
	}
	return sum / float64(len(columns[0].Values))
}

// design returns the given rows of the intercept and regressors.
func design(columns []sample.Column, rows []int) *mat.Dense {
	X := mat.NewDense(len(rows), len(columns), nil)
	for j, i := range rows {
		X.SetRow(j, append([]float64{1}, sample.Row(columns[1:], i)...))
	}
	return X
}

// checkOptimal proves a fit optimal by a feasible dual: weights in [τ-1, τ] that
// sum the rows to zero, τ above the fit and τ-1 below. A row on the fit may take
// any weight, and takes the one that its nudge suggests.
func checkOptimal(t *testing.T, columns []sample.Column, fit Fit) {
	t.Helper()
	X, p := design(columns, fit.Vertex), len(columns)
	nudges, sum := mat.NewVecDense(p, nil), make([]float64, p)
	for j, i := range fit.Vertex {
		nudges.SetVec(j, nudge(i))
	}
	var nudged, dual mat.VecDense
	if err := nudged.SolveVec(X, nudges); err != nil {
		t.Fatal(err)
	}
	for i, r := range residuals(columns, fit) {
		row := append([]float64{1}, sample.Row(columns[1:], i)...)
		if slices.Contains(fit.Vertex, i) {
			st.Near(t, "residual in the vertex", []float64{r}, []float64{0}, 1e-10)
			continue
		}
		if math.Abs(r) < 1e-10 {
			r = nudge(i) - floats.Dot(row, nudged.RawVector().Data)
		}
		floats.AddScaled(sum, 0.5-fit.Quantile-math.Copysign(0.5, r), row)
	}
	if err := dual.SolveVec(X.T(), mat.NewVecDense(p, sum)); err != nil {
		t.Fatal(err)
	}
	st.Near(t, "dual", dual.RawVector().Data, slices.Repeat([]float64{fit.Quantile - 0.5}, p), 0.5+1e-9)
	st.Near(t, "loss", []float64{fit.Loss}, []float64{meanLoss(columns, fit)}, 1e-11)
}

// eachCase runs check on continuous, rounded and coarsely rounded samples.
func eachCase(cases uint64, check func(columns []sample.Column, random *rand.Rand)) {
	for seed := range cases {
		random := rand.New(rand.NewPCG(seed, 1))
		check(simulate(seed, 30+10*random.IntN(15), random.IntN(7), []float64{0, 0.1, 1, 2}[seed%4]), random)
	}
}

func TestOptimalityConditions(t *testing.T) {
	eachCase(200, func(columns []sample.Column, _ *rand.Rand) {
		for _, fit := range solve(columns, nil) {
			checkOptimal(t, columns, fit)
		}
	})
}

func TestUnitsDoNotMatter(t *testing.T) {
	eachCase(300, func(columns []sample.Column, random *rand.Rand) {
		units, scaled := make([]float64, len(columns)), slices.Clone(columns)
		for j := range units {
			units[j] = []float64{1e-6, 1, 1e6}[random.IntN(3)]
			scaled[j] = st.Scaled(columns[j], units[j])
		}
		want := solve(columns, nil)
		for k, fit := range solve(scaled, nil) {
			floats.Scale(1/units[0], fit.Coefficients)
			floats.Mul(fit.Coefficients[1:], units[1:])
			st.Near(t, "coefficients", fit.Coefficients, want[k].Coefficients, 1e-10)
		}
	})
}

func TestStartDoesNotMatter(t *testing.T) {
	tied := 0
	eachCase(200, func(columns []sample.Column, random *rand.Rand) {
		want, starts := solve(columns, nil), solve(columns, nil)
		for _, start := range starts {
			for j := range start.Vertex {
				start.Vertex[j] = random.IntN(len(columns[0].Values) + 1)
			}
		}
		for k, fit := range solve(columns, starts) {
			if !slices.Equal(fit.Coefficients, want[k].Coefficients) || fit.Tied != want[k].Tied {
				t.Fatalf("from a random start %+v, from the last quantile %+v", fit, want[k])
			}
			if fit.Tied {
				tied++
			}
		}
	})
	if tied < 1000 {
		t.Errorf("only %d fits were tied, too few to test the rule", tied)
	}
}

func TestEarlierFitSavesSteps(t *testing.T) {
	columns := simulate(1, 800, 6, 0)
	earlier := solve(sample.Map(columns, func(c sample.Column) sample.Column { return c.Slice(0, 799) }), nil)
	steps := func(fits []Fit) (total int) {
		for _, fit := range fits {
			total += fit.Steps
		}
		return total
	}
	if warm, cold := steps(solve(columns, earlier)), steps(solve(columns, nil)); 4*warm > cold {
		t.Errorf("%d steps from the earlier fit, %d without", warm, cold)
	}
}

func TestNoVertexIsBetter(t *testing.T) {
	for seed := range uint64(6) {
		columns := simulate(seed, 20, 2, float64(seed%3))
		fits := solve(columns, nil)
		for _, rows := range combin.Combinations(20, 3) {
			var b mat.VecDense
			if b.SolveVec(design(columns, rows), mat.NewVecDense(3, columns[0].Take(rows).Values)) != nil {
				continue
			}
			for k := 4; k < 99; k += 15 {
				if loss := meanLoss(columns, Fit{Quantile: fits[k].Quantile, Coefficients: b.RawVector().Data}); loss < fits[k].Loss-1e-12 {
					t.Fatalf("rows %v reach %g, below %+v", rows, loss, fits[k])
				}
			}
		}
	}
}

func TestTiesGiveTheLowerQuantile(t *testing.T) {
	columns := simulate(1, 50, 0, 0)
	sorted := slices.Sorted(slices.Values(columns[0].Values))
	for k, fit := range solve(columns, nil) {
		st.Near(t, "quantile", fit.Coefficients, sorted[k/2:][:1], 1e-14)
		if fit.Tied != (k%2 == 1) {
			t.Errorf("quantile %g of 50 values: tied is %t", fit.Quantile, fit.Tied)
		}
	}
}

func TestEndsOnAnExactFitWithAnyNoise(t *testing.T) {
	for seed := range uint64(100) {
		columns, noise := simulate(seed, 120, 4, float64(seed%2)), math.Pow(10, -8-float64(seed)/10)
		slope := float64(seed % 3)
		for i, e := range columns[0].Values {
			columns[0].Values[i] = 3 + slope*columns[1].Values[i] + noise*e
		}
		for _, fit := range solve(columns, nil) {
			st.Near(t, "coefficients", fit.Coefficients, []float64{3, slope, 0, 0, 0}, 20*noise+1e-10)
		}
	}
}

func TestAnOutlierOrALevelLeavesTheRestAlone(t *testing.T) {
	columns := simulate(1, 150, 3, 0)
	columns[0].Values[0] = 1e3
	want := solve(columns, nil)
	columns[0].Values[0] = 1e13
	floats.AddConst(1e6, columns[0].Values)
	for k, fit := range solve(columns, nil)[:90] {
		fit.Coefficients[0] -= 1e6
		st.Near(t, "coefficients", fit.Coefficients, want[k].Coefficients, 1e-8)
	}
}

func TestGoldenPercentiles(t *testing.T) {
	for name, columns := range map[string][]sample.Column{"continuous": simulate(1, 400, 6, 0), "rounded": simulate(2, 100, 3, 0.5)} {
		t.Run(name, func(t *testing.T) {
			want := st.Golden{Script: "testdata/fit.R"}.Results(t, columns...)
			for k, fit := range solve(columns, nil) {
				st.Near(t, "loss", []float64{fit.Loss}, want["loss"][k:][:1], 1e-12)
				if p := len(columns); !fit.Tied {
					st.Near(t, "coefficients", fit.Coefficients, want["coefficients"][k*p:][:p], 1e-9)
				}
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(c []sample.Column){
		`"x3" is collinear with "x2"`: func(c []sample.Column) { c[2].Values = st.Scaled(c[1], 1e6).Values },
		`"x2" is constant`:            func(c []sample.Column) { c[1].Values = slices.Repeat([]float64{0.1}, 40) },
		`"x3" has the value +Inf`:     func(c []sample.Column) { c[2].Values[3] = math.Inf(1) },
		`"x2" has 39 periods`:         func(c []sample.Column) { c[1].Values = c[1].Values[1:] },
	} {
		columns := simulate(1, 40, 2, 0)
		spoil(columns)
		if _, err := Solve(columns[0], columns[1:], percentiles, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	columns := simulate(1, 40, 2, 0)
	if _, err := Solve(columns[0], columns[1:], []float64{1}, nil); err == nil {
		t.Error("the quantile 1 was accepted")
	}
	copy(columns[2].Values, sample.Missing(25))
	var short *sample.TooFewRowsError
	if _, err := Solve(columns[0], columns[1:], percentiles, nil); !errors.As(err, &short) || *short != (sample.TooFewRowsError{Have: 15, Need: 20, Column: "x3"}) {
		t.Errorf("15 rows gave %v", err)
	}
}

func TestVectorKernelsMatchThePlainLoops(t *testing.T) {
	if !vectorised {
		t.Skip("this processor has no vector kernels")
	}
	defer func() { vectorised = true }()
	for seed := range uint64(60) {
		columns := simulate(seed, 70+int(seed), int(seed%20), float64(seed%3)/2)
		vectorised = true
		fast := solve(columns, nil)
		vectorised = false
		for k, slow := range solve(columns, nil) {
			st.Near(t, "coefficients", fast[k].Coefficients, slow.Coefficients, 1e-12)
			checkOptimal(t, columns, slow)
		}
	}
}
