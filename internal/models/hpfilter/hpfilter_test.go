package hpfilter

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func walk(n int) sample.Column {
	steps := sampletest.Normal(1, n, 1)[0].Values
	return sample.Column{Name: "y", Values: floats.CumSum(steps, steps)}
}

func TestGoldenCycles(t *testing.T) {
	y := walk(60)
	want := sampletest.Golden{Script: "testdata/peer.R", Rounding: 1e-8}.Results(t, y)
	sampletest.Near(t, "two-sided", sampletest.Must(Cycle(y, 1600, false)), want["two"], 1e-8)
	sampletest.Near(t, "one-sided", sampletest.Must(Cycle(y, 1600, true))[9:], want["one"], 1e-8)
	for label, periodsPerYear := range map[string]float64{"annual": 1, "two": 4, "monthly": 12} {
		sampletest.Near(t, label+" at the usual λ", sampletest.Must(Cycle(y, Lambda(periodsPerYear), false)), want[label], 1e-8)
	}
}

// leastSquares minimises the filter's criterion directly, and returns the cycle.
func leastSquares(t *testing.T, y []float64, lambda float64) []float64 {
	n := len(y)
	root := math.Sqrt(lambda)
	A := mat.NewDense(2*n-2, n, nil)
	b := mat.NewVecDense(2*n-2, nil)
	for i := range n - 2 {
		copy(A.RawRowView(i)[i:], []float64{root, -2 * root, root})
	}
	for _, i := range sample.CompleteRows(sample.Column{Values: y}) {
		A.Set(n-2+i, i, 1)
		b.SetVec(n-2+i, y[i])
	}
	var trend mat.VecDense
	if err := trend.SolveVec(A, b); err != nil {
		t.Fatal(err)
	}
	return floats.SubTo(make([]float64, n), y, trend.RawVector().Data)
}

func present(x []float64) []float64 { return sample.Observed(x) }

func TestMinimisesItsCriterionAcrossGapsAtEveryFrequency(t *testing.T) {
	y := walk(200)
	for _, gap := range []int{0, 1, 3, 4, 50, 51, 52, 199} {
		y.Values[gap] = math.NaN()
	}
	for _, periodsPerYear := range []float64{1, 12, 260} {
		lambda := Lambda(periodsPerYear)
		got := sampletest.Must(Cycle(y, lambda, false))
		sampletest.Near(t, "cycle", present(got), present(leastSquares(t, y.Values, lambda)), 1e-7)
	}
}

func TestOneSidedCycleNeverLooksAhead(t *testing.T) {
	y := walk(80)
	whole := sampletest.Must(Cycle(y, 1600, true))
	early := sampletest.Must(Cycle(sample.Column{Values: y.Values[:40]}, 1600, true))
	if !slices.Equal(whole[2:40], early[2:]) || !math.IsNaN(whole[1]) {
		t.Errorf("with later data %v, without %v", whole[:40], early)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	y := walk(80)
	for _, unit := range []float64{1e-20, 1e20} {
		got := sampletest.Must(Cycle(sampletest.Scaled(y, unit), 1600, false))
		floats.Scale(1/unit, got)
		sampletest.Near(t, "cycle", got, sampletest.Must(Cycle(y, 1600, false)), 1e-10)
	}
}

func TestStraightLineHasNoCycle(t *testing.T) {
	for _, ends := range [][2]float64{{0.1, 0.1}, {4.3, 9.7}, {0, 7.7}} {
		line := sample.Column{Values: floats.Span(make([]float64, 300), ends[0], ends[1])}
		sampletest.Near(t, "cycle", sampletest.Must(Cycle(line, Lambda(12), false)), make([]float64, 300), 0)
	}
}

func TestBadInputNamesTheSeries(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		lambda float64
	}{
		"short":    {[]float64{1, math.NaN(), 2}, 1600},
		"infinite": {[]float64{1, 2, math.Inf(1), 4}, 1600},
		"lambda":   {[]float64{1, 2, 5, 4}, 0},
	} {
		if _, err := Cycle(sample.Column{Name: "gdp", Values: c.values}, c.lambda, false); err == nil || !strings.Contains(err.Error(), `"gdp"`) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
