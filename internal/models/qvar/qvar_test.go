package qvar

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/autoreg"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// gaussian simulates a linear VAR in which a unit shock to the first variable
// moves the three by 1, 0.5 and -0.2 on impact.
func gaussian(seed uint64, periods int) []sample.Column {
	columns := st.Normal(seed, periods, 3)
	a, b, c := columns[0].Values, columns[1].Values, columns[2].Values
	for t := 2; t < periods; t++ {
		a[t] += 1 + 0.6*a[t-1] - 0.2*b[t-2]
		b[t] += 0.5*a[t] + 0.5*b[t-1]
		c[t] += -0.4*b[t] + 0.3*a[t-1] + 0.3*c[t-2]
	}
	return columns
}

func TestMedianResponsesMatchTheLinearVAR(t *testing.T) {
	columns := gaussian(1, 10000)
	m, linear := st.Must(Fit(columns, 2, PaperGrid)), st.Must(autoreg.FitVAR(columns, 2))
	impact := slices.Clone(linear.Covariance[0])
	floats.Scale(1/impact[0], impact)
	want, worst := linear.Responses(impact, 11), 0.0
	for _, r := range st.Must(m.Respond(t.Context(), m.Typical(), []Impulse{{Size: 1}}, Simulation{Paths: 100000, Horizons: 12})) {
		if r.Percent == 50 {
			worst = max(worst, math.Abs(r.Value-want[r.Horizon-1][r.Variable]))
		}
	}
	t.Logf("largest gap to the linear response to a unit shock: %.4f", worst)
	if !(worst < 0.02) {
		t.Errorf("a median response is %g from the linear one", worst)
	}
	st.Near(t, "radius and shock size", []float64{m.Radius(), m.Equations[1].ShockSize}, []float64{linear.Radius(), 1}, 0.02)
	if lags := st.Must(ChooseLags(columns, 6)); lags != 2 {
		t.Errorf("chose %d lags", lags)
	}
}

func TestPercentilesEqualThoseOfASort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, value := range map[string]func() float64{
		"normal":   random.NormFloat64,
		"heavy":    func() float64 { return math.Pow(random.NormFloat64()/random.NormFloat64(), 9) },
		"discrete": func() float64 { return float64(random.IntN(19)) },
		"constant": func() float64 { return 3 },
		"rare":     func() float64 { return float64(random.IntN(1000) / 999) },
	} {
		for _, n := range []int{1, 2, 7, 101, 2000, 40001} {
			values := make([]float64, n)
			for i := range values {
				values[i] = value()
			}
			got, _ := summarise(values, -1, 1)
			slices.Sort(values)
			for k := range got {
				whole, share := math.Modf(float64((k+1)*(n-1)) / 100)
				low, high := values[int(whole)], values[min(int(whole)+1, n-1)]
				if want := low + share*(high-low); !(math.Abs(got[k]-want) <= 1e-10*(math.Abs(low)+math.Abs(high))) {
					t.Fatalf("%s, %d values: percentile %d is %g, not %g", name, n, k+1, got[k], want)
				}
			}
		}
	}
}

func TestScenarioFollowsTheEquations(t *testing.T) {
	columns := gaussian(2, 200)
	m := st.Must(Fit(columns, 2, PaperGrid))
	state, _ := m.StateAt(columns, 150)
	scenario := Scenario{
		{Values: []float64{4, math.NaN(), 2}, Quantiles: []float64{math.NaN(), 0.95}},
		{Quantiles: []float64{0.1, 0.5, 0.9}, Shocks: []float64{0, -3}},
		{Quantiles: []float64{0.05, 0.35, 0.7}},
	}
	fan := st.Must(m.Simulate(t.Context(), state, scenario, Simulation{Paths: 1500, Horizons: 4}))
	for h := range 3 {
		var now []float64
		for i, c := range scenario {
			want, fixed := entry(c.Values, h)
			if shock, _ := entry(c.Shocks, h); !fixed {
				want = shock + m.Equations[i].Quantiles[PaperGrid.Find(c.Quantiles[h])].Predict(slices.Concat(now, state))
			}
			now = append(now, want)
			st.Near(t, "a fixed path", []float64{fan.Percentiles[i][h].At(1), fan.Percentiles[i][h].At(99)}, []float64{want, want}, 1e-12)
		}
		state = slices.Concat(now, state[:3])
	}
	if free := fan.Percentiles[0][3]; free.At(90)-free.At(10) < 1 {
		t.Errorf("the paths stay together after the conditions end: %v", free)
	}
}

func TestBoundsHoldEveryPathAndFeedTheEquations(t *testing.T) {
	m := st.Must(Fit(gaussian(2, 200), 2, PaperGrid))
	free := Bounds{math.Inf(-1), math.Inf(1)}
	simulate := func(scenario Scenario, bounds ...Bounds) [][]density.Percentiles {
		return st.Must(m.Simulate(t.Context(), m.Typical(), scenario, Simulation{Paths: 2500, Horizons: 5, Bounds: bounds})).Percentiles
	}
	if !reflect.DeepEqual(simulate(nil), simulate(nil, free, free, free)) {
		t.Error("infinite bounds change the paths")
	}
	for _, p := range simulate(nil, Bounds{1, 2}, free, free)[0] {
		st.Near(t, "the outer percentiles", []float64{p.At(1), p.At(99)}, []float64{1, 2}, 0)
	}
	beyond := simulate(Scenario{{Values: []float64{9, -9}}, {}, {}}, Bounds{1, 2}, free, free)
	if !reflect.DeepEqual(beyond, simulate(Scenario{{Values: []float64{2, 1}}, {}, {}}, Bounds{1, 2}, free, free)) {
		t.Error("the other variables see a value beyond the bounds")
	}
}

func TestSameOnAnyNumberOfCores(t *testing.T) {
	columns := gaussian(3, 200)
	m, s := st.Must(Fit(columns, 2, PaperGrid)), Simulation{Paths: 5000, Horizons: 9, Seed: 7}
	run := func(cores int, s Simulation) (*Fan, []Band) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return st.Must(m.Simulate(t.Context(), m.Typical(), nil, s)),
			st.Must(m.Bands(t.Context(), columns, m.Typical(), []Impulse{{Variable: 1, Size: 1}}, Subsampling{s, 6, 0.9, 0}, nil))
	}
	fan, bands := run(1, s)
	if otherFan, otherBands := run(7, s); !reflect.DeepEqual(fan, otherFan) || !slices.Equal(bands, otherBands) {
		t.Error("the result depends on the cores")
	}
	s.Seed++
	if otherFan, _ := run(1, s); reflect.DeepEqual(fan, otherFan) {
		t.Error("the result does not depend on the seed")
	}
}

func TestExplosionsAndRefusals(t *testing.T) {
	m, s := st.Must(Fit(gaussian(4, 200), 2, PaperGrid)), Simulation{Paths: 1000, Horizons: 120}
	if fan := st.Must(m.Simulate(t.Context(), m.Typical(), nil, s)); fan.Exploded != 0 {
		t.Errorf("%g of stable paths exploded", fan.Exploded)
	}
	for _, root := range []float64{1.5, 1e9} {
		for _, fit := range m.Equations[0].Quantiles {
			fit.Coefficients[1] = root
		}
		fan := st.Must(m.Simulate(t.Context(), m.Typical(), nil, s))
		if fan.Exploded < 0.99 || m.Radius() < 1 || math.IsNaN(fan.Percentiles[0][119].At(50)) != (root > 2) {
			t.Errorf("root %g: %g exploded, radius %g, median %g", root, fan.Exploded, m.Radius(), fan.Percentiles[0][119].At(50))
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := m.Simulate(cancelled, m.Typical(), nil, s); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
	if _, err := m.Simulate(t.Context(), m.Typical(), nil, Simulation{Paths: MaxHeld, Horizons: 1}); err == nil {
		t.Error("too many paths were accepted")
	}
}
